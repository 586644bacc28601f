"""The models at given values, simulated on Dask and measured like the real network."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from distributed import Client

from ..config.parsing import parse_config
from ..config.sweep_config import SweepConfig
from ..cube.layout import Layout
from ..errors import SweepError
from ..science.models.directed import edge_count
from ..science.models.registry import MODELS
from ..science.own_code import Source
from ..sweep.computing import compute_cells
from .scoring import Standard

# Under "common", every model draws targets as the fitted DPAH does. Random has no choice of pool.
POOLS = {
    "published": {"dpah": "joined", "dpa": "all", "dh": "all", "random": "joined"},
    "common": dict.fromkeys(("dpah", "dpa", "dh", "random"), "joined"),
}


@dataclass(frozen=True)
class Simulator:
    client: Client
    values: Mapping[str, float]
    standard: Standard

    @property
    def runs(self) -> int:
        return int(np.clip(1e6 / edge_count(self.values), 4, 20))

    def config(
        self, model: str, pool: str, rankings: dict[str, Source], runs: int, seed: int = 0, **changes: Any
    ) -> SweepConfig:
        table = {"model": model, "target_pool": pool, "runs": runs, "seed": self.standard.seed + seed}
        table |= {"rankings": [*rankings.values()], "top_k": self.standard.top_k, **self.standard.options}
        grid = {name: value for name, value in self.values.items() if name in MODELS[model].accepted}
        return parse_config(table | {"grid": grid | changes})

    def measure(self, config: SweepConfig) -> tuple[np.ndarray, np.ndarray]:
        """Gini, and ME against the audit's baseline, by grid, run and ranking."""
        records = np.empty(config.cells, Layout(config).record)
        for results in compute_cells(self.client, config, np.arange(config.cells)):
            for result in results:
                for number, error in result.errors.items():
                    raise SweepError(f"A simulated network ({config.model}, {config.cell(number)}) failed: {error}")
                records[result.numbers] = result.records
        records = records.reshape(config.shape)
        return records["gini"], records["me"] + self.values["f_m"] - self.standard.baseline

    def models(self, rankings: dict[str, Source]) -> pd.DataFrame:
        """A row for each choice of pools, model and ranking: the mean and spread of Gini and ME."""
        pairs = {pair for pools in POOLS.values() for pair in pools.items()}
        measured = {pair: self.measure(self.config(*pair, rankings, self.runs)) for pair in sorted(pairs)}
        rows = []
        for pools, pool_of in POOLS.items():
            for place, ranking in enumerate(rankings):
                for model, pool in pool_of.items():
                    gini, me = (values[:, place] for values in measured[model, pool])
                    rows.append(
                        {"pools": pools, "ranking": ranking, "model": model}
                        | {"gini": gini.mean(), "gini_sd": gini.std(ddof=1), "me": me.mean(), "me_sd": me.std(ddof=1)}
                    )
        return pd.DataFrame(rows)


def with_distances(models: pd.DataFrame, observed: Mapping[str, tuple[float, float]]) -> pd.DataFrame:
    """Adds each model's distance from the observed (Gini, ME) of its ranking, and marks the nearest."""
    gini, me = np.array([observed[name] for name in models["ranking"]]).T
    models = models.assign(distance=(models["gini"] - gini).abs() + (models["me"] - me).abs())
    return models.assign(nearest=models.index.isin(models.groupby(["pools", "ranking"])["distance"].idxmin()))
