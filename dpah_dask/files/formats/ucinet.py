"""Read UCINET's DL: full and half matrices, edge and node lists, several relations, and tables of attributes.

Labels belong to one of three sides: "row", "col", or "mat" for the matrices, one for each relation.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ...errors import InputError, damaged
from ..options import ReadOptions
from ..records import Builder, Records, numbered_ids, two_mode
from ..tables.table import RawTable, Row
from ..values.spelling import clean

# The formats that are read, by their abbreviations.
_FORMATS = {"fm": "fullmatrix", "el1": "edgelist1", "nl1": "nodelist1", "uh": "upperhalf", "lh": "lowerhalf"}
# A setting, such as N = 5. The equals sign may be left out before a value that is plainly one.
_SETTING = re.compile(
    r"(?i)\b(n[rcm]?|format|diagonal)\s*(?:=|\s(?=\s*(?:\d|absent|present|\w+(?:matrix|list\d|half))))\s*(\w+)"
)
_SETTING_AMONG_LABELS = re.compile(r"(?i)\b(n[rcm]?|format|diagonal)\s*=\s*\w+")
# A heading such as ROW LABELS: or LABELS EMBEDDED. It captures the side, and the colon if a list follows.
_LABELS = re.compile(r"(?i)\b(?:(row|col|column|matrix|level)\s+)?labels\s*(?::\s*embedded\b|[=\s]*embedded\b:?|(:))")
# A value of 0, or UCINET's missing value, which is 1e38.
_NO_TIE = re.compile(r"[-+]?0*\.?0*|1\.?0*e\+?0*38", re.IGNORECASE)
# The row's and the column's node, and their tie.
Tie = tuple[str, str, str]


def _words(text: str) -> list[str]:
    """Split at white space and commas, except inside double quotes."""
    return [clean(quoted or word) for quoted, word in re.findall(r'"([^"]*)"|([^\s,]+)', text)]


def _sides_of(word: str | None) -> tuple[str, ...]:
    """Return the sides that are meant by the word before LABELS."""
    if not word:
        return ("row", "col")
    side = word[:3].lower()
    return ("mat",) if side == "lev" else (side,)


def _labels_in(head: str) -> tuple[dict[str, list[str]], set[str]]:
    """Return the labels that the head lists for each side, and the sides whose labels are embedded."""
    labels = {}
    embedded = set()
    headings = list(_LABELS.finditer(head))
    ends = [*(heading.start() for heading in headings[1:]), len(head)]
    for heading, end in zip(headings, ends, strict=False):
        side_word, colon = heading.groups()
        for side in _sides_of(side_word):
            if colon:
                listed = _SETTING_AMONG_LABELS.sub("", head[heading.end() : end])
                labels[side] = _words(listed)
            else:
                embedded.add(side)
    return labels, embedded


@dataclass
class _File:
    """A DL file, with its head parsed and its `data` still as text.

    `labels` are the listed ones, and `embedded` names the sides whose labels stand among the data.
    """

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
        settings: dict[str, str] = {}
        for key, value in _SETTING.findall(head):
            settings.setdefault(key.lower(), value.lower())  # the first one counts
        labels, embedded = _labels_in(head)
        return cls(name, settings, labels, embedded, rest[0])

    @property
    def layout(self) -> str:
        layout = self.settings.get("format", "fullmatrix")
        return _FORMATS.get(layout, layout)

    def names(self, side: str) -> list[str]:
        """Return a side's listed labels, or else numbers from 1."""
        default_count = "1" if side == "mat" else self.settings.get("n", "")
        count = self.settings.get(f"n{side[0]}", default_count)  # NR, NC or NM
        numbers = numbered_ids(count, self.name).to_pylist()
        names = self.labels.get(side, numbers)
        if len(names) != len(numbers):
            raise damaged(f"{self.name} lists {len(names):,} labels for {len(numbers):,} places.")
        return names

    def matrices(self) -> Iterator[list[Tie]]:
        """Yield every cell of each relation, for a format of matrices."""
        words = iter(_words(self.data.replace("!", " ")))
        rows = self.names("row")
        columns = self.names("col")
        try:
            for _ in self.names("mat"):
                yield self._next_matrix(words, rows, columns)
        except StopIteration:
            raise damaged(f"{self.name} has fewer values than its header announces.") from None
        if next(words, None) is not None:
            raise damaged(f"{self.name} has more values than its header announces.")

    def _next_matrix(self, words: Iterator[str], rows: list[str], columns: list[str]) -> list[Tie]:
        if "col" in self.embedded:
            columns = [next(words) for _ in columns]
        ties = []
        for at, row in enumerate(rows):
            if "row" in self.embedded:
                row = next(words)
            for place in self._written_columns(at, len(columns)):
                ties.append((row, columns[place], next(words)))
        return ties

    def _written_columns(self, row: int, width: int) -> list[int]:
        """List the columns for which this row has a value."""
        if self.layout == "upperhalf":
            places = range(row, width)
        elif self.layout == "lowerhalf":
            places = range(row + 1)
        else:
            places = range(width)
        if self.settings.get("diagonal") == "absent":
            return [place for place in places if place != row]
        return list(places)

    def lists(self) -> Iterator[list[Tie]]:
        """Yield the ties of each relation, for an edge list or a node list."""
        nodes = dict(enumerate(self.names("row"), 1))

        def node(word: str) -> str:
            if self.embedded:
                return word
            if not (word.isdecimal() and int(word) in nodes):
                raise damaged(f"{self.name}: {word!r} is no node number from 1 to {len(nodes):,}.")
            return nodes[int(word)]

        is_node_list = self.layout == "nodelist1"
        # A line of only ! or | ends a relation.
        for part in re.split(r"(?m)^\s*[!|]\s*$", self.data.strip().removesuffix("!")):
            ties: list[Tie] = []
            for line in part.split("\n"):
                words = _words(line)
                if len(words) < 2:
                    continue
                source = node(words[0])
                if is_node_list:
                    ties += [(source, node(target), "1") for target in words[1:]]
                else:
                    value = words[2] if len(words) > 2 else "1"
                    ties.append((source, node(words[1]), value))
            yield ties


