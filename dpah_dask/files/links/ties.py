"""Find the tie among the edges' fields: the one whose 0 or FALSE means that a row is no edge."""

import re
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...errors import InputError, listing
from ..records import Records
from ..tables.headers import column_key
from ..values.arrow_columns import Factorized, among, texts_of
from ..values.spelling import MISSING
from ..values.strengths import strengths
from .missing_ties import MISSING_MARK

# An untitled column goes by its number from 1.
THIRD_COLUMN = "3"

_STRENGTH_NAME = re.compile(
    r"(edge|link|tie)?(weight|value|strength)s?|w|wt|ties?|count|freq(uency)?|rating|sign|intensity"
    r"|(is|has)?(edge|link(ed)?|tied?|connected|friends?(hip)?)|present|exists?|nominat(ed|ion)"
)
# Times, ids and kinds may have a 0 too, but are never ties.
_NO_TIE_NAME = re.compile(
    r".*(time|date|stamp|year|month|period|index).*|.*id|t|ts|key|networkxkey|day|week|hour|wave|step|start|end"
    r"|onset|terminus|row|unnamed\d*|layer|relation(number)?|type|label|kind"
)

# Untitled numbers that reach this may be times.
MIN_LAST_TIME = 1000
# A column with several values may count waves if less than this share of it is 0.
MAX_ZERO_SHARE_OF_WAVES = 0.4
NEARLY_ALL = 0.9
# The rows cover all pairs if they have more than this share of the pairs that start at a node with any row.
MIN_SHARE_OF_PAIRS = 0.75


class Strengths(NamedTuple):
    """What each of a column's distinct texts says as the strength of a tie."""

    values: np.ndarray  # NaN where a text is no strength
    is_blank: np.ndarray  # the texts that say nothing, such as NA
    is_numeric: bool  # whether all others are strengths


def read_strengths(column: Factorized) -> Strengths:
    values = strengths(column.distinct)
    is_blank = among(column.distinct, texts_of(["", MISSING_MARK, *MISSING]))
    return Strengths(values, is_blank, is_numeric=bool((is_blank | ~np.isnan(values)).all()))


def is_named_like_strength(name: str) -> bool:
    return bool(_STRENGTH_NAME.fullmatch(column_key(name)))


def field_words(name: str) -> str:
    """Return a field's name as messages show it: 'weight', or column 3."""
    return f"column {name}" if name.isdigit() else repr(name)


def find_tie(records: Records) -> str | None:
    """Return the name of the field whose 0 or FALSE means that a row is no edge, or None if all rows are edges."""
    with_zeros, waves, with_blanks = _classify_numeric_fields(records)

    # Where nearly every pair has a row, the rows cannot all be links.
    possible_ties = with_zeros or with_blanks
    if (possible_ties or waves) and covers_all_pairs(records):
        if len(possible_ties) > 1:
            raise InputError(
                f"{records.name} has a row for nearly every pair, and several columns that could say which pairs are "
                f"linked. Pick one with --relation: {listing(possible_ties, 30)}."
            )
        if possible_ties:
            return possible_ties[0]
        records.warn(
            f"Nearly every pair in {records.name} is linked, as {field_words(waves[0])} was taken for waves. "
            f"If its 0 means no link, give --relation {waves[0]}."
        )

    # Otherwise a tie is known by its name or its place.
    named_like_strength = [name for name in records.fields if is_named_like_strength(name)]
    if named_like_strength:
        named_like_weight = [name for name in named_like_strength if "weight" in column_key(name)]
        return (named_like_weight or named_like_strength)[0]
    if _is_third_column_a_tie(records):
        return THIRD_COLUMN

    if with_zeros and records.both_ways is None:
        name = with_zeros[0]
        records.notes.append(
            f"Kept the rows with 0 or FALSE in {field_words(name)} as edges. "
            f"If that means no link, give --relation {name}."
        )
    return None


