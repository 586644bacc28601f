"""The flags that several commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from ..console import notice

if TYPE_CHECKING:
    from ..clusters.on_demand import OnDemand

Report = Annotated[Path | None, Option(metavar="DIR", help="Also write an HTML report into this folder.")]
Beta = Annotated[float, Option(help="ME within this distance of 0 is fair.")]


@dataclass
class ClusterFlags:
    HEADING = "Where to compute"

    workers: Annotated[int | None, Option(metavar="N", help="Local worker processes. Default: one a core.")] = None
    cluster: Annotated[
        str | None, Option(metavar="FILE", help="Submit workers to the job queue in this cluster file.")
    ] = None
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Join a running cluster, by address or scheduler file.")
    ] = None
    dashboard: Annotated[
        str | None, Option(metavar="HOST:PORT", help="Serve the dashboard here. Default: 127.0.0.1:8787.")
    ] = None

    def flags(self) -> list[str]:
        """Return the flags that were given, as words of a command line."""
        words = []
        for name, value in vars(self).items():
            if value is not None:
                words += [f"--{name}", str(value)]
        return words

    @contextmanager
    def chosen(self) -> Iterator["OnDemand"]:
        """Yield the cluster that these flags choose, which starts only when needed. A signal ends the command."""
        from ..clusters.on_demand import OnDemand

        with _exit_on_signal(), OnDemand(**vars(self)) as cluster:
            yield cluster


@contextmanager
def _exit_on_signal() -> Iterator[None]:
    """At a signal, say how to go on, and exit with the status that a shell gives for that signal."""
    from ..clusters.signals import Stopped, stops_raise

    try:
        with stops_raise():
            yield
    except Stopped as stop:
        notice(f"{stop} Run the same command again to go on.")
        raise typer.Exit(128 + stop.number) from None
