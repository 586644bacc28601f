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
    """Open a sweep's results as an xarray Dataset.

    A cube of up to 100 MB is read into memory. A larger one is read as it is used. Opening a cube never imports the
    functions that its config names. An unfinished cube can be opened too, also during a run.

    Parameters
    ----------
    path
        The cube's folder.

    Returns
    -------
    xarray.Dataset
        The cube. It has a dimension for each list in the config's grid, and `run`. The variable `done` tells which
        cells are computed. What is not computed yet is NaN, but so is an empty top-k, so go by `done`.

    Raises
    ------
    InputError
        If the folder holds no cube, a damaged one, or one of a later format than this release reads.

    Examples
    --------
    Make a small cube, and open it:

    >>> import dpah_dask as dpah
    >>> grid = {"n": 200, "mean_degree": 3, "f_m": 0.2, "h_MM": [0.1, 0.9], "h_mm": 0.5, "gamma": 3}
    >>> _ = dpah.run_sweep({"rankings": ["pagerank"], "runs": 3, "grid": grid}, "small.zarr", quiet=True)
    >>> cube = dpah.open_cube("small.zarr")
    >>> cube.me.dims
    ('h_MM', 'run', 'ranking')

    Slice it by name. Where the majority keeps to itself, the minority is too rare at the top in every run, which a
    negative ME shows:

    >>> me = cube.me.sel(ranking="pagerank", h_MM=0.9)
    >>> (me < 0).values.tolist()
    [True, True, True]
    """
    return _open(CubeFolder(path), LOAD_UP_TO_BYTES)


def _open(folder: CubeFolder, load_up_to: int) -> xr.Dataset:
    """Open a cube, and read it into memory if it has at most `load_up_to` bytes."""
    disk_names = DISK_NAMES | json.loads(folder.attributes().get("disk_names", "{}"))
    try:
        store = store_at(folder.current, read_only=True)
        # No Dask arrays: they would be computed on a cluster's workers, which need not see the cube.
        cube = xr.open_zarr(store, chunks=None, consolidated=True, zarr_format=2)
        cube["done"].load()  # first, so that during a run no cell is marked before its values are read
        if cube.nbytes <= load_up_to:
            cube.load()
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        raise InputError(f"The cube {folder.given} is damaged and cannot be read: {error}") from error
    return cube.rename({disk: name for name, disk in disk_names.items() if disk in cube.variables})


def as_cube(source: CubeSource) -> xr.Dataset:
    """Return a Dataset as it is, and open a path."""
    if isinstance(source, xr.Dataset):
        return source
    if isinstance(source, str | os.PathLike):
        return open_cube(source)
    advice = ' For some of its variables, use cube[["gini", "me"]].' if isinstance(source, xr.DataArray) else ""
    raise InputError(f"This needs a cube, as a Dataset or a path, not a {type(source).__name__}.{advice}")


@dataclass(frozen=True)
class CubeStatus:
    """How far a cube is, as `cube_status` finds it. Printing it gives the text of `dpah status`.

    Attributes
    ----------
    cells
        The number of cells in the cube.
    done
        The number of cells that are computed.
    missing
        The number of cells that are neither done nor among the `failed`.
    failed
        The error of each cell that failed in the latest run, by the cell's values and run in words.
    running
        Whether a run is writing to the cube now.
    warnings
        A sentence for each warning that cells have given in any run, such as that a ranking did not converge.
    """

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
    """Count the cells of a cube that are done, missing and failed.

    This is safe during a run, and reads none of the measured values.

    Parameters
    ----------
    path
        The cube's folder.

    Returns
    -------
    CubeStatus
        The counts, the errors of the failed cells, and whether a run is writing to the cube.

    Raises
    ------
    InputError
        If the folder holds no cube, a damaged one, or one of a later format than this release reads.
    """
    folder = CubeFolder(path)
    is_done = _open(folder, load_up_to=0)["done"]
    failed = read_failures(folder.path)
    done = int(is_done.sum())
    return CubeStatus(
        cells=is_done.size,
        done=done,
        missing=is_done.size - done - len(failed),
        failed=failed,
        running=folder.is_held(),
        warnings=read_warnings(folder.path),
    )
