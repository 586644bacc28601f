"""The models at given values, simulated on Dask and measured like the real network."""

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


@dataclass(frozen=True)
class Simulator:
    """`model` is the fullest one, which `values` are for. `top` is a share of the nodes."""

    client: Client
    values: Mapping[str, float]
    standard: Standard
    model: str = "dpah"
    top: float = USUAL_TOP

    @property
    def runs(self) -> int:
        edges = MODELS[self.model].edges
        return int(np.clip(1e6 / edges(self.values), 4, 20)) if edges else 4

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
        table = {"model": model, "target_pool": pool, "runs": runs, "seed": self.standard.seed + seed}
        grid = {name: value for name, value in self.values.items() if name in MODELS[model].accepted}
        table |= {"top_k": self.standard.top_k, **self.standard.options, "top": self.top, "grid": grid | changes}
        table |= {"measures": [*measures, "top_share"], "top_size": self.top}
        return replace(parse_config(table), rankings=rankings)

    def measure(self, config: SweepConfig) -> np.ndarray:
        """The records by grid and run, with ME against the audit's baseline."""
        layout = Layout(config)
        records = layout.blank(config.cells)
        with progress(f"Simulating {MODELS[str(config.model)].title}", config.cells, only_if_slow=True) as advance:
            for results in compute_cells(self.client, config, np.arange(config.cells)):
                for result in results:
                    for number, error in result.errors.items():
                        raise SweepError(f"A simulated network ({config.model}, {config.cell(number)}) failed: {error}")
                    records[result.numbers] = result.records
                    advance(len(result.numbers))
        records["me"] = records["me"] + self.values["f_m"] - self.standard.baseline
        # By the measures' own names, even where the grid has a parameter reciprocity.
        return rename_fields(records, layout.measure_of).reshape(config.shape)

    def measure_top(
        self, rankings: dict[str, Source], runs: int, seed: int, measures: Sequence[str] = (), **changes: Any
    ) -> np.ndarray:
        """The records of the fullest model, with the minority's share of the top."""
        return self.measure(self.config(self.model, "joined", rankings, measures, runs, seed, **changes))

    def models(
        self,
        rankings: dict[str, Source],
        pools: Pools = POOLS,
        changes: Mapping[str, Mapping[str, float]] | None = None,
    ) -> pd.DataFrame:
        """A row for each choice of pools, model and ranking: the mean and spread of Gini and ME, and other means."""
        measured = {}
        for model, pool in sorted({pair for pool_of in pools.values() for pair in pool_of.items()}):
            config = self.config(model, pool, rankings, STRUCTURE, self.runs, 0, **(changes or {}).get(model, {}))
            measured[model, pool] = self.measure(config)
        rows = []
        for choice, pool_of in pools.items():
            for place, ranking in enumerate(rankings):
                for model, pool in pool_of.items():
                    records = measured[model, pool]
                    gini, me, share = (records[name][:, place] for name in ("gini", "me", "top_share"))
                    rows.append(
                        {"pools": choice, "ranking": ranking, "model": model}
                        | {"gini": gini.mean(), "gini_sd": gini.std(ddof=1), "me": me.mean(), "me_sd": me.std(ddof=1)}
                        | {"top_share": pd.Series(share).mean()}
                        | {name: records[name].mean() for name in STRUCTURE}
                    )
        return pd.DataFrame(rows)


def with_distances(models: pd.DataFrame, observed: Mapping[str, tuple[float, float]]) -> pd.DataFrame:
    """Adds each model's distance from the observed (Gini, ME) of its ranking, and marks the nearest."""
    gini, me = np.array([observed[name] for name in models["ranking"]]).T
    models = models.assign(distance=(models["gini"] - gini).abs() + (models["me"] - me).abs())
    return models.assign(nearest=models.index.isin(models.groupby(["pools", "ranking"])["distance"].idxmin()))