def _classify_numeric_fields(records: Records) -> tuple[list[str], list[str], list[str]]:
    """Return the fields that could be ties by their zeros, those whose 0 may be a first wave, and those with blanks."""
    with_zeros = []
    waves = []
    with_blanks = []
    for name, read in records.fields.items():
        if _NO_TIE_NAME.fullmatch(column_key(name)) and not is_named_like_strength(name):
            continue
        column = read()
        values, is_blank, is_numeric = read_strengths(column)
        if not is_numeric:
            continue
        is_untitled = name.isdigit()
        if (values == 0).any() and not (is_untitled and _looks_like_times(column)):
            if name in records.before_the_ends and _could_be_waves(column, records):
                waves.append(name)
            else:
                with_zeros.append(name)
        elif is_blank.any() and not is_blank.all():
            with_blanks.append(name)
    return with_zeros, waves, with_blanks


def _is_third_column_a_tie(records: Records) -> bool:
    if THIRD_COLUMN not in records.fields or not records.may_have_bare_tie:
        return False
    column = records.fields[THIRD_COLUMN]()
    if not read_strengths(column).is_numeric:
        return False
    return not _looks_like_times(column) and not _numbers_the_repeats(column, records)


def _looks_like_times(column: Factorized) -> bool:
    """Tell whether a column holds times or row numbers: they never fall, or go from 0 to far up and mostly differ."""
    values = strengths(column.distinct)
    never_falls = bool((np.diff(values[column.codes]) >= 0).all())
    if len(values) <= 2:
        return False
    if never_falls:
        return True
    spans_a_long_time = np.nanmax(values, initial=0) >= MIN_LAST_TIME and (values == 0).any()
    mostly_differ = len(values) > len(column.codes) / 2
    return spans_a_long_time and mostly_differ


def _pair_codes(records: Records) -> np.ndarray:
    """Return one number for each row, which rows share if they have the same source and target."""
    return records.sources.astype(np.int64) * len(records.ids) + records.targets


def _numbers_the_repeats(column: Factorized, records: Records) -> bool:
    """Tell whether every pair has a row with 0, as under networkx's keys of repeated edges."""
    is_zero = (strengths(column.distinct) == 0)[column.codes]
    if not is_zero[0]:
        return False
    pairs = _pair_codes(records)
    return bool(np.isin(pairs[~is_zero], pairs[is_zero]).all())


def _could_be_waves(column: Factorized, records: Records) -> bool:
    """Tell whether a column with a 0 counts days or waves. A tie's table lists each pair equally often, many with 0."""
    is_zero = (strengths(column.distinct) == 0)[column.codes]
    if len(column.distinct) > 2 and is_zero.mean() < MAX_ZERO_SHARE_OF_WAVES:
        return True

    _, pair_of_row, rows_per_pair = np.unique(_pair_codes(records), return_inverse=True, return_counts=True)
    usual_rows = np.bincount(rows_per_pair).argmax()
    are_listed_unevenly = (rows_per_pair == usual_rows).mean() < NEARLY_ALL
    if are_listed_unevenly:
        return True

    different_rows = len(np.unique(pair_of_row * len(column.distinct) + column.codes))
    tells_rows_apart = different_rows >= NEARLY_ALL * len(column.codes)
    return bool(usual_rows > 1 and tells_rows_apart)


def covers_all_pairs(records: Records) -> bool:
    """Tell whether the rows name most of the possible pairs, within each component of the network such as a class."""
    n = len(records.ids)
    is_not_loop = records.sources != records.targets
    ends = (records.sources[is_not_loop], records.targets[is_not_loop])
    pairs = sparse.csr_array((np.ones(is_not_loop.sum(), bool), ends), shape=(n, n))
    out_degree = np.diff(pairs.indptr)

    _, component_of_node = connected_components(pairs, directed=False)
    sizes = np.bincount(component_of_node)
    source_counts = np.bincount(component_of_node, out_degree > 0)
    # One node with all whom it names is an ego network, which lists only the pairs that are linked.
    is_telling = (sizes > 2) & (source_counts > 1)
    is_counted = is_telling[component_of_node]
    possible_targets = (sizes - 1) * is_telling

    listed = out_degree[is_counted].sum()
    listed_either_way = np.diff((pairs + pairs.T).indptr)[is_counted].sum()
    are_most_rows_counted = 2 * listed > pairs.nnz
    covers_ordered_pairs = listed > MIN_SHARE_OF_PAIRS * (source_counts @ possible_targets)
    covers_unordered_pairs = listed_either_way > NEARLY_ALL * (sizes @ possible_targets)
    return bool(are_most_rows_counted and (covers_ordered_pairs or covers_unordered_pairs))
