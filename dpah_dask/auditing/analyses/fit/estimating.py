"""The parameters under which DPAH resembles a network, or PATCH an undirected one."""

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
from .result import Estimate

MIN_NODES = 10
MIN_LINKS = 20
MIN_DEGREES = 4  # powerlaw needs as many to choose a cut-off
ASSUMED_GAMMA = 3.0
LARGEST_GAMMA = 50.0
ASSUMED_HOMOPHILY = 0.5
SOCIAL = ("reciprocity", "closure")
# These are searched from minus this to plus this, so that a step moves them about as far as a homophily.
_SHARE_LIMIT = 4.0
# In 1 / (gamma - 1). A true gamma of 3 is fitted as about 3.8, which is 0.14 off: the deviation of this range.
_ACTIVITY_DOUBT = 0.25
# The slope is measured within 0.5 of the fit, and cannot be trusted much further.
_WIDEST_LINEAR_MARGIN = 2.0
_LOGIT_LIMIT = float(special.logit(1 - HOMOPHILY_MARGIN))


def model_size(network: Network) -> dict[str, float]:
    if network.directed:
        return {"n": network.n, "d": min(network.d, 1.0), "f_m": network.f_m}
    return {
        "n": network.n,
        "links": min(max(round(network.edges / network.n / 2), 1), network.n - 1),
        "f_m": network.f_m,
    }


def estimate_parameters(network: Network, seed: int = 0) -> dict[str, Estimate]:
    if not network.directed:
        return estimate_linking(network, "patch", model_size(network), seed, ["closure"])
    members = (network.majority, network.minority)
    gammas = {
        name: estimate_gamma(network.out_degree[mask], group)
        for name, mask, group in zip(ACTIVITY, members, GROUPS, strict=True)
    }
    values = model_size(network) | {name: gamma.used for name, gamma in gammas.items()}
    return gammas | estimate_linking(network, "dpah", values, seed)


def estimate_gamma(out_degrees: np.ndarray, group: str) -> Estimate:
    import powerlaw

    degrees = out_degrees[out_degrees > 0]
    if len(degrees) < MIN_NODES:
        reason = f"only {len(degrees)} of the {group}'s nodes link to anyone, and {MIN_NODES} are needed"
    elif len(np.unique(degrees)) < MIN_DEGREES:
        reason = f"the {group}'s out-degrees have fewer than {MIN_DEGREES} different values"
    else:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")  # about cut-offs that it tries and rejects
            # Left to itself, powerlaw caps the exponent at 3.
            law = powerlaw.Fit(degrees, discrete=True, parameter_ranges={"alpha": [1, None]}, verbose=0).power_law
        if 1 < (gamma := float(law.alpha)) < LARGEST_GAMMA:
            low, high = _likelihood_interval(degrees[degrees >= law.xmin], law.xmin)
            return Estimate(gamma, min(low, gamma), max(high, gamma))
        reason = f"no power law fits the {group}'s out-degrees"
    return Estimate(None, assumed=ASSUMED_GAMMA, note=reason)


def _likelihood_interval(tail: np.ndarray, cut_off: float) -> tuple[float, float]:
    """The exponents that the discrete power law's likelihood ratio does not reject at 5%."""
    log_sum, bounds = np.log(tail).sum(), (1 + 1e-6, LARGEST_GAMMA)

    def deviance(gamma: float) -> float:
        return 2 * (gamma * log_sum + len(tail) * np.log(special.zeta(gamma, cut_off)))

    best = optimize.minimize_scalar(deviance, bounds=bounds, method="bounded")

    def excess(gamma: float) -> float:
        return deviance(gamma) - best.fun - stats.chi2.ppf(0.95, 1)

    low, high = (optimize.brentq(excess, end, best.x) if excess(end) > 0 else end for end in bounds)
    return float(low), float(high)


def closed_form_homophily(network: Network) -> dict[str, float]:
    """Appendix A.2's estimate, which leaves out the + 1 of the target's weight and is biased."""
    counts = network.edge_counts()
    received = counts.sum(axis=0)
    within, across = counts.diagonal() * received[::-1], counts[:, ::-1].diagonal() * received
    with np.errstate(invalid="ignore"):
        return dict(zip(HOMOPHILY, (within / (within + across)).tolist(), strict=True))


def _log_odds_within(counts: np.ndarray) -> np.ndarray:
    """For each group, of a link staying inside it."""
    return np.log((counts.diagonal() + 0.5) / (counts[:, ::-1].diagonal() + 0.5))


def _beyond_estimation(network: Network, shares: Sequence[str], values: dict[str, float]) -> dict[str, Estimate]:
    counts, estimates = network.edge_counts(), {}
    for index, mask in enumerate((network.majority, network.minority)):
        if mask.sum() < MIN_NODES or counts[index].sum() < MIN_LINKS:
            note = (
                f"the {GROUPS[index]} has {mask.sum():,} nodes that make {counts[index].sum():,} links to labelled "
                f"nodes, and {MIN_NODES} and {MIN_LINKS} are needed"
            )
            estimates[HOMOPHILY[index]] = Estimate(None, assumed=ASSUMED_HOMOPHILY, note=note)
    if values.get("links", 2) < 2 or len(estimates) == 2:
        estimates |= dict.fromkeys(shares, Estimate(None, assumed=0.0, note="the network has too few links to show it"))
    return estimates


