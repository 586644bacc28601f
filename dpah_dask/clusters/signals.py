"""Ctrl-C, SIGTERM and a dropped login all become one orderly stop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing import resource_tracker
from typing import Any

_STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Stopped(KeyboardInterrupt):
    """A signal asked the program to stop. `number` is that signal's."""

    def __init__(self, number: int, advice: str = "") -> None:
        super().__init__(f"Stopped by {signal.Signals(number).name}. {advice}".strip())
        self.number = number


@contextmanager
def _handling(handler: Callable[[int, Any], None]) -> Iterator[None]:
    previous = {}
    if threading.current_thread() is threading.main_thread():
        for number in _STOPS:
            if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:  # respect nohup
                previous[number] = signal.signal(number, handler)
    try:
        yield
    finally:
        for number, old in previous.items():
            signal.signal(number, old)


def _stop(number: int, frame: Any) -> None:
    raise Stopped(number)


@contextmanager
def stops_raise() -> Iterator[None]:
    """Raise `Stopped` at a signal, so that clusters are closed on the way out."""
    with _handling(_stop):
        yield


@contextmanager
def stops_deferred() -> Iterator[list[int]]:
    """Collect signals in the yielded list while something must not be cut short. The third gets through."""
    received: list[int] = []

    def collect(number: int, frame: Any) -> None:
        received.append(number)
        if len(received) >= 3:
            raise Stopped(number)

    with _handling(collect):
        yield received


@contextmanager
def children_deaf_to_terminal() -> Iterator[None]:
    """Threads started here, and the processes they start, leave Ctrl-C and a hang-up to the driver."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # starting it later would unblock SIGINT
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGHUP})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)
