"""The flags of `inspect` and `audit`. Each field has the name of the argument that it is passed on as."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from .shared_flags import Beta, Report


def _option(metavar: str, help_text: str, *spellings: str) -> Any:
    """Declare a flag that takes a value."""
    return Option(*spellings, metavar=metavar, help=help_text)


NetworkFile = Annotated[
    Path, Argument(metavar="NETWORK", help="An edge list, matrix, adjacency list, workbook, archive or graph file.")
]
Nodes = Annotated[Path | None, _option("FILE", "The node table.")]
_Text = str | None
_Texts = list[str] | None


@dataclass
class QuestionFlags:
    HEADING = "What to ask"

    top: Annotated[str, _option("SIZE", "The top to judge: a share such as 10% or 0.1, or a count.")] = "0.1"
    why: Annotated[bool, Option("--why", help="Split the gap by whom each group links to.")] = False
    control: Annotated[
        _Texts, _option("NAME", "Also compare nodes that are alike in this attribute; repeat for several.")
    ] = None
    remedies: Annotated[bool, Option("--remedies", help="Compare four ways to mend PageRank's top.")] = False
    each_group: Annotated[
        bool,
        Option("--each-group", help="Judge every value of the attribute against the rest."),
    ] = False
    cross: Annotated[_Text, _option("NAME", "The same for its combinations with this attribute.")] = None
    fit: Annotated[bool, Option("--fit", help="Fit the models, and find what would make the fitted one fair.")] = False
    feedback: Annotated[
        _Texts,
        _option("RECOMMENDER", "Simulate users who follow {recommenders} or module:function; repeat for several."),
    ] = None
    steps: Annotated[int, Option(help="The steps of that simulation.")] = 30


@dataclass
class OutputFlags:
    HEADING = "Output"

    report: Report = None
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False
    fair_list: Annotated[Path | None, _option("FILE", "Save the first ranking's top, re-ranked fairly, as CSV.")] = None
    suggest_links: Annotated[
        Path | None, _option("FILE", "Save the new links that would mend PageRank's top, as CSV.")
    ] = None
    scores: Annotated[Path | None, _option("FILE", "Save each node's scores as CSV.")] = None
    dry_run: Annotated[bool, Option("--dry-run", help="Only estimate the time and memory of --feedback.")] = False


@dataclass
class ReadingFlags:
    HEADING = "How to read the files"

    undirected: Annotated[bool, Option("--undirected", help="Let every edge go both ways.")] = False
    directed: Annotated[bool, Option("--directed", help="Let every edge go one way, as written.")] = False
    weight: Annotated[_Text, _option("COLUMN", "Use these weights. Without it, they are ignored.")] = None
    missing: Annotated[
        _Texts, _option("VALUE", "A value that means none; repeat for several. Default: NA, NaN, null and the like.")
    ] = None
    keep_isolates: Annotated[bool, Option("--keep-isolates", help="Keep nodes with no link.")] = False
    relation: Annotated[_Text, _option("NAME", "One of several tie columns, relations, layers or networks.")] = None
    layout: Annotated[_Text, _option("NAME", "edges, matrix or adjacency, where the file does not show it.")] = None
    source: Annotated[
        _Text,
        _option("COLUMN", "The column of sources or respondents: a name, or a number from 1."),
    ] = None
    target: Annotated[_Text, _option("COLUMN", "The edges' target column.")] = None
    id_column: Annotated[
        _Text, _option("COLUMN", "The node table's id column, or row or row1 for row numbers from 0 or 1.", "--id")
    ] = None
    within: Annotated[
        _Text,
        _option("COLUMN", "Ids start again for each value of this column, such as a class."),
    ] = None
    match: Annotated[_Text, _option("NAME", "What the node table goes by in a graph file: id, name or label.")] = None
    sheet: Annotated[_Text, _option("NAME", "The workbook's sheet, or the archive's file, of edges.")] = None
    nodes_sheet: Annotated[_Text, _option("NAME", "The same for the nodes.")] = None
    encoding: Annotated[_Text, _option("NAME", "The files' encoding, if not UTF-8.")] = None

    def __post_init__(self) -> None:
        self.missing = self.missing or None  # only None asks for the usual words


@dataclass
class FairnessFlags:
    HEADING = "What counts as fair"

    baseline: Annotated[float | None, Option(help="A quota, from 0 to 1. Default: the minority's share.")] = None
    band: Annotated[float, Option(help="Below this part of its share, a group is under-represented.")] = 0.8
    beta: Beta = 0.05
    top_k: Annotated[str, Option(help="For the paper's ME: the top k% of distinct scores, or of nodes.")] = "scores"


@dataclass
class RankingFlags:
    HEADING = "How the rankings run"

    damping: Annotated[float, Option(help="PageRank's damping.")] = 0.85
    fair_share: Annotated[
        float | None,
        Option(help="The minority's target under the fair rankings and remedies."),
    ] = None
    circles: Annotated[str, Option(help="Circles of trust: {circles}.")] = "auto"
    seed: Annotated[int, Option(help="The first seed.")] = 0
    seeds: Annotated[int, Option(help="How many seeds for a ranking with random ties, and for --feedback.")] = 10
