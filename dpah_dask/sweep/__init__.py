"""Run cells as Dask tasks, and save their results in a cube."""
