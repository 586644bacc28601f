"""Simulate the models at given values on Dask, and measure them like the real network."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from distributed import Client
from numpy.lib.recfunctions import rename_fields

from ....config.parsing import parse_config
from ....config.sweep_config import SweepConfig
from ....console import progress
from ....cube.layout import Layout
from ....errors import SweepError
from ....science.measures.top import USUAL_TOP
from ....science.models.registry import MODELS
from ....science.own_code.sources import Source
from ....sweep.computing import compute_cells
from ...standard import Standard
from .result import POOLS

Pools = Mapping[str, Mapping[str, str]]
STRUCTURE = ("reciprocity", "clustering")
# A model's runs have about this many links in all, so that a large network gets fewer.
_LINKS_IN_ALL_RUNS = 1e6
_MIN_RUNS = 4
_MAX_RUNS = 20


@dataclass(frozen=True)
class Simulator:
    """Runs small sweeps of the models at the fitted values, and keeps their records in memory.

    `model` is the fullest one, which `values` are for. `top` is a share of the nodes.
    """

    client: Client
    values: Mapping[str, float]
    standard: Standard
    model: str = "dpah"
    top: float = USUAL_TOP

    @property
    def runs(self) -> int:
        """The number of networks to simulate for one setting."""
        count_edges = MODELS[self.model].edges
        if not count_edges:
            return _MIN_RUNS
        return int(np.clip(_LINKS_IN_ALL_RUNS / count_edges(self.values), _MIN_RUNS, _MAX_RUNS))

    def config(
        self,
        model: str,
        pool: str,
        rankings: dict[str, Source],
        measures: Sequence[str],
        runs: int,
        seed: int = 0,
        **changes: Any,
    ) -> SweepConfig:
        """Make the config of one sweep. `seed` is added to the audit's, and `changes` replace fitted values."""
        grid = {name: value for name, value in self.values.items() if name in MODELS[model].accepted}
        table = {
            "model": model,
            "target_pool": pool,
            "runs": runs,
            "seed": self.standard.seed + seed,
            "top_k": self.standard.top_k,
            **self.standard.options,
            "top": self.top,
            "grid": grid | changes,
            "measures": [*measures, "top_share"],
            "top_size": self.top,
        }
        return replace(parse_config(table), rankings=rankings)

    def measure(self, config: SweepConfig) -> np.ndarray:
        """Run a sweep, and return its records by grid and run, with ME against the audit's baseline."""
        layout = Layout(config)
        records = layout.blank(config.cells)
        with progress(f"Simulating {MODELS[str(config.model)].title}", config.cells, only_if_slow=True) as advance:
            for results in compute_cells(self.client, config, np.arange(config.cells)):
                for result in results:
                    if result.errors:
                        number, error = next(iter(result.errors.items()))
                        raise SweepError(f"A simulated network ({config.model}, {config.cell(number)}) failed: {error}")
                    records[result.numbers] = result.records
                    advance(len(result.numbers))
        records["me"] = records["me"] + self.values["f_m"] - self.standard.baseline
        # By the measures' own names, even where the grid has a parameter reciprocity.
        return rename_fields(records, layout.measure_of).reshape(config.shape)

    def measure_top(
        self, rankings: dict[str, Source], runs: int, seed: int, measures: Sequence[str] = (), **changes: Any
    ) -> np.ndarray:
        """Simulate the fullest model, and return its records with the minority's share of the top."""
        return self.measure(self.config(self.model, "joined", rankings, measures, runs, seed, **changes))

    def models(
        self,
        rankings: dict[str, Source],
        pools: Pools = POOLS,
        changes: Mapping[str, Mapping[str, float]] | None = None,
    ) -> pd.DataFrame:
        """Simulate each model, and return a row for each choice of pools, ranking and model.

        `pools` gives each model's target pool under each choice. `changes` replace fitted values, by model.
        """
        changes = changes or {}
        # A model that has the same pool under several choices is simulated once.
        settings: set[tuple[str, str]] = set()
        for pool_of in pools.values():
            settings.update(pool_of.items())
        records = {}
        for model, pool in sorted(settings):
            config = self.config(model, pool, rankings, STRUCTURE, self.runs, 0, **changes.get(model, {}))
            records[model, pool] = self.measure(config)

        rows = []
        for choice, pool_of in pools.items():
            for place, ranking in enumerate(rankings):
                for model, pool in pool_of.items():
                    labels = {"pools": choice, "ranking": ranking, "model": model}
                    rows.append(labels | _summary(records[model, pool], place))
        return pd.DataFrame(rows)


def _summary(records: np.ndarray, place: int) -> dict[str, Any]:
    """Sum up a model's runs under the ranking at this place."""
    gini = records["gini"][:, place]
    me = records["me"][:, place]
    return {
        "gini": gini.mean(),
        "gini_sd": gini.std(ddof=1),
        "me": me.mean(),
        "me_sd": me.std(ddof=1),
        "top_share": pd.Series(records["top_share"][:, place]).mean(),  # passes over the runs that have no top
        **{name: records[name].mean() for name in STRUCTURE},
    }


def with_distances(models: pd.DataFrame, observed: Mapping[str, tuple[float, float]]) -> pd.DataFrame:
    """Add each model's distance from the observed (Gini, ME) of its ranking, and mark the nearest."""
    gini, me = np.array([observed[name] for name in models["ranking"]]).T
    models = models.assign(distance=(models["gini"] - gini).abs() + (models["me"] - me).abs())
    nearest_rows = models.groupby(["pools", "ranking"])["distance"].idxmin()
    return models.assign(nearest=models.index.isin(nearest_rows))
