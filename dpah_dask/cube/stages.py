"""Keep track of what the unfinished cells of a cube hold already, after it gained a ranking, a measure or steps.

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
    """The stage of each cell. `of_cell` has its place in `known`, where place 0 is the stage of an empty cell."""

    known: list[Stage]
    of_cell: np.ndarray

    @classmethod
    def none(cls, config: SweepConfig) -> "Stages":
        """Return the stages of a cube whose cells are all empty."""
        return cls([Stage()], np.zeros(config.shape, np.uint16))

    @classmethod
    def read(cls, cube: Path, config: SweepConfig) -> "Stages":
        if not (cube / STAGES).exists():
            return cls.none(config)
        with np.load(cube / STAGES) as stored:
            known = [Stage(**fields) for fields in json.loads(str(stored["known"]))]
            return cls(known, stored["of_cell"])

    def write(self, cube: Path) -> None:
        known = json.dumps([asdict(stage) for stage in self.known])
        np.savez_compressed(cube / STAGES, known=known, of_cell=self.of_cell)

    def missing(self, done: np.ndarray) -> list[tuple[Stage, np.ndarray]]:
        """Return the numbers of the cells that are not done, grouped by what they hold."""
        groups = []
        for place, stage in enumerate(self.known):
            numbers = np.flatnonzero(~done & (self.of_cell == place))
            if len(numbers):
                groups.append((stage, numbers))
        return groups


def forget_stages(cube: Path) -> None:
    (cube / STAGES).unlink(missing_ok=True)
