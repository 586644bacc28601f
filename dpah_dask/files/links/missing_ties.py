"""Handle ties that hold a code for no answer, such as 9 for a pupil who was absent."""

from collections.abc import Callable, Collection
from functools import cache, partial

import numpy as np
import pyarrow.compute as pc

from ...errors import InputError, counted
from ..records import Records
from ..values.arrow_columns import Factorized, among, as_numbers, texts_of

# The value of --relation that keeps every row, whatever its tie.
EVERY_ROW = "all"
# What stands in a field in place of a value of --missing.
MISSING_MARK = "(missing)"
# A network with fewer nodes is not searched for codes.
MIN_NODES = 5
MAX_CODES_TRIED = 20


def mark_missing_codes(records: Records, missing: Collection[str]) -> None:
    """Replace the values of --missing with `MISSING_MARK` in every field, as any may turn out to be the tie."""
    codes = texts_of(code for code in missing if code != "0")  # a 0 is no tie anyway
    if not len(codes):
        return

    def read_marked(read: Callable[[], Factorized]) -> Factorized:
        column = read()
        is_code = among(column.distinct, codes)
        is_code = is_code | np.isin(as_numbers(column.distinct), as_numbers(codes))  # 9.0 is 9 too
        return column.respelt(pc.if_else(is_code, texts_of([MISSING_MARK])[0], column.distinct))

    records.fields = {name: cache(partial(read_marked, read)) for name, read in records.fields.items()}


def drop_missing_ties(records: Records, name: str) -> None:
    """Drop the edges that have `MISSING_MARK` in the field `name`."""
    column = records.fields[name]()
    is_missing = among(column.distinct, texts_of([MISSING_MARK]))[column.codes]
    if is_missing.any():
        records.notes.append(f"Left out {counted(int(is_missing.sum()), 'tie')} with a value of --missing.")
        records.keep_edges(~is_missing)


def refuse_row_of_one_code(records: Records, name: str) -> None:
    """Refuse a value that only stands in ties of nodes that have it to everyone, or from everyone."""
    n = len(records.ids)
    column = records.fields[name]()
    if n < MIN_NODES or len(column.distinct) < 2:
        return
    is_not_loop = records.sources != records.targets
    codes = column.codes[is_not_loop]
    sources, targets = records.sources[is_not_loop], records.targets[is_not_loop]

    values = as_numbers(column.distinct)
    could_fill_a_row = np.bincount(codes, minlength=len(column.distinct)) >= n - 1
    could_mean_no_answer = np.isfinite(values) & (values != 0) & (values != 1)
    for code in np.flatnonzero(could_fill_a_row & could_mean_no_answer)[:MAX_CODES_TRIED]:
        has_code = codes == code
        its_sources, its_targets = sources[has_code], targets[has_code]
        fills_row = np.bincount(its_sources, minlength=n) == n - 1
        fills_column = np.bincount(its_targets, minlength=n) == n - 1
        if (fills_row[its_sources] | fills_column[its_targets]).all():
            node = records.ids[int(np.argmax(fills_row | fills_column))].as_py()
            text = column.distinct[code].as_py()
            raise InputError(
                f"In {records.name}, every tie to or from the node {node!r} is {text}, which looks like a code for no "
                f"answer. If so, give --missing={text}. If they are links, give --relation {EVERY_ROW}."
            )
