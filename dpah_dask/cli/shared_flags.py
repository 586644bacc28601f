"""What several commands share."""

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
        """As they were given."""
        return [word for name, value in vars(self).items() if value is not None for word in (f"--{name}", str(value))]

    @contextmanager
    def chosen(self) -> Iterator["OnDemand"]:
        from ..clusters.on_demand import OnDemand

        with stoppable(), OnDemand(**vars(self)) as cluster:
            yield cluster


@contextmanager
def stoppable() -> Iterator[None]:
    from ..clusters.signals import Stopped, stops_raise

    try:
        with stops_raise():
            yield
    except Stopped as stop:
        notice(f"{stop} Run the same command again to go on.")
        raise typer.Exit(128 + stop.number) from None
