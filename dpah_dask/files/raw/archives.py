"""Unpack compressed files, and zip and tar archives. The limit on size holds for what comes out."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import PurePosixPath
from typing import Any

import pyarrow as pa

from ...console import working
from ...errors import InputError, damaged
from .decoding import check_size, read_at_most

# How often a file may be compressed, and how deeply archives are followed.
MAX_LAYERS = 3
# The streams for gzip, xz, bzip2 and Zstandard, by the pattern that such a file starts with.
_OPENERS: dict[bytes, Callable[[bytes], Any]] = {
    rb"\x1f\x8b": lambda data: gzip.GzipFile(fileobj=io.BytesIO(data)),
    rb"\xfd7zXZ": lambda data: lzma.LZMAFile(io.BytesIO(data)),  # noqa: SIM115
    rb"BZh[1-9](1AY&SY|\x17rE8)": lambda data: bz2.BZ2File(io.BytesIO(data)),
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": lambda data: pa.CompressedInputStream(pa.BufferReader(data), "zstd"),
}


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    """Show that the file is being unpacked, and report a library's error as damage to it."""
    try:
        with working(f"Unpacking {name}"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has kinds of its own for damage
        raise damaged(f"Cannot read {name}: it is damaged ({error}).") from None


def decompressed(data: bytes, name: str) -> bytes:
    """Undo any compression. Data that is not compressed comes back as it is."""
    for _ in range(MAX_LAYERS):
        opener = next((opener for magic, opener in _OPENERS.items() if re.match(magic, data)), None)
        if opener is None:
            break
        with _unpacking(name), opener(data) as stream:
            data = read_at_most(stream, name)
    return data


def is_archive(data: bytes) -> bool:
    is_zip = data.startswith(b"PK\x03\x04")
    is_tar = data[257:263] in (b"ustar\x00", b"ustar ")
    return is_zip or is_tar


def members(data: bytes, name: str) -> dict[str, Callable[[], bytes]]:
    """Return a function to read each file of an archive, by its path inside. Nothing is written to disk."""
    with _unpacking(name):
        files = _zip_files(data, name) if data.startswith(b"PK") else _tar_files(data, name)
        return {path: partial(_read_member, read, name) for path, read in files if not _is_hidden(path)}


def _zip_files(data: bytes, name: str) -> list[tuple[str, Callable[[], bytes]]]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_size(sum(entry.file_size for entry in archive.infolist()), name)

    def read(entry: zipfile.ZipInfo) -> bytes:
        return archive.open(entry).read(entry.file_size)

    return [(entry.filename, partial(read, entry)) for entry in archive.infolist() if not entry.is_dir()]


def _tar_files(data: bytes, name: str) -> list[tuple[str, Callable[[], bytes]]]:
    archive = tarfile.open(fileobj=io.BytesIO(data), mode="r:")  # noqa: SIM115  (it is in memory)
    check_size(sum(entry.size for entry in archive), name)

    def read(entry: tarfile.TarInfo) -> bytes:
        return archive.extractfile(entry).read()  # type: ignore[union-attr]

    return [(entry.name, partial(read, entry)) for entry in archive if entry.isfile()]


def _read_member(read: Callable[[], bytes], archive_name: str) -> bytes:
    with _unpacking(archive_name):
        return read()


def _is_hidden(path: str) -> bool:
    return any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(path).parts)
