"""What a sweep asks for: its config, its grid and the seed of each cell."""
