"""Blocks as text for the terminal."""

import io
import textwrap
from collections.abc import Iterable

import pandas as pd

from ..console import printable
from .blocks import Alert, Block, Code, Sentences, Table, Text

WIDTH = 100


def _wrapped(text: str, first_indent: str = "", later_indent: str = "") -> str:
    return textwrap.fill(
        text, WIDTH, initial_indent=first_indent, subsequent_indent=later_indent, break_on_hyphens=False
    )


def _table(rows: pd.DataFrame) -> str:
    """Lay out a table, indented. The first column, of names, wraps to fit the width."""
    import rich.console
    import rich.table
    import rich.text

    table = rich.table.Table(box=None, pad_edge=False)
    for place, title in enumerate(rows.columns):
        holds_names = place == 0
        table.add_column(
            str(title), justify="left" if holds_names else "right", no_wrap=not holds_names, overflow="fold"
        )
    for row in rows.fillna("").itertuples(index=False):
        table.add_row(*(rich.text.Text(printable(str(cell))) for cell in row))
    console = rich.console.Console(file=io.StringIO(), width=WIDTH - 2, color_system=None, force_jupyter=False)
    lines = []
    for segments in console.render_lines(table, pad=False):
        line = "".join(segment.text for segment in segments)
        lines.append(f"  {line}".rstrip())
    return "\n".join(lines)


def as_text(blocks: Iterable[Block]) -> str:
    """Lay out the blocks that a terminal can show. Code and lists go on from the paragraph before them."""
    paragraphs: list[list[str]] = [[]]
    for block in blocks:
        if isinstance(block, Code):
            paragraphs[-1].append(textwrap.indent(block.text, "  "))
        elif isinstance(block, Alert):
            paragraphs.append([_wrapped(f"Warning: {block.text}")])
        elif isinstance(block, Text):
            paragraphs.append([_wrapped(block.text)])
        elif isinstance(block, Sentences):
            paragraphs[-1] += [_wrapped(sentence, "  ", "    ") for sentence in block.sentences]
        elif isinstance(block, Table):
            paragraphs.append([_table(block.rows)])
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)
