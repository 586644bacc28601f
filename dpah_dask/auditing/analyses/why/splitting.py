"""Split the gap between the minority's share and its share of the nodes, by whom each group links to."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from ....science.measures.chance import LEVEL
from ....science.measures.exposure import score_share
from ....science.network import Network
from ... import sections
from ...context import AuditContext
from ..verdict import VERDICT
from .what_ifs import WhatIf, shares_if_blind

Array = np.ndarray
# The groups that are made blind in each what-if. An undirected link has no sender.
_BLIND = {"majority": (0,), "minority": (1,), "both": (0, 1)}


@dataclass(frozen=True)
class Why:
    """The `gap` is the sum of whom the `majority` links to, whom the `minority` links to, and all `other` causes.

    It is that of the minority's share of all score, and `top` has the same for its share of the top. An undirected
    link has no sender, so there `mixing` stands for the first two, which are None. `spread` has each part's
    standard deviation over the `trials`, and `if_blind` the share in each what-if. `sent` is the part of each
    group's links that goes to the minority, and `groups_differ_p` tests whether the two differ. If `by_weight`,
    these and the what-ifs go by the links' weight, and else by their number.
    """

    gap: float
    majority: float | None
    minority: float | None
    mixing: float | None
    other: float
    spread: dict[str, float]
    if_blind: dict[str, float] = field(default_factory=dict)
    trials: int = 0
    sent: dict[str, float] = field(default_factory=dict)
    groups_differ_p: float | None = None
    top: "Why | None" = None
    by_weight: bool = False

    @property
    def are_groups_alike(self) -> bool:
        return self.groups_differ_p is not None and self.groups_differ_p >= LEVEL

    def parts(self) -> dict[str, float]:
        """Where the groups do not link differently, neither is charged alone."""
        if self.mixing is not None or self.are_groups_alike:
            return {"mixing": self.gap - self.other, "other": self.other}
        return {name: getattr(self, name) for name in ("majority", "minority", "other")}

    def error(self, part: str) -> float:
        return self.spread.get(part, self.spread["other"]) / math.sqrt(self.trials)


def explain(context: AuditContext) -> dict[str, Why]:
    network, count = context.network, min(max(math.ceil(100_000 / context.network.n), 2), 32)
    what_ifs = _BLIND if network.directed else {"both": ()}
    seeds = range(context.standard.seed, context.standard.seed + count)
    shares = shares_if_blind(context, [WhatIf(seed, senders) for senders in what_ifs.values() for seed in seeds])
    if context.standard.is_quota:
        context.note(
            "These causes explain the gap to the group's share of the nodes, and not to the quota.", sections.WHY
        )
    results = {}
    for name in context.sources:
        of_top, of_score = (dict(zip(what_ifs, each.reshape(-1, count), strict=True)) for each in shares[name].T)
        now = float(np.mean([score_share(network, scores) for scores in context.rows(name)]))
        sent, p_value = links_to_minority(network, context.weighs(name))
        common: dict[str, Any] = {"trials": count, "sent": sent, "groups_differ_p": p_value}
        common["by_weight"] = context.weighs(name)
        top = Why(**_split(network, VERDICT.of(context.findings)[name].top.share, of_top), **common)
        results[name] = Why(**_split(network, now, of_score), **common, top=top)
    return results


def _split(network: Network, now: float, what_ifs: dict[str, Array]) -> dict[str, Any]:
    both = what_ifs["both"]
    parts = {"mixing": now - both}
    if network.directed:  # each group's part is its mean over the two orders of making them blind
        majority, minority = what_ifs["majority"], what_ifs["minority"]
        parts = {"majority": (now - majority + minority - both) / 2, "minority": (now - minority + majority - both) / 2}
    parts["other"] = both - network.f_m
    means = {name: float(values.mean()) for name, values in parts.items()}
    return (
        dict.fromkeys(("majority", "minority", "mixing"))
        | means
        | {"gap": now - network.f_m, "spread": {name: float(values.std(ddof=1)) for name, values in parts.items()}}
        | {"if_blind": {name: float(values.mean()) for name, values in what_ifs.items()}}
    )


def links_to_minority(network: Network, by_weight: bool) -> tuple[dict[str, float], float | None]:
    """Each group's share of them, and the p-value of the difference. A sender's links count as one sample."""
    links = network.weighted if by_weight else network.adjacency
    to_labelled, to_minority = links @ network.labelled.astype(float), links @ network.minority.astype(float)
    squares = links.power(2) @ network.labelled.astype(float)
    pooled = to_minority[network.labelled].sum() / (to_labelled[network.labelled].sum() or np.nan)
    shares, variance = {}, 0.0
    for name, senders in (("majority", network.majority), ("minority", network.minority)):
        total = float(to_labelled[senders].sum()) or np.nan
        shares[name] = float(to_minority[senders].sum()) / total
        between_senders = np.square(to_minority[senders] - shares[name] * to_labelled[senders]).sum()
        # That alone is 0 for a small group that happens to send the minority nothing.
        between_links = pooled * (1 - pooled) * squares[senders].sum()
        variance += float(max(between_senders, between_links)) / total**2
    difference = abs(shares["majority"] - shares["minority"])
    if not network.directed or math.isnan(difference):
        return shares, None
    return shares, float(2 * special.ndtr(-difference / math.sqrt(variance or 1e-300)))
