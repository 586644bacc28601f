"""Tune Python's garbage collector, in processes that are ours alone: the command and its local workers."""

import atexit
import gc


def collect_seldom() -> None:
    """Make the collector run less often, and keep it from walking all objects at exit.

    The libraries' modules hold many lasting objects, and walking them takes seconds.
    """
    gc.set_threshold(50_000, 20, 20)
    atexit.register(gc.freeze)
