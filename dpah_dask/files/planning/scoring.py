"""Step 2: score each candidate by how well its links in the sample fit the node table."""

import math
import operator
from collections import Counter
from collections.abc import Set
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pyarrow as pa

from ...errors import InputError
from ..options import ReadOptions
from ..tables.table import RawTable
from ..values.arrow_columns import Texts, among, numbers_as_texts, texts_of, whole_numbers
from .candidates import Candidate
from .node_candidates import NodeCandidate
from .proposing import propose_links, splits_of

# A reading fits the node table if at least this share of the ids at each end is known.
FAIR_MATCH = 0.5
# Two unrelated columns that would agree in this many rows, on average, agree in none only once in 55 files.
TELLING_SELF_LOOPS = 4


@dataclass(frozen=True)
class Known:
    """The texts of the sample that one column of the node table has."""

    column: NodeCandidate
    texts: Set[str]

    @classmethod
    def of(cls, column: NodeCandidate, texts: Texts) -> "Known":
        return cls(column, _texts_among(texts, column.ids))

    @classmethod
    def as_row_numbers(cls, column: NodeCandidate, texts: Texts) -> "Known":
        """Take for known the texts that could number the column's rows, from 0 or from 1."""
        numbers = numbers_as_texts(np.arange(len(column.ids) + 1))
        return cls(column, _texts_among(texts, numbers))


def _texts_among(texts: Texts, ids: Texts) -> frozenset[str]:
    """Return the texts that are among the ids, where 7.0 counts as 7."""
    plain = whole_numbers(texts)
    used_ids = ids.filter(among(ids, plain))  # so that only the shorter list is hashed
    return frozenset(texts.filter(among(plain, used_ids)).to_pylist())


@dataclass(frozen=True)
class End:
    """The different `ids` at one end of the sample's links, and those of them that are `known`."""

    ids: Set[str]
    known: Set[str]

    @property
    def share(self) -> float:
        """The share of its ids that are known."""
        return len(self.known) / max(len(self.ids), 1)

    def highest(self) -> float:
        """Return the largest known id, or infinity unless they are all numbers."""
        try:
            return max(map(float, self.known), default=0)
        except ValueError:
            return math.inf


@dataclass(frozen=True, eq=False)
class Score:
    """What the sample says about one candidate. `match`, `variety` and `highest` are each the lower of the ends'."""

    candidate: Candidate
    ends: tuple[End, End]  # the sources and the targets
    column: NodeCandidate | None  # where the ids are known from, or None without a node table
    match: float  # the share of known ids
    variety: int  # the number of known ids
    highest: float  # the largest known id
    self_loops: int
    self_loops_by_chance: float  # how many there would be, on average, if the ends were unrelated

    @property
    def found(self) -> int:
        """The number of known ids at the two ends together."""
        sources, targets = self.ends
        return len(sources.known | targets.known)

    @property
    def weaker_size(self) -> int:
        """The number of ids at the end that gives `match`, and at least 1."""
        weaker = min(self.ends, key=lambda end: end.share)
        return max(len(weaker.ids), 1)

    @property
    def unknown(self) -> int:
        """The number of unknown ids at the end that has more of them."""
        return max(len(end.ids) - len(end.known) for end in self.ends)

    @property
    def is_lopsided(self) -> bool:
        """Whether it has a few sources for many targets, or the other way round."""
        return 4 * self.variety <= max(len(end.known) for end in self.ends)

    @property
    def is_no_network(self) -> bool:
        """Whether one end never changes, or both are always the same, over more than three links."""
        links = len(self.candidate.sources)
        if links <= 3:
            return False
        return self.self_loops == links or any(len(end.ids) == 1 for end in self.ends)

    @property
    def avoids_self_loops(self) -> bool:
        """Whether it has no self-loop, where unrelated columns would surely have some."""
        return self.self_loops == 0 and self.self_loops_by_chance >= TELLING_SELF_LOOPS


