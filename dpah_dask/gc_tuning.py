"""Python's garbage collector, in processes that are ours alone."""

import atexit
import gc


def collect_seldom() -> None:
    """The libraries' modules hold many lasting objects. Walking them took seconds, at exit too."""
    gc.set_threshold(50_000, 20, 20)
    atexit.register(gc.freeze)
