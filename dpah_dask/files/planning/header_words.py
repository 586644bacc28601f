"""The words by which a header names the two ends of a link."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from ..layouts.surveys import stem_of
from ..records import two_mode
from ..tables.headers import column_key
from ..tables.table import Row

Pair = tuple[int, int]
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
_FIRST_OF_TWO = {"a": "b", "1": "2", "0": "1", "x": "y", "i": "j", "u": "v"}


def known_pairs(row: Row, where: str) -> list[Pair]:
    """The columns with titles such as source and target, the likeliest first."""
    if len(row.cells) > MAX_TITLES:
        return []
    keys = [column_key(title) for title in row.cells]
    stems = [re.sub(r"(?<=..)(node|user|vertex)?(id|name)?$", "", key, count=1) for key in keys]
    # Among id1, id2 and id3 no two are a pair.
    series = Counter(map(stem_of, row.cells))
    numbered_pairs = [pair for pair in _NUMBERED_PAIRS if series[stem_of(pair[0])] <= 2]

    def titled(words: Iterable[tuple[str, str]]) -> Iterator[Pair]:
        for source, target in words:
            for names in (keys, stems):
                if names.count(source) == names.count(target) == 1:
                    yield names.index(source), names.index(target)

    # Only Neo4j writes :START_ID, but anyone may write start_id.
    neo4j = _neo4j_pairs(row, where)
    marked = [pair for pair in neo4j if ":" in row.cells[pair[0]]]
    return list(dict.fromkeys([*marked, *titled(_PAIRS[:1]), *neo4j, *titled([*_PAIRS, *numbered_pairs])]))


def _neo4j_pairs(row: Row, where: str) -> list[Pair]:
    columns, kinds = {}, set()
    for column, title in enumerate(row.cells):
        if end := _NEO4J_END.fullmatch(title):
            columns[(end[1] or end[3]).lower()] = column
            kinds.add(end[2])
    if len(columns) < 2:
        return []
    if len(kinds - {None}) > 1:
        raise two_mode(where, f"its links go from {row.cells[columns['start']]} to {row.cells[columns['end']]}")
    return [(columns["start"], columns["end"])]


def shared_stem(first: str, second: str) -> str | None:
    """What titles such as user_a and user_b share, if they are the first and the second of one thing. Else None."""
    first, second = column_key(first), column_key(second)
    if first == second:
        return first
    for at, mark in enumerate(first):
        if mark in _FIRST_OF_TWO and first[:at] + _FIRST_OF_TWO[mark] + first[at + 1 :] == second:
            return first[:at] + first[at + 1 :]
    return None


def is_node_word(stem: str | None) -> bool:
    return bool(stem and _NODE_WORD.fullmatch(stem))


def _count_marked(row: Row, stem: str) -> int:
    """How many titles are this stem with one more letter or digit."""
    keys = map(column_key, row.cells)
    return sum(any(key[:at] + key[at + 1 :] == stem for at in range(len(key))) for key in keys)


def node_word_pairs(row: Row) -> list[Pair]:
    """The columns with titles such as user_a and user_b, unless a third is called alike."""
    if len(row.cells) > MAX_TITLES:
        return []
    series = Counter(map(stem_of, row.cells))
    pairs = []
    for source, first in enumerate(row.cells):
        for target, second in enumerate(row.cells):
            is_turned = target <= source and column_key(first) == column_key(second)
            stem = None if is_turned else shared_stem(first, second)
            if stem and is_node_word(stem) and series[stem] <= 2 and _count_marked(row, stem) <= 2:
                pairs.append((source, target))
    return pairs
