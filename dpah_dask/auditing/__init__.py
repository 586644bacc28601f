"""Audit one real network: score it, fit the models, and ask what would make it fair."""