def read_ucinet(data: bytes, name: str, options: ReadOptions) -> tuple[Records, bool]:
    file = _File.of(data, name)
    is_two_mode_format = file.layout.endswith("2")  # edgelist2 and nodelist2
    if is_two_mode_format or len(file.names("row")) != len(file.names("col")):
        raise two_mode(name, "its rows and columns differ; if it holds attributes, give it as --nodes")
    if file.layout not in _FORMATS.values():
        raise InputError(f"{name}: the DL format {file.layout} is not read. Export it from UCINET as a full matrix.")
    relations = file.names("mat")
    labelled_sides = file.embedded | file.labels.keys()
    if not file.embedded and "col" not in file.labels:
        file.labels["col"] = file.names("row")

    is_list = file.layout in ("edgelist1", "nodelist1")
    parts = list(file.lists() if is_list else file.matrices())
    if len(parts) != len(relations):
        raise damaged(f"{name} announces {len(relations)} relations, but has {len(parts)}.")

    builder = Builder(name)
    if "row" not in file.embedded:
        for node in file.names("row"):
            builder.node(node)
    for relation, ties in zip(relations, parts, strict=True):
        of_relation = {"relation": relation} if len(relations) > 1 else {}
        for source, target, value in ties:
            builder.node(source)
            if not _NO_TIE.fullmatch(value):
                builder.edge(source, target, True, {"weight": value} | of_relation)

    records = builder.records("UCINET's DL")
    if not file.layout.endswith("half"):  # only half a matrix declares that its ties go both ways
        records.both_ways = None
    if not labelled_sides & {"row", "col"}:
        records.number_by_position()
    return records, False


def ucinet_table(data: bytes, name: str) -> RawTable:
    """Read a matrix with a row for each node, and a column for each attribute, as a node table."""
    file = _File.of(data, name)
    if file.layout != "fullmatrix":
        raise InputError(f"{name} is a list of links, not a table of attributes. Give it as the network.")
    cells = next(file.matrices())
    width = len(file.names("col"))
    rows = [cells[start : start + width] for start in range(0, len(cells), width)]

    titles = [title for _, title, _ in rows[0]]
    lines = [["id", *titles]]
    for row in rows:
        node, _, _ = row[0]
        values = ["" if value == "." else value for _, _, value in row]
        lines.append([node, *values])
    return RawTable.of_rows(name, "UCINET's DL", [Row.of(number, line) for number, line in enumerate(lines, 1)])
