"""Read a table by the first guess and, if that makes no sense, try other readings and weigh them by their outcome."""

import shlex
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from ...errors import InputError
from ..choices import LAYOUTS, Choices
from ..records import Records
from ..tables.headers import Unsure, first_row
from ..tables.table import Table
from ..values.arrow_columns import Texts, among, texts_of, whole_numbers
from .adjacency import read_adjacency
from .detection import find_form
from .edge_list import read_edge_list
from .matrix import read_matrix_table

# A reading fits if this share of its nodes is in the node table.
FITS = 0.9
SAMPLED_LINKS = 500
MOST_COLUMNS_TRIED = 6


@dataclass(frozen=True)
class _Outcome:
    """Of a reading's first links. `found` of their `nodes` are in the node table."""

    links: frozenset[tuple[str, str]]
    nodes: int
    found: int

    @classmethod
    def of(cls, records: Records, known: Texts) -> "_Outcome":
        ends = [records.ids.take(each[:SAMPLED_LINKS]).to_pylist() for each in (records.sources, records.targets)]
        nodes = whole_numbers(texts_of({*ends[0], *ends[1]}))
        found = len(known.filter(among(known, nodes)).unique())
        return cls(frozenset(zip(*ends, strict=True)), len(nodes), found)

    @property
    def fits(self) -> bool:
        return self.found >= FITS * self.nodes > 0

    @property
    def has_one_target(self) -> bool:
        return len(self.links) > 3 and len({target for _, target in self.links}) == 1


@dataclass(frozen=True)
class _Reading:
    """`flags` ask for it. It is `sure` unless its columns have names, which may tell another order."""

    table: Table
    choices: Choices
    flags: str
    outcome: _Outcome
    sure: bool


def read_table(table: Table, known: Texts, choices: Choices) -> Records:
    """`known` holds the texts in the node table's rows."""
    records, first = None, _Outcome(frozenset(), 0, 0)
    try:
        records = _read(table, known, choices)
        first, doubt = (
            _Outcome.of(records, known),
            f"At first sight {table.name} matches the node table poorly.",
        )
    except Unsure as error:
        doubt = str(error)
    can_judge = len(known) > 0 and not choices.within and choices.id_column != "row"
    if records and not first.has_one_target and (first.fits or records.is_by_position or not can_judge):
        return records
    others = [each for each in _other_readings(table, known, choices) if each.outcome.links != first.links]
    others = [each for each in others if each.outcome.links and not each.outcome.has_one_target]
    fitting = [each for each in others if can_judge and each.outcome.fits and each.outcome.found >= first.found]
    if records and not fitting:
        if first.has_one_target and len(np.unique(records.targets)) == 1:
            node = records.ids[int(records.targets[0])].as_py()
            records.warn(
                f"Every link in {table.name} goes to {node!r}, as if a constant column were read as their ends."
            )
        return records
    # A layout that merely fits settles no question: an edge list with a broken row fits as an adjacency list.
    if (winner := _clear_winner(fitting)) and (records or winner.choices.layout == choices.layout):
        records = _read(winner.table, known, winner.choices)
        records.notes.append(f"Of several ways to read {table.name}, only this one matches the node table.")
        return records
    offered = fitting or [each for each in others if not can_judge or 2 * each.outcome.found > each.outcome.nodes]
    raise InputError(doubt + _advice([each for each in offered if each.table is table]))


def _read(table: Table, known: Texts, choices: Choices) -> Records:
    in_head = texts_of({cell for row in table.head for cell in row.cells[:1000]})
    form = find_form(table, set(known.filter(among(known, in_head)).unique().to_pylist()) - {""}, choices)
    if form.layout == "matrix":
        if choices.within:
            raise InputError(f"--within needs a column in the table of links, and {table.name} is a matrix.")
        records = read_matrix_table(table, form, choices.missing)
    else:
        records = (read_adjacency if form.layout == "adjacency" else read_edge_list)(table, form, known, choices)
    if form.start and form.layout != "matrix" and form.header is None:
        records.reading[0] += f" Line {form.start} and those above it only count the nodes or edges."
    if form.undirected is not None:
        records.both_ways = np.full(len(records.sources), form.undirected)
    return records


def _other_readings(table: Table, known: Texts, choices: Choices) -> Iterator[_Reading]:
    """Those that can be read at all. What the user has said stays as it is."""
    for split in (table, *table.other_splits()):
        for changed, flags, sure in _variations(split, choices, with_own=split is not table):
            with suppress(InputError):
                records = _read(split if changed.layout == "matrix" else split.head_only(), known, changed)
                yield _Reading(split, changed, flags, _Outcome.of(records, known), sure)


def _variations(table: Table, choices: Choices, with_own: bool) -> Iterator[tuple[Choices, str, bool]]:
    if with_own:
        yield choices, "", True
    if choices.source is not None or choices.layout not in (None, "edges"):
        return
    for layout in LAYOUTS if choices.layout is None else ():
        yield replace(choices, layout=layout), f"--layout {layout}", True
    titles = first_row(table).cells[:MOST_COLUMNS_TRIED]
    below = {cell for row in table.head if row.line > first_row(table).line for cell in row.cells}
    has_names = table.has_header or not any(title in below or title[:1].isdigit() for title in titles)
    names = [title if has_names and title else str(at) for at, title in enumerate(titles, 1)]
    for source, target in combinations(dict.fromkeys(names), 2):
        flags = f"--source {shlex.quote(source)} --target {shlex.quote(target)}"
        yield replace(choices, source=source, target=target), flags, not has_names


def _clear_winner(fitting: list[_Reading]) -> _Reading | None:
    """One that finds over half as many nodes again as any that gives other links."""
    best = max(fitting, key=lambda each: (each.outcome.found, each.choices.layout is None), default=None)
    if best is None or not best.sure:
        return None
    rivals = [each for each in fitting if each.outcome.links != best.outcome.links]
    return best if all(1.5 * each.outcome.found < best.outcome.found for each in rivals) else None


def _advice(readings: list[_Reading]) -> str:
    by_links: dict[object, _Reading] = {}
    for reading in sorted(readings, key=lambda each: -each.outcome.found):
        by_links.setdefault((reading.outcome.links, reading.choices.layout), reading)
    ways = [
        f"{each.flags} ({min(each.outcome.links)[0]} links to {min(each.outcome.links)[1]})"
        for each in by_links.values()
    ]
    if not ways:
        return ""
    turned = " Swap --source and --target if the links go the other way." if "--source" in "".join(ways[:4]) else ""
    return f" It can be read with {', or with '.join(ways[:4])}.{turned}"
