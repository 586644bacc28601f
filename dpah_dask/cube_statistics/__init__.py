"""Regions, correlations, forests and fair ranges, from cubes."""
