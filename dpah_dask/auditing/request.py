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
        """Make a request from options in any of the forms that `audit` takes."""
        values = {name: _plain_number(value) for name, value in given.items()}
        for name in ("score_columns", "control"):
            values[name] = tuple(map(str, _as_tuple(values[name])))
        if values["feedback"] and isinstance(values["feedback"], dict):
            raise InputError("feedback takes a recommender or a list of them, not a dict.")
        values["feedback"] = _as_tuple(values["feedback"])
        values["lower_is_better"] = _flag_or_names(values["lower_is_better"])
        if values["cross"] is not None:
            values["cross"] = str(values["cross"])
            values["each_group"] = True
        return cls(**values)

    def standard_for(self, network: Network) -> Standard:
        """Check the options against this network, and return the settings to judge it by."""
        top_count(self.top, int(network.labelled.sum()))  # refuses a top that is out of range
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
        """Return the options that are not at their default."""
        changed = {}
        for option in fields(self):
            value = getattr(self, option.name)
            if value != option.default:
                changed[option.name] = value
        return changed

    def without_code(self) -> "Request":
        """Return a copy that has only the names of the user's functions, so that it can be pickled."""
        named = (Absent(name_of(each), "") if callable(each) else each for each in self.feedback)
        return replace(self, feedback=tuple(named))


def _plain_number(value: Any) -> Any:
    """Turn a NumPy scalar into Python's own, and a Fraction into a float."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Fraction):
        return float(value)
    return value


def _as_tuple(value: Any) -> tuple[Any, ...]:
    """Take none, one or several values."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(each.item() if isinstance(each, np.generic) else each for each in value)
    return (value,) if value else ()


def _flag_or_names(lower_is_better: Any) -> bool | tuple[str, ...]:
    if isinstance(lower_is_better, dict):
        return _as_tuple([name for name, flag in lower_is_better.items() if not _says_no(flag)])
    if isinstance(lower_is_better, Collection):
        return _as_tuple(lower_is_better)
    return bool(lower_is_better)


def _says_no(flag: Any) -> bool:
    """Tell whether a dict's value is False, 0 or None. The values may be scores too, whose keys then all count."""
    return flag is None or (np.isscalar(flag) and not flag)
