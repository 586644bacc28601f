"""Run a sweep: compute the cells that a cube lacks, saving them as they finish."""

import os
import time
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

import numpy as np
import xarray as xr
from distributed import Client

from ..clusters.connection import refuse_unguarded_script
from ..clusters.on_demand import ClientSource, using
from ..clusters.signals import Stopped, stops_deferred
from ..config.given_network import FLAGS_AS_KEYS
from ..config.parsing import load_config
from ..config.routing import withheld_in
from ..config.sizes import sizes_of
from ..config.sweep_config import Stage, SweepConfig
from ..config.toml_files import ConfigSource
from ..console import notice, progress
from ..cube.creating import planned_config, prepare_cube
from ..cube.folder import CubeFolder
from ..cube.incidents import add_failures, add_warnings, clear_failures, describe_failures, read_warnings
from ..cube.networks import remember_sources
from ..cube.reading import open_cube
from ..cube.stages import Stages, forget_stages
from ..cube.writing import CubeWriter, saving
from ..errors import SweepError, counted
from ..science.models.parameters import check_memory
from ..science.network import Network
from .computing import SHARING, compute_cells
from .packing import pack
from .task import Scored
from .trial import Trial
from .workers import SweepWorkers

SAVE_EVERY_SECONDS = 3
# The numbers of the cells that are not done, grouped by what they hold already.
Missing = list[tuple[Stage, np.ndarray]]


def run_sweep(
    config: ConfigSource, out: str | os.PathLike[str], client: ClientSource = None, *, quiet: bool = False
) -> xr.Dataset:
    """Compute every cell of a config that a cube lacks, and return the cube.

    Cells are saved as they finish, so a run that was stopped goes on where it was when it is started again. New
    functions of yours are tried on one cell first, and an error there stops the sweep. If later cells fail, the rest
    are still computed and saved, and then `SweepError` lists them.

    A local cluster's workers import your script, so put its work under `if __name__ == "__main__":`.

    Parameters
    ----------
    config
        The path of a TOML file, the name of a built-in config such as `"quickstart"`, or a dict with the same keys
        as such a file. A config that names a function runs its code.
    out
        The cube's folder. A cube that exists is resumed or grown, and keeps all of its values.
    client
        Any `distributed.Client` to compute on. With `None`, a local cluster is started if there is work.
    quiet
        Show no progress. Warnings are still printed.

    Returns
    -------
    xarray.Dataset
        The finished cube, as `open_cube` gives it.

    Raises
    ------
    InputError
        If the config has a mistake or does not fit the cube at `out`, or another run is writing to that cube.
    SweepError
        If cells failed, or the cube could not be written. If a function of yours fails in the cell that is tried
        first, the error is both a `SweepError` and an `InputError`.
    KeyboardInterrupt
        At Ctrl-C or SIGTERM, after the finished cells are saved.

    Examples
    --------
    Grow three networks for each of four settings, and rank their nodes by PageRank. Each list in the grid becomes a
    dimension of the cube:

    >>> import dpah_dask as dpah
    >>> grid = {"n": 200, "mean_degree": 3, "f_m": [0.2, 0.4], "h_MM": [0.1, 0.9], "h_mm": 0.5, "gamma": 3}
    >>> config = {"model": "dpah", "rankings": ["pagerank"], "runs": 3, "grid": grid}
    >>> cube = dpah.run_sweep(config, "homophily.zarr", quiet=True)
    >>> dict(cube.me.sizes)
    {'f_m': 2, 'h_MM': 2, 'run': 3, 'ranking': 1}

    ME is above 0 where the minority is too common at the top, and below 0 where it is too rare. Here that turns on
    how much the majority links to its own kind:

    >>> me = cube.me.sel(ranking="pagerank", f_m=0.2).mean("run")
    >>> bool(me.sel(h_MM=0.1) > 0), bool(me.sel(h_MM=0.9) < 0)
    (True, True)
    """
    refuse_unguarded_script()
    asked = load_config(config)
    folder = CubeFolder(out)
    # These two are called for their errors, which must come before anything is written.
    pack(asked)  # a function may be impossible to send
    planned_config(folder, asked)  # the config may not fit the cube
    remember_sources(asked)
    if asked.given and asked.given.table and asked.given.network:
        _tell_of_reading(asked.given.network, quiet)
    with using(client) as cluster:
        if cluster.local_workers:
            for nodes, edges in sizes_of(asked):
                check_memory(nodes, edges, min(cluster.local_workers, asked.cells))
        with folder.held(), SweepWorkers(cluster) as workers:
            _complete_cube(folder, asked, workers, quiet)
    for warning in read_warnings(folder.path):
        notice(f"Warning: {warning}")
    return open_cube(folder.path)


def _tell_of_reading(network: Network, quiet: bool) -> None:
    """Say how the user's network was read. A quiet run says only the warnings."""
    for line in (*network.origin.reading, *network.notes):
        if line in network.origin.warnings:
            notice(f"Warning: {line}")
        elif not quiet:
            notice(line)
    names_a_flag = any("--" in note for note in network.notes)
    if names_a_flag and not quiet:
        notice(FLAGS_AS_KEYS)


