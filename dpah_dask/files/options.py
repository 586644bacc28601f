"""The options that say how to read a network's files."""

from dataclasses import dataclass

from ..errors import InputError, check_choice

LAYOUTS = ("edges", "matrix", "adjacency")


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `read_network` on how to read, as texts. Each one overrides what would be worked out."""

    attribute: str | None = None
    source: str | None = None
    target: str | None = None
    id_column: str | None = None
    layout: str | None = None
    relation: str | None = None
    weight: str | None = None
    match: str | None = None
    undirected: bool = False
    directed: bool = False
    encoding: str | None = None
    sheet: str | None = None
    nodes_sheet: str | None = None
    within: str | None = None
    missing: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        names_respondents = self.layout == "adjacency" and self.target is None
        lacks_an_end = (self.source is None) != (self.target is None) and not names_respondents
        has_same_ends = self.source is not None and self.source == self.target
        if lacks_an_end or has_same_ends:
            raise InputError(
                "Give both --source and --target, as two different columns, or neither. "
                "For a survey's respondents, give --source with --layout adjacency."
            )
        if self.directed and self.undirected:
            raise InputError("Give --directed or --undirected, not both.")
        if self.layout is not None:
            check_choice("layout", self.layout, LAYOUTS)
            if self.layout != "edges" and self.target:
                raise InputError("--source and --target name the columns of an edge list, and fit no other --layout.")

    @property
    def says_direction(self) -> bool:
        return self.directed or self.undirected
