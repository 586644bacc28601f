"""The flags that say how a network's files are to be taken."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option


def _text(about: str, metavar: str = "COLUMN", *spelling: str) -> Any:
    return Option(*spelling, metavar=metavar, help=about)


NetworkFile = Annotated[
    Path, Argument(metavar="NETWORK", help="An edge list, matrix, adjacency list, workbook, archive or graph file.")
]
Nodes = Annotated[Path | None, _text("The node table.", "FILE")]
Source = Annotated[str | None, _text("The edges' source column: a name, or a number from 1.")]
Target = Annotated[str | None, _text("The edges' target column.")]
IdColumn = Annotated[str | None, _text("The node table's id column, or row for row numbers from 0.", "COLUMN", "--id")]
Match = Annotated[str | None, _text("What the node table goes by in a graph file: id, name or label.", "NAME")]
Layout = Annotated[str | None, _text("edges, matrix or adjacency, where the file does not show it.", "NAME")]
Relation = Annotated[str | None, _text("One of several tie columns, relations, layers or networks.", "NAME")]
Weight = Annotated[str | None, _text("Use these weights. Without it, they are ignored.")]
Undirected = Annotated[bool, Option("--undirected", help="Let every edge go both ways.")]
Directed = Annotated[bool, Option("--directed", help="Let every edge go one way, as written.")]
KeepIsolates = Annotated[bool, Option("--keep-isolates", help="Keep nodes with no link.")]
Missing = Annotated[
    list[str] | None,
    _text("A value that means none; repeat for several. Default: NA, NaN, null and the like.", "VALUE"),
]
Encoding = Annotated[str | None, _text("The files' encoding, if not UTF-8.", "NAME")]
Sheet = Annotated[str | None, _text("The workbook's sheet, or the archive's file, of edges.", "NAME")]
NodesSheet = Annotated[str | None, _text("The same for the nodes.", "NAME")]
_NAMES = (
    "source", "target", "id_column", "match", "layout", "relation", "weight", "undirected", "directed",
    "keep_isolates", "encoding", "sheet", "nodes_sheet",
)  # fmt: skip


def reading_options(arguments: dict[str, Any]) -> dict[str, Any]:
    """These flags' values among a command's arguments, as `read_network` takes them."""
    return {name: arguments[name] for name in _NAMES} | {"missing": arguments["missing"] or None}
