"""What there is to say, as plain data. The terminal and the page lay it out."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Text:
    text: str


class Heading(Text):
    """Over the blocks that follow."""


class Lead(Text):
    """A finding, which stands out."""


class Code(Text):
    """To be typed."""


class Alert(Text):
    """What could overturn a finding."""


@dataclass(frozen=True)
class Sentences:
    """A list, below the heading or lead before it."""

    sentences: Sequence[str]


@dataclass(frozen=True)
class Table:
    """`name` is for its file. By default a long one is folded."""

    name: str
    rows: pd.DataFrame
    caption: str
    folded: bool | None = None


@dataclass(frozen=True)
class Figure:
    """`drawing` is a plot function with its arguments. The terminal leaves it out."""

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
    """Those of one section stand side by side in one table, with a row for each key. The terminal leaves them out."""

    title: str
    cells: Mapping[str, str | Mark | Gauge]


Block = Text | Sentences | Table | Figure | Column


@dataclass(frozen=True)
class Part:
    """Blocks for a section. Those with the `topic` of an earlier part go on where that one ends."""

    section: str
    blocks: Sequence[Block]
    topic: str | None = None


def by_section(parts: Iterable[Part]) -> dict[str, list[Block]]:
    topics: dict[str, dict[object, list[Block]]] = {}
    for number, part in enumerate(parts):
        blocks = topics.setdefault(part.section, {}).setdefault(part.topic or number, [])
        for block in part.blocks:
            if isinstance(block, Sentences) and blocks and isinstance(last := blocks[-1], Sentences):
                blocks[-1] = Sentences([*last.sentences, *block.sentences])
            else:
                blocks.append(block)
    return {section: [block for blocks in each.values() for block in blocks] for section, each in topics.items()}


def reworded(block: Block, change: Callable[[str], str]) -> Block:
    if isinstance(block, Sentences):
        return Sentences([change(sentence) for sentence in block.sentences])
    return type(block)(change(block.text)) if isinstance(block, Text) else block
