"""Show notices and progress on standard error."""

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
_MIN_SECONDS_FOR_ESTIMATE = 2
COMPILING = "Compiling the fast routines. This happens once after an install, and takes up to half a minute."


def printable(text: str) -> str:
    """Escape control characters, so that text from a file cannot steer the terminal."""
    return "".join(char if char.isprintable() or char == "\n" else repr(char)[1:-1] for char in text)


def notice(text: str) -> None:
    """Print a line for the user on standard error."""
    with suppress(OSError):  # the terminal may be gone, which must not stop the saving
        print(printable(text), file=sys.stderr, flush=True)


@cache
def notice_once(text: str) -> None:
    """Print a notice, unless this process has printed the same one in this way before."""
    notice(text)


def clock(seconds: float) -> str:
    """Write a duration as hours, minutes and seconds, as in "0:01:05"."""
    return str(timedelta(seconds=round(seconds)))


@contextmanager
def progress(
    label: str, total: int | None, shown: bool = True, *, only_if_slow: bool = False
) -> Iterator[Callable[[int], None]]:
    """Show a step's progress: as a bar in a terminal, and as a line now and then in a log.

    It yields a function, to be called with each number of newly finished items. Of steps inside one another, only the
    innermost is shown.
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
    """Show a step whose items cannot be counted, but only if it is slow."""
    with progress(label, None, shown, only_if_slow=True):
        yield


_COUNT_LOCK = threading.Lock()


class _Step:
    """The progress of one piece of work. Several threads may advance it."""

    def __init__(self, label: str, total: int | None, only_if_slow: bool) -> None:
        self.label = printable(label)
        self.total = total
        self.only_if_slow = only_if_slow
        self.done = 0
        self.started = time.monotonic()
        # The earliest time at which it is shown next.
        self.due = self.started + (SLOW_FROM_SECONDS if only_if_slow else 0)
        # When the first items were finished, and how many they were.
        self.first_done: tuple[float, int] | None = None
        self.was_shown = False

    def advance(self, count: int) -> None:
        with _COUNT_LOCK:
            self.done += count
        if count and self.first_done is None:
            self.first_done = time.monotonic(), self.done

    def time_left(self) -> str:
        """Estimate the time that is left, or return "" if there is nothing to say.

        The pace leaves out the first items, which also paid for starting and compiling.
        """
        if self.total is None or self.first_done is None:
            return ""
        first_time, first_count = self.first_done
        elapsed = time.monotonic() - first_time
        if self.done in (first_count, self.total) or elapsed < _MIN_SECONDS_FOR_ESTIMATE:
            return ""
        seconds_left = elapsed * (self.total - self.done) / (self.done - first_count)
        return f"{clock(seconds_left)} left"

    def status(self) -> str:
        """Say how far it is, as in "5 of 20 in 0:00:10, 0:00:30 left"."""
        spent = clock(time.monotonic() - self.started)
        if self.total is None:
            return f"working for {spent}"
        so_far = f"{self.done:,} of {self.total:,} in {spent}"
        time_left = self.time_left()
        return f"{so_far}, {time_left}" if time_left else so_far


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
            is_finished = step.done == step.total
            is_worth_a_line = step.was_shown or not step.only_if_slow
            if is_finished and is_worth_a_line:
                notice(f"{step.label}: {step.status()}")

    def _tick(self) -> None:
        while True:
            time.sleep(TICK_SECONDS)
            with self.lock, suppress(OSError, ValueError):  # the terminal may be gone
                if not self.steps:
                    self.ticking = False
                    return
                innermost = self.steps[-1]
                if time.monotonic() >= innermost.due:
                    self._show(innermost)

    def _show(self, step: _Step) -> None:
        step.was_shown = True
        if sys.stderr.isatty():
            self._draw_bar(step)
        else:
            step.due = time.monotonic() + LOG_EVERY_SECONDS
            notice(f"{step.label}: {step.status()}")

    def _draw_bar(self, step: _Step) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        if self.bar is None:
            self.bar = Live(console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False)
            self.bar.start()
        row = Table.grid(padding=(0, 1))
        row.add_row(Text(step.label), ProgressBar(step.total, step.done, width=24), Text(step.status()))
        self.bar.update(row, refresh=True)


_DISPLAY = _Display()
