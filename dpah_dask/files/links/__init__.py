"""Stage 4: which rows are links, which way they go, and what they weigh."""
