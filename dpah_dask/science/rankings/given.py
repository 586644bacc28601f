"""Checks the user's own scores, and puts them in node order: from a function, dict, Series, array or column."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError, listing
from ..measures.top_k import Tiers
from ..network import Network

# A score that all scored nodes share is taken for an award if more than this share of the nodes are blank.
_MIN_BLANK_SHARE_OF_AWARD = 0.05


@dataclass(frozen=True)
class GivenScores:
    """Scores that the user gave, in node order.

    In `values` higher is better, and a node with no score (a *blank*) has NaN. `was_turned` says that their sign was
    turned to that end.
    """

    values: np.ndarray
    was_turned: bool = False
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, given: Any, network: Network, subject: str, lower_is_better: bool = False) -> "GivenScores":
        """Check and order the scores. `subject` begins each message about them."""
        values = check_scores(in_node_order(given, network, subject), network.n, subject, any_number=True)
        warnings = doubts_about(given, network, subject)
        return cls(-values if lower_is_better else values, lower_is_better, tuple(warnings))

    @property
    def blanks(self) -> int:
        """The number of nodes with no score."""
        return int(np.isnan(self.values).sum())

    @property
    def order(self) -> np.ndarray:
        """The scores, with the blanks tied below them all. Nothing is shifted, which would round small ones away."""
        lowest = np.nanmin(self.values)
        return np.nan_to_num(self.values, nan=lowest - abs(lowest) - 1)

    def order_for_top(self, among: np.ndarray) -> np.ndarray:
        """Return `order` as it is used to pick a top among these nodes.

        Blanks join a tie at the lowest score, so that the tie stays out of the top. They stay below it where the tie
        is an award: a score other than 0 that is the only one, or rarer than a blank.
        """
        known = self.values[among]
        is_blank = np.isnan(known)
        if is_blank.all() or not is_blank.any():
            return self.order
        tiers = Tiers.of(known[~is_blank])
        lowest = np.nanmin(known)
        tied_at_lowest = tiers.sizes[-1]
        means_nothing = lowest == 0 and not self.was_turned
        is_only_score = len(tiers.sizes) == 1 and is_blank.mean() > _MIN_BLANK_SHARE_OF_AWARD
        is_rarer_than_blank = tied_at_lowest < is_blank.sum()
        is_award = not means_nothing and (is_only_score or is_rarer_than_blank)
        if tied_at_lowest > 1 and not is_award:
            return np.maximum(self.order, lowest)
        return self.order

    @property
    def amounts(self) -> np.ndarray:
        """The scores as amounts to add up, with blanks as 0. All are NaN if they were turned, or any is negative."""
        if self.was_turned or np.nanmin(self.values) < 0:
            return np.full(len(self.values), np.nan)
        return np.nan_to_num(self.values)


def is_series(value: Any) -> bool:
    """Tell whether this is a pandas Series. It does not import pandas, which a worker can do without."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].Series)


def _has_plain_index(scores: Any) -> bool:
    """Tell whether this is a Series with the default index 0, 1, 2, …, as one made from an array has."""
    if not is_series(scores) or scores.index.name is not None:
        return False
    index = scores.index
    return isinstance(index, sys.modules["pandas"].RangeIndex) and (index.start, index.step) == (0, 1)


def _are_positions(ids: Sequence[Any]) -> bool:
    """Tell whether the ids are 0, 1, 2, … in that order, so that matching by id and by position agree."""
    return all(str(name) == str(position) for position, name in enumerate(ids))


