"""What stands between a model and the rest of a cell: from a network to a network."""
