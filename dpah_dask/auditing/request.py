"""What the user asked of an audit."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import InputError, check_choice, check_share, check_whole
from ..science.measures.regions import BETA
from ..science.measures.top import USUAL_TOP, top_count
from ..science.measures.top_k import TOP_K
from ..science.network import Network
from ..science.own_code.sources import Absent, Source, name_of
from ..science.rankings.pagerank import DAMPING
from ..science.rankings.registry import ranking_options
from .standard import BAND, Standard, check_seeds


@dataclass(frozen=True)
class Request:
    """The options of `audit`, with its defaults. Those that may be one or several are tuples."""

    score_columns: tuple[str, ...] = ()
    lower_is_better: bool | tuple[str, ...] = False
    top: float | str = USUAL_TOP
    band: float = BAND
    baseline: float | None = None
    beta: float = BETA
    top_k: str = "scores"
    seed: int = 0
    seeds: int = 10
    circles: str = "auto"
    fair_share: float | None = None
    damping: float = DAMPING
    why: bool = False
    each_group: bool = False
    cross: str | None = None
    control: tuple[str, ...] = ()
    remedies: bool = False
    fit: bool = False
    feedback: tuple[Source, ...] = ()
    steps: int = 30

    @classmethod
    def of(cls, **given: Any) -> "Request":
        """From the forms that `audit` takes."""
        values = {name: value.item() if isinstance(value, np.generic) else value for name, value in given.items()}
        values |= {name: float(value) for name, value in values.items() if isinstance(value, Fraction)}
        for name in ("score_columns", "control"):
            values[name] = tuple(map(str, _several(values[name])))
        if values["feedback"] and isinstance(values["feedback"], dict):
            raise InputError("feedback takes a recommender or a list of them, not a dict.")
        values["feedback"] = _several(values["feedback"])
        turned = values["lower_is_better"]
        if isinstance(turned, dict):
            turned = [name for name, flag in turned.items() if not _says_no(flag)]
        values["lower_is_better"] = _several(turned) if isinstance(turned, Collection) else bool(turned)
        if values["cross"] is not None:
            values |= {"cross": str(values["cross"]), "each_group": True}
        return cls(**values)

    def standard_for(self, network: Network) -> Standard:
        """Refuses what is out of range."""
        top_count(self.top, int(network.labelled.sum()))
        check_seeds(self.seeds, network)
        return Standard(
            baseline=network.f_m if self.baseline is None else check_share("baseline", self.baseline),
            beta=check_share("beta", self.beta),
            top_k=check_choice("top_k", self.top_k, TOP_K),
            seed=check_whole("seed", self.seed, 0),
            options=ranking_options(
                circles=self.circles, fair_share=self.fair_share, damping=self.damping, top=self.top
            ),
            top=self.top,
            band=check_share("band", self.band, ends=False),
            is_quota=self.baseline is not None,
        )

    def changed(self) -> dict[str, Any]:
        """The options that are not at their default."""
        return {each.name: value for each in fields(self) if (value := getattr(self, each.name)) != each.default}

    def without_code(self) -> "Request":
        """With the user's functions by their names alone, so that it can be pickled."""
        named = (Absent(name_of(each), "") if callable(each) else each for each in self.feedback)
        return replace(self, feedback=tuple(named))


def _several(value: Any) -> tuple[Any, ...]:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(each.item() if isinstance(each, np.generic) else each for each in value)
    return (value,) if value else ()


def _says_no(flag: Any) -> bool:
    """False, 0 and None do. Scores do not, as a dict of them names its rankings by its keys."""
    return flag is None or (np.isscalar(flag) and not flag)
