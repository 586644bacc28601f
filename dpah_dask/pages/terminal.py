"""Blocks as text for the terminal."""

import textwrap
from collections.abc import Iterable

from .blocks import Alert, Block, Sentences, Table, Text

WIDTH = 100


def _wrapped(text: str, first: str = "", later: str = "") -> str:
    return textwrap.fill(text, WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False)


def as_text(blocks: Iterable[Block]) -> str:
    paragraphs: list[list[str]] = [[]]
    for block in blocks:
        if isinstance(block, Text):
            paragraphs.append([_wrapped(f"Warning: {block.text}" if isinstance(block, Alert) else block.text)])
        elif isinstance(block, Sentences):
            paragraphs[-1] += [_wrapped(sentence, "  ", "    ") for sentence in block.sentences]
        elif isinstance(block, Table):
            paragraphs.append([textwrap.indent(block.rows.to_string(index=False, na_rep=""), "  ")])
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)
