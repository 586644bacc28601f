"""What there is to say, as plain data. The terminal and the page lay it out."""

from collections.abc import Iterable, Sequence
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


Block = Text | Sentences | Table | Figure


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
