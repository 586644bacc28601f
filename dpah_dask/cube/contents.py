"""Find out which values a stored cube really holds.

A piece binds the cube only once a cell has its values. Until then, the user may change it or leave it out.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import zarr

from ..config.feedback import Feedback
from ..config.grid import Grid, values_of
from ..config.merging import values_before
from ..config.sweep_config import Cell, Stage, SweepConfig
from .attributes import stored_config
from .folder import CubeFolder, store_at
from .layout import Layout
from .stages import Stages


@dataclass(frozen=True)
class Contents:
    """A stored cube's config, and what each of its cells holds.

    The last of the `stages` is the config's own, and the cells that are `done` are at that one.
    """

    config: SweepConfig
    done: np.ndarray
    stages: Stages

    @classmethod
    def read(cls, folder: CubeFolder) -> "Contents":
        config = stored_config(folder.attributes())
        store = store_at(folder.current / "done", read_only=True)
        done = np.asarray(zarr.open_array(store, mode="r", zarr_format=2)[...])
        stages = Stages.read(folder.current, config)
        stages.of_cell[done] = len(stages.known)  # the place of the stage that is added next
        return cls(config, done, Stages([*stages.known, config.stage], stages.of_cell))

    @cached_property
    def _stages_in_use(self) -> list[Stage]:
        return [self.stages.known[place] for place in np.unique(self.stages.of_cell)]

    @cached_property
    def filled(self) -> SweepConfig | None:
        """The config without the pieces that no cell has values of, or None if the cube is empty."""
        config = self.config
        has_values = self.stages.of_cell > 0
        if not has_values.any():
            return None
        rankings: set[str] = set()
        measures: set[str] = set()
        for stage in self._stages_in_use:
            rankings.update(stage.rankings)
            measures.update(stage.measures)
        feedback = config.feedback
        if feedback:
            feedback = self._without_empty_recommenders(feedback, has_values)
        return replace(
            config,
            rankings={name: source for name, source in config.rankings.items() if name in rankings},
            measures={name: source for name, source in config.measures.items() if name in measures},
            feedback=feedback,
        )

    def _without_empty_recommenders(self, feedback: Feedback, has_values: np.ndarray) -> Feedback:
        by_recommender = np.moveaxis(has_values, self.config.dims.index("recommender"), 0)
        used = {}
        for (name, source), cells in zip(feedback.recommenders.items(), by_recommender, strict=True):
            if cells.any():
                used[name] = source
        return replace(feedback, recommenders=used)

    def earlier_values(self, planned: SweepConfig) -> Grid:
        """Return the parameter values of the stored cells, also along the names that only a planned config has."""
        before = values_before(self.filled or self.config, planned)
        return self.config.model_piece.defaults | before | self.config.coordinates

    def held_by(self, planned: SweepConfig, cell: Cell) -> Stage:
        """Return what the cube holds of a planned config's cell."""
        if self.filled is None or cell.run >= self.config.runs:
            return Stage()
        earlier = self.earlier_values(planned)
        if any(value not in values_of(earlier[name]) for name, value in cell.values.items()):
            return Stage()
        places = [values.index(cell.values[name]) for name, values in self.config.axes.items()]
        stage_number = self.stages.of_cell[(*places, cell.run)]
        return self.stages.known[stage_number]

    def stages_to_finish(self, planned: SweepConfig) -> list[Stage]:
        """Return the stages of the cells to which a planned config must add something."""
        stages = [stage for stage in self._stages_in_use if stage.steps and Layout(planned).lacking(stage)]
        has_empty_cells = planned.cells > np.count_nonzero(self.stages.of_cell)
        if has_empty_cells:
            stages.append(Stage())
        return stages
