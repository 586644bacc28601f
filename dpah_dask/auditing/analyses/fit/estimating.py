"""The parameters under which DPAH resembles a network, or PATCH an undirected one."""

import warnings

import numpy as np
from scipy import optimize, special, stats

from ....science.measures.structure import clustering
from ....science.models.parameters import ACTIVITY, HOMOPHILY, HOMOPHILY_MARGIN
from ....science.models.registry import MODELS, grow
from ....science.network import GROUPS, Network
from .matching import match_by_simulation
from .result import Estimate

FEWEST_NODES = 10
FEWEST_LINKS = 20
FEWEST_DEGREES = 4  # powerlaw needs as many to choose a cut-off
ASSUMED_GAMMA = 3.0
LARGEST_GAMMA = 50.0
ASSUMED_HOMOPHILY = 0.5
# Closure is searched from minus this to plus this, so that a step moves it about as far as a homophily.
_CLOSURE_LIMIT = 4.0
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
        return estimate_linking(network, "patch", model_size(network), seed)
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
    if len(degrees) < FEWEST_NODES:
        reason = f"only {len(degrees)} of the {group}'s nodes link to anyone, and {FEWEST_NODES} are needed"
    elif len(np.unique(degrees)) < FEWEST_DEGREES:
        reason = f"the {group}'s out-degrees have fewer than {FEWEST_DEGREES} different values"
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


def _beyond_estimation(network: Network, model: str, values: dict[str, float]) -> dict[str, Estimate]:
    counts, estimates = network.edge_counts(), {}
    for index, mask in enumerate((network.majority, network.minority)):
        if mask.sum() < FEWEST_NODES or counts[index].sum() < FEWEST_LINKS:
            note = (
                f"the {GROUPS[index]} has {mask.sum():,} nodes that make {counts[index].sum():,} links to labelled "
                f"nodes, and {FEWEST_NODES} and {FEWEST_LINKS} are needed"
            )
            estimates[HOMOPHILY[index]] = Estimate(None, assumed=ASSUMED_HOMOPHILY, note=note)
    if model == "patch" and (values["links"] < 2 or len(estimates) == 2):
        estimates["closure"] = Estimate(None, assumed=0.0, note="the network has too few links to show it")
    return estimates


def estimate_linking(network: Network, model: str, values: dict[str, float], seed: int) -> dict[str, Estimate]:
    """The homophilies at which each group keeps its observed share of links inside it, given the other `values`.

    For `patch`, also the closure that gives the observed clustering.
    """
    names = [*HOMOPHILY, *(["closure"] if model == "patch" else [])]
    estimates, counts = _beyond_estimation(network, model, values), network.edge_counts()
    if not (free := [index for index, name in enumerate(names) if name not in estimates]):
        return estimates
    is_closure, known = np.array(free) == 2, values | {name: each.used for name, each in estimates.items()}

    def statistics(each: Network) -> np.ndarray:
        return np.r_[_log_odds_within(each.edge_counts()), clustering(each) if is_closure.any() else 0][free]

    def parameters(point: np.ndarray) -> list[float]:
        return np.where(is_closure, np.clip(point / _CLOSURE_LIMIT / 2 + 0.5, 0, 1), special.expit(point)).tolist()

    def simulate(point: np.ndarray, its_seed: int) -> np.ndarray:
        tried = {names[index]: value for index, value in zip(free, parameters(point), strict=True)}
        return statistics(grow(MODELS[model], known | tried, "joined", its_seed))

    limits = np.where(is_closure, _CLOSURE_LIMIT, _LOGIT_LIMIT)
    found = match_by_simulation(network, simulate, statistics(network), limits, is_closure, seed)
    intervals = (parameters(found.point + side * found.margins) for side in (0, -1, 1))
    for index, is_off, value, low, high in zip(free, found.is_off, *intervals, strict=True):
        note = "no closure gives the observed clustering"
        if index < 2:  # with no link of one kind, every more extreme homophily fits as well
            low, high = low if counts[index, index] else 0.0, high if counts[index, 1 - index] else 1.0
            note = f"no homophily gives the {GROUPS[index]}'s observed links"
        estimates[names[index]] = Estimate(
            value, low, high, note=f"{note}; this is the nearest found" if is_off else ""
        )
    return {name: estimates[name] for name in names}
