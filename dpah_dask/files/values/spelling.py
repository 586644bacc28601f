"""How single values are spelt."""

import re
import unicodedata
from typing import Any

MISSING = ("NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NAN", "NULL", "null")
INVISIBLE = " \t\r\n\xa0\u200b\ufeff\x00"


def clean(value: Any) -> str:
    """An id or attribute value as text. No number is parsed, so 007 and 19 digits survive."""
    if not isinstance(value, str):
        if value is None:
            return ""
        value = str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
    text = value.strip(INVISIBLE)
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def words(line: str) -> list[str]:
    """Split at white space, except inside double quotes."""
    if '"' not in line:
        return line.split()
    return [quoted or word for quoted, word in re.findall(r'"([^"]*)"|(\S+)', line)]


def loosely(text: str) -> str:
    """What is left when case, width, a final full stop and the spelling of a whole number are set aside."""
    text = unicodedata.normalize("NFKC", text).casefold().strip().removesuffix(".")
    number = re.fullmatch(r"0*(\d+?)(?:\.0*)?", text) if len(text) < 40 else None
    return number[1] if number else text


# A spreadsheet would run these as formulas. An apostrophe before them keeps them text, and is undone on reading.
_FORMULA = re.compile(r"'*(?:[=@\t\r]|[+-](?!\d+(?:\.\d+)?$))")


def guard_formula(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def guard_again(cell: str) -> str:
    """Every column loses its formula guards when it is read, and this cell has lost one already."""
    return guard_formula(cell) if cell.startswith("'") else cell


def unguard_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
