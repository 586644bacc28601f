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
    """One fitted parameter of a model, with its 95% interval.

    Attributes
    ----------
    value
        The fitted value, or None if it cannot be estimated. Where no value fits the network, it is the nearest, and
        may have no interval.
    low
        The lower end of the interval, or None if there is none.
    high
        The upper end of the interval, or None if there is none.
    assumed
        The value that the models use where `value` is None.
    note
        A remark on the value, such as why it cannot be estimated. It may be empty.
    """

    value: float | None
    low: float | None = None
    high: float | None = None
    assumed: float | None = None
    note: str = ""

    @property
    def used(self) -> float:
        """The value that the models use, which is the fitted one, or else the assumed one."""
        if self.value is not None:
            return self.value
        return self.assumed or 0.0


def used_values(estimates: dict[str, Estimate]) -> dict[str, float]:
    """Return the value that the models use for each parameter."""
    return {name: estimate.used for name, estimate in estimates.items()}


@dataclass(frozen=True)
class Remedy:
    """The smallest change of one parameter that was found to bring the fitted model's ratio into the band.

    It is a statement about the model, and not a promise about people. If no such change was found, `value` and the
    figures after it are None.

    Attributes
    ----------
    ranking
        The name of the ranking.
    parameter
        The one that is changed: the minority's homophily "h_mm", its activity "gamma_m", or the majority's homophily
        "h_MM".
    fitted
        The parameter's fitted value.
    value
        Its new value.
    me
        The model's mean error (ME) at the new value, as a mean over networks from fresh seeds.
    me_standard_error
        The standard error of that mean.
    ratio
        The minority's mean ratio in the same networks, which is inside the band.
    ratio_standard_error
        The standard error of that mean.
    """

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
    """The models that were fitted to an audited network, and what they say about it.

    There are two fits. The paper's gives `estimates`, `values`, `models` and `poor`. The other, `social`, also fits
    following back and closing triangles, and gives `verdicts`, `structure` and `remedies`.

    Attributes
    ----------
    estimates
        The paper's fit, by parameter: each group's activity (`gamma_M`, `gamma_m`) and homophily (`h_MM`, `h_mm`).
        An undirected network has `closure` instead of the activities.
    closed_form
        The two homophilies by the paper's own formula, which is biased. Empty for an undirected network.
    values
        The parameters at which the paper's fit was simulated, with the network's size.
    models
        A row for each choice of target `pools`, `ranking` and `model`. It has the means `gini`, `me`, `top_share`,
        `reciprocity` and `clustering`, the standard deviations `gini_sd` and `me_sd`, the model's `distance` from the
        network in Gini and ME, and whether it is the `nearest`.
    poor
        The rankings under which `model` fits badly: its Gini is over 0.1, or its ME over 0.05, from the network's.
    remedies
        A `Remedy` for each parameter that can be changed, under each ranking where the model's ratio and the
        network's are outside the band on the same side.
    model
        The fullest of the fitted models: "dpah", or "patch" for an undirected network.
    verdicts
        By ranking, the minority's `share` of the top in the model, its `ratio`, the `verdict` that this would give,
        and whether that `agrees` with the network's.
    structure
        The `reciprocity` and the `clustering`, each as `observed` in the network and as `fitted` in the model.
    social
        The two homophilies, `reciprocity` and `closure`, fitted at once.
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
        """Return the name of the model whose Gini and ME are nearest to the network's.

        Parameters
        ----------
        ranking
            The name of an audited ranking.
        pools
            The nodes that may receive a link: as "published" for each model, or "common", where every model draws
            its targets as DPAH does. It makes no difference for an undirected network.
        """
        rows = self.models[self.models["nearest"]].set_index(["pools", "ranking"])
        has_choice_of_pools = self.models["pools"].nunique() > 1
        if not has_choice_of_pools:
            pools = "published"
        return str(rows["model"][pools, ranking])

    def rows(self, ranking: str) -> list[pd.DataFrame]:
        """Return one ranking's rows of `models`, as a table for each choice of pools, the published one first.

        Parameters
        ----------
        ranking
            The name of an audited ranking.
        """
        of_ranking = self.models[self.models["ranking"] == ranking]
        return [rows for _, rows in of_ranking.groupby("pools", sort=False)]

    def to_dict(self) -> dict[str, Any]:
        """Return the fit as dicts and lists, with the keys that it has in the audit's JSON."""
        estimates = {name: asdict(estimate) for name, estimate in self.estimates.items()}
        return estimates | {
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