def _complete_cube(folder: CubeFolder, asked: SweepConfig, workers: SweepWorkers, quiet: bool) -> None:
    """Try any new code, create or grow the cube, and compute what it lacks. The caller holds the folder."""
    # Plan again, since another run may have changed the cube before this one got the lock.
    planned = workers.with_parcel_name(planned_config(folder, asked))
    for taker, name in withheld_in(planned):
        notice(f"Warning: {name} does not reach {taker} in this cube, so it keeps its default. In a new cube it would.")

    tried: list[Scored] = []
    trial = Trial(folder, planned, asked.labels)
    if trial.is_needed:
        planned, tried = trial.run(workers.ready_for(planned), shown=not quiet)
    trial.forget_failures()

    prepare_cube(folder, planned)
    writer = CubeWriter(folder.path, planned)
    missing = Stages.read(folder.path, planned).missing(writer.read("done"))
    clear_failures(folder.path)
    if not quiet:
        notice(f"{folder.given}: {counted(planned.cells, 'cell')}, {_describe_work(missing)}.")
    if missing:
        _compute_and_save(folder, writer, workers.ready_for(planned), missing, tried, quiet)
    forget_stages(folder.path)


def _count_cells(missing: Missing) -> int:
    return sum(len(numbers) for _, numbers in missing)


def _describe_work(missing: Missing) -> str:
    empty = sum(len(numbers) for held, numbers in missing if not held.steps)
    incomplete = _count_cells(missing) - empty
    text = f"{empty:,} to compute"
    if incomplete:
        text += f" and {incomplete:,} to complete"
    return text


def _compute_and_save(
    folder: CubeFolder, writer: CubeWriter, client: Client, missing: Missing, tried: list[Scored], quiet: bool
) -> None:
    """Compute the missing cells, and save them every few seconds. A stop or a failed cell is raised after saving."""
    config = writer.layout.config
    saver = _Saver(folder, writer)
    saved_at = float("-inf")
    label = "Loops" if config.feedback else "Networks"
    may_tell_of_sharing = not quiet and config.cells_per_task is None
    with (
        stops_deferred() as stops,
        progress(label, _count_cells(missing), not quiet) as advance,
        closing(_results_of(client, config, missing, tried)) as arrivals,
    ):
        try:
            for results in arrivals:
                saver.unsaved += results
                advance(sum(result.cells for result in results))
                if may_tell_of_sharing and any(result.cells > 1 for result in results):
                    may_tell_of_sharing = False
                    notice(SHARING)
                if stops:
                    break
                if saver.unsaved and time.monotonic() - saved_at >= SAVE_EVERY_SECONDS:
                    saver.save()
                    saved_at = time.monotonic()
        finally:
            saver.save()
    if stops:
        saved = f"{writer.read('done').sum():,} of {config.cells:,} cells are saved in {folder.given}."
        raise Stopped(stops[0], saved)
    if saver.errors:
        raise SweepError(
            f"{len(saver.errors):,} of {config.cells:,} cells failed; the rest are saved in {folder.given}. "
            f"The next run tries them again.\n{describe_failures(saver.errors)}"
        )


def _results_of(
    client: Client, config: SweepConfig, missing: Missing, tried: list[Scored]
) -> Generator[list[Scored], None, None]:
    """Yield the missing cells' results as they arrive. Those that were `tried` come first, and do not run again."""
    yield tried
    tried_numbers: list[int] = []
    for result in tried:
        tried_numbers += [*result.numbers, *result.errors]
    for held, numbers in missing:
        untried = numbers[~np.isin(numbers, tried_numbers)]
        if len(untried):
            yield from compute_cells(client, replace(config, held=held), untried)


class _Saver:
    """Writes results into a cube. `errors` has the error of each failed cell among those saved so far."""

    def __init__(self, folder: CubeFolder, writer: CubeWriter) -> None:
        self.folder = folder
        self.writer = writer
        self.unsaved: list[Scored] = []
        self.errors: dict[str, str] = {}

    def save(self) -> None:
        # Take them off the list first, so that a save that fails is not tried again on the way out.
        results = self.unsaved
        self.unsaved = []
        if not results:
            return
        failed = self._failures_in(results)
        if failed and not self.errors:
            first_failure = describe_failures(failed, 1).splitlines()[0]
            notice(f"A cell failed, and the rest go on.\n{first_failure}")
        self.errors.update(failed)
        with saving(self.folder.given):
            self._write_warnings(results)
            self._write_records(results)
            add_failures(self.folder.path, failed)

    def _describe_cell(self, number: int) -> str:
        return str(self.writer.layout.config.cell(number))

    def _failures_in(self, results: list[Scored]) -> dict[str, str]:
        failed = {}
        for result in results:
            for number, error in result.errors.items():
                failed[self._describe_cell(number)] = error
        return failed

    def _write_warnings(self, results: list[Scored]) -> None:
        for result in results:
            for number, warnings in result.warnings.items():
                add_warnings(self.folder.path, [(self._describe_cell(number), warning) for warning in warnings])

    def _write_records(self, results: list[Scored]) -> None:
        worked = [result for result in results if len(result.numbers)]
        if worked:
            numbers = np.concatenate([result.numbers for result in worked])
            records = np.concatenate([result.records for result in worked])
            self.writer.write(numbers, records)
