"""Cells as Dask tasks, and their results into a cube."""
