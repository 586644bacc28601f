"""Stage 5 of reading: give each node its attributes and its group."""
