"""Simulates what a recommender does to a network once its users act on it."""
