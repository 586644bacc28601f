"""All that an audit found, as plain data."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from ..files.writing import node_table
from ..science.network import Network
from .scoring import RankingResult
from .standard import Standard

if TYPE_CHECKING:  # it loads Dask, which most audits do without
    from .fitting import Fit

EDGE_SHARES = ("E_MM", "E_Mm", "E_mM", "E_mm")


@dataclass(frozen=True, repr=False)
class Findings:
    """`feedback` is laid out like a cube of loops. `notes` say what was left out or assumed, beyond the reading."""

    network: Network
    standard: Standard
    rankings: dict[str, RankingResult]
    fit: "Fit | None"
    feedback: xr.Dataset | None = None
    notes: tuple[str, ...] = ()

    @property
    def description(self) -> dict[str, Any]:
        """The network as the paper's Table 3 describes one."""
        network = self.network
        return {
            "n": network.n,
            "edges": network.edges,
            "unlabelled": int((~network.labelled).sum()),
            "majority": network.group_names[0],
            "minority": network.group_names[1],
            "f_m": network.f_m,
            "d": network.d,
        } | dict(zip(EDGE_SHARES, network.edge_shares().ravel().tolist(), strict=True))

    @property
    def scores(self) -> pd.DataFrame:
        """Each node's id, group and scores. A ranking with random ties gives those of its first seed."""
        scores = pd.DataFrame({name: result.scores for name, result in self.rankings.items()})
        return pd.concat([node_table(self.network), scores], axis=1)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, ready for JSON: NaN is None."""
        rankings = {name: result.to_dict() for name, result in self.rankings.items()}
        plain = (
            self.description
            | {"directed": self.network.directed}
            | {name: getattr(self.standard, name) for name in ("baseline", "band", "beta", "top_k", "seed")}
            | {"notes": [*self.network.notes, *self.notes], "rankings": rankings}
        )
        if groups := next(iter(self.rankings.values())).groups:
            plain["groups"] = {
                value: {"nodes": group.nodes, "baseline": group.baseline}
                | {"rankings": {name: each["groups"][value] for name, each in rankings.items()}}
                for value, group in groups.items()
            }
        if self.fit:
            plain["fit"] = self.fit.to_dict()
        if self.feedback is not None:
            means = self.feedback.mean("run").to_dataframe(["ranking", "recommender", "step"])
            plain["feedback"] = means.reset_index().to_dict("records")
        return _without_nan(plain)


def _without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
