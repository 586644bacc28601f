"""Recognise the words by which a header names the two ends of a link."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from ..layouts.survey_titles import stem_of
from ..records import two_mode
from ..tables.headers import column_key
from ..tables.table import Row

Pair = tuple[int, int]  # the column of the sources, and that of the targets
# A wider row is not searched for titles.
MAX_TITLES = 200

# Of several in one header the earlier is the likelier: from and to may as well be dates.
_PAIRS = (
    ("source", "target"), ("src", "dst"), ("src", "dest"), ("src", "trg"), ("src", "tgt"), ("source", "destination"),
    ("follower", "followee"), ("follower", "followed"), ("citing", "cited"), ("sender", "receiver"),
    ("sender", "recipient"), ("caller", "callee"), ("ego", "alter"), ("from", "to"), ("origin", "destination"),
)  # fmt: skip
_NUMBERED_PAIRS = (("node1", "node2"), ("vertex1", "vertex2"), ("id1", "id2"))
# As Neo4j writes them: :START_ID(Person), _start or start_node. A bare start is a time as often as a node.
_NEO4J_END = re.compile(r"(?i)(?:\w*:)?(start|end)[ _.]?(?:id|node|node[ _.]?id)(?:\((.*)\))?|_(start|end)")
_NODE_WORD = re.compile(
    r"(node|vertex|user|person|actor|author|account|member|individual|ind|pupil|student|character|name)?(id|name)?"
)
# What may follow one of the words above, as in source_node_id.
_NODE_SUFFIX = re.compile(r"(?<=..)(node|user|vertex)?(id|name)?$")
# The marks that tell the first of two titles from the second, as in user_a and user_b.
_SECOND_MARK = {"a": "b", "1": "2", "0": "1", "x": "y", "i": "j", "u": "v"}


def known_pairs(row: Row, where: str) -> list[Pair]:
    """Return the pairs of columns with titles such as source and target, the likeliest first."""
    if len(row.cells) > MAX_TITLES:
        return []
    keys = [column_key(title) for title in row.cells]
    bare_keys = [_NODE_SUFFIX.sub("", key, count=1) for key in keys]
    # Among id1, id2 and id3 no two are a pair.
    series_sizes = Counter(map(stem_of, row.cells))
    numbered_pairs = [pair for pair in _NUMBERED_PAIRS if series_sizes[stem_of(pair[0])] <= 2]

    def titled(words: Iterable[tuple[str, str]]) -> Iterator[Pair]:
        for source, target in words:
            for titles in (keys, bare_keys):
                if titles.count(source) == titles.count(target) == 1:
                    yield titles.index(source), titles.index(target)

    # Only Neo4j writes :START_ID, but anyone may write start_id. So only the former beats source and target.
    like_neo4j = _neo4j_pairs(row, where)
    surely_neo4j = [pair for pair in like_neo4j if ":" in row.cells[pair[0]]]
    pairs = [*surely_neo4j, *titled(_PAIRS[:1]), *like_neo4j, *titled(_PAIRS), *titled(numbered_pairs)]
    return list(dict.fromkeys(pairs))


def _neo4j_pairs(row: Row, where: str) -> list[Pair]:
    """Return the one pair with Neo4j's titles, if there is one. Refuse it if its ends are of two kinds of node."""
    columns = {}
    kinds = set()
    for column, title in enumerate(row.cells):
        if parts := _NEO4J_END.fullmatch(title):
            end, kind, bare_end = parts.groups()
            columns[(end or bare_end).lower()] = column
            kinds.add(kind)
    if len(columns) < 2:
        return []
    source, target = columns["start"], columns["end"]
    if len(kinds - {None}) > 1:
        raise two_mode(where, f"its links go from {row.cells[source]} to {row.cells[target]}")
    return [(source, target)]


def shared_stem(first: str, second: str) -> str | None:
    """Return what titles such as user_a and user_b share, or None unless they are a first and a second of a kind."""
    first, second = column_key(first), column_key(second)
    if first == second:
        return first
    for place, mark in enumerate(first):
        if mark in _SECOND_MARK:
            before, after = first[:place], first[place + 1 :]
            if before + _SECOND_MARK[mark] + after == second:
                return before + after
    return None


def _count_marked(row: Row, stem: str) -> int:
    """Count the titles that are this stem with one more letter or digit."""
    keys = map(column_key, row.cells)
    return sum(any(key[:place] + key[place + 1 :] == stem for place in range(len(key))) for key in keys)


def node_word_pairs(row: Row) -> list[Pair]:
    """Return the pairs of columns with titles such as user_a and user_b, unless a third is called alike."""
    if len(row.cells) > MAX_TITLES:
        return []
    series_sizes = Counter(map(stem_of, row.cells))
    pairs = []
    for source, first in enumerate(row.cells):
        for target, second in enumerate(row.cells):
            if target <= source and column_key(first) == column_key(second):
                continue  # two equal titles are a pair only from left to right
            stem = shared_stem(first, second)
            if not stem or not _NODE_WORD.fullmatch(stem):
                continue
            if series_sizes[stem] <= 2 and _count_marked(row, stem) <= 2:
                pairs.append((source, target))
    return pairs
