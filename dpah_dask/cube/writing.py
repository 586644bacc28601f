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
    try:
        yield
    except OSError as error:
        raise SweepError(
            f"Cannot write to {cube}: {error.strerror or error}. The cells saved so far are intact. "
            "Make room on the disk or mend the cause, then run the same command again to go on."
        ) from error


class CubeWriter:
    def __init__(self, path: Path, config: SweepConfig) -> None:
        self.layout = Layout(config)
        self._arrays: dict[str, Any] = {
            name: zarr.open_array(store_at(path / self.layout.on_disk(name)), mode="r+", zarr_format=2)
            for name in (*self.layout.variables, "done")
        }

    def read(self, name: str, region: Region = ()) -> np.ndarray:
        return self._arrays[name][region]

    def write(self, numbers: np.ndarray, records: np.ndarray, done: np.ndarray | bool = True) -> None:
        """NaN leaves a stored value as it is.

        Zarr replaces each chunk by a rename and `done` goes last, so a crash leaves no false mark.
        """
        places = np.array(np.unravel_index(numbers, self.layout.config.shape))
        steps = np.array(self.layout.chunk_shape)[:, None]
        corners, chunk_of = np.unique(places // steps * steps, axis=1, return_inverse=True)
        for chunk, corner in enumerate(corners.T):
            rows = chunk_of.ravel() == chunk
            region = tuple(slice(at, at + step) for at, step in zip(corner, steps.ravel(), strict=True))
            within = tuple(places[:, rows] - corner[:, None])
            for name, array in self._arrays.items():
                block = array[region]
                if name == "done":
                    block[within] = np.broadcast_to(done, len(numbers))[rows]
                else:
                    block[within] = np.where(np.isnan(records[name][rows]), block[within], records[name][rows])
                array[region] = block