def score_splits(
    links: RawTable, columns: list[NodeCandidate], options: ReadOptions
) -> tuple[list[list[Score]], InputError | None]:
    """Propose and score the candidates under each separator, against the node table's possible id `columns`.

    Return a list of scores for each separator, the most regular first, and the error if that one was refused.
    """
    splits = splits_of(links)
    if links.commented and columns:
        ids = pa.concat_arrays([column.ids for column in columns])
        splits = [split.knowing(ids) for split in splits]
    texts = texts_in(splits)
    known = [Known.of(column, texts) for column in columns]
    # A column of classes or ages says little, unless no other has any of the ids.
    telling = [each for each in known if each.texts and (each.column.is_obvious or each.column.mostly_differ)]
    by_split, refusal = _score_each_split(splits, telling or known, options)

    if columns and all(score.match < FAIR_MATCH for score in all_scores(by_split)):
        # The links may give row numbers. Those tell the ends here, and the last check asks for their flag.
        by_rows, _ = _score_each_split(splits, [Known.as_row_numbers(columns[0], texts)], options)
        enough_nodes = min(len(columns[0].ids), len(splits[0].sample)) / 2
        if any(score.match == 1 and score.found > enough_nodes for score in all_scores(by_rows)):
            return by_rows, refusal
    return by_split, refusal


def all_scores(by_split: list[list[Score]]) -> list[Score]:
    return list(chain.from_iterable(by_split))


def texts_in(splits: list[RawTable]) -> Texts:
    """Return the different texts in the tables' samples."""
    texts = set()
    for split in splits:
        for row in split.sample:
            texts.update(row.cells)
    # An adjacency list may have a colon after each row's own node.
    without_colons = {text[:-1] for text in texts if text.endswith(":")}
    return texts_of((texts | without_colons) - {""})


def _score_each_split(
    splits: list[RawTable], known: list[Known], options: ReadOptions
) -> tuple[list[list[Score]], InputError | None]:
    known_texts = frozenset().union(*(each.texts for each in known))
    by_split = []
    first_refusal = None
    for place, split in enumerate(splits):
        try:
            scores = [_score(candidate, known) for candidate in propose_links(split, known_texts, options)]
        except InputError as refusal:
            scores = []
            if place == 0:
                first_refusal = refusal
        by_split.append(scores)
    return by_split, first_refusal


def _score(candidate: Candidate, columns: list[Known]) -> Score:
    """Score a candidate against the column of the node table that fits it best."""
    sources, targets = Counter(candidate.sources), Counter(candidate.targets)
    ends, column = _best_fit(sources.keys(), targets.keys(), columns)
    self_loops = 0
    if candidate.form.layout != "matrix":
        self_loops = sum(map(operator.eq, candidate.sources, candidate.targets))
    equal_pairs = sum(sources[node] * targets[node] for node in sources.keys() & targets.keys())
    return Score(
        candidate,
        ends,
        column,
        match=_weaker_share(ends),
        variety=min(len(end.known) for end in ends),
        highest=min(end.highest() for end in ends),
        self_loops=self_loops,
        self_loops_by_chance=equal_pairs / max(len(candidate.sources), 1),
    )


def _best_fit(
    sources: Set[str], targets: Set[str], columns: list[Known]
) -> tuple[tuple[End, End], NodeCandidate | None]:
    """Return the two ends under the column that knows the largest share of the weaker one, and that column."""
    if not columns:
        # With no node table, all that can be asked of two ends is that they have some node in common.
        if sources.isdisjoint(targets):
            return (End(sources, set()), End(targets, set())), None
        return (End(sources, sources), End(targets, targets)), None
    fits = []
    for known in columns:
        ends = (End(sources, sources & known.texts), End(targets, targets & known.texts))
        fits.append((ends, known.column))
    return max(fits, key=lambda fit: _weaker_share(fit[0]))


def _weaker_share(ends: tuple[End, End]) -> float:
    return min(end.share for end in ends)
