"""Compressed files, and zip and tar archives. The limit on size holds for what comes out."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

import pyarrow as pa

from ...console import working
from ...errors import InputError, damaged
from .decoding import check_size, read_at_most

MAX_LAYERS = 3
_OPENERS: dict[bytes, Callable[[bytes], Any]] = {
    rb"\x1f\x8b": lambda data: gzip.GzipFile(fileobj=io.BytesIO(data)),
    rb"\xfd7zXZ": lambda data: lzma.LZMAFile(io.BytesIO(data)),  # noqa: SIM115
    rb"BZh[1-9](1AY&SY|\x17rE8)": lambda data: bz2.BZ2File(io.BytesIO(data)),
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": lambda data: pa.CompressedInputStream(pa.BufferReader(data), "zstd"),
}


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    try:
        with working(f"Unpacking {name}"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has kinds of its own for damage
        raise damaged(f"Cannot read {name}: it is damaged ({error}).") from None


def decompressed(data: bytes, name: str) -> bytes:
    for _ in range(MAX_LAYERS):
        opener = next((opener for magic, opener in _OPENERS.items() if re.match(magic, data)), None)
        if opener is None:
            break
        with _unpacking(name), opener(data) as stream:
            data = read_at_most(stream, name)
    return data


def is_archive(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") or data[257:263] in (b"ustar\x00", b"ustar ")


def members(data: bytes, name: str) -> dict[str, Callable[[], bytes]]:
    """A function to read each file, by its path inside. Nothing is written to disk."""
    readers: dict[str, Callable[[], bytes]] = {}

    def add(path: str, read: Callable[[], bytes]) -> None:
        def guarded() -> bytes:
            with _unpacking(name):
                return read()

        if not any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(path).parts):
            readers[path] = guarded

    with _unpacking(name):
        if data.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            check_size(sum(entry.file_size for entry in archive.infolist()), name)
            for entry in archive.infolist():
                if not entry.is_dir():
                    add(entry.filename, lambda entry=entry: archive.open(entry).read(entry.file_size))  # type: ignore[misc]
        else:
            tar = tarfile.open(fileobj=io.BytesIO(data), mode="r:")  # noqa: SIM115  (it is in memory)
            check_size(sum(item.size for item in tar), name)
            for item in filter(tarfile.TarInfo.isfile, tar):
                add(item.name, lambda item=item: tar.extractfile(item).read())  # type: ignore[misc, union-attr]
    return readers
