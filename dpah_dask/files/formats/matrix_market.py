"""Matrix Market's coordinate format."""

from functools import cache, partial

import numpy as np

from ...errors import InputError, damaged
from ..options import ReadOptions
from ..records import Records, numbered_ids, two_mode
from ..values.arrow_columns import places_in
from .delimited import text_table


def read_matrix_market(data: bytes, name: str, options: ReadOptions) -> tuple[Records, bool]:
    banner, body = data[:1000].lstrip().partition(b"\n")[0].lower(), text_table(data, name).below(0)
    body = body.where(~body.is_marked())
    size = body.row(0).cells if len(body) else []
    if b"coordinate" not in banner or len(size) != 3:
        raise InputError(f"{name}: a network needs a square matrix in coordinate format. Save it as a sparse matrix.")
    if size[0] != size[1]:
        raise two_mode(name, f"{size[0]} rows and {size[1]} columns")
    ids, entries = numbered_ids(size[0], name), body.where(np.arange(len(body)) > 0)
    if str(len(entries)) != size[2]:
        raise damaged(f"{name} announces {size[2]} entries but has {len(entries)}.")
    factorized = entries.factorized(0, 1)
    ends = places_in(factorized.distinct, ids)[factorized.codes].reshape(2, -1)
    if len(wrong := np.flatnonzero((ends < 0).any(axis=0))):
        raise damaged(f"{name}, line {entries.lines[wrong[0]]}: an edge needs two node numbers from 1 to {len(ids):,}.")
    records = Records(name, [f"{name}: Matrix Market."], ids, ends[0], ends[1], are_numbered=True)
    if b"general" not in banner:
        records.both_ways = np.ones(len(entries), bool)
    if (entries.widths > 2).any():
        records.fields["weight"] = cache(partial(entries.factorized, 2))
    return records, False
