"""Ties that hold a code for no answer, such as 9 for a pupil who was absent."""

from collections.abc import Callable, Collection
from functools import cache, partial

import numpy as np
import pyarrow.compute as pc

from ...errors import InputError, counted
from ..records import Records
from ..values.arrow_columns import Factorized, among, as_numbers, texts_of

EVERY_ROW = "all"
NOT_KNOWN = "(missing)"
MIN_NODES = 5


def blank_missing_codes(records: Records, missing: Collection[str]) -> None:
    """In every field, as any may turn out to be the tie. A 0 is no tie anyway."""
    codes = texts_of(code for code in missing if code != "0")

    def blanked(read: Callable[[], Factorized]) -> Factorized:
        column = read()
        is_code = among(column.distinct, codes) | np.isin(as_numbers(column.distinct), as_numbers(codes))
        return column.respelt(pc.if_else(is_code, texts_of([NOT_KNOWN])[0], column.distinct))

    if len(codes):
        records.fields = {name: cache(partial(blanked, read)) for name, read in records.fields.items()}


def drop_missing_ties(records: Records, name: str) -> None:
    column = records.fields[name]()
    if (is_missing := among(column.distinct, texts_of([NOT_KNOWN]))[column.codes]).any():
        records.notes.append(f"Left out {counted(int(is_missing.sum()), 'tie')} with a value of --missing.")
        records.keep_edges(~is_missing)


def refuse_row_of_one_code(records: Records, name: str) -> None:
    """Where a node has the same tie to or from everyone, of a value that no other pair has."""
    n, column, others = len(records.ids), records.fields[name](), records.sources != records.targets
    if n < MIN_NODES or len(column.distinct) < 2:
        return
    codes, ends = column.codes[others], (records.sources[others], records.targets[others])
    values, times = as_numbers(column.distinct), np.bincount(codes, minlength=len(column.distinct))
    for code in np.flatnonzero((times >= n - 1) & np.isfinite(values) & (values != 0) & (values != 1))[:20]:
        its_ends = [each[codes == code] for each in ends]
        is_full = [np.bincount(each, minlength=n) == n - 1 for each in its_ends]
        if (is_full[0][its_ends[0]] | is_full[1][its_ends[1]]).all():
            node, text = records.ids[int(np.argmax(is_full[0] | is_full[1]))].as_py(), column.distinct[code].as_py()
            raise InputError(
                f"In {records.name}, every tie to or from the node {node!r} is {text}, which looks like a code for no "
                f"answer. If so, give --missing={text}. If they are links, give --relation {EVERY_ROW}."
            )
