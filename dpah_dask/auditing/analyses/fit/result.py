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
    """A value with its 95% interval. Where there is none, `value` is None and the models use `assumed`."""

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
    """`value` is None if none was found. `me` is its mean ME on fresh seeds, which lie within beta."""

    ranking: str
    parameter: str
    fitted: float
    value: float | None = None
    me: float | None = None
    me_standard_error: float | None = None


@dataclass(frozen=True)
class Fit:
    """`model` is the fullest of those fitted. `models` has a row for each choice of pools, ranking and model.

    `poor` names badly fitted rankings. `verdicts` has the model's own under each ranking, and whether it `agrees`
    with the network's. `structure` has reciprocity and clustering, each `observed` and `fitted`.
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

    def nearest(self, ranking: str, pools: str = "published") -> str:
        rows = self.models[self.models["nearest"]].set_index(["pools", "ranking"])
        has_pools = self.models["pools"].nunique() > 1  # the undirected models have none
        return str(rows["model"][pools if has_pools else "published", ranking])

    def to_dict(self) -> dict[str, Any]:
        return {name: asdict(estimate) for name, estimate in self.estimates.items()} | {
            "model": self.model,
            "closed_form": self.closed_form,
            "nearest": {ranking: {pool: self.nearest(ranking, pool) for pool in POOLS} for ranking in self.verdicts},
            "models": self.models.to_dict("records"),
            "verdicts": self.verdicts,
            "structure": self.structure,
            "poor_fit": self.poor,
            "remedies": [asdict(remedy) for remedy in self.remedies],
        }
