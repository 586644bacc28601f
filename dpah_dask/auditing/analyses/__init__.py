"""The analyses of an audit, in a file or a folder each. `registry.py` lists them."""
