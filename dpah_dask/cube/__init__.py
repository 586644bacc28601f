"""The Zarr cube: its layout, and creating, growing, writing and reading it."""
