"""Step 2: what the sample says about each candidate."""

import math
import operator
from collections import Counter
from collections.abc import Set
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...errors import InputError
from ..options import ReadOptions
from ..records import Names
from ..tables.table import RawTable
from ..values.arrow_columns import Texts, among, numbers_as_texts, places_in, texts_of, unpadded, whole_numbers
from .candidates import Candidate
from .node_candidates import NodeCandidate
from .proposing import propose_links, splits_of

# Two unrelated columns that would agree in this many rows, on average, agree in none only once in 55 files.
TELLING_SELF_LOOPS = 4


def are_known(texts: Texts, ids: Texts) -> np.ndarray:
    """Which texts are among the ids, with 7.0 as 7."""
    plain = whole_numbers(texts)
    return among(plain, ids.filter(among(ids, plain)))  # so that only the shorter list is hashed


@dataclass(frozen=True)
class Known:
    """The texts of the sample that one column of the node table has."""

    column: NodeCandidate
    texts: Set[str]

    @classmethod
    def of(cls, column: NodeCandidate, texts: Texts) -> "Known":
        return cls(column, frozenset(texts.filter(are_known(texts, column.ids)).to_pylist()))

    @classmethod
    def as_row_numbers(cls, column: NodeCandidate, texts: Texts) -> "Known":
        """Those that could number its rows, from 0 or from 1."""
        numbers = numbers_as_texts(np.arange(len(column.ids) + 1))
        return cls(column, frozenset(texts.filter(are_known(texts, numbers)).to_pylist()))


@dataclass(frozen=True)
class End:
    """The different `ids` at one end of the sample's links, and those of them that are `known`."""

    ids: Set[str]
    known: Set[str]

    @property
    def share(self) -> float:
        return len(self.known) / max(len(self.ids), 1)

    def highest(self) -> float:
        """Of the known ids, or infinity unless they are numbers."""
        try:
            return max(map(float, self.known), default=0)
        except ValueError:
            return math.inf


@dataclass(frozen=True, eq=False)
class Score:
    """Each figure is that of the weaker end: `match` is its share of known ids, `variety` their number, and `highest`
    the largest of them. `column` is where they are known from.
    """

    candidate: Candidate
    ends: tuple[End, End]
    column: NodeCandidate | None
    match: float
    variety: int
    highest: float
    self_loops: int
    self_loops_by_chance: float

    @property
    def found(self) -> int:
        return len(self.ends[0].known | self.ends[1].known)

    @property
    def weaker_size(self) -> int:
        """The number of ids behind `match`."""
        return max(len(min(self.ends, key=lambda end: end.share).ids), 1)

    @property
    def unknown(self) -> int:
        return max(len(end.ids) - len(end.known) for end in self.ends)

    @property
    def is_lopsided(self) -> bool:
        """A few sources for many targets, or the other way round."""
        return 4 * self.variety <= max(len(end.known) for end in self.ends)

    @property
    def is_no_network(self) -> bool:
        """One end never changes, or both are always the same."""
        links = len(self.candidate.sources)
        return links > 3 and (self.self_loops == links or any(len(end.ids) == 1 for end in self.ends))

    @property
    def avoids_self_loops(self) -> bool:
        return self.self_loops == 0 and self.self_loops_by_chance >= TELLING_SELF_LOOPS


def score(candidate: Candidate, columns: list[Known]) -> Score:
    """Against the column of the node table that fits it best."""
    sources, targets = Counter(candidate.sources), Counter(candidate.targets)
    options: list[tuple[tuple[End, End], NodeCandidate | None]] = []
    for known in columns:
        source, target = (End(ids.keys(), ids.keys() & known.texts) for ids in (sources, targets))
        options.append(((source, target), known.column))
    if not columns:
        # With no node table, all that can be asked of two ends is that they have some node in common.
        do_meet = not sources.keys().isdisjoint(targets)
        source, target = (End(ids.keys(), ids.keys() if do_meet else set()) for ids in (sources, targets))
        options.append(((source, target), None))
    ends, column = max(options, key=lambda option: min(end.share for end in option[0]))
    is_matrix = candidate.form.layout == "matrix"
    agreements = sum(sources[node] * targets[node] for node in sources.keys() & targets.keys())
    return Score(
        candidate,
        ends,
        column,
        match=min(end.share for end in ends),
        variety=min(len(end.known) for end in ends),
        highest=min(end.highest() for end in ends),
        self_loops=0 if is_matrix else sum(map(operator.eq, candidate.sources, candidate.targets)),
        self_loops_by_chance=agreements / max(len(candidate.sources), 1),
    )


def texts_in(splits: list[RawTable]) -> Texts:
    """Those of their samples. An adjacency list may have a colon after each row's own node."""
    cells = {cell for split in splits for row in split.sample for cell in row.cells}
    return texts_of((cells | {cell[:-1] for cell in cells if cell.endswith(":")}) - {""})


def score_splits(
    links: RawTable, columns: list[NodeCandidate], options: ReadOptions
) -> tuple[list[list[Score]], InputError | None]:
    """The candidates' scores under each separator, and why the most regular one has none, if it has none."""
    splits = splits_of(links)
    if links.commented and columns:
        ids = pa.concat_arrays([column.ids for column in columns])
        splits = [split.knowing(ids) for split in splits]
    texts = texts_in(splits)
    known = [Known.of(column, texts) for column in columns]
    # A column of classes or ages says little, unless no other has any of the ids.
    known = [each for each in known if each.texts and (each.column.is_obvious or each.column.mostly_differ)] or known
    by_split, refusal = _scored(splits, known, options)
    if columns and all(each.match < 0.5 for scores in by_split for each in scores):
        # The links may give row numbers. Those tell the ends here, and the last check asks for their flag.
        by_rows, _ = _scored(splits, [Known.as_row_numbers(columns[0], texts)], options)
        enough = min(len(columns[0].ids), len(splits[0].sample)) / 2
        if any(each.match == 1 and each.found > enough for scores in by_rows for each in scores):
            return by_rows, refusal
    return by_split, refusal


def _scored(
    splits: list[RawTable], known: list[Known], options: ReadOptions
) -> tuple[list[list[Score]], InputError | None]:
    ids = frozenset().union(*(each.texts for each in known))
    by_split, refusals = [], {}
    for place, split in enumerate(splits):
        try:
            by_split.append([score(candidate, known) for candidate in propose_links(split, ids, options)])
        except InputError as refusal:
            by_split.append([])
            refusals[place] = refusal
    return by_split, refusals.get(0)


def rows_of(names: Names, naming: str, column: NodeCandidate) -> np.ndarray:
    """Each node's row in this column, or -1."""
    ids = unpadded(column.ids) if names.are_ours(naming) else column.ids
    return places_in(whole_numbers(names.by_naming[naming]), ids)
