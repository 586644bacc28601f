"""Undirected growth: PAH (Karimi et al. 2018), and PATCH, which adds triadic closure (Bachmann et al. 2025)."""

from dataclasses import replace
from functools import partial

import numpy as np
import scipy  # loads its slower parts only on use
from scipy import sparse

from ...errors import InputError, check_choice, check_whole
from ..network import Network
from ..pieces import Parameter
from .model import Model, Values
from .parameters import (
    CLOSURE,
    F_M,
    HOMOPHILIES,
    MAX_EDGES,
    N,
    check_groups,
    draw_minority,
    mixing_matrix,
    random_stream,
)

RULES = ("uniform", "homophily", "pah")
_check_rule = partial(check_choice, allowed=RULES)
LINKS = Parameter(
    "links", "number of links that each newcomer makes", partial(check_whole, minimum=1), "links", usual=3
)
GLOBAL_RULE = Parameter("global_rule", "rule for a link to any node", _check_rule, "global rule", default="pah")
LOCAL_RULE = Parameter(
    "local_rule", "rule for a link to a friend of a friend", _check_rule, "local rule", default="uniform"
)
_BEST_TENTH = 0.1


def _edge_count(values: Values) -> int:
    """Count the first clique's links and the newcomers', each once in each direction, as a Network does."""
    n, links = values["n"], values["links"]
    return links * (links - 1) + 2 * (n - links) * links


def _check(values: Values) -> None:
    n, links = values["n"], values["links"]
    check_groups(n, values["f_m"])
    if links >= n:
        raise InputError(f"links = {links} is not allowed at n = {n}: it must be below n.")
    if _edge_count(values) > MAX_EDGES:
        raise InputError(f"n = {n:,} and links = {links:,} give too many edges: the limit is {MAX_EDGES // 2:,}.")


def _grow(values: Values, seed: int | None, target_pool: str) -> Network:
    from .undirected_kernel import draw_links

    n = int(values["n"])
    links = int(values["links"])
    rng = random_stream(seed)
    minority = draw_minority(n, values["f_m"], rng)

    # `pah` is `patch` with the default rules and no closure.
    rules = [values.get(each.name, each.default) for each in (GLOBAL_RULE, LOCAL_RULE)]
    mixing = np.array([np.ones((2, 2)) if rule == "uniform" else mixing_matrix(values) for rule in rules])
    by_degree = np.array([rule == "pah" for rule in rules])
    closure = float(values.get("closure", 0.0))
    ends = draw_links(minority.view(np.uint8), links, closure, mixing, by_degree, rng)

    # The links come in the order of arrival, so with each newcomer's own sorted, every row is in order already.
    clique_links = links * (links - 1) // 2
    targets_by_newcomer = ends[clique_links:, 1].reshape(-1, links)
    ends[clique_links:, 1] = np.sort(targets_by_newcomer).ravel()
    both_ways = sparse.coo_array((np.ones(ends.size), (ends.ravel(), ends[:, ::-1].ravel())), (n, n))
    return Network(both_ways, minority, directed=False)


def degree_share(values: Values) -> float:
    """Compute the minority's share of all degree that `pah` approaches as n grows."""
    f_m = values["f_m"]
    h_MM, h_mm = mixing_matrix(values).diagonal()

    def excess(share: float) -> float:
        """Return how many of a new link's two ends the minority can expect, less what would keep its share as it is."""
        # The chances that a link goes to the minority, by the newcomer's group.
        from_minority = h_mm * share / (h_mm * share + (1 - h_mm) * (1 - share))
        from_majority = (1 - h_MM) * share / ((1 - h_MM) * share + h_MM * (1 - share))
        return f_m + f_m * from_minority + (1 - f_m) * from_majority - 2 * share

    return float(scipy.optimize.brentq(excess, 0, 1))


def top_share(values: Values) -> float:
    """Compute the minority's share of the best tenth by degree that `pah` approaches, with a tie at the cut shared.

    A group whose degrees grow as time to the power b has Γ(k) Γ(m + 1/b) / Γ(m) Γ(k + 1/b) of its nodes at k links or
    more, where m is `links`.
    """
    # Each array has a column for the majority and one for the minority.
    share = degree_share(values)
    degree_shares = np.array([1 - share, share])
    node_shares = np.array([1 - values["f_m"], values["f_m"]])
    inverse_power = 1 / (1 - node_shares / (2 * degree_shares))

    degrees = values["links"] + np.arange(20 * values["links"] + 1)[:, None]
    logs = scipy.special.gammaln(degrees) - scipy.special.gammaln(degrees + inverse_power)
    # The share of all nodes that are in the group and have at least each degree, from the highest degree down.
    at_least = (node_shares * np.exp(logs - logs[0]))[::-1]
    minority_in_top = np.interp(_BEST_TENTH, at_least.sum(axis=1), at_least[:, 1])
    return float(minority_in_top / _BEST_TENTH)


_SHARED = (N, LINKS, F_M, *HOMOPHILIES)
_TRIADS = (replace(CLOSURE, default=None, usual=0.5), GLOBAL_RULE, LOCAL_RULE)
PAH = Model("pah", "PAH", _SHARED, _grow, check=_check, edges=_edge_count, colour="#56B4E9", theory=top_share)
PATCH = Model("patch", "PATCH", _SHARED + _TRIADS, _grow, check=_check, edges=_edge_count, colour="#CC79A7")
