"""What a cell of an adjacency list or a survey names: a node, several, or nobody.

7.0 names the node 7, and -9.0 nobody, as pandas gives decimals to a column of numbers that has a blank.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..values.arrow_columns import (
    Factorized,
    Texts,
    among,
    array_of,
    cleaned,
    matching,
    places_in,
    texts_of,
    whole_numbers,
)
from ..values.spelling import MISSING, loose_key

NO_NOMINATION = {"", "0", *map(loose_key, MISSING)}
# What surveys write for a nomination that was not used: nothing, 0, a negative number, a dash, a point, or 99.
NO_NOMINATION_CODE = r"^(|0|-[0-9]+|-|\.|9{2,})$"
_LIST_SEPARATOR = "[;,|]"
_UNIT_SEPARATOR = "\x1f"


class Cells(NamedTuple):
    """The row, the column and the text of each of a table's cells."""

    rows: np.ndarray
    columns: np.ndarray
    texts: Factorized

    def where(self, mask: np.ndarray) -> "Cells":
        return Cells(self.rows[mask], self.columns[mask], self.texts.rows(mask))


def places_of_nodes(texts: Texts, ids: Texts) -> np.ndarray:
    """Return where the node that each text names first stands among the ids, or -1. An exact spelling goes first."""
    exact = places_in(texts, ids)
    by_number = places_in(whole_numbers(texts), whole_numbers(ids))
    return np.where(exact >= 0, exact, by_number)


def are_codes_for_nobody(texts: Texts) -> np.ndarray:
    """Return a mask of the texts that a survey writes for no nomination. Some node may have one as its id."""
    return matching(whole_numbers(texts), NO_NOMINATION_CODE) | among(texts, texts_of(MISSING))


def with_one_spelling(named: Factorized, owners: Texts, known: Texts) -> Factorized:
    """Spell each named node as its own row does. One without a row loses its decimals if it is also named without.

    The `known` ids of the node table stay as they are.
    """
    texts = named.distinct
    row = places_of_nodes(texts, owners)
    as_in_row = owners.take(pa.array(row, mask=row < 0))
    plain = whole_numbers(texts)
    without_row = pc.if_else(among(plain, texts), plain, texts)
    return named.respelt(pc.if_else(among(texts, known), texts, pc.coalesce(as_in_row, without_row)))


def first_of_lists(texts: Texts) -> Texts:
    """Cut each text that lists several nodes down to the first."""
    return pc.replace_substring_regex(texts, rf"\s*{_LIST_SEPARATOR}.*", "")


def split_lists(cells: Cells, ids: Texts) -> Cells:
    """Give each id a cell of its own, where a cell that is no id lists several, as in "Ann; Bo"."""
    distinct = cells.texts.distinct
    is_list = matching(distinct, _LIST_SEPARATOR) & ~among(distinct, ids)
    if not is_list.any():
        return cells
    # Only lists get the new separator, so that an id with a comma stays whole.
    separated = pc.if_else(is_list, pc.replace_substring_regex(distinct, _LIST_SEPARATOR, _UNIT_SEPARATOR), distinct)
    lists = pc.split_pattern(separated, _UNIT_SEPARATOR).take(cells.texts.codes)
    cell_of_id = array_of(pc.list_parent_indices(lists))
    return Cells(cells.rows[cell_of_id], cells.columns[cell_of_id], Factorized.of(cleaned(lists.flatten())))
