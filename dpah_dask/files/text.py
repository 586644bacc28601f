"""From a file to text: size limits, compression and encodings, in one place."""

import codecs
import gzip
import lzma
import re
import unicodedata
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import InputError

MOST_BYTES = 500_000_000
_COMPRESSED: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a locked workbook. Save it as .xlsx or CSV",
    b"PAR1": "a Parquet file. Save it as CSV, or pass a DataFrame to read_network",
    **dict.fromkeys(
        (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"),
        "a pickle, which could run code and is never read. Save the network as GraphML or CSV",
    ),
}
_INVISIBLE = " \t\r\n\xa0\u200b\ufeff\x00"


def check_size(size: int, path: Path) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{path} is too large: the limit is {MOST_BYTES // 10**6} MB, also after decompression.")


def read_bytes(path: Path) -> bytes:
    try:
        check_size(path.stat().st_size, path)
        with path.open("rb") as file:
            opener = next((opener for magic, opener in _COMPRESSED.items() if file.peek(8).startswith(magic)), None)
            data = (opener(file) if opener else file).read(MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        reason = getattr(error, "strerror", None) or f"it is damaged ({error})"
        raise InputError(f"Cannot read {path}: {reason}.") from None
    check_size(len(data), path)
    if not data.strip():
        raise InputError(f"{path} is empty.")
    for magic, what in _NOT_READ.items():
        if data.startswith(magic):
            raise InputError(f"{path} is {what}.")
    return data


def decode(data: bytes, path: Path, encoding: str | None) -> tuple[str, bool]:
    """The text with plain line ends, and whether its encoding had to be assumed."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not marked and len(head := data[:200]) > 3 and max(head[::2].count(0), head[1::2].count(0)) > len(head) / 3:
        marked = "utf-16-be" if head[0] == 0 else "utf-16-le"
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!(?i:utf))([\w.-]+)""", data[:200])
    name, assumed = marked or encoding or (declared[1].decode() if declared else None), False
    # Windows' code page is assumed only if nothing in the file is UTF-8 beyond ASCII.
    if name is None and not data.isascii() and data.decode("utf-8", "ignore").isascii():
        name, assumed = "cp1252", True
    try:
        text = data.decode(name or "utf-8")
    except LookupError:
        raise InputError(f"Unknown encoding {name!r} for {path}. Try utf-8, cp1252 or gbk.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{path}, line {line}: this is not {'UTF-8' if assumed or not name else name} text. "
            "Save the file as UTF-8, or name its encoding with --encoding."
        ) from None
    if text[:2000].count("\x00") > 200:
        raise InputError(f"{path} is not a text file.")
    text = text.replace("\r\n", "\n").replace("\r", "\n").strip("\ufeff\x1a")
    if fenced := re.fullmatch(r"\s*```\w*(\n.*\n)```\s*", text, re.DOTALL):
        text = fenced[1]
    return text, assumed


def clean(value: Any) -> str:
    """An id or attribute value as text. No number is parsed, so 007 and 19 digits survive."""
    if not isinstance(value, str):
        if value is None:
            return ""
        value = str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
    text = value.strip(_INVISIBLE)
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


def unguard_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
