"""Open a cube, and tell how far it is."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass

import xarray as xr

from ..errors import InputError
from .folder import CubeFolder, store_at
from .incidents import describe_failures, read_failures, read_warnings
from .names import DISK_NAMES

CubeSource = xr.Dataset | str | os.PathLike[str]
LOAD_UP_TO_BYTES = 100_000_000


def open_cube(path: str | os.PathLike[str]) -> xr.Dataset:
    """Open a sweep's results. Up to 100 MB they are read into memory; larger ones as they are used.

    Parameters
    ----------
    path : path
        The cube's folder.

    Returns
    -------
    Dataset
        Cells that are not `done` hold NaN.
    """
    return _open(CubeFolder(path), LOAD_UP_TO_BYTES)


def _open(folder: CubeFolder, load_up_to: int) -> xr.Dataset:
    disk_names = DISK_NAMES | json.loads(folder.attributes().get("disk_names", "{}"))
    try:
        # No Dask arrays: they would be computed on a cluster's workers, which need not see the cube.
        cube = xr.open_zarr(store_at(folder.current, read_only=True), chunks=None, consolidated=True, zarr_format=2)
        cube["done"].load()  # first, so that during a run no cell is marked before its values are read
        if cube.nbytes <= load_up_to:
            cube.load()
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        raise InputError(f"The cube {folder.given} is damaged and cannot be read: {error}") from error
    return cube.rename({disk: name for name, disk in disk_names.items() if disk in cube.variables})


def as_cube(source: CubeSource) -> xr.Dataset:
    if isinstance(source, xr.Dataset):
        return source
    if isinstance(source, str | os.PathLike):
        return open_cube(source)
    advice = ' For some of its variables, use cube[["gini", "me"]].' if isinstance(source, xr.DataArray) else ""
    raise InputError(f"This needs a cube, as a Dataset or a path, not a {type(source).__name__}.{advice}")


@dataclass(frozen=True)
class CubeStatus:
    """`missing` counts cells that are neither done nor among the `failed`, which maps cells to errors."""

    cells: int
    done: int
    missing: int
    failed: dict[str, str]
    running: bool
    warnings: Sequence[str] = ()

    def __str__(self) -> str:
        lines = [
            f"{self.cells:,} cells: {self.done:,} done, {self.missing:,} missing, {len(self.failed):,} failed.",
            describe_failures(self.failed),
            *(f"Warning: {warning}" for warning in self.warnings),
        ]
        if self.running:
            lines.append("A run is writing to this cube now.")
        elif self.done < self.cells:
            lines.append("No run is writing to this cube. Run the same command again to finish it.")
        return "\n".join(filter(None, lines))


def cube_status(path: str | os.PathLike[str]) -> CubeStatus:
    """How many cells are done, missing and failed. Safe during a run.

    Parameters
    ----------
    path : path
        The cube's folder.
    """
    folder = CubeFolder(path)
    marks, failed = _open(folder, 0)["done"], read_failures(folder.path)
    done = int(marks.sum())
    return CubeStatus(
        marks.size, done, marks.size - done - len(failed), failed, folder.is_held(), read_warnings(folder.path)
    )
