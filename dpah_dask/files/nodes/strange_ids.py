"""Catch ids that are hardly a node's: codes for no value, a header's cells, rounded numbers and misspellings."""

import re
import shlex

import numpy as np
import pyarrow.compute as pc

from ...errors import InputError, counted, listing
from ..options import ReadOptions
from ..records import Records
from ..tables.table import RawTable
from ..values.arrow_columns import Texts, among, matching, texts_of
from ..values.spelling import MISSING, loose_key
from .groups import LIKE_UNKNOWN
from .joining import Match

_LIKE_A_HEADER = re.compile(
    r"(?i)(source|target|from|to|src|dst|ego|alter|node|vertex|user|id)[ _.]?(node)?[ _.]?(id)?"
)
# Ids that `loose_key` leaves as they are.
_PLAIN = r"^([1-9][0-9]*|0|[a-z_][a-z0-9_]*)$"
# A spreadsheet keeps 15 digits of a number, and fills it up with zeros. Rounding may change the last that it keeps.
_ROUNDED = r"^[0-9]{15}0+$"
_UNCHANGED_DIGITS = 14
_MIN_LONG_ID_DIGITS = 17


def drop_missing_ends(records: Records, with_rows: Texts | None, options: ReadOptions) -> None:
    """Drop the nodes whose id is a code such as NA, with their links, unless they have a row of their own.

    `with_rows` has the node table's ids. Without one, a node has a row if it has any attribute.
    """
    ids = records.ids
    if options.within:
        ids = pc.replace_substring_regex(ids, "^.*?/", "")  # 5a/NA as NA
    is_code = among(ids, texts_of({*MISSING, *options.missing}))
    if not is_code.any():
        return

    if with_rows is not None:
        has_row = among(records.ids, with_rows)
    else:
        has_row = np.zeros(len(records.ids), bool)
        for texts in records.attributes.values():
            has_row |= matching(texts, ".")
    is_dropped = is_code & ~has_row
    if not is_dropped.any():
        return

    names = listing(map(repr, records.ids.filter(is_dropped).to_pylist()), 5)
    links_before = len(records.sources)
    records.drop_nodes(is_dropped)
    records.notes.append(
        f"Left out {counted(links_before - len(records.sources), 'link')} with {names} at an end, which means no "
        "value. If that is a node, give it a row in the node table."
    )


def rounding_warning(records: Records) -> str:
    """Return a warning if the long ids look rounded, or else an empty text."""
    is_number = pc.ascii_is_decimal(records.ids)
    is_long = pc.greater_equal(pc.binary_length(records.ids), _MIN_LONG_ID_DIGITS)
    long_ids = records.ids.filter(pc.and_(is_number, is_long))
    if len(long_ids) <= 2 or not matching(long_ids, _ROUNDED).all():
        return ""
    return (
        f"All long ids in {records.name}, such as {long_ids[0].as_py()}, end in zeros, as if a spreadsheet had rounded "
        "them. Different nodes may then have been merged."
    )


def refuse_misspelt_ids(match: Match, was_encoding_assumed: bool) -> None:
    """Refuse ids that fail to match only by how they were written."""
    absent = sorted(match.absent.to_pylist())
    if not absent:
        return
    _refuse_other_spellings(match, absent)
    if match.found and was_encoding_assumed:
        _refuse_wrong_encoding(match, absent)
    _refuse_rounded_rows(match, absent)


def _refuse_other_spellings(match: Match, absent: list[str]) -> None:
    """Refuse a node without a row if the table has its twin: the same id but for case, leading zeros and the like."""
    table = match.rows.where
    twins = _find_twins(match, absent)
    is_twin_linked = among(texts_of(twins.values()), match.linked_ids)
    for (name, twin), is_linked in zip(twins.items(), is_twin_linked, strict=True):
        if not is_linked:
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


def _find_twins(match: Match, absent: list[str]) -> dict[str, str]:
    """Map each of the absent ids that the table spells in another way to the table's spelling."""
    row_ids = match.rows.ids
    # A plain id can only be the twin of one that is not, which spares a look at millions.
    if matching(match.absent, _PLAIN).all():
        row_ids = row_ids.filter(~matching(row_ids, _PLAIN))
    spellings = {loose_key(name): name for name in row_ids.to_pylist()}
    if not spellings:
        return {}
    twins = {}
    for name in absent:
        spelling = loose_key(name)
        if spelling in spellings:
            twins[name] = spellings[spelling]
    return twins


def _refuse_wrong_encoding(match: Match, absent: list[str]) -> None:
    for name in absent:
        if not name.isascii():
            raise InputError(
                f"The node {name!r} is not in {match.rows.where}, and a file that is not UTF-8 was read as cp1252. "
                "Save both as UTF-8, or name the encoding with --encoding."
            )


def _refuse_rounded_rows(match: Match, absent: list[str]) -> None:
    ending_in_zeros = match.rows.ids.filter(matching(match.rows.ids, _ROUNDED))
    by_first_digits = {name[:_UNCHANGED_DIGITS]: name for name in ending_in_zeros.to_pylist()}
    for name in absent:
        rounded = by_first_digits.get(name[:_UNCHANGED_DIGITS])
        if rounded is not None and len(rounded) == len(name):
            raise InputError(
                f"The edges have the node {name!r}, and {match.rows.where} has {rounded!r}, as if a spreadsheet had "
                "rounded it. Go back to the source, and store the ids as text."
            )


def warn_of_strange_absent(records: Records, match: Match, table: RawTable) -> None:
    """Check the ids that have no row in the node table: refuse a header's cell, and warn of a code for no value."""
    absent = sorted(match.absent.to_pylist())
    titles = {cell for cell in table.head[0].cells if not cell.isdigit()}
    for name in absent:
        if name in titles or _LIKE_A_HEADER.fullmatch(name):
            raise InputError(
                f"The links have a node {name!r}, which has no row in {table.name} and is named like the cell of a "
                "header. Remove that line or, if it is a node, give it a row."
            )

    # Where many nodes have no row, a number such as 99 is just one of them.
    are_few_absent = len(absent) <= max(match.total / 20, 2)
    for name in absent:
        is_like_a_code = name == "0" or LIKE_UNKNOWN.fullmatch(name)
        if is_like_a_code and (are_few_absent or not name.isdigit()):
            records.warn(
                f"The node {name!r} has no row in {table.name}, and looks like a code for no value. If it is one, "
                f"empty those cells or remove those links. Giving --missing={shlex.quote(name)} also applies to the "
                "groups, in place of NA and the like."
            )
            return
