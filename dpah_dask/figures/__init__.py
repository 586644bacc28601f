"""Each function returns a matplotlib Figure. `save` writes one as PNG and PDF."""

import lazy_loader

# The names in __init__.pyi load on first use, so that a worker imports only what it draws.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
