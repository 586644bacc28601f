"""Stage 3 of reading: turn a table into Records, whether it is an edge list, a matrix or an adjacency list."""
