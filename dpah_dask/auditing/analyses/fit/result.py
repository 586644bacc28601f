"""What a fit finds."""

from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

# Under "common", every model draws targets as the fitted DPAH does. Random has no choice of pool.
POOLS = {
    "published": {"dpah": "joined", "dpa": "all", "dh": "all", "random": "joined"},
    "common": dict.fromkeys(("dpah", "dpa", "dh", "random"), "joined"),
}


@dataclass(frozen=True)
class Estimate:
    """A value with its 95% interval. Where there is none, `value` is None and the models use `assumed`.

    Where no value fits the network, `value` is the nearest, and may have no interval.
    """

    value: float | None
    low: float | None = None
    high: float | None = None
    assumed: float | None = None
    note: str = ""

    @property
    def used(self) -> float:
        return self.value if self.value is not None else self.assumed or 0.0


@dataclass(frozen=True)
class Remedy:
    """`value` is None if none was found. `ratio` and `me` are its means on fresh seeds, the first inside the band."""

    ranking: str
    parameter: str
    fitted: float
    value: float | None = None
    me: float | None = None
    me_standard_error: float | None = None
    ratio: float | None = None
    ratio_standard_error: float | None = None


@dataclass(frozen=True)
class Fit:
    """`model` is the fullest of those fitted. `models` has a row for each choice of pools, ranking and model.

    `estimates`, `values` and `models` are the paper's fit, and `poor` names the rankings that it fits badly.
    `social` is the fit with reciprocity and closure, on which the rest is based: `remedies`; `verdicts`, the
    model's own under each ranking and whether it `agrees` with the network's; and `structure`, which has
    reciprocity and clustering, each `observed` and `fitted`.
    """

    estimates: dict[str, Estimate]
    closed_form: dict[str, float]
    values: dict[str, float]
    models: pd.DataFrame
    poor: list[str]
    remedies: list[Remedy]
    model: str = "dpah"
    verdicts: dict[str, dict[str, Any]] = field(default_factory=dict)
    structure: dict[str, dict[str, float]] = field(default_factory=dict)
    social: dict[str, Estimate] = field(default_factory=dict)

    def nearest(self, ranking: str, pools: str = "published") -> str:
        rows = self.models[self.models["nearest"]].set_index(["pools", "ranking"])
        has_pools = self.models["pools"].nunique() > 1  # the undirected models have none
        return str(rows["model"][pools if has_pools else "published", ranking])

    def rows(self, ranking: str) -> list[pd.DataFrame]:
        """A ranking's `models`, for each choice of pools."""
        return [rows for _, rows in self.models[self.models["ranking"] == ranking].groupby("pools", sort=False)]

    def to_dict(self) -> dict[str, Any]:
        return {name: asdict(estimate) for name, estimate in self.estimates.items()} | {
            "model": self.model,
            "social": {name: asdict(estimate) for name, estimate in self.social.items()},
            "closed_form": self.closed_form,
            "nearest": {ranking: {pool: self.nearest(ranking, pool) for pool in POOLS} for ranking in self.verdicts},
            "models": self.models.to_dict("records"),
            "verdicts": self.verdicts,
            "structure": self.structure,
            "poor_fit": self.poor,
            "remedies": [asdict(remedy) for remedy in self.remedies],
        }
