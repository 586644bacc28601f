"""Split the gap between the minority's share and its share of the nodes, by whom each group links to."""

import math
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np
from scipy import special

from ....science.measures.chance import LEVEL
from ....science.measures.exposure import score_share
from ....science.network import Network
from ... import sections
from ...context import AuditContext
from ..verdict import VERDICT
from .blinding import MAJORITY, MINORITY
from .what_ifs import WhatIf, shares_if_blind

Array = np.ndarray
# The senders that are made blind in each what-if. An undirected link has no sender.
_DIRECTED_WHAT_IFS = {"majority": (MAJORITY,), "minority": (MINORITY,), "both": (MAJORITY, MINORITY)}
_UNDIRECTED_WHAT_IFS: dict[str, tuple[int, ...]] = {"both": ()}
# The trials of a what-if rank this many nodes in all, so that a large network gets fewer.
_NODES_IN_ALL_TRIALS = 100_000
_MIN_TRIALS = 2
_MAX_TRIALS = 32


@dataclass(frozen=True)
class Why:
    """The minority's gap, split by whom each group links to.

    Each part comes from what-ifs, in which as few links as needed are redirected at random, until a group's linking is
    blind to groups. The figures are for the minority's share of all score, and `top` has the same for its share of the
    top. They are what-ifs about links, not claims about motives.

    Attributes
    ----------
    gap
        The minority's share less its share of the nodes, even under a quota. It is the sum of the parts.
    majority
        The part that is due to whom the majority links to. None in an undirected network, whose links have no sender.
    minority
        The part that is due to whom the minority links to. None in an undirected network.
    mixing
        In an undirected network, the part that is due to who links to whom. Else None.
    other
        The part that is left when all linking is blind.
    spread
        Each part's standard deviation over the trials.
    if_blind
        The minority's mean share with the `majority`, the `minority` and `both` made blind. An undirected network has
        only the last.
    trials
        The number of times that each what-if was drawn.
    sent
        The share of the links from the `majority`, and from the `minority`, that go to the minority.
    groups_differ_p
        The p-value of the difference between those two. None in an undirected network, or if a group sends no links
        to labelled nodes.
    top
        The same split for the minority's share of the top. Its own `top` is None.
    by_weight
        Whether `sent` and the what-ifs go by the links' weight, and not by their number.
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
        """Whether the shares of their links that the two groups send to the minority differ by no more than chance."""
        return self.groups_differ_p is not None and self.groups_differ_p >= LEVEL

    def parts(self) -> dict[str, float]:
        """Return the parts of the gap by name, as the audit shows them.

        They are `majority`, `minority` and `other`. In an undirected network, and where the groups link alike, neither
        group is charged alone, and `mixing` stands for the first two.
        """
        if self.mixing is not None or self.are_groups_alike:
            return {"mixing": self.gap - self.other, "other": self.other}
        return {name: getattr(self, name) for name in ("majority", "minority", "other")}

    def error(self, part: str) -> float:
        """Return the standard error of one part of the gap.

        Parameters
        ----------
        part
            One of the names that `parts()` gives.
        """
        # Where `mixing` stands for two parts, it is the gap less `other`, and so has the spread of that.
        return self.spread.get(part, self.spread["other"]) / math.sqrt(self.trials)


def explain(context: AuditContext) -> dict[str, Why]:
    """Split the gap of each ranking that can be run again."""
    network = context.network
    what_ifs = _DIRECTED_WHAT_IFS if network.directed else _UNDIRECTED_WHAT_IFS
    trials = min(max(math.ceil(_NODES_IN_ALL_TRIALS / network.n), _MIN_TRIALS), _MAX_TRIALS)
    seeds = range(context.standard.seed, context.standard.seed + trials)
    shares = shares_if_blind(context, [WhatIf(seed, senders) for senders, seed in product(what_ifs.values(), seeds)])
    if context.standard.is_quota:
        context.note(
            "These causes explain the gap to the group's share of the nodes, and not to the quota.", sections.WHY
        )

    def by_what_if(values: Array) -> dict[str, Array]:
        return dict(zip(what_ifs, values.reshape(-1, trials), strict=True))

    results = {}
    for name in context.sources:
        by_weight = context.weighs(name)
        sent, p_value = links_to_minority(network, by_weight)
        common: dict[str, Any] = {"trials": trials, "sent": sent, "groups_differ_p": p_value, "by_weight": by_weight}

        of_top = VERDICT.of(context.findings)[name].top.share
        of_score = float(np.mean([score_share(network, scores) for scores in context.rows(name)]))
        of_top_if_blind, of_score_if_blind = shares[name].T
        top = replace(_split(network, of_top, by_what_if(of_top_if_blind)), **common)
        results[name] = replace(_split(network, of_score, by_what_if(of_score_if_blind)), **common, top=top)
    return results


def _split(network: Network, share: float, if_blind: dict[str, Array]) -> Why:
    """Split the gap of the observed `share`. `if_blind` has that share in each trial of each what-if."""
    both = if_blind["both"]
    if network.directed:
        # Each group's part is its mean over the two orders of making them blind.
        majority, minority = if_blind["majority"], if_blind["minority"]
        parts = {
            "majority": (share - majority + minority - both) / 2,
            "minority": (share - minority + majority - both) / 2,
        }
    else:
        parts = {"mixing": share - both}
    parts["other"] = both - network.f_m

    means = {name: float(values.mean()) for name, values in parts.items()}
    return Why(
        gap=share - network.f_m,
        majority=means.get("majority"),
        minority=means.get("minority"),
        mixing=means.get("mixing"),
        other=means["other"],
        spread={name: float(values.std(ddof=1)) for name, values in parts.items()},
        if_blind={name: float(values.mean()) for name, values in if_blind.items()},
    )


def links_to_minority(network: Network, by_weight: bool) -> tuple[dict[str, float], float | None]:
    """Return the share of each group's links that goes to the minority, and the p-value of their difference.

    All links of one sender count as one sample. A group that sends no links has the share NaN.
    """
    links = network.weighted if by_weight else network.adjacency
    # Each of these has a value for each sender.
    to_labelled = links @ network.labelled.astype(float)
    to_minority = links @ network.minority.astype(float)
    squares = links.power(2) @ network.labelled.astype(float)
    pooled = to_minority[network.labelled].sum() / (to_labelled[network.labelled].sum() or np.nan)

    shares = {}
    variance = 0.0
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
    standard_error = math.sqrt(variance or 1e-300)  # never 0, as it is divided by
    return shares, float(2 * special.ndtr(-difference / standard_error))
