"""Stage 4 of reading: decide which rows are links, which way they go, and what they weigh."""
