"""Estimate the parameters under which DPAH resembles a network, or PATCH an undirected one.

Activity is fitted to the out-degrees. Homophily, reciprocity and closure are matched by simulation. That search moves
a *point*, which has a coordinate for each free parameter; `_values_at` turns it into the parameters' values.
"""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
from scipy import optimize, special, stats

from ....console import working
from ....science.measures.structure import clustering, reciprocity
from ....science.models.parameters import ACTIVITY, HOMOPHILY, HOMOPHILY_MARGIN
from ....science.models.registry import MODELS, grow
from ....science.network import GROUPS, Network
from .matching import Matched, farthest_fit, match_by_simulation
from .result import Estimate, used_values

MIN_NODES = 10
MIN_LINKS = 20
MIN_DEGREES = 4  # powerlaw needs as many to choose a cut-off
ASSUMED_GAMMA = 3.0
LARGEST_GAMMA = 50.0
ASSUMED_HOMOPHILY = 0.5
SOCIAL = ("reciprocity", "closure")
# Reciprocity and closure are searched within ± this, so that a step moves them about as far as a homophily.
_SHARE_LIMIT = 4.0
# How far activity is varied either way, in 1 / (gamma - 1). A true gamma of 3 is fitted as about 3.8, which is 0.14
# off, and that is the standard deviation of a uniform draw from this range.
_ACTIVITY_DOUBT = 0.25
# The slope is measured within 0.5 of the fit, and cannot be trusted much further.
_WIDEST_LINEAR_MARGIN = 2.0
_LOGIT_LIMIT = float(special.logit(1 - HOMOPHILY_MARGIN))


def model_size(network: Network) -> dict[str, float]:
    """Return the parameters that give a model the network's number of nodes, density and minority."""
    if network.directed:
        return {"n": network.n, "d": min(network.d, 1.0), "f_m": network.f_m}
    half_mean_degree = round(network.edges / network.n / 2)
    links = min(max(half_mean_degree, 1), network.n - 1)
    return {"n": network.n, "links": links, "f_m": network.f_m}


def estimate_parameters(network: Network, seed: int = 0) -> dict[str, Estimate]:
    """Estimate each group's activity and homophily or, in an undirected network, the homophilies and closure."""
    if not network.directed:
        return estimate_linking(network, "patch", model_size(network), seed, ["closure"])
    members = (network.majority, network.minority)
    gammas = {
        name: estimate_gamma(network.out_degree[mask], group)
        for name, mask, group in zip(ACTIVITY, members, GROUPS, strict=True)
    }
    values = model_size(network) | used_values(gammas)
    return gammas | estimate_linking(network, "dpah", values, seed)


def estimate_gamma(out_degrees: np.ndarray, group: str) -> Estimate:
    """Estimate a group's activity, as the exponent of a discrete power law of its out-degrees."""
    import powerlaw

    def unknown(reason: str) -> Estimate:
        return Estimate(None, assumed=ASSUMED_GAMMA, note=reason)

    degrees = out_degrees[out_degrees > 0]
    if len(degrees) < MIN_NODES:
        return unknown(f"only {len(degrees)} of the {group}'s nodes link to anyone, and {MIN_NODES} are needed")
    if len(np.unique(degrees)) < MIN_DEGREES:
        return unknown(f"the {group}'s out-degrees have fewer than {MIN_DEGREES} different values")

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # about cut-offs that it tries and rejects
        # Left to itself, powerlaw caps the exponent at 3.
        law = powerlaw.Fit(degrees, discrete=True, parameter_ranges={"alpha": [1, None]}, verbose=0).power_law
    gamma = float(law.alpha)
    if not 1 < gamma < LARGEST_GAMMA:
        return unknown(f"no power law fits the {group}'s out-degrees")
    low, high = _likelihood_interval(degrees[degrees >= law.xmin], law.xmin)
    return Estimate(gamma, min(low, gamma), max(high, gamma))


