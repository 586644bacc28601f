"""Models, rankings and measures. Nothing here knows of Dask, Zarr or files."""
