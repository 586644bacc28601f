"""What a cell of an adjacency list or a survey names: a node, several, or nobody."""

from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from ..values.arrow_columns import (
    Factorized,
    Texts,
    among,
    array_of,
    cleaned,
    matching,
)
from ..values.spelling import MISSING, loose_key

NO_NOMINATION = {"", "0", *map(loose_key, MISSING)}
# What surveys write for a nomination that was not used: nothing, 0, a negative number, a dash, a point, or 99.
NO_NOMINATION_CODE = r"^(|0|0\.0|-[0-9]+|-|\.|9{2,})$"
_LIST_SEPARATOR = "[;,|]"
_UNIT_SEPARATOR = "\x1f"


class Cells(NamedTuple):
    """The row, the column and the text of each of a table's cells."""

    rows: np.ndarray
    columns: np.ndarray
    texts: Factorized

    def where(self, mask: np.ndarray) -> "Cells":
        return Cells(self.rows[mask], self.columns[mask], self.texts.rows(mask))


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
