"""Stage 5: each node's attributes and group."""
