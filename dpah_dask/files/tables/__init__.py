"""What all stages share about tables: rows, columns and headers."""
