"""What all stages share about single values and whole columns of them."""
