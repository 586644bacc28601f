"""A MATLAB file as Facebook100's are: a square matrix, and arrays with a row for each node."""

import pickle
import subprocess
import sys
import zlib

import numpy as np
from scipy import sparse

from ...errors import damaged
from ..options import ReadOptions
from ..raw.decoding import check_size
from ..records import Records, pick_network, two_mode
from ..values.arrow_columns import texts_of
from ..values.spelling import clean
from .objects import read_matrix

FACEBOOK_100 = ("status", "gender", "major", "second_major", "dorm", "year", "high_school")
_COMPRESSED = 15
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


def _check_unpacked_size(data: bytes, name: str) -> None:
    order, at, size = ("little" if data[126:128] == b"IM" else "big"), 128, 0
    while at + 8 <= len(data):
        kind, length = (int.from_bytes(data[start : start + 4], order) for start in (at, at + 4))  # type: ignore[arg-type]
        rest, unpacker = data[at + 8 : at + 8 + length] if kind == _COMPRESSED else b"", zlib.decompressobj()
        while rest and not unpacker.eof:
            check_size(size := size + len(unpacker.decompress(rest, 2**24)), name)
            rest = unpacker.unconsumed_tail
        at += 8 + length


def read_matlab(data: bytes, name: str, options: ReadOptions) -> tuple[Records, bool]:
    try:
        _check_unpacked_size(data, name)
        loaded = subprocess.run([sys.executable, "-P", "-c", _LOADER], input=data, capture_output=True, check=True)
    except (zlib.error, subprocess.CalledProcessError):
        raise damaged(f"{name} is a damaged MATLAB file.") from None
    arrays = pickle.loads(loaded.stdout)
    square = [key for key, array in arrays.items() if array.shape[0] == array.shape[1] > 1]
    square = [key for key in square if sparse.issparse(arrays[key])] or square
    for key, array in arrays.items() if not square else ():
        if sparse.issparse(array):
            raise two_mode(name, f"{key} has {array.shape[0]:,} rows and {array.shape[1]:,} columns")
    chosen = square[pick_network(square, options.relation, name)]
    records = read_matrix(arrays[chosen], name, first=1)
    records.reading = [f"{name}: MATLAB, with the links in the matrix {chosen}, from row to column."]
    records.number_by_position()
    for key, array in arrays.items():
        if key not in square and not sparse.issparse(array) and len(records.ids) in array.shape:
            _add_attributes(records, key, array if len(array) == len(records.ids) else array.T)
    return records, len(square) > 1


def _add_attributes(records: Records, key: str, table: np.ndarray) -> None:
    for number, column in enumerate(table.T, 1):
        texts = texts_of("" if value != value else clean(value) for value in column.tolist())
        if key != "local_info":
            records.attributes[key if table.shape[1] == 1 else f"{key}_{number}"] = texts
            continue
        records.attributes[str(number)] = texts
        if table.shape[1] == len(FACEBOOK_100):
            records.attributes[FACEBOOK_100[number - 1]] = texts
    if key == "local_info" and not table.all():
        records.notes.append("In Facebook100's files, 0 stands for no value. To read it so, give --missing 0.")
