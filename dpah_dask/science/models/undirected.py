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
_rule = partial(check_choice, allowed=RULES)
LINKS = Parameter("links", "number of links that each newcomer makes", partial(check_whole, least=1), "links", usual=3)
GLOBAL_RULE = Parameter("global_rule", "rule for a link to any node", _rule, "global rule", default="pah")
LOCAL_RULE = Parameter("local_rule", "rule for a link to a friend of a friend", _rule, "local rule", default="uniform")


def _link_count(values: Values) -> int:
    """Each link counts once in each direction, as in a Network."""
    n, links = values["n"], values["links"]
    return links * (links - 1) + 2 * (n - links) * links


def _check(values: Values) -> None:
    n, links = values["n"], values["links"]
    check_groups(n, values["f_m"])
    if links >= n:
        raise InputError(f"links = {links} is not allowed at n = {n}: it must be below n.")
    if _link_count(values) > MAX_EDGES:
        raise InputError(f"n = {n:,} and links = {links:,} give too many edges: the limit is {MAX_EDGES // 2:,}.")


def _grow(values: Values, seed: int | None, target_pool: str) -> Network:
    from .undirected_kernel import draw_links

    rng = random_stream(seed)
    minority = draw_minority(int(values["n"]), values["f_m"], rng)
    rules = [values.get(each.name, each.default) for each in (GLOBAL_RULE, LOCAL_RULE)]
    mixing = np.array([np.ones((2, 2)) if rule == "uniform" else mixing_matrix(values) for rule in rules])
    by_degree = np.array([rule == "pah" for rule in rules])
    closure = float(values.get("closure", 0.0))
    ends = draw_links(minority.view(np.uint8), int(values["links"]), closure, mixing, by_degree, rng)
    # The links come in the order of arrival, so with each newcomer's own sorted, every row is in order already.
    links, n = int(values["links"]), len(minority)
    ends[links * (links - 1) // 2 :, 1] = np.sort(ends[links * (links - 1) // 2 :, 1].reshape(-1, links)).ravel()
    both_ways = sparse.coo_array((np.ones(ends.size), (ends.ravel(), ends[:, ::-1].ravel())), (n, n))
    return Network(both_ways, minority, directed=False)


def degree_share(values: Values) -> float:
    """The minority's share of all degree that `pah` approaches as n grows."""
    f_m, ((h_MM, _), (_, h_mm)) = values["f_m"], mixing_matrix(values)

    def excess(share: float) -> float:
        from_minority = h_mm * share / (h_mm * share + (1 - h_mm) * (1 - share))
        from_majority = (1 - h_MM) * share / ((1 - h_MM) * share + h_MM * (1 - share))
        return f_m + f_m * from_minority + (1 - f_m) * from_majority - 2 * share

    return float(scipy.optimize.brentq(excess, 0, 1))


def top_share(values: Values) -> float:
    """The minority's share of the best tenth by degree that `pah` approaches, with a tie at the cut shared.

    A group whose degrees grow as time to the power b has Γ(k) Γ(m + 1/b) / Γ(m) Γ(k + 1/b) of its nodes at k links or
    more, where m is `links`.
    """
    share, sizes = degree_share(values), np.array([1 - values["f_m"], values["f_m"]])
    inverse_power = 1 / (1 - sizes / (2 * np.array([1 - share, share])))
    degrees = values["links"] + np.arange(20 * values["links"] + 1)[:, None]
    logs = scipy.special.gammaln(degrees) - scipy.special.gammaln(degrees + inverse_power)
    at_least = (sizes * np.exp(logs - logs[0]))[::-1]
    return float(np.interp(0.1, at_least.sum(axis=1), at_least[:, 1]) / 0.1)


_SHARED = (N, LINKS, F_M, *HOMOPHILIES)
_TRIADS = (replace(CLOSURE, default=None, usual=0.5), GLOBAL_RULE, LOCAL_RULE)
PAH = Model("pah", "PAH", _SHARED, _grow, _check, _link_count, "#56B4E9", top_share)
PATCH = Model("patch", "PATCH", _SHARED + _TRIADS, _grow, _check, _link_count, "#CC79A7")
