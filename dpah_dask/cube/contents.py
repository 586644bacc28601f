"""Which values a stored cube really holds. A piece binds the cube only once a cell has its values."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import zarr

from ..config.grid import Grid, values_of
from ..config.merging import values_before
from ..config.sweep_config import Cell, Stage, SweepConfig
from .attributes import stored_config
from .folder import CubeFolder, store_at
from .layout import Layout
from .stages import Stages


@dataclass(frozen=True)
class Contents:
    """In `stages`, the cells that are done have the last, which is the config's own."""

    config: SweepConfig
    done: np.ndarray
    stages: Stages

    @classmethod
    def read(cls, folder: CubeFolder) -> "Contents":
        config, store = stored_config(folder.attributes()), store_at(folder.current / "done", read_only=True)
        done = np.asarray(zarr.open_array(store, mode="r", zarr_format=2)[...])
        stages = Stages.read(folder.current, config)
        stages.of_cell[done] = len(stages.known)
        return cls(config, done, Stages([*stages.known, config.stage], stages.of_cell))

    @cached_property
    def _stages_in_use(self) -> list[Stage]:
        return [self.stages.known[place] for place in np.unique(self.stages.of_cell)]

    @cached_property
    def filled(self) -> SweepConfig | None:
        """The config without the pieces that no cell has values of, or None if the cube is empty."""
        config, holds = self.config, self.stages.of_cell > 0
        if not holds.any():
            return None
        rankings = {name for stage in self._stages_in_use for name in stage.rankings}
        measures = {name for stage in self._stages_in_use for name in stage.measures}
        feedback = config.feedback
        if feedback:
            rows = np.moveaxis(holds, config.dims.index("recommender"), 0)
            used = {
                name: each for (name, each), row in zip(feedback.recommenders.items(), rows, strict=True) if row.any()
            }
            feedback = replace(feedback, recommenders=used)
        return replace(
            config,
            rankings={name: source for name, source in config.rankings.items() if name in rankings},
            measures={name: source for name, source in config.measures.items() if name in measures},
            feedback=feedback,
        )

    def earlier_values(self, planned: SweepConfig) -> Grid:
        """The values of the stored cells, also along the names that only a planned config has."""
        before = values_before(self.filled or self.config, planned)
        return self.config.model_piece.defaults | before | self.config.coordinates

    def held_by(self, planned: SweepConfig, cell: Cell) -> Stage:
        """What the cube has of a planned config's cell."""
        if self.filled is None or cell.run >= self.config.runs:
            return Stage()
        earlier = self.earlier_values(planned)
        if any(value not in values_of(earlier[name]) for name, value in cell.values.items()):
            return Stage()
        places = [values.index(cell.values[name]) for name, values in self.config.axes.items()]
        return self.stages.known[self.stages.of_cell[(*places, cell.run)]]

    def stages_to_finish(self, planned: SweepConfig) -> list[Stage]:
        """What the cells hold that a planned config must add to."""
        stages = [stage for stage in self._stages_in_use if stage.steps and Layout(planned).lacking(stage)]
        has_empty_cells = planned.cells > np.count_nonzero(self.stages.of_cell)
        return [*stages, Stage()] if has_empty_cells else stages
