"""Stage 2: a file for each format. Each gives a Table of rows, or the Records of a whole graph."""
