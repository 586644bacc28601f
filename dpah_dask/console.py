"""Notices and progress, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

LOG_EVERY_SECONDS = 15


def printable(text: str) -> str:
    """Keep a file's control characters from steering the terminal."""
    return "".join(char if char.isprintable() or char == "\n" else repr(char)[1:-1] for char in text)


def notice(text: str) -> None:
    with suppress(OSError):  # the terminal may be gone, which must not stop the saving
        print(printable(text), file=sys.stderr, flush=True)


def clock(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds)))


@contextmanager
def progress(label: str, total: int, shown: bool = True) -> Iterator[Callable[[int], None]]:
    """Yields a function that counts finished items: a bar in a terminal, a line now and then in a log."""
    if not shown:
        yield lambda count: None
    elif sys.stderr.isatty():
        from rich import progress as bars
        from rich.console import Console

        columns = (bars.TextColumn(label, markup=False), bars.BarColumn(), bars.MofNCompleteColumn())
        bar = bars.Progress(
            *columns,
            bars.TimeRemainingColumn(),
            "left",
            console=Console(stderr=True),
            refresh_per_second=2,
            redirect_stdout=False,
        )
        task = bar.add_task(label, total=total)
        bar.start()
        try:
            yield lambda count: bar.advance(task, count)
        finally:
            with suppress(OSError):
                bar.stop()
    else:
        yield _ProgressLog(label, total).advance


class _ProgressLog:
    def __init__(self, label: str, total: int) -> None:
        self.label, self.total, self.done = label, total, 0
        self.started = self.logged = time.monotonic()

    def advance(self, count: int) -> None:
        self.done += count
        now = time.monotonic()
        if count and (self.done == self.total or now - self.logged >= LOG_EVERY_SECONDS):
            self.logged, spent = now, now - self.started
            left = spent * (self.total - self.done) / self.done
            notice(f"{self.label}: {self.done:,} of {self.total:,} in {clock(spent)}, {clock(left)} left")
