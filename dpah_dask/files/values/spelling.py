"""Normalise the spelling of single values, and keep spreadsheets from running them as formulas."""

import re
import unicodedata
from typing import Any

# What means no value, unless --missing replaces the list.
MISSING = ("NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NAN", "NULL", "null")
# What is stripped from both ends of a cell.
INVISIBLE = " \t\r\n\xa0\u200b\ufeff\x00"
_MAX_NUMBER_LENGTH = 39


def clean(value: Any) -> str:
    """Return an id or attribute value as text. No number is parsed, so 007 and 19 digits survive."""
    if not isinstance(value, str):
        if value is None:
            return ""
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        value = str(value)
    text = value.strip(INVISIBLE)
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def words(line: str) -> list[str]:
    """Split at white space, except inside double quotes."""
    if '"' not in line:
        return line.split()
    return [quoted or word for quoted, word in re.findall(r'"([^"]*)"|(\S+)', line)]


def loose_key(text: str) -> str:
    """Return a key for comparisons that ignores case, width, a final full stop and how a whole number is spelt."""
    text = unicodedata.normalize("NFKC", text).casefold().strip().removesuffix(".")
    if len(text) > _MAX_NUMBER_LENGTH:
        return text
    number = re.fullmatch(r"0*(\d+?)(?:\.0*)?", text)
    return number[1] if number else text


# A spreadsheet would run these as formulas. An apostrophe before them keeps them text, and is undone on reading.
_FORMULA = re.compile(r"'*(?:[=@\t\r]|[+-](?!\d+(?:\.\d+)?$))")


def guard_formula(text: str) -> str:
    """Put an apostrophe before a text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def guard_again(cell: str) -> str:
    """Protect a cell from losing a second apostrophe.

    Every column loses its formula guards when it is read, and this cell has lost one already.
    """
    return guard_formula(cell) if cell.startswith("'") else cell


def unguard_formula(text: str) -> str:
    """Remove the apostrophe that `guard_formula` adds."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
