"""Blocks as text for the terminal."""

import io
import textwrap
from collections.abc import Iterable

import pandas as pd

from ..console import printable
from .blocks import Alert, Block, Code, Sentences, Table, Text

WIDTH = 100


def _wrapped(text: str, first: str = "", later: str = "") -> str:
    return textwrap.fill(text, WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False)


def _table(rows: pd.DataFrame) -> str:
    """The first column, of names, wraps to fit the width."""
    import rich.console
    import rich.table
    import rich.text

    table = rich.table.Table(box=None, pad_edge=False)
    for at, title in enumerate(rows.columns):
        table.add_column(str(title), justify="right" if at else "left", no_wrap=at > 0, overflow="fold")
    for row in rows.fillna("").itertuples(index=False):
        table.add_row(*(rich.text.Text(printable(str(cell))) for cell in row))
    console = rich.console.Console(file=io.StringIO(), width=WIDTH - 2, color_system=None, force_jupyter=False)
    lines = console.render_lines(table, pad=False)
    return "\n".join(f"  {''.join(part.text for part in line)}".rstrip() for line in lines)


def as_text(blocks: Iterable[Block]) -> str:
    paragraphs: list[list[str]] = [[]]
    for block in blocks:
        if isinstance(block, Code):
            paragraphs[-1].append(textwrap.indent(block.text, "  "))
        elif isinstance(block, Text):
            paragraphs.append([_wrapped(f"Warning: {block.text}" if isinstance(block, Alert) else block.text)])
        elif isinstance(block, Sentences):
            paragraphs[-1] += [_wrapped(sentence, "  ", "    ") for sentence in block.sentences]
        elif isinstance(block, Table):
            paragraphs.append([_table(block.rows)])
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)
