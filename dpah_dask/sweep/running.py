"""Run a sweep: compute the cells that a cube lacks, saving them as they finish."""

import os
import time
from contextlib import closing

import numpy as np
import xarray as xr
from distributed import Client

from ..clusters.connection import refuse_unguarded_script
from ..clusters.on_demand import ClientSource, using
from ..clusters.signals import Stopped, stops_deferred
from ..config.sweep_config import ConfigSource, load_config
from ..console import notice, progress
from ..cube.creating import planned_config, prepare_cube
from ..cube.failures import add_failures, clear_failures, describe_failures
from ..cube.folder import CubeFolder
from ..cube.reading import open_cube
from ..cube.writing import CubeWriter, saving
from ..errors import SweepError, counted
from ..science.models.parameters import check_memory
from .computing import compute_cells
from .own_rankings import pack, ranking_code, with_loaded_rankings
from .task import Scored

SAVE_EVERY_SECONDS = 3


def run_sweep(
    config: ConfigSource, out: str | os.PathLike[str], client: ClientSource = None, *, quiet: bool = False
) -> xr.Dataset:
    """Compute every cell of `config` (a path, a built-in name or a dict) that the cube `out` lacks.

    Without a client, a local cluster is started for the call. Returns the cube. If cells fail, the rest
    are still computed and saved, and then `SweepError` lists them.
    """
    refuse_unguarded_script()
    asked = with_loaded_rankings(load_config(config))
    pack(asked)  # refuses a ranking that cannot be sent, before a cube exists
    folder, code = CubeFolder(out), ranking_code(asked)
    planned_config(folder, asked, code)  # refuse before anything is written
    with using(client) as cluster:
        if at_once := cluster.local_workers:
            check_memory(int(asked.largest("n")), asked.largest("d"), min(at_once, asked.cells))
        with folder.held():
            planned = planned_config(folder, asked, code)
            prepare_cube(folder, planned, code)
            writer = CubeWriter(folder.path, planned)
            missing = np.flatnonzero(~writer.read("done"))
            clear_failures(folder.path)
            if not quiet:
                notice(f"{folder.given}: {counted(planned.cells, 'cell')}, {len(missing):,} to compute.")
            if len(missing):
                _fill(folder, writer, cluster.client, missing, quiet)
    return open_cube(folder.path)


def _fill(folder: CubeFolder, writer: CubeWriter, client: Client, missing: np.ndarray, quiet: bool) -> None:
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
            if len(numbers := np.concatenate([result.numbers for result in results])):
                writer.write(numbers, np.concatenate([result.records for result in results]))
            if failed:
                add_failures(folder.path, failed)

    saved_at = float("-inf")
    with (
        stops_deferred() as stops,
        progress("Networks", len(missing), not quiet) as advance,
        closing(compute_cells(client, config, missing)) as arrivals,
    ):
        try:
            for results in arrivals:
                unsaved += results
                advance(sum(len(result.numbers) + len(result.errors) for result in results))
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
