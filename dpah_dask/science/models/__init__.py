"""The four network models."""
