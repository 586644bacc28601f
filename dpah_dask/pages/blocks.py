"""What there is to say, as plain data. The terminal and the page lay it out."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Section:
    """The start of a section of a page, which is closed at first if `folded`. The terminal leaves it out."""

    title: str
    folded: bool = False


@dataclass(frozen=True)
class Text:
    """A paragraph."""

    text: str


class Heading(Text):
    """A title over the blocks that follow."""


class Lead(Text):
    """A finding, which stands out."""


class Code(Text):
    """A command or code, shown as it is to be typed."""


class Alert(Text):
    """A warning of what could overturn a finding."""


@dataclass(frozen=True)
class Sentences:
    """A list, below the heading or lead before it. An empty one is left out."""

    sentences: Sequence[str]


@dataclass(frozen=True)
class Table:
    """A table, which is also saved as CSV under `name`. By default a long one is folded."""

    name: str
    rows: pd.DataFrame
    caption: str
    folded: bool | None = None


@dataclass(frozen=True)
class Figure:
    """A figure, saved under `name`. `drawing` is a plot function with its arguments. The terminal leaves it out."""

    name: str
    drawing: partial[Any]
    caption: str


@dataclass(frozen=True)
class Mark:
    """A verdict as a word and a symbol. `kind` is under, over, proportional or unclear."""

    kind: str
    word: str


@dataclass(frozen=True)
class Gauge:
    """A ratio and its interval, drawn against the band from `band` to 1 / `band`."""

    ratio: float
    interval: tuple[float, float]
    band: float
    text: str


@dataclass(frozen=True)
class Column:
    """A column of a section's overview, with a cell for each row's key. The terminal leaves it out.

    All columns of a section stand side by side in one table, where the first of them is.
    """

    title: str
    cells: Mapping[str, str | Mark | Gauge]


@dataclass(frozen=True)
class CubeView:
    """The interactive maps and curves of a cube. `data` is what explorer.js reads. The terminal leaves it out."""

    data: dict[str, Any]


Block = Section | Text | Sentences | Table | Figure | Column | CubeView


@dataclass(frozen=True)
class Part:
    """Blocks for a section. Those with the `topic` of an earlier part go on where that one ends."""

    section: str
    blocks: Sequence[Block]
    topic: str | None = None


def by_section(parts: Iterable[Part]) -> dict[str, list[Block]]:
    """Gather the parts' blocks by section, and within a section by topic, in the order of first mention."""
    sections: dict[str, dict[str | int, list[Block]]] = {}
    for number, part in enumerate(parts):
        topics = sections.setdefault(part.section, {})
        # A part without a topic is one by itself.
        blocks = topics.setdefault(part.topic or number, [])
        for block in part.blocks:
            _append_joining_lists(blocks, block)
    return {section: list(chain.from_iterable(topics.values())) for section, topics in sections.items()}


def _append_joining_lists(blocks: list[Block], block: Block) -> None:
    last = blocks[-1] if blocks else None
    if isinstance(last, Sentences) and isinstance(block, Sentences):
        blocks[-1] = Sentences([*last.sentences, *block.sentences])
    else:
        blocks.append(block)


def reworded(block: Block, change: Callable[[str], str]) -> Block:
    """Return a paragraph or list with `change` applied to its text, and any other block as it is."""
    if isinstance(block, Sentences):
        return Sentences([change(sentence) for sentence in block.sentences])
    if isinstance(block, Text):
        return type(block)(change(block.text))
    return block