def _likelihood_interval(tail: np.ndarray, cut_off: float) -> tuple[float, float]:
    """Return the range of exponents that the discrete power law's likelihood ratio does not reject at 5%."""
    log_sum = np.log(tail).sum()
    bounds = (1 + 1e-6, LARGEST_GAMMA)

    def deviance(gamma: float) -> float:
        return 2 * (gamma * log_sum + len(tail) * np.log(special.zeta(gamma, cut_off)))

    best = optimize.minimize_scalar(deviance, bounds=bounds, method="bounded")

    def excess(gamma: float) -> float:
        return deviance(gamma) - best.fun - stats.chi2.ppf(0.95, 1)

    def end_toward(bound: float) -> float:
        is_rejected = excess(bound) > 0
        return float(optimize.brentq(excess, bound, best.x)) if is_rejected else bound

    return end_toward(bounds[0]), end_toward(bounds[1])


def closed_form_homophily(network: Network) -> dict[str, float]:
    """Return the estimate of the paper's Appendix A.2. It leaves out the + 1 of a target's weight, and is biased."""
    counts = network.edge_counts()
    received = counts.sum(axis=0)
    to_own_group, to_other_group = _within_and_across(counts)
    within = to_own_group * received[::-1]
    across = to_other_group * received
    with np.errstate(invalid="ignore"):
        return dict(zip(HOMOPHILY, (within / (within + across)).tolist(), strict=True))


