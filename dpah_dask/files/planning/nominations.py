"""Helpers for adjacency lists and surveys, in which a row's own node, its owner, names others."""

import re
from collections.abc import Sequence, Set

from ..layouts.form import Form
from ..layouts.named_cells import NO_NOMINATION
from ..tables.table import Row
from ..values.spelling import loose_key
from .candidates import Candidate, Sign
from .link_sample import LinkSample

MAX_OWNER_COLUMNS = 30
# The header is looked for among this many rows.
MAX_TITLE_ROWS = 5


def list_candidate(sample: LinkSample, header: Row | None, owner: int, columns: Set[int], sign: Sign) -> Candidate:
    """Return the candidate in which links go from the column `owner` to each of the `columns`."""
    sources = []
    targets = []
    for row in sample.below(header):
        for column, cell in enumerate(row.cells):
            if column not in columns:
                continue
            is_known = cell in sample.known
            if is_known or is_nomination(cell):
                sources.append(row.cell(owner).removesuffix(":"))
                targets.append(cell if is_known else first_named(cell))
    form = Form(sample.table, "adjacency", header, sample.start, source=owner)
    return Candidate(form, tuple(sources), tuple(targets), "--layout adjacency", sign, needs_confirming=not sign)


def is_nomination(cell: str) -> bool:
    """Tell whether a cell names someone, as an empty one, 0 and NA do not."""
    return loose_key(cell) not in NO_NOMINATION


def first_named(cell: str) -> str:
    """Return the first name in a cell, which may list several, as in "Ann; Bo"."""
    return re.split(r"\s*[;,|]", cell, maxsplit=1)[0]


def named_in(rows: list[Row], column: int) -> set[str]:
    """Return the different cells of a column that name someone."""
    cells = {row.cell(column) for row in rows}
    return set(filter(is_nomination, cells))


def share_among(texts: Set[str], ids: Set[str]) -> float:
    """Return the share of the texts that are among the ids, or 0 if there are none."""
    return len(texts & ids) / max(len(texts), 1)


def columns_of_ids(sample: LinkSample, rows: list[Row], columns: Sequence[int], owner: int) -> list[int]:
    """Return those of the `columns` that mostly name nodes with a row, in this table or in the node table."""
    named = {column: set(map(first_named, named_in(rows, column))) for column in columns}
    all_named: set[str] = set().union(*named.values())
    ids = sample.in_column(owner, all_named) | sample.known
    return [column for column in columns if share_among(named[column], ids) >= 0.5]
