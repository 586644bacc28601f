"""Write finished cells into a cube. Only the driver does, so a chunk never has two writers."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from ..config.sweep_config import SweepConfig
from ..errors import SweepError
from .folder import store_at
from .layout import Layout, Region


@contextmanager
def saving(cube: str) -> Iterator[None]:
    """Turn an OSError in the block, such as a full disk, into a SweepError that says how to go on."""
    try:
        yield
    except OSError as error:
        raise SweepError(
            f"Cannot write to {cube}: {error.strerror or error}. The cells saved so far are intact. "
            "Make room on the disk or mend the cause, then run the same command again to go on."
        ) from error


class CubeWriter:
    """Reads and writes the arrays of a cube that exists."""

    def __init__(self, path: Path, config: SweepConfig) -> None:
        self.layout = Layout(config)
        self._arrays: dict[str, Any] = {
            name: zarr.open_array(store_at(path / self.layout.on_disk(name)), mode="r+", zarr_format=2)
            for name in (*self.layout.variables, "done")  # `write` relies on this order
        }

    def read(self, name: str, region: Region = ()) -> np.ndarray:
        return self._arrays[name][region]

    def write(self, numbers: np.ndarray, records: np.ndarray, done: np.ndarray | bool = True) -> None:
        """Store the records of the cells with these numbers. NaN leaves a stored value as it is.

        Zarr replaces each chunk by a rename and `done` goes last, so a crash leaves no false mark.
        """
        # `places` has a row for each dimension, and a column for each cell.
        places = np.array(np.unravel_index(numbers, self.layout.config.shape))
        chunk_sizes = np.array(self.layout.chunk_shape)[:, None]
        corner_of_cell = places // chunk_sizes * chunk_sizes
        corners, chunk_of_cell = np.unique(corner_of_cell, axis=1, return_inverse=True)
        for chunk, corner in enumerate(corners.T):
            in_chunk = chunk_of_cell.ravel() == chunk
            region = tuple(slice(start, start + size) for start, size in zip(corner, chunk_sizes.ravel(), strict=True))
            within = tuple(places[:, in_chunk] - corner[:, None])
            for name, array in self._arrays.items():
                block = array[region]
                if name == "done":
                    block[within] = np.broadcast_to(done, len(numbers))[in_chunk]
                else:
                    values = records[name][in_chunk]
                    block[within] = np.where(np.isnan(values), block[within], values)
                array[region] = block