def _within_and_across(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the links that each group sends to itself, and those that it sends to the other."""
    return counts.diagonal(), counts[:, ::-1].diagonal()


def _log_odds_within(counts: np.ndarray) -> np.ndarray:
    """Return each group's log odds of a link staying inside it. The halves keep them finite."""
    within, across = _within_and_across(counts)
    return np.log((within + 0.5) / (across + 0.5))


def _beyond_estimation(network: Network, shares: Sequence[str], values: dict[str, float]) -> dict[str, Estimate]:
    """Return assumed values for the parameters that the network has too few nodes or links to show."""
    counts = network.edge_counts()
    estimates = {}
    for index, mask in enumerate((network.majority, network.minority)):
        if mask.sum() < MIN_NODES or counts[index].sum() < MIN_LINKS:
            note = (
                f"the {GROUPS[index]} has {mask.sum():,} nodes that make {counts[index].sum():,} links to labelled "
                f"nodes, and {MIN_NODES} and {MIN_LINKS} are needed"
            )
            estimates[HOMOPHILY[index]] = Estimate(None, assumed=ASSUMED_HOMOPHILY, note=note)
    can_close_triangles = values.get("links", 2) >= 2  # only the undirected models have `links`
    has_no_homophily = len(estimates) == len(HOMOPHILY)
    if not can_close_triangles or has_no_homophily:
        estimates |= dict.fromkeys(shares, Estimate(None, assumed=0.0, note="the network has too few links to show it"))
    return estimates


def undirected_clustering(network: Network) -> float:
    return clustering(Network(network.adjacency + network.adjacency.T, network.minority))


def _statistics(network: Network, names: list[str]) -> np.ndarray:
    """Measure the statistic that each of these parameters is matched by."""
    within = dict(zip(HOMOPHILY, _log_odds_within(network.edge_counts()), strict=True))
    measures = {"reciprocity": reciprocity, "closure": undirected_clustering if network.directed else clustering}
    return np.array([within[name] if name in within else measures[name](network) for name in names])


def _values_at(point: np.ndarray, names: list[str]) -> dict[str, float]:
    """Turn a point of the search into the values of these parameters."""
    values = {}
    for name, coordinate in zip(names, point.tolist(), strict=True):
        if name in HOMOPHILY:  # searched as log odds
            values[name] = float(special.expit(coordinate))
        else:
            share = coordinate / _SHARE_LIMIT / 2 + 0.5
            values[name] = min(max(share, 0.0), 1.0)
    if "closure" in values:  # searched as a part of what reciprocity leaves of 1
        values["closure"] *= 1 - values.get("reciprocity", 0.0)
    return values


def _moved(point: np.ndarray, index: int, coordinate: float) -> np.ndarray:
    """Return a copy of the point with one coordinate replaced."""
    moved = point.copy()
    moved[index] = coordinate
    return moved


def estimate_linking(
    network: Network, model: str, values: dict[str, float], seed: int, shares: Sequence[str] = ()
) -> dict[str, Estimate]:
    """Estimate the homophilies at which each group keeps its observed share of links inside it.

    The model's other `values` are taken as given. `shares` may add reciprocity and closure, which are then fitted too,
    to the observed reciprocity and clustering.
    """
    estimates = _beyond_estimation(network, shares, values)
    free = [name for name in (*HOMOPHILY, *shares) if name not in estimates]
    if not free:
        return estimates
    known = values | used_values(estimates)

    def simulate(point: np.ndarray, run_seed: int) -> np.ndarray:
        tried = known | _values_at(point, free)
        if "reciprocity" in free:
            tried |= _doubted_activity(known, run_seed)
        return _statistics(grow(MODELS[model], tried, "joined", run_seed), free)

    is_share = np.isin(free, shares)
    limits = np.where(is_share, _SHARE_LIMIT, _LOGIT_LIMIT)
    observed = _statistics(network, free)
    found = match_by_simulation(network, simulate, observed, limits, is_share, seed)

    def ends_by_simulation(index: int) -> list[float]:
        def statistic_at(value: float, run_seed: int) -> float:
            point = _moved(found.point, index, value)
            return float(simulate(point, seed + run_seed)[index])

        with working("Fitting an interval"):
            return [
                farthest_fit(statistic_at, observed[index], found.point[index], side * limits[index])
                for side in (-1, 1)
            ]

    estimates |= {name: _estimate(network, found, free, name, ends_by_simulation) for name in free}
    return {name: estimates[name] for name in (*HOMOPHILY, *shares)}


def _doubted_activity(values: dict[str, float], seed: int) -> dict[str, float]:
    """Draw activities near the fitted ones.

    Following back depends on activity, which out-degrees show only roughly. This widens the intervals by that doubt.
    """
    shift = np.random.default_rng(seed).uniform(-_ACTIVITY_DOUBT, _ACTIVITY_DOUBT)
    return {name: 1 + 1 / max(1 / (values[name] - 1) + shift, 1 / LARGEST_GAMMA) for name in ACTIVITY}


def _estimate(
    network: Network, found: Matched, free: list[str], name: str, ends_by_simulation: Callable[[int], list[float]]
) -> Estimate:
    """Give one parameter's matched value an interval, and a note if the match is off."""
    index = free.index(name)
    values = _values_at(found.point, free)
    margin = _margin(found, free, name, values)
    is_flat = margin > _WIDEST_LINEAR_MARGIN
    is_homophily = name in HOMOPHILY

    note = ""
    if found.is_off[index]:
        note = f"{_what_is_missed(name)}; this is the nearest found"
        if is_flat or is_homophily:
            return Estimate(values[name], note=note)

    if is_flat and is_homophily:
        ends = ends_by_simulation(index)
    else:
        ends = [found.point[index] - margin, found.point[index] + margin]
    low, high = (_values_at(_moved(found.point, index, end), free)[name] for end in ends)

    if is_homophily:
        # With no link of one kind, every more extreme homophily fits as well.
        group = HOMOPHILY.index(name)
        within, across = _within_and_across(network.edge_counts())
        if not within[group]:
            low = 0.0
        if not across[group]:
            high = 1.0
    return Estimate(values[name], low, high, note=note)


def _margin(found: Matched, free: list[str], name: str, values: dict[str, float]) -> float:
    """Return half the width of one parameter's interval, in the coordinates of the search."""
    direction = np.eye(len(free))[free.index(name)]
    # Closure is a part of what reciprocity leaves, so the doubt about reciprocity is closure's too.
    if name == "closure" and "reciprocity" in free and values["reciprocity"] < 1:
        direction[free.index("reciprocity")] = -values["closure"] / (1 - values["reciprocity"]) ** 2
    return found.margin(direction)


def _what_is_missed(name: str) -> str:
    if name in HOMOPHILY:
        return f"no homophily gives the {GROUPS[HOMOPHILY.index(name)]}'s observed links"
    return f"no {name} gives the observed {'clustering' if name == 'closure' else name}"


def estimate_social(network: Network, estimates: dict[str, Estimate], seed: int) -> dict[str, Estimate]:
    """Fit the homophilies again, with following back and closing triangles, which copy links that homophily made."""
    if not network.directed:  # the `estimates` have closure already
        known = estimates | {"reciprocity": Estimate(1.0, 1.0, 1.0, note="every link goes both ways")}
        return {name: known[name] for name in (*HOMOPHILY, *SOCIAL)}
    values = model_size(network) | {name: estimates[name].used for name in ACTIVITY}
    return estimate_linking(network, "dpah", values, seed, SOCIAL)
