"""The commands on sweeps and their cubes: `dpah run`, `status`, `explore`, `report` and `reproduce`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import dpah_dask as dpah

from ..console import printable
from ..errors import InputError
from .shared_flags import Beta, ClusterFlags, Report


def run(
    config: Annotated[
        str,
        Argument(metavar="CONFIG", help="A TOML file, a built-in name such as quickstart or paper, or a cube to grow."),
    ],
    out: Annotated[
        str | None, Option(metavar="CUBE", help="The Zarr cube. Default: the config's name with .zarr.")
    ] = None,
    report: Report = None,
    *,
    runs: Annotated[
        int | None,
        Option(metavar="N", help="Runs of each setting, in place of the config's. A cube keeps those it has."),
    ] = None,
    where: ClusterFlags,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Print the cells, time, disk and job script; run nothing.")
    ] = False,
) -> None:
    """Compute a grid of networks into a cube, or the cells that it lacks."""
    from ..pages.html import check_report_folder
    from ..pages.terminal import as_text
    from ..reports.summary import results_text
    from ..reports.sureness import sureness
    from ..science.measures.regions import BETA
    from ..sweep.asking import names_a_cube, table_asked_for

    rerun_command = _rerun_command(config, out, report, where)
    if not out:
        out = config if names_a_cube(config) else f"{Path(config).stem}.zarr"
    with where.chosen() as cluster:
        if report is not None:
            check_report_folder(report)
            is_inside_cube = Path(out).resolve() in (report.resolve(), *report.resolve().parents)
            if is_inside_cube:
                raise InputError("--report must be a folder outside the cube.")
        table = table_asked_for(config, runs)
        if dry_run:
            from ..sweep.estimate import dry_run_text

            print(dry_run_text(table, out, cluster))
            return

        cube = dpah.run_sweep(table, out, cluster)
        if report is not None:
            cluster.load_ahead("sklearn.ensemble")  # for the report's forests
        print(printable(results_text(cube)))
        if blocks := sureness(cube, BETA, rerun_command):
            print(f"\n{printable(as_text(blocks))}")
        print(f"\nCube: {out}", flush=True)
        if report is not None:
            print(f"Report: {dpah.report(out, report, cluster)}")


def _rerun_command(config: str, out: str | None, report: Path | None, where: ClusterFlags) -> list[str]:
    """Return the words of this `dpah run` without --runs, for the advice on how to add runs."""
    words = ["dpah", "run", config, *where.flags()]
    if out:
        words += ["--out", out]
    if report:
        words += ["--report", str(report)]
    return words


def status(cube: Annotated[str, Argument(metavar="CUBE")]) -> None:
    """Count a cube's done, missing and failed cells, also during a run."""
    print(printable(str(dpah.cube_status(cube))))


def explore(
    cube: Annotated[str, Argument(metavar="CUBE")],
    out: Annotated[Path, Option(metavar="FILE", help="The HTML file, which works offline.")],
) -> None:
    """Write a page on which a cube can be explored, by maps and sliders."""
    dpah.explore(cube, out)
    print(f"Explorer: {out}")


def report(
    cubes: Annotated[list[str], Argument(metavar="CUBE...")],
    out: Annotated[Path, Option(metavar="DIR", help="The folder for index.html, figures and tables.")],
    beta: Beta = 0.05,
    forests: Annotated[
        str, Option(help="How to score the forests: out_of_bag, or the paper's slower folds.")
    ] = "out_of_bag",
    *,
    where: ClusterFlags,
) -> None:
    """Analyse cubes into one HTML page."""
    with where.chosen() as cluster:
        print(f"Report: {dpah.report(cubes, out, cluster, beta=beta, forests=forests)}")


def reproduce(
    out: Annotated[Path, Option(metavar="DIR", help="The folder for cubes, figures, tables and index.html.")],
    quick: Annotated[bool, Option("--quick", help="Every step on small grids. No reproduction.")] = False,
    networks: Annotated[Path | None, Option(metavar="DIR", help="A folder with the paper's real networks.")] = None,
    published: Annotated[
        Path | None, Option(metavar="DIR", help="A folder with the paper's region maps as CSV.")
    ] = None,
    *,
    where: ClusterFlags,
) -> None:
    """Compute every result of the paper, beside the published values."""
    with where.chosen() as cluster:
        print(dpah.reproduce(out, cluster, quick=quick, networks=networks, published=published))