def doubts_about(scores: Any, network: Network, subject: str, *, from_function: bool = False) -> list[str]:
    """Return a warning if a Series is matched by an index that may only count its rows, and else an empty list."""
    has_unnamed_integer_index = is_series(scores) and scores.index.name is None and scores.index.dtype.kind in "iu"
    if not has_unnamed_integer_index:
        return []
    labels = list(map(str, scores.index))
    ids = list(map(str, network.ids))
    could_count_rows = set(labels) == set(map(str, range(len(labels))))  # as sets, since it may have been sorted
    if not could_count_rows:
        return []
    if from_function:
        # The function may have made it from an array in the network's order.
        has_ids_in_other_order = set(labels) == set(ids) and labels != ids
        is_doubtful = has_ids_in_other_order and not _are_positions(ids)
    else:
        # It may be a column of a table whose rows are in any order.
        network_was_read = bool(network.origin.arguments)
        is_doubtful = network_was_read or not _are_positions(ids)
    if not is_doubtful:
        return []
    return [
        f"{subject} a Series whose plain index of 0, 1, 2, … was taken for the nodes' ids. If it only counts rows, the "
        "scores went to the wrong nodes: index it by the ids. If it holds the ids, give the index a name."
    ]


def in_node_order(scores: Any, network: Network, subject: str, *, from_function: bool = False) -> Any:
    """Put a Series or a dict in the order of `network.ids`. Anything else is taken to be in that order already.

    The keys may be the network's ids, those of the graph that it was read from, or either as text. A function
    may return a Series with no ids at all, as it has the network's order from the network itself.
    """
    if not (is_series(scores) or isinstance(scores, Mapping)):
        return scores
    if is_series(scores) and not scores.index.is_unique:
        raise InputError(f"{subject} a Series that has an id more than once.")
    by_key = dict(scores.items())
    by_text = {str(key): value for key, value in by_key.items()}

    # Each lookup is a key for every node, and the scores by such keys. The first that covers all nodes is used.
    lookups: list[tuple[Sequence[Any], dict[Any, Any]]] = [
        (network.ids, by_key),
        (network.origin.keys, by_key),
        ([str(name) for name in network.ids], by_text),
    ]
    if from_function and is_series(scores) and list(by_key) == list(range(network.n)):
        lookups.append((range(network.n), by_key))

    could_be_in_order = from_function and _has_plain_index(scores) and len(scores) == network.n
    for keys, values in lookups:
        covers_all_nodes = len(keys) > 0 and all(key in values for key in keys)
        if not covers_all_nodes:
            continue
        if could_be_in_order and not _are_positions(keys):
            raise InputError(
                f"{subject} a Series with the plain index 0, 1, 2, …, and the nodes have those ids in another "
                "order. Return its .to_numpy() if it is in the network's order, or its .to_dict() if it goes by id."
            )
        return [values[key] for key in keys]
    absent = [name for name in network.ids if str(name) not in by_text]
    raise InputError(f"{subject} no score for {len(absent):,} of the nodes: {listing(map(repr, absent), 5)}.")


def check_scores(scores: Any, n: int, subject: str, *, any_number: bool = False) -> np.ndarray:
    """Return the scores as `n` finite floats of 0 or more, or raise InputError.

    With `any_number`, a score may also be negative or blank, as long as not all are blank.
    """
    lower_bound = "" if any_number else ", 0 or more,"
    requirement = f"A ranking needs one finite score{lower_bound} for each of the {n:,} nodes."
    try:
        values = _as_real_numbers(scores)
    except (TypeError, ValueError):
        raise InputError(f"{subject} a {type(scores).__name__} that is not real numbers. {requirement}") from None
    if values.shape != (n,):
        raise InputError(f"{subject} scores of the wrong length: shape {values.shape}. {requirement}")
    values = values.astype(np.float64, copy=False)

    if any_number and not np.isnan(values).all():
        faults = {"infinite": np.isinf(values)}
    else:
        faults = {"NaN": np.isnan(values), "infinite": np.isinf(values), "negative": values < 0}
    for kind, is_faulty in faults.items():
        if is_faulty.any():
            raise InputError(f"{subject} {kind} scores for {is_faulty.sum():,} nodes. {requirement}")
    return values


def _as_real_numbers(scores: Any) -> np.ndarray:
    """Convert to an array of real numbers, with NaN for None and pandas' NA. Raises TypeError or ValueError."""
    values = np.asarray(scores)
    if values.dtype == object and values.ndim == 1:
        values = np.array([np.nan if str(value) in ("None", "<NA>") else value for value in values.tolist()])
    if values.dtype.kind not in "biuf":
        raise TypeError
    return values
