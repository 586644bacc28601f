"""What adjacency lists and surveys share: cells that name other nodes."""

import re
from collections.abc import Sequence, Set

from ..layouts.form import Form
from ..layouts.surveys import NO_NOMINATION
from ..tables.table import Row
from ..values.spelling import loosely
from .candidates import Candidate, Sign
from .link_sample import LinkSample

MAX_OWNER_COLUMNS = 30
MAX_TITLE_ROWS = 5


def list_candidate(sample: LinkSample, header: Row | None, owner: int, columns: Set[int], sign: Sign) -> Candidate:
    sources, targets = [], []
    for row in sample.below(header):
        for column, cell in enumerate(row.cells):
            if column in columns and (cell in sample.known or is_nomination(cell)):
                sources.append(row.cell(owner).removesuffix(":"))
                targets.append(cell if cell in sample.known else first_named(cell))
    form = Form(sample.table, "adjacency", header, sample.start, source=owner)
    return Candidate(form, tuple(sources), tuple(targets), "--layout adjacency", sign, needs_confirming=not sign)


def is_nomination(cell: str) -> bool:
    return loosely(cell) not in NO_NOMINATION


def first_named(cell: str) -> str:
    """A cell may list several, as in "Ann; Bo"."""
    return re.split(r"\s*[;,|]", cell, maxsplit=1)[0]


def named_in(rows: list[Row], column: int) -> set[str]:
    return {cell for cell in {row.cell(column) for row in rows} if is_nomination(cell)}


def share_among(texts: Set[str], ids: Set[str]) -> float:
    return len(texts & ids) / max(len(texts), 1)


def columns_of_ids(sample: LinkSample, rows: list[Row], columns: Sequence[int], owner: int) -> list[int]:
    """Those that mostly name nodes, which have a row in this table or in the node table."""
    named = {column: set(map(first_named, named_in(rows, column))) for column in columns}
    ids = sample.in_column(owner, set().union(*named.values())) | sample.known
    return [column for column in columns if share_among(named[column], ids) >= 0.5]
