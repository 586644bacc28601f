"""Notices and progress, on standard error."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from functools import cache
from typing import Any

LOG_EVERY_SECONDS = 15
SLOW_FROM_SECONDS = 3
TICK_SECONDS = 0.5
COMPILING = "Compiling the fast routines. This happens once after an install, and takes up to half a minute."


def printable(text: str) -> str:
    """Keep a file's control characters from steering the terminal."""
    return "".join(char if char.isprintable() or char == "\n" else repr(char)[1:-1] for char in text)


def notice(text: str) -> None:
    with suppress(OSError):  # the terminal may be gone, which must not stop the saving
        print(printable(text), file=sys.stderr, flush=True)


@cache
def notice_once(text: str) -> None:
    notice(text)


def clock(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds)))


@contextmanager
def progress(
    label: str, total: int | None, shown: bool = True, *, only_if_slow: bool = False
) -> Iterator[Callable[[int], None]]:
    """Yields a function that counts finished items: a bar in a terminal, a line now and then in a log.

    Of steps inside one another, only the innermost is shown.
    """
    if not shown:
        yield lambda count: None
        return
    step = _Step(label, total, only_if_slow)
    _DISPLAY.open(step)
    try:
        yield step.advance
    finally:
        _DISPLAY.close(step)


@contextmanager
def working(label: str, shown: bool = True) -> Iterator[None]:
    """A step that cannot be counted. It is shown only if it lasts."""
    with progress(label, None, shown, only_if_slow=True):
        yield


_COUNTING = threading.Lock()


class _Step:
    def __init__(self, label: str, total: int | None, only_if_slow: bool) -> None:
        self.label, self.total, self.only_if_slow, self.done = printable(label), total, only_if_slow, 0
        self.started = time.monotonic()
        self.due = self.started + (SLOW_FROM_SECONDS if only_if_slow else 0)
        self.first_done: tuple[float, int] | None = None
        self.was_shown = False

    def advance(self, count: int) -> None:
        with _COUNTING:
            self.done += count
        if count and self.first_done is None:
            self.first_done = time.monotonic(), self.done

    def time_left(self) -> str:
        """By the pace since the first items, which also paid for starting and compiling."""
        if self.total is None or self.first_done is None:
            return ""
        since, then = self.first_done
        if self.done in (then, self.total) or time.monotonic() - since < 2:
            return ""
        return f"{clock((time.monotonic() - since) * (self.total - self.done) / (self.done - then))} left"

    def count(self) -> str:
        spent = clock(time.monotonic() - self.started)
        if self.total is None:
            return f"working for {spent}"
        return ", ".join(filter(None, [f"{self.done:,} of {self.total:,} in {spent}", self.time_left()]))


class _Display:
    """Shows the innermost open step, from a thread, so that a step is seen even while it cannot report."""

    def __init__(self) -> None:
        self.steps: list[_Step] = []
        self.lock = threading.RLock()
        self.ticking = False
        self.bar: Any = None

    def open(self, step: _Step) -> None:
        with self.lock:
            if not (sys.stderr.isatty() or step.only_if_slow):
                step.due += LOG_EVERY_SECONDS
            self.steps.append(step)
            if not self.ticking:
                self.ticking = True
                threading.Thread(target=self._tick, name="dpah-progress", daemon=True).start()

    def close(self, step: _Step) -> None:
        with self.lock, suppress(OSError):
            self.steps.remove(step)
            if step.was_shown:
                for outer in self.steps:
                    outer.due = time.monotonic() + SLOW_FROM_SECONDS
            if self.bar is not None:
                bar, self.bar = self.bar, None
                bar.stop()
            if step.done == step.total and (step.was_shown or not step.only_if_slow):
                notice(f"{step.label}: {step.count()}")

    def _tick(self) -> None:
        while True:
            time.sleep(TICK_SECONDS)
            with self.lock, suppress(OSError, ValueError):  # the terminal may be gone
                if not self.steps:
                    self.ticking = False
                    return
                if time.monotonic() >= self.steps[-1].due:
                    self._show(self.steps[-1])

    def _show(self, step: _Step) -> None:
        step.was_shown = True
        if not sys.stderr.isatty():
            step.due = time.monotonic() + LOG_EVERY_SECONDS
            notice(f"{step.label}: {step.count()}")
            return
        from rich.console import Console
        from rich.live import Live
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        if self.bar is None:
            self.bar = Live(console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False)
            self.bar.start()
        row = Table.grid(padding=(0, 1))
        row.add_row(Text(step.label), ProgressBar(step.total, step.done, width=24), Text(step.count()))
        self.bar.update(row, refresh=True)


_DISPLAY = _Display()