def undirected_clustering(network: Network) -> float:
    return clustering(Network(network.adjacency + network.adjacency.T, network.minority))


def _statistics(network: Network, names: list[str]) -> np.ndarray:
    """The figure that each parameter is matched by."""
    within = dict(zip(HOMOPHILY, _log_odds_within(network.edge_counts()), strict=True))
    measures = {"reciprocity": reciprocity, "closure": undirected_clustering if network.directed else clustering}
    return np.array([within[name] if name in within else measures[name](network) for name in names])


def _values_at(point: np.ndarray, names: list[str]) -> dict[str, float]:
    """Homophilies are searched as log odds. Closure is a part of what reciprocity leaves of 1."""
    values = {}
    for name, place in zip(names, point.tolist(), strict=True):
        share = min(max(place / _SHARE_LIMIT / 2 + 0.5, 0.0), 1.0)
        values[name] = float(special.expit(place)) if name in HOMOPHILY else share
    if "closure" in values:
        values["closure"] *= 1 - values.get("reciprocity", 0.0)
    return values


def estimate_linking(
    network: Network, model: str, values: dict[str, float], seed: int, shares: Sequence[str] = ()
) -> dict[str, Estimate]:
    """The homophilies at which each group keeps its observed share of links inside it, given the other `values`.

    `shares` may add reciprocity and closure, which give the observed reciprocity and clustering.
    """
    estimates = _beyond_estimation(network, shares, values)
    if not (free := [name for name in (*HOMOPHILY, *shares) if name not in estimates]):
        return estimates
    known = values | {name: each.used for name, each in estimates.items()}

    def simulate(point: np.ndarray, its_seed: int) -> np.ndarray:
        tried = known | _values_at(point, free)
        if "reciprocity" in free:
            tried |= _doubted_activity(known, its_seed)
        return _statistics(grow(MODELS[model], tried, "joined", its_seed), free)

    is_share = np.isin(free, shares)
    limits = np.where(is_share, _SHARE_LIMIT, _LOGIT_LIMIT)
    observed = _statistics(network, free)
    found = match_by_simulation(network, simulate, observed, limits, is_share, seed)

    def ends_by_simulation(index: int) -> list[float]:
        def statistic_at(value: float, its_seed: int) -> float:
            point = np.where(np.arange(len(free)) == index, value, found.point)
            return float(simulate(point, seed + its_seed)[index])

        with working("Fitting an interval"):
            return [
                farthest_fit(statistic_at, observed[index], found.point[index], side * limits[index])
                for side in (-1, 1)
            ]

    estimates |= {name: _estimate(network, found, free, name, ends_by_simulation) for name in free}
    return {name: estimates[name] for name in (*HOMOPHILY, *shares)}


def _doubted_activity(values: dict[str, float], seed: int) -> dict[str, float]:
    """Following back depends on activity, which out-degrees show only roughly. Its doubt widens the intervals."""
    shift = np.random.default_rng(seed).uniform(-_ACTIVITY_DOUBT, _ACTIVITY_DOUBT)
    return {name: 1 + 1 / max(1 / (values[name] - 1) + shift, 1 / LARGEST_GAMMA) for name in ACTIVITY}


def _estimate(
    network: Network, found: Matched, free: list[str], name: str, ends_by_simulation: Callable[[int], list[float]]
) -> Estimate:
    index, values = free.index(name), _values_at(found.point, free)
    direction = np.eye(len(free))[index]
    if name == "closure" and "reciprocity" in free and values["reciprocity"] < 1:  # whose doubt is closure's too
        direction[free.index("reciprocity")] = -values["closure"] / (1 - values["reciprocity"]) ** 2
    margin, note = found.margin(direction), ""
    is_flat = margin > _WIDEST_LINEAR_MARGIN
    if found.is_off[index]:
        note = f"{_what_is_missed(name)}; this is the nearest found"
        if is_flat or name in HOMOPHILY:
            return Estimate(values[name], note=note)
    ends = [found.point[index] - margin, found.point[index] + margin]
    if is_flat and name in HOMOPHILY:
        ends = ends_by_simulation(index)
    low, high = (_values_at(np.where(np.arange(len(free)) == index, end, found.point), free)[name] for end in ends)
    if name in HOMOPHILY:  # with no link of one kind, every more extreme homophily fits as well
        group = HOMOPHILY.index(name)
        sent = network.edge_counts()[group]
        low, high = low if sent[group] else 0.0, high if sent[1 - group] else 1.0
    return Estimate(values[name], low, high, note=note)


def _what_is_missed(name: str) -> str:
    if name in HOMOPHILY:
        return f"no homophily gives the {GROUPS[HOMOPHILY.index(name)]}'s observed links"
    return f"no {name} gives the observed {'clustering' if name == 'closure' else name}"


def estimate_social(network: Network, estimates: dict[str, Estimate], seed: int) -> dict[str, Estimate]:
    """With following back and closing triangles, which copy links that homophily made."""
    if not network.directed:  # the `estimates` have closure already
        returned = {"reciprocity": Estimate(1.0, 1.0, 1.0, note="every link goes both ways")}
        return {name: (estimates | returned)[name] for name in (*HOMOPHILY, *SOCIAL)}
    values = model_size(network) | {name: estimates[name].used for name in ACTIVITY}
    return estimate_linking(network, "dpah", values, seed, SOCIAL)
