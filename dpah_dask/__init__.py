"""Does a ranking algorithm treat the minority of a social network fairly, and why?"""

import lazy_loader

__version__ = "0.4.0"

# The names in __init__.pyi load on first use, so that `dpah --help` and each worker import only what they need.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
