"""Tell apart ids that start again for each value of a column, as pupils' numbers do in each class (--within)."""

import shlex
from collections.abc import Mapping
from itertools import islice

import pyarrow.compute as pc

from ...errors import InputError, listing
from ..values.arrow_columns import Texts, matching, texts_of, whole_numbers
from .headers import place_of
from .table import Body, RawTable, Row

# Ids are taken to start again only if at most this share of them are distinct.
_MAX_DISTINCT_SHARE = 0.8
_MAX_COLUMNS_TRIED = 50


def scopes(table: RawTable, header: Row | None, body: Body, within: str) -> Texts:
    """Return each row's value in the column `within`."""
    place = place_of(header, within, table)
    if place is None:
        present = listing(header.cells, 30) if header else "no header"
        raise InputError(
            f"--within needs its column in each file, but {table.name} has no {within!r}. It has: {present}."
        )
    values = whole_numbers(body.column(place))
    is_blank = matching(values, "^$")
    if is_blank.any():
        raise InputError(
            f"{table.name}, line {body.lines[is_blank.argmax()]} has no {within}, so its ids could be anyone's. "
            "Fill it in, or remove the line."
        )
    return values


def scoped(scope: Texts, ids: Texts) -> Texts:
    """Put each row's scope before its id, as in 5a/12."""
    slash = texts_of(["/"])[0]
    return pc.binary_join_element_wise(scope, whole_numbers(ids), slash)


def refuse_restarting_ids(where: str, ids: Texts, columns: Mapping[str, Texts]) -> None:
    """Ask for --within if many ids are there twice, and some column with a few values tells all of them apart."""
    if not columns or len(ids.unique()) > _MAX_DISTINCT_SHARE * len(ids):
        return
    counts = {name: len(columns[name].unique()) for name in islice(columns, _MAX_COLUMNS_TRIED)}
    for name in sorted(counts, key=counts.__getitem__):
        has_few_values = 2 * counts[name] <= len(ids)
        if has_few_values and len(scoped(columns[name], ids).unique()) == len(ids):
            raise InputError(
                f"In {where} the ids start again for each {name!r}, so different nodes would be merged. Give --within "
                f"{shlex.quote(name)}. If they are the same nodes, keep one row of each."
            )
