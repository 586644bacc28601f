"""Dask clusters: local, in a job queue, or already running."""
