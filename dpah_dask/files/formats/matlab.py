"""Read a MATLAB file as Facebook100's are: a square matrix, and arrays with a row for each node."""

import pickle
import subprocess
import sys
import zlib
from typing import Any, Literal

import numpy as np
from scipy import sparse

from ...errors import damaged
from ..options import ReadOptions
from ..raw.decoding import check_size
from ..records import Records, pick_network, two_mode
from ..values.arrow_columns import Texts, texts_of
from ..values.spelling import clean
from .objects import read_matrix

# The columns of the array `local_info`.
FACEBOOK_100 = ("status", "gender", "major", "second_major", "dorm", "year", "high_school")
# A file is a header and then elements. Each starts with a tag, which gives its type and its length.
_HEADER_BYTES = 128
_TAG_BYTES = 8
_COMPRESSED_TYPE = 15
_CHUNK_BYTES = 2**24
# A damaged file can crash SciPy's reader, so it runs in a process of its own.
_LOADER = """
import io, pickle, sys
from scipy import io as files, sparse
arrays = files.loadmat(io.BytesIO(sys.stdin.buffer.read()))
for array in filter(sparse.issparse, arrays.values()):
    array.check_format()
tables = {name: array for name, array in arrays.items() if getattr(array, "ndim", 0) == 2}
pickle.dump({name: array for name, array in tables.items() if array.dtype.kind in "biuf"}, sys.stdout.buffer)
"""


def read_matlab(data: bytes, name: str, options: ReadOptions) -> tuple[Records, bool]:
    arrays = _load(data, name)
    networks = _keys_of_networks(arrays, name)
    chosen = networks[pick_network(networks, options.relation, name)]
    records = read_matrix(arrays[chosen], name, first=1)
    records.reading = [f"{name}: MATLAB, with the links in the matrix {chosen}, from row to column."]
    records.number_by_position()

    n = len(records.ids)
    for key, array in arrays.items():
        if key in networks or sparse.issparse(array) or n not in array.shape:
            continue
        table = array if len(array) == n else array.T
        if key == "local_info":
            _add_local_info(records, table)
        else:
            _add_attributes(records, key, table)
    return records, len(networks) > 1


def _load(data: bytes, name: str) -> dict[str, Any]:
    """Return the file's two-dimensional arrays of numbers, by name."""
    try:
        _check_unpacked_size(data, name)
        loaded = subprocess.run([sys.executable, "-P", "-c", _LOADER], input=data, capture_output=True, check=True)
    except (zlib.error, subprocess.CalledProcessError):
        raise damaged(f"{name} is a damaged MATLAB file.") from None
    return pickle.loads(loaded.stdout)


def _check_unpacked_size(data: bytes, name: str) -> None:
    """Refuse a file whose compressed elements would unpack to more than the limit on size."""
    byte_order: Literal["little", "big"] = "little" if data[126:128] == b"IM" else "big"
    size = 0
    at = _HEADER_BYTES
    while at + _TAG_BYTES <= len(data):
        element_type = int.from_bytes(data[at : at + 4], byte_order)
        length = int.from_bytes(data[at + 4 : at + 8], byte_order)
        at += _TAG_BYTES
        if element_type == _COMPRESSED_TYPE:
            rest = data[at : at + length]
            unpacker = zlib.decompressobj()
            while rest and not unpacker.eof:
                size += len(unpacker.decompress(rest, _CHUNK_BYTES))
                check_size(size, name)
                rest = unpacker.unconsumed_tail
        at += length


def _keys_of_networks(arrays: dict[str, Any], name: str) -> list[str]:
    """List the square arrays, or only the sparse ones among them if there are any."""
    square = [key for key, array in arrays.items() if array.shape[0] == array.shape[1] > 1]
    if not square:
        for key, array in arrays.items():
            if sparse.issparse(array):
                raise two_mode(name, f"{key} has {array.shape[0]:,} rows and {array.shape[1]:,} columns")
    return [key for key in square if sparse.issparse(arrays[key])] or square


def _add_attributes(records: Records, key: str, table: np.ndarray) -> None:
    for number, column in enumerate(table.T, 1):
        title = key if table.shape[1] == 1 else f"{key}_{number}"
        records.attributes[title] = _as_texts(column)


def _add_local_info(records: Records, table: np.ndarray) -> None:
    """Add Facebook100's columns by their numbers, and also by their names if there are as many as usual."""
    for number, column in enumerate(table.T, 1):
        texts = _as_texts(column)
        records.attributes[str(number)] = texts
        if table.shape[1] == len(FACEBOOK_100):
            records.attributes[FACEBOOK_100[number - 1]] = texts
    if not table.all():
        records.notes.append("In Facebook100's files, 0 stands for no value. To read it so, give --missing 0.")


def _as_texts(column: np.ndarray) -> Texts:
    return texts_of("" if value != value else clean(value) for value in column.tolist())  # only NaN differs from itself
