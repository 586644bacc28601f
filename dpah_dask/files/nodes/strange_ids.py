"""Ids that are unlikely to be a node's: codes for no value, a header's cells, rounded numbers and misspellings."""

import re
import shlex

import numpy as np
import pyarrow.compute as pc

from ...errors import InputError, counted, listing
from ..options import ReadOptions
from ..records import Records
from ..tables.table import RawTable
from ..values.arrow_columns import Texts, among, matching, texts_of
from ..values.spelling import MISSING, loosely
from .groups import LIKE_UNKNOWN
from .joining import Match

_LIKE_A_HEADER = re.compile(
    r"(?i)(source|target|from|to|src|dst|ego|alter|node|vertex|user|id)[ _.]?(node)?[ _.]?(id)?"
)
# Ids that `loosely` leaves as they are.
_PLAIN = r"^([1-9][0-9]*|0|[a-z_][a-z0-9_]*)$"


def drop_missing_ends(records: Records, with_rows: Texts | None, options: ReadOptions) -> None:
    """A code such as NA is a node only if it has a row of its own. `with_rows` are the node table's ids."""
    codes = texts_of({*MISSING, *options.missing})
    is_code = among(pc.replace_substring_regex(records.ids, "^.*?/", "") if options.within else records.ids, codes)
    if not is_code.any():
        return
    has_row = np.zeros(len(records.ids), bool)
    for texts in records.attributes.values():
        has_row |= matching(texts, ".")
    if with_rows is not None:
        has_row = among(records.ids, with_rows)
    if (dropped := is_code & ~has_row).any():
        before, names = len(records.sources), listing(map(repr, records.ids.filter(dropped).to_pylist()), 5)
        records.drop_nodes(dropped)
        records.notes.append(
            f"Left out {counted(before - len(records.sources), 'link')} with {names} at an end, which means no value. "
            "If that is a node, give it a row in the node table."
        )


def rounding_warning(records: Records) -> str:
    """Empty unless the ids look rounded."""
    long = records.ids.filter(pc.and_(pc.ascii_is_decimal(records.ids), pc.greater(pc.binary_length(records.ids), 16)))
    if len(long) <= 2 or not matching(long, r"^[0-9]{15}0+$").all():
        return ""
    return (
        f"All long ids in {records.name}, such as {long[0].as_py()}, end in zeros, as if a spreadsheet had rounded "
        "them. Different nodes may then have been merged."
    )


def refuse_misspelt_ids(match: Match, was_encoding_assumed: bool) -> None:
    """Refuse ids that fail to match only by how they were written."""
    table, absent = match.rows.where, sorted(match.absent.to_pylist())
    if not absent:
        return
    spellings = _spellings(match.rows.ids, are_plain=bool(matching(match.absent, _PLAIN).all()))
    twins = {name: spellings[key] for name in absent if (key := loosely(name)) in spellings} if spellings else {}
    is_used = among(texts_of(twins.values()), match.linked_ids)
    for (name, twin), used in zip(twins.items(), is_used, strict=True):
        if not used:
            raise InputError(
                f"The edges have the node {name!r}, and {table} has {twin!r} instead. Ids are text and must "
                "be written alike. If they are two nodes, give the first a row too."
            )
    if twins:
        pairs = listing((f"{name!r} beside {twin!r}" for name, twin in twins.items()), 3)
        raise InputError(
            f"The edges spell some ids in two ways, of which {table} has one: {pairs}. "
            "Write them alike or, if they are different nodes, give each a row."
        )
    if match.found and was_encoding_assumed and (odd := [name for name in absent if not name.isascii()]):
        raise InputError(
            f"The node {odd[0]!r} is not in {table}, and a file that is not UTF-8 was read as cp1252. "
            "Save both as UTF-8, or name the encoding with --encoding."
        )
    ending_in_zeros = match.rows.ids.filter(matching(match.rows.ids, r"^[0-9]{15}0+$"))
    rounded = {name[:14]: name for name in ending_in_zeros.to_pylist()}
    for name in absent:
        if name[:14] in rounded and len(name) == len(rounded[name[:14]]):
            raise InputError(
                f"The edges have the node {name!r}, and {table} has {rounded[name[:14]]!r}, as if a spreadsheet had "
                "rounded it. Go back to the source, and store the ids as text."
            )


def _spellings(ids: Texts, are_plain: bool) -> dict[str, str]:
    """A plain id can only be the twin of one that is not, which spares a look at millions."""
    return {loosely(name): name for name in (ids.filter(~matching(ids, _PLAIN)) if are_plain else ids).to_pylist()}


def warn_of_strange_absent(records: Records, match: Match, table: RawTable) -> None:
    """For the ids that have no row in the node table."""
    absent = sorted(match.absent.to_pylist())
    titles = {cell for row in table.head[:1] for cell in row.cells if not cell.isdigit()}
    if headings := [name for name in absent if name in titles or _LIKE_A_HEADER.fullmatch(name)]:
        raise InputError(
            f"The links have a node {headings[0]!r}, which has no row in {table.name} and is named like the cell of a "
            "header. Remove that line or, if it is a node, give it a row."
        )
    is_rare = len(absent) <= max(match.total / 20, 2)  # else a number such as 99 is just one of many without a row
    codes = [
        name for name in absent if (name == "0" or LIKE_UNKNOWN.fullmatch(name)) and (is_rare or not name.isdigit())
    ]
    if codes:
        records.warn(
            f"The node {codes[0]!r} has no row in {table.name}, and looks like a code for no value. If it is one, give "
            f"--missing={shlex.quote(codes[0])}."
        )
