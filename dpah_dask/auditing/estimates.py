"""The activity exponents and homophilies under which DPAH resembles a network."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from dask.system import CPU_COUNT
from scipy import optimize, special, stats

from ..science.models.directed import DPAH
from ..science.models.parameters import ACTIVITY, HOMOPHILY, HOMOPHILY_MARGIN
from ..science.models.registry import grow
from ..science.network import GROUPS, Network

FEWEST_NODES = 10
FEWEST_LINKS = 20
FEWEST_DEGREES = 4  # powerlaw needs as many to choose a cut-off
ASSUMED_GAMMA = 3.0
LARGEST_GAMMA = 50.0
ASSUMED_HOMOPHILY = 0.5
_LOGIT_LIMIT = float(special.logit(1 - HOMOPHILY_MARGIN))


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


def model_size(network: Network) -> dict[str, float]:
    return {"n": network.n, "d": min(network.d, 1.0), "f_m": network.f_m}


def estimate_parameters(network: Network, seed: int = 0) -> dict[str, Estimate]:
    members = (network.majority, network.minority)
    gammas = {
        name: estimate_gamma(network.out_degree[mask], group)
        for name, mask, group in zip(ACTIVITY, members, GROUPS, strict=True)
    }
    return gammas | estimate_homophily(network, {name: gamma.used for name, gamma in gammas.items()}, seed)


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


def estimate_homophily(network: Network, gammas: dict[str, float], seed: int) -> dict[str, Estimate]:
    """Match the share of each group's links that stay inside it, by simulation.

    Each round simulates around the current guess, regresses the log-odds of those shares on the log-odds of
    the homophilies, and solves for the observed ones. The scatter about the last fit gives the intervals.
    """
    counts, estimates = network.edge_counts(), {}
    for index, mask in enumerate((network.majority, network.minority)):
        if mask.sum() < FEWEST_NODES or counts[index].sum() < FEWEST_LINKS:
            note = (
                f"the {GROUPS[index]} has {mask.sum():,} nodes that make {counts[index].sum():,} links to labelled "
                f"nodes, and {FEWEST_NODES} and {FEWEST_LINKS} are needed"
            )
            estimates[HOMOPHILY[index]] = Estimate(None, assumed=ASSUMED_HOMOPHILY, note=note)
    free = [index for index, name in enumerate(HOMOPHILY) if name not in estimates]
    if not free:
        return estimates

    rng, observed = np.random.default_rng(seed), _log_odds_within(counts)[free]
    batch = int(np.clip(2e6 / network.edges, 10, 40))

    def simulate(point: np.ndarray, its_seed: int) -> np.ndarray:
        values = dict.fromkeys(HOMOPHILY, ASSUMED_HOMOPHILY)
        values |= {HOMOPHILY[index]: float(special.expit(x)) for index, x in zip(free, point, strict=True)}
        simulated = grow(DPAH, model_size(network) | gammas | values, "joined", its_seed)
        return _log_odds_within(simulated.edge_counts())[free]

    guess = np.zeros(len(free))
    with ThreadPoolExecutor(CPU_COUNT) as pool:
        for radius, size in [(1.0, batch)] * 4 + [(0.6, batch)] * 2 + [(0.5, 5 * batch)]:
            offsets = rng.uniform(-radius, radius, (size, len(free)))
            outcomes = np.array(list(pool.map(simulate, guess + offsets, rng.integers(2**62, size=size).tolist())))
            design = np.column_stack([np.ones(size), offsets])
            coefficients = np.linalg.lstsq(design, outcomes)[0]
            inverse_slope = np.linalg.pinv(coefficients[1:].T)
            step = inverse_slope @ (observed - coefficients[0])
            taken = step / max(1.0, np.abs(step).max() / (2 * radius))
            guess = np.clip(guess + taken, -_LOGIT_LIMIT, _LOGIT_LIMIT)

    residuals, freedom = outcomes - design @ coefficients, size - design.shape[1]
    # Only edges between labelled nodes were observed, so they scatter more than the simulated ones.
    covariance = residuals.T @ residuals / freedom * (1 + 1 / size) * network.edges / counts.sum()
    margins = stats.t.ppf(0.975, freedom) * np.sqrt(np.abs(np.diag(inverse_slope @ covariance @ inverse_slope.T)))
    unmatched = np.abs(observed - coefficients[0] - taken @ coefficients[1:]) > 2 * np.sqrt(np.diag(covariance)) + 1e-9
    for index, centre, margin, is_off in zip(free, guess, margins, unmatched, strict=True):
        value, low, high = special.expit([centre, centre - margin, centre + margin]).tolist()
        # With no link of one kind, every more extreme homophily fits as well.
        low, high = low if counts[index, index] else 0.0, high if counts[index, 1 - index] else 1.0
        note = f"no homophily gives the {GROUPS[index]}'s observed links; this is the nearest found" if is_off else ""
        estimates[HOMOPHILY[index]] = Estimate(value, low, high, note=note)
    return {name: estimates[name] for name in HOMOPHILY}
