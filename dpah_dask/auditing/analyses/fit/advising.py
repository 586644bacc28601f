"""The smallest change of one parameter that makes the fitted model fair."""

import numpy as np

from ....science.measures.regions import side
from ....science.models.parameters import rounded
from ....science.own_code.sources import Source
from .result import Remedy
from .simulating import Simulator

_HOMOPHILIES = [0.0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 1.0]
LEVERS = {"h_mm": _HOMOPHILIES, "gamma_m": [1.5, 1.75, 2.0, 2.25, 2.5, 3.0, 4.0, 6.0, 10.0], "h_MM": _HOMOPHILIES}
STEP = 0.01
# Aim a little inside the fair band: a value on its edge would fail half of all checks.
AIM = 0.9
CHECKS = 5


def find_remedies(simulator: Simulator, rankings: dict[str, Source], fitted_me: dict[str, float]) -> list[Remedy]:
    """For each of these rankings, under which the model is unfair, and each lever."""
    remedies = []
    for lever, coarse in LEVERS.items():
        if lever not in simulator.values:
            continue
        scan = simulator.config(simulator.model, "joined", rankings, max(simulator.runs // 3, 2), 1, **{lever: coarse})
        scanned = simulator.measure(scan)["me"].mean(axis=1)
        for place, (name, ranking) in enumerate(rankings.items()):
            curve = dict(zip(coarse, scanned[:, place], strict=True)) | {simulator.values[lever]: fitted_me[name]}
            remedies.append(_refine(simulator, name, ranking, lever, curve))
    return sorted(remedies, key=lambda remedy: list(rankings).index(remedy.ranking))


def _refine(simulator: Simulator, name: str, ranking: Source, lever: str, curve: dict[float, float]) -> Remedy:
    """Check the nearest value that the curve calls fair; a failed check becomes a point of the curve."""
    fitted, beta = simulator.values[lever], simulator.standard.beta
    candidates = np.arange(LEVERS[lever][0], LEVERS[lever][-1] + STEP / 2, STEP).round(2)
    for check in range(CHECKS):
        steps, mes = zip(*sorted(curve.items()), strict=True)
        fair = candidates[np.abs(np.interp(candidates, steps, mes)) <= AIM * beta]
        if not len(fair):
            break
        value = rounded(float(fair[np.abs(fair - fitted).argmin()]))
        fresh = simulator.config(
            simulator.model, "joined", {name: ranking}, simulator.runs, 2 + check, **{lever: value}
        )
        me = simulator.measure(fresh)["me"].ravel()
        if side(me.mean(), beta) == 1:
            return Remedy(name, lever, fitted, value, float(me.mean()), float(me.std(ddof=1) / np.sqrt(len(me))))
        curve[value] = me.mean()
    return Remedy(name, lever, fitted)
