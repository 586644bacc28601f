"""A file or a folder for each analysis. `registry.py` lists them."""
