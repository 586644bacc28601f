"""Read Matrix Market's coordinate format: a banner, a line of sizes, and then a line for each entry."""

from functools import cache, partial

import numpy as np

from ...errors import InputError, damaged
from ..options import ReadOptions
from ..records import Records, numbered_ids, two_mode
from ..values.arrow_columns import places_in
from .delimited import text_table


def read_matrix_market(data: bytes, name: str, options: ReadOptions) -> tuple[Records, bool]:
    banner = data[:1000].lstrip().partition(b"\n")[0].lower()
    body = text_table(data, name).below(0)
    body = body.where(~body.is_marked())

    sizes = body.row(0).cells if len(body) else []
    if b"coordinate" not in banner or len(sizes) != 3:
        raise InputError(f"{name}: a network needs a square matrix in coordinate format. Save it as a sparse matrix.")
    row_count, column_count, entry_count = sizes
    if row_count != column_count:
        raise two_mode(name, f"{row_count} rows and {column_count} columns")
    ids = numbered_ids(row_count, name)
    entries = body.where(np.arange(len(body)) > 0)
    if str(len(entries)) != entry_count:
        raise damaged(f"{name} announces {entry_count} entries but has {len(entries)}.")

    factorized = entries.factorized(0, 1)
    ends = places_in(factorized.distinct, ids)[factorized.codes].reshape(2, -1)
    wrong = np.flatnonzero((ends < 0).any(axis=0))
    if len(wrong):
        raise damaged(f"{name}, line {entries.lines[wrong[0]]}: an edge needs two node numbers from 1 to {len(ids):,}.")

    records = Records(name, [f"{name}: Matrix Market."], ids, ends[0], ends[1], are_numbered=True)
    if b"general" not in banner:  # a symmetric matrix lists only one of its halves
        records.both_ways = np.ones(len(entries), bool)
    if (entries.widths > 2).any():
        records.fields["weight"] = cache(partial(entries.factorized, 2))
    return records, False
