"""From bytes to text: the limit on size, and encodings."""

import codecs
import io
import re
from typing import Any

from ...errors import InputError

MAX_BYTES = 2_000_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_size(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name} is too large: the limit is {MAX_BYTES / 10**9:g} GB, also after decompression. "
            "Keep only the columns and rows that you need."
        )


def read_at_most(stream: Any, name: str) -> bytes:
    whole = io.BytesIO()
    while part := stream.read(2**24):
        check_size(whole.tell() + len(part), name)
        whole.write(part)
    return whole.getvalue()


def as_utf8(data: bytes, name: str, encoding: str | None) -> tuple[bytes, bool]:
    """The text in UTF-8 with plain line ends, and whether its encoding had to be assumed."""
    assumed = False
    if encoding or not data.isascii() or b"\x00" in data[:2000]:
        text, assumed = _decoded(data, name, encoding)
        data = text.strip("\ufeff").encode(errors="replace")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.strip(b"\x1a")
    if b"```" in data[:200] and (fenced := re.fullmatch(rb"\s*```\w*(\n.*\n)```\s*", data, re.DOTALL)):
        data = fenced[1]
    return data, assumed


def _decoded(data: bytes, path: str, encoding: str | None) -> tuple[str, bool]:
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
        raise InputError(f"{path} is not a text file. Save it as CSV.")
    return text, assumed
