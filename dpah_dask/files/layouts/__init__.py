"""Stage 3: the ways in which a table can hold a network. Each gives Records."""
