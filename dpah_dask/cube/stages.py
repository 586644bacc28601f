"""What the unfinished cells of a cube hold already, after it gained a ranking, a measure or steps.

The file is written only while a cube grows. A cell's entry stops mattering once it is `done` again.
"""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from ..config.sweep_config import Stage, SweepConfig

STAGES = ".stages.npz"


@dataclass(frozen=True)
class Stages:
    """`of_cell` has each cell's place in `known`, whose first holds nothing."""

    known: list[Stage]
    of_cell: np.ndarray

    @classmethod
    def none(cls, config: SweepConfig) -> "Stages":
        return cls([Stage()], np.zeros(config.shape, np.uint16))

    @classmethod
    def read(cls, cube: Path, config: SweepConfig) -> "Stages":
        if not (cube / STAGES).exists():
            return cls.none(config)
        with np.load(cube / STAGES) as stored:
            return cls([Stage(**stage) for stage in json.loads(str(stored["known"]))], stored["of_cell"])

    def write(self, cube: Path) -> None:
        np.savez_compressed(cube / STAGES, known=json.dumps([*map(asdict, self.known)]), of_cell=self.of_cell)

    def missing(self, done: np.ndarray) -> list[tuple[Stage, np.ndarray]]:
        """The numbers of the cells that are not done, by what they hold."""
        groups = [(stage, np.flatnonzero(~done & (self.of_cell == place))) for place, stage in enumerate(self.known)]
        return [(stage, numbers) for stage, numbers in groups if len(numbers)]


def forget_stages(cube: Path) -> None:
    (cube / STAGES).unlink(missing_ok=True)
