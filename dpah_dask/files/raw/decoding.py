"""Turn a file's bytes into UTF-8 text, and keep them within the limit on size."""

import codecs
import io
import re
from typing import Any

from ...errors import InputError

MAX_BYTES = 2_000_000_000
_CHUNK_BYTES = 2**24
# What is looked at to tell the encoding, and to tell text from binary data.
_HEAD_SIZE = 200
_SAMPLE_SIZE = 2000
_MAX_NULS_IN_SAMPLE = 200
# The old mark for the end of a file.
_CTRL_Z = b"\x1a"
# UTF-32's come first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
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
    """Read a stream to its end, but refuse it as soon as it outgrows the limit."""
    whole = io.BytesIO()
    while part := stream.read(_CHUNK_BYTES):
        check_size(whole.tell() + len(part), name)
        whole.write(part)
    return whole.getvalue()


def as_utf8(data: bytes, name: str, encoding: str | None) -> tuple[bytes, bool]:
    """Return the text in UTF-8 with plain line ends, and whether its encoding had to be assumed."""
    is_assumed = False
    # UTF-16 can pass for ASCII, but has zero bytes.
    if encoding or not data.isascii() or b"\x00" in data[:_SAMPLE_SIZE]:
        encoding, is_assumed = _choose_encoding(data, encoding)
        text = _decode(data, name, encoding, is_assumed)
        data = text.strip("\ufeff").encode(errors="replace")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.strip(_CTRL_Z)
    return _without_code_fence(data), is_assumed


def _without_code_fence(data: bytes) -> bytes:
    """Take a text out of the Markdown code block that it was copied with."""
    if b"```" not in data[:_HEAD_SIZE]:
        return data
    fenced = re.fullmatch(rb"\s*```\w*(\n.*\n)```\s*", data, re.DOTALL)
    return fenced[1] if fenced else data


def _choose_encoding(data: bytes, given: str | None) -> tuple[str | None, bool]:
    """Return the encoding, with None for UTF-8 by default, and whether it is only assumed."""
    head = data[:_HEAD_SIZE]
    encoding = _evident_encoding(head) or given or _declared_encoding(head)
    # Windows' code page is assumed only if nothing in the file is UTF-8 beyond ASCII.
    if encoding is None and not data.isascii() and data.decode("utf-8", "ignore").isascii():
        return "cp1252", True
    return encoding, False


def _evident_encoding(head: bytes) -> str | None:
    """Return the encoding that a byte order mark shows, or UTF-16 if every other byte is mostly zero."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    zeros = max(head[::2].count(0), head[1::2].count(0))
    if len(head) > 3 and zeros > len(head) / 3:
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return None


def _declared_encoding(head: bytes) -> str | None:
    """Return the encoding that an XML declaration names, unless that is one of the UTFs."""
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!(?i:utf))([\w.-]+)""", head)
    return declared[1].decode() if declared else None


def _decode(data: bytes, name: str, encoding: str | None, is_assumed: bool) -> str:
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r} for {name}. Try utf-8, cp1252 or gbk.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        expected = "UTF-8" if is_assumed or not encoding else encoding
        raise InputError(
            f"{name}, line {line}: this is not {expected} text. "
            "Save the file as UTF-8, or name its encoding with --encoding."
        ) from None
    if text[:_SAMPLE_SIZE].count("\x00") > _MAX_NULS_IN_SAMPLE:
        raise InputError(f"{name} is not a text file. Save it as CSV.")
    return text
