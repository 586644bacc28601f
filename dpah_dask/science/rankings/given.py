"""The one door for scores that are not ours: from a function, a dict, a Series, an array or a column."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError, listing
from ..measures.top_k import Tiers
from ..network import Network


@dataclass(frozen=True)
class GivenScores:
    """`values` are turned so that higher is better, and NaN where a node has none."""

    values: np.ndarray
    was_turned: bool = False
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, given: Any, network: Network, subject: str, lower_is_better: bool = False) -> "GivenScores":
        values = check_scores(in_node_order(given, network, subject), network.n, subject, any_number=True)
        warnings = doubts_about(given, network, subject)
        return cls(-values if lower_is_better else values, lower_is_better, tuple(warnings))

    @property
    def blanks(self) -> int:
        return int(np.isnan(self.values).sum())

    @property
    def order(self) -> np.ndarray:
        """The scores, with the blanks tied below them all. Nothing is shifted, which would round small ones away."""
        lowest = np.nanmin(self.values)
        return np.nan_to_num(self.values, nan=lowest - abs(lowest) - 1)

    def order_for_top(self, among: np.ndarray) -> np.ndarray:
        """The same, for a top of these nodes: blanks join a tie at the lowest score, so that it stays out of the top.

        They stay below it where the tie is an award: a score other than 0 that is the only one, or rarer than a blank.
        """
        known = self.values[among]
        is_blank = np.isnan(known)
        if is_blank.all() or not is_blank.any():
            return self.order
        tiers = Tiers.of(known[~is_blank])
        lowest, tied = np.nanmin(known), tiers.sizes[-1]
        is_nothing = lowest == 0 and not self.was_turned
        is_only_score = len(tiers.sizes) == 1 and is_blank.mean() > 0.05
        is_award = not is_nothing and (is_only_score or tied < is_blank.sum())
        is_bottom = tied > 1 and not is_award
        return np.maximum(self.order, lowest) if is_bottom else self.order

    @property
    def amounts(self) -> np.ndarray:
        """The scores as shares of a whole, with the blanks as 0. All NaN if they cannot be added up."""
        if self.was_turned or np.nanmin(self.values) < 0:
            return np.full(len(self.values), np.nan)
        return np.nan_to_num(self.values)


def is_series(value: Any) -> bool:
    """Without importing pandas, which a worker can do without."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].Series)


def _has_plain_index(scores: Any) -> bool:
    """As a Series gets that is made from an array."""
    if not is_series(scores) or scores.index.name is not None:
        return False
    index = scores.index
    return isinstance(index, sys.modules["pandas"].RangeIndex) and (index.start, index.step) == (0, 1)


def _are_places(ids: Sequence[Any]) -> bool:
    return all(str(name) == str(place) for place, name in enumerate(ids))


def doubts_about(scores: Any, network: Network, subject: str, *, from_function: bool = False) -> list[str]:
    """A warning if a Series was matched by an index that may only count places."""
    if not is_series(scores) or scores.index.name is not None or scores.index.dtype.kind not in "iu":
        return []
    labels, ids = list(map(str, scores.index)), list(map(str, network.ids))
    could_count = set(labels) == set(map(str, range(len(labels))))  # also after sorting
    if from_function:  # which may have made it from an array in the network's order
        is_doubtful = could_count and set(labels) == set(ids) and labels != ids and not _are_places(ids)
    else:  # which may be a column of a table whose rows are in any order
        is_doubtful = could_count and (bool(network.origin.arguments) or not _are_places(ids))
    if not is_doubtful:
        return []
    return [
        f"{subject} a Series whose plain index of 0, 1, 2, … was taken for the nodes' ids. If it only counts rows, the "
        "scores went to the wrong nodes: index it by the ids. If it holds the ids, give the index a name."
    ]


def in_node_order(scores: Any, network: Network, subject: str, *, from_function: bool = False) -> Any:
    """A Series or a dict goes by node id, and anything else is in the order of `network.ids` already.

    The keys may be the network's ids, those of the graph that it was read from, or either as text. A function
    may return a Series with no ids at all, as it has the network's order from the network itself.
    """
    if not (is_series(scores) or isinstance(scores, Mapping)):
        return scores
    if is_series(scores) and not scores.index.is_unique:
        raise InputError(f"{subject} a Series that has an id more than once.")
    by_key = dict(scores.items())
    by_text = {str(key): value for key, value in by_key.items()}
    ways: list[tuple[Sequence[Any], dict[Any, Any]]] = [(network.ids, by_key), (network.origin.keys, by_key)]
    ways.append(([str(name) for name in network.ids], by_text))
    if from_function and is_series(scores) and list(by_key) == list(range(network.n)):
        ways.append((range(network.n), by_key))
    could_be_in_order = from_function and _has_plain_index(scores) and len(scores) == network.n
    for names, values in ways:
        if len(names) and all(name in values for name in names):
            if could_be_in_order and not _are_places(names):
                raise InputError(
                    f"{subject} a Series with the plain index 0, 1, 2, …, and the nodes have those ids in another "
                    "order. Return its .to_numpy() if it is in the network's order, or its .to_dict() if it goes by id."
                )
            return [values[name] for name in names]
    absent = [name for name in network.ids if str(name) not in by_text]
    raise InputError(f"{subject} no score for {len(absent):,} of the nodes: {listing(map(repr, absent), 5)}.")


def check_scores(scores: Any, n: int, subject: str, *, any_number: bool = False) -> np.ndarray:
    """With `any_number`, a score may be negative or blank."""
    need = f"A ranking needs one finite score{'' if any_number else ', 0 or more,'} for each of the {n:,} nodes."
    try:
        values = np.asarray(scores)
        if values.dtype == object and values.ndim == 1:
            values = np.array([np.nan if str(value) in ("None", "<NA>") else value for value in values.tolist()])
        if values.dtype.kind not in "biuf":
            raise TypeError
    except (TypeError, ValueError):
        raise InputError(f"{subject} a {type(scores).__name__} that is not real numbers. {need}") from None
    if values.shape != (n,):
        raise InputError(f"{subject} scores of the wrong length: shape {values.shape}. {need}")
    values = values.astype(np.float64, copy=False)
    faults = {"infinite": np.isinf(values)}
    if not any_number or np.isnan(values).all():
        faults = {"NaN": np.isnan(values), **faults, "negative": values < 0}
    for kind, bad in faults.items():
        if bad.any():
            raise InputError(f"{subject} {kind} scores for {bad.sum():,} nodes. {need}")
    return values
