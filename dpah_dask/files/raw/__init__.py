"""Stage 1 of reading: get from a file's bytes to UTF-8 text, through any compression."""
