"""Stage 2 of reading: a module for each format. Each gives a `RawTable` of rows, or the `Records` of a whole graph."""
