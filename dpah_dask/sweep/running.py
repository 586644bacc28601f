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
Missing = list[tuple[Stage, np.ndarray]]


def run_sweep(
    config: ConfigSource, out: str | os.PathLike[str], client: ClientSource = None, *, quiet: bool = False
) -> xr.Dataset:
    """Compute all of a config that a cube lacks.

    New functions of yours are tried on one cell first, and an error there stops the sweep. If later cells fail, the
    rest are still computed and saved, and then `SweepError` lists them.

    Parameters
    ----------
    config : path, str or dict
        A TOML file, a built-in name, or a dict with the keys of docs/configs.md.
    out : path
        The cube's folder. One that exists is resumed or grown.
    client : distributed.Client, optional
        Where to compute. Without one, a local cluster is started if there is work.
    quiet : bool
        Show no progress.

    Returns
    -------
    Dataset
        The finished cube.
    """
    refuse_unguarded_script()
    asked, folder = load_config(config), CubeFolder(out)
    pack(asked)  # refuses a function that cannot be sent, before a cube exists
    planned_config(folder, asked)  # refuse before anything is written
    remember_sources(asked)
    if asked.given and asked.given.table and asked.given.network:
        _tell_of_reading(asked.given.network, quiet)
    with using(client) as cluster:
        for nodes, edges in sizes_of(asked) if cluster.local_workers else ():
            check_memory(nodes, edges, min(cluster.local_workers, asked.cells))
        with folder.held(), SweepWorkers(cluster) as workers:
            _complete(folder, asked, workers, quiet)
    for warning in read_warnings(folder.path):
        notice(f"Warning: {warning}")
    return open_cube(folder.path)


def _tell_of_reading(network: Network, quiet: bool) -> None:
    for line in (*network.origin.reading, *network.notes):
        if line in network.origin.warnings:
            notice(f"Warning: {line}")
        elif not quiet:
            notice(line)
    if not quiet and any("--" in note for note in network.notes):
        notice(FLAGS_AS_KEYS)


def _complete(folder: CubeFolder, asked: SweepConfig, workers: SweepWorkers, quiet: bool) -> None:
    planned = workers.addressed(planned_config(folder, asked))
    for taker, name in withheld_in(planned):
        notice(f"Warning: {name} does not reach {taker} in this cube, so it keeps its default. In a new cube it would.")
    tried: list[Scored] = []
    if (trial := Trial(folder, planned, asked.labels)).is_needed:
        planned, tried = trial.run(workers.ready_for(planned), not quiet)
    trial.forget_failures()
    prepare_cube(folder, planned)
    writer = CubeWriter(folder.path, planned)
    missing = Stages.read(folder.path, planned).missing(writer.read("done"))
    clear_failures(folder.path)
    if not quiet:
        notice(f"{folder.given}: {counted(planned.cells, 'cell')}, {_work_words(missing)}.")
    if missing:
        _fill(folder, writer, workers.ready_for(planned), missing, tried, quiet)
    forget_stages(folder.path)


def _work_words(missing: Missing) -> str:
    whole = sum(len(numbers) for held, numbers in missing if not held.steps)
    partly = sum(len(numbers) for _, numbers in missing) - whole
    return f"{whole:,} to compute" + (f" and {partly:,} to complete" if partly else "")


def _fill(
    folder: CubeFolder, writer: CubeWriter, client: Client, missing: Missing, tried: list[Scored], quiet: bool
) -> None:
    """Those of the missing cells that were `tried` do not run again."""
    config = writer.layout.config
    unsaved: list[Scored] = []
    errors: dict[str, str] = {}

    def save() -> None:
        results, unsaved[:] = unsaved[:], []
        if not results:
            return
        failed = {str(config.cell(number)): error for result in results for number, error in result.errors.items()}
        if failed and not errors:
            notice(f"A cell failed, and the rest go on.\n{describe_failures(failed, 1).splitlines()[0]}")
        errors.update(failed)
        with saving(folder.given):
            for result in results:
                for number, warnings in result.warnings.items():
                    add_warnings(folder.path, [(str(config.cell(number)), warning) for warning in warnings])
            if worked := [result for result in results if len(result.numbers)]:
                numbers = np.concatenate([result.numbers for result in worked])
                writer.write(numbers, np.concatenate([result.records for result in worked]))
            add_failures(folder.path, failed)

    def computed() -> Generator[list[Scored], None, None]:
        yield tried
        settled = [number for result in tried for number in (*result.numbers, *result.errors)]
        for held, numbers in missing:
            if len(rest := numbers[~np.isin(numbers, settled)]):
                yield from compute_cells(client, replace(config, held=held), rest)

    saved_at, label = float("-inf"), "Loops" if config.feedback else "Networks"
    may_tell_of_sharing = not quiet and config.cells_per_task is None
    with (
        stops_deferred() as stops,
        progress(label, sum(len(numbers) for _, numbers in missing), not quiet) as advance,
        closing(computed()) as arrivals,
    ):
        try:
            for results in arrivals:
                unsaved += results
                advance(sum(result.cells for result in results))
                if may_tell_of_sharing and any(result.cells > 1 for result in results):
                    may_tell_of_sharing = False
                    notice(SHARING)
                if stops:
                    break
                if unsaved and time.monotonic() - saved_at >= SAVE_EVERY_SECONDS:
                    save()
                    saved_at = time.monotonic()
        finally:
            save()
    if stops:
        saved = f"{writer.read('done').sum():,} of {config.cells:,} cells are saved in {folder.given}."
        raise Stopped(stops[0], saved)
    if errors:
        raise SweepError(
            f"{len(errors):,} of {config.cells:,} cells failed; the rest are saved in {folder.given}. "
            f"The next run tries them again.\n{describe_failures(errors)}"
        )
