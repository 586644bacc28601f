"""What the answers in a survey's columns look like: nodes' ids, codes for nobody, or values on a scale."""

import numpy as np

from ..values.arrow_columns import NUMBER, Factorized, Texts, among, matching, texts_of, whole_numbers
from ..values.spelling import MISSING
from .named_cells import Cells, are_codes_for_nobody, first_of_lists, places_of_nodes

# Columns hold answers on a scale if they have at most this many different values, and name a small share of the nodes.
MAX_SCALE_VALUES = 10
MAX_SHARE_FOR_SCALE = 0.25
# They also do if more than this share of their cells name the respondent, or repeat another cell of the row.
MAX_NEEDLESS_SHARE = 0.15


class Answers:
    """The cells of a survey, with a mask over its columns for each thing that they may hold.

    Attributes
    ----------
    name_a_node
        Some cell is an id. Of a cell that lists several, the first counts.
    name_more_than_noughts_and_ones
        Some cell is another id than 0 or 1, which a box to tick holds too.
    are_ids
        At least half of the filled cells are ids. A plain 0 is not filled, as many surveys write it for nobody.
    are_ids_among_codes
        Under half are ids, but at least half of those that are no code for nobody, such as -9.
    are_numbers
        All ids among the cells are numbers, which may fit by chance.
    lack_the_decimals
        They fit the ids only as 7 fits 7.0.
    are_yes_or_no
        There are noughts and ones, and besides only codes.
    """

    def __init__(self, cells: Cells, owners: Factorized, ids: Texts, width: int) -> None:
        codes, distinct = cells.texts
        first_ids = first_of_lists(distinct)
        self._rows = cells.rows
        self._owners = owners
        self._node_of_cell = places_of_nodes(first_ids, owners.distinct)[codes]

        # A survey may have thousands of columns, so each keeps the places of its cells that name a respondent.
        naming = np.flatnonzero(self._node_of_cell >= 0)
        columns = cells.columns[naming]
        column_ends = np.bincount(columns, minlength=width).cumsum()
        self._cells_by_column = np.split(naming[columns.argsort(kind="stable")], column_ends)

        def count(is_counted: np.ndarray) -> np.ndarray:
            return np.bincount(cells.columns, is_counted[codes], width)

        is_filled = ~among(distinct, texts_of(["", "0", *MISSING]))
        is_id = (places_of_nodes(first_ids, ids) >= 0) | among(distinct, ids)
        is_code = are_codes_for_nobody(first_ids) & ~is_id
        id_counts = count(is_filled & is_id)
        self.name_a_node = count(is_id) > 0
        self.are_ids = 2 * id_counts >= count(is_filled)
        self.are_ids_among_codes = self.name_a_node & ~self.are_ids & (2 * id_counts >= count(is_filled & ~is_code))

        self.are_numbers = count(is_id & ~matching(distinct, NUMBER)) == 0
        fits_as_written = among(first_ids, ids) | among(whole_numbers(first_ids), ids) | among(distinct, ids)
        self.lack_the_decimals = self.name_a_node & (count(fits_as_written) == 0)

        numbers = whole_numbers(distinct)
        is_no = among(numbers, texts_of(["0"]))
        is_yes = among(numbers, texts_of(["1"]))
        self.name_more_than_noughts_and_ones = count(is_id & ~is_no & ~is_yes) > 0
        is_other = ~(is_no | is_yes | is_code)
        self.are_yes_or_no = (count(is_no) > 0) & (count(is_yes) > 0) & (count(is_other) == 0)

    def look_like_a_scale(self, columns: list[int], max_share: float = MAX_SHARE_FOR_SCALE) -> bool:
        """Tell whether the cells of these columns that fit a respondent's id are unlike nominations.

        Nobody names a friend twice, or themselves. And together people name more than `max_share` of the nodes.
        """
        included = np.concatenate([self._cells_by_column[column] for column in columns])
        rows = self._rows[included]
        named = self._node_of_cell[included]
        node_count = len(self._owners.distinct)

        pairs = rows.astype(np.int64) * node_count + named
        names_another = named != self._owners.codes[rows]
        needless = len(rows) - len(np.unique(pairs[names_another]))
        if needless > MAX_NEEDLESS_SHARE * len(rows):
            return True
        max_values = min(MAX_SCALE_VALUES, max_share * node_count, max_share * len(rows))
        return 0 < len(np.unique(named)) <= max_values
