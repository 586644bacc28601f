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
from ..config.parsing import load_config
from ..config.sweep_config import Stage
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
from .compiling import compile_kernels
from .computing import compute_cells
from .packing import pack, with_loaded_code
from .task import Scored

SAVE_EVERY_SECONDS = 3
Missing = list[tuple[Stage, np.ndarray]]


def run_sweep(
    config: ConfigSource, out: str | os.PathLike[str], client: ClientSource = None, *, quiet: bool = False
) -> xr.Dataset:
    """Compute all of a config that a cube lacks.

    If cells fail, the rest are still computed and saved, and then `SweepError` lists them.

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
    asked, folder = with_loaded_code(load_config(config)), CubeFolder(out)
    pack(asked)  # refuses a function that cannot be sent, before a cube exists
    planned_config(folder, asked)  # refuse before anything is written
    remember_sources(asked)
    with using(client) as cluster:
        for nodes, edges in asked.sizes() if cluster.local_workers else ():
            check_memory(nodes, edges, min(cluster.local_workers, asked.cells))
        with folder.held():
            planned = planned_config(folder, asked)
            prepare_cube(folder, planned)
            writer = CubeWriter(folder.path, planned)
            missing = Stages.read(folder.path, planned).missing(writer.read("done"))
            clear_failures(folder.path)
            if not quiet:
                notice(f"{folder.given}: {counted(planned.cells, 'cell')}, {_work_words(missing)}.")
            if missing:
                compile_kernels(cluster.client, planned)
                _fill(folder, writer, cluster.client, missing, quiet)
            forget_stages(folder.path)
    for warning in read_warnings(folder.path):
        notice(f"Warning: {warning}")
    return open_cube(folder.path)


def _work_words(missing: Missing) -> str:
    whole = sum(len(numbers) for held, numbers in missing if not held.rankings)
    partly = sum(len(numbers) for _, numbers in missing) - whole
    return f"{whole:,} to compute" + (f" and {partly:,} to complete" if partly else "")


def _fill(folder: CubeFolder, writer: CubeWriter, client: Client, missing: Missing, quiet: bool) -> None:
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
            if len(numbers := np.concatenate([result.numbers for result in results])):
                writer.write(numbers, np.concatenate([result.records for result in results]))
            add_failures(folder.path, failed)

    def computed() -> Generator[list[Scored], None, None]:
        for held, numbers in missing:
            yield from compute_cells(client, replace(config, held=held), numbers)

    saved_at, label = float("-inf"), "Loops" if config.feedback else "Networks"
    with (
        stops_deferred() as stops,
        progress(label, sum(len(numbers) for _, numbers in missing), not quiet) as advance,
        closing(computed()) as arrivals,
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
