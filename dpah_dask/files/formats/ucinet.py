"""UCINET's DL: full and half matrices, edge and node lists, several relations, and tables of attributes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ...errors import InputError, damaged
from ..options import ReadOptions
from ..records import Builder, Records, numbered_ids, two_mode
from ..tables.table import RawTable, Row
from ..values.spelling import clean

_FORMATS = {"fm": "fullmatrix", "el1": "edgelist1", "nl1": "nodelist1", "uh": "upperhalf", "lh": "lowerhalf"}
_SETTING = re.compile(
    r"(?i)\b(n[rcm]?|format|diagonal)\s*(?:=|\s(?=\s*(?:\d|absent|present|\w+(?:matrix|list\d|half))))\s*(\w+)"
)
_LABELS = re.compile(r"(?i)\b(?:(row|col|column|matrix|level)\s+)?labels\s*(?::\s*embedded\b|[=\s]*embedded\b:?|(:))")
# The row's and the column's node, and their tie.
Tie = tuple[str, str, str]


def _words(text: str) -> list[str]:
    return [clean(quoted or word) for quoted, word in re.findall(r'"([^"]*)"|([^\s,]+)', text)]


@dataclass
class _File:
    """`labels` are listed ones, and `embedded` names the sides whose labels stand among the data."""

    name: str
    settings: dict[str, str]
    labels: dict[str, list[str]]
    embedded: set[str]
    data: str

    @classmethod
    def of(cls, data: bytes, name: str) -> "_File":
        head, *rest = re.split(r"(?i)\bdata\s*:", data.decode(), maxsplit=1)
        if not rest:
            raise damaged(f"{name} is in UCINET's DL format, but has no line DATA:.")
        settings = {key.lower(): value.lower() for key, value in reversed(_SETTING.findall(head))}
        marks, labels, embedded = list(_LABELS.finditer(head)), {}, set()
        for mark, end in zip(marks, [*(each.start() for each in marks[1:]), len(head)], strict=False):
            for side in {"": ("row", "col"), "lev": ("mat",)}.get(start := (mark[1] or "")[:3].lower(), (start,)):
                if mark[2]:
                    labels[side] = _words(
                        re.sub(r"(?i)\b(n[rcm]?|format|diagonal)\s*=\s*\w+", "", head[mark.end() : end])
                    )
                else:
                    embedded.add(side)
        return cls(name, settings, labels, embedded, rest[0])

    @property
    def layout(self) -> str:
        layout = self.settings.get("format", "fullmatrix")
        return _FORMATS.get(layout, layout)

    def names(self, side: str) -> list[str]:
        """Listed ones, or else numbers from 1."""
        count = self.settings.get(f"n{side[0]}", "1" if side == "mat" else self.settings.get("n", ""))
        numbers = numbered_ids(count, self.name).to_pylist()
        names = self.labels.get(side, numbers)
        if len(names) != len(numbers):
            raise damaged(f"{self.name} lists {len(names):,} labels for {len(numbers):,} places.")
        return names

    def matrices(self) -> Iterator[list[Tie]]:
        words, rows, columns = iter(_words(self.data.replace("!", " "))), self.names("row"), self.names("col")
        try:
            for _ in self.names("mat"):
                titles = [next(words) for _ in columns] if "col" in self.embedded else columns
                ties = []
                for at, row in enumerate(rows):
                    row = next(words) if "row" in self.embedded else row
                    for place in self._places(at, len(columns)):
                        ties.append((row, titles[place], next(words)))
                yield ties
        except StopIteration:
            raise damaged(f"{self.name} has fewer values than its header announces.") from None
        if next(words, None) is not None:
            raise damaged(f"{self.name} has more values than its header announces.")

    def _places(self, row: int, width: int) -> list[int]:
        places = {"upperhalf": range(row, width), "lowerhalf": range(row + 1)}.get(self.layout, range(width))
        return [place for place in places if place != row or self.settings.get("diagonal") != "absent"]

    def lists(self) -> Iterator[list[Tie]]:
        nodes = dict(enumerate(self.names("row"), 1))

        def node(word: str) -> str:
            if not self.embedded and not (word.isdecimal() and int(word) in nodes):
                raise damaged(f"{self.name}: {word!r} is no node number from 1 to {len(nodes):,}.")
            return word if self.embedded else nodes[int(word)]

        for part in re.split(r"(?m)^\s*[!|]\s*$", self.data.strip().removesuffix("!")):
            lines = [words for line in part.split("\n") if (words := _words(line))]
            if self.layout == "nodelist1":
                yield [(node(first), node(other), "1") for first, *others in lines for other in others]
            else:
                yield [(node(words[0]), node(words[1]), [*words, "1"][2]) for words in lines if len(words) > 1]


def read_ucinet(data: bytes, name: str, options: ReadOptions) -> tuple[Records, bool]:
    file, builder = _File.of(data, name), Builder(name)
    if file.layout.endswith("2") or len(file.names("row")) != len(file.names("col")):
        raise two_mode(name, "its rows and columns differ; if it holds attributes, give it as --nodes")
    if file.layout not in _FORMATS.values():
        raise InputError(f"{name}: the DL format {file.layout} is not read. Export it from UCINET as a full matrix.")
    is_list, relations = file.layout.endswith("1"), file.names("mat")
    has_labels = bool((file.embedded | file.labels.keys()) & {"row", "col"})
    for node in () if "row" in file.embedded else file.names("row"):
        builder.node(node)
    if not file.embedded and "col" not in file.labels:
        file.labels["col"] = file.names("row")
    parts = list(file.lists() if is_list else file.matrices())
    if len(parts) != len(relations):
        raise damaged(f"{name} announces {len(relations)} relations, but has {len(parts)}.")
    for relation, ties in zip(relations, parts, strict=True):
        for source, target, value in ties:
            builder.node(source)
            if not re.fullmatch(r"[-+]?0*\.?0*|1\.?0*e\+?0*38", value, re.IGNORECASE):  # UCINET's missing value is 1e38
                builder.edge(
                    source, target, True, {"weight": value} | ({"relation": relation} if len(parts) > 1 else {})
                )
    records = builder.records("UCINET's DL")
    records.both_ways = records.both_ways if file.layout.endswith("half") else None
    if not has_labels:
        records.number_by_position()
    return records, False


def ucinet_table(data: bytes, name: str) -> RawTable:
    """A matrix with a row for each node, and a column for each attribute."""
    file = _File.of(data, name)
    if file.layout != "fullmatrix":
        raise InputError(f"{name} is a list of links, not a table of attributes. Give it as the network.")
    cells, width = next(file.matrices()), len(file.names("col"))
    rows = [cells[start : start + width] for start in range(0, len(cells), width)]
    lines = [["id", *(title for _, title, _ in rows[0])]]
    lines += [[row[0][0], *("" if value == "." else value for _, _, value in row)] for row in rows]
    return RawTable.of_rows(name, "UCINET's DL", [Row.of(number, line) for number, line in enumerate(lines, 1)])
