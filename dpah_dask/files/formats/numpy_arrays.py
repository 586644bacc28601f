"""NumPy's and SciPy's files: a matrix or a list of edges, and arrays with a value for each node. Never unpickled."""

import io
import re
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import sparse

from ...errors import InputError, damaged, listing
from ..options import ReadOptions
from ..records import Records, numbered_ids, pick_network, two_mode
from ..values.arrow_columns import texts_of
from .objects import as_text, read_matrix

_CSR = ("data", "indices", "indptr", "shape")


def read_numpy(data: bytes, name: str, options: ReadOptions) -> tuple[Records, bool]:
    try:
        arrays, pickled = _arrays(data)
        matrices = _sparse_matrices(data, arrays)
    except Exception as error:  # NumPy, SciPy and zipfile each have kinds of their own
        raise damaged(f"{name} is not a readable NumPy file: {error}") from None
    square = {key: each for key, each in matrices.items() if each.shape[0] == each.shape[1]}
    square = square or _edge_lists(arrays, name) or {key: each for key, each in arrays.items() if _is_square(each)}
    if not square:
        if matrices:
            raise two_mode(name, "its matrix is not square")
        reason = (
            f" {listing(pickled)} would have to be unpickled, which could run code and is never done."
            if pickled
            else ""
        )
        raise InputError(
            f"{name} holds no square matrix and no list of edges.{reason} Save one with scipy.sparse.save_npz."
        )
    key = list(square)[pick_network(list(square), options.relation, name)]
    records = read_matrix(square[key], name)
    records.reading = [f"{name}: NumPy, with the links in {key}, and nodes numbered from 0."]
    records.is_by_position = True
    records.aliases = {"numbers from 1": numbered_ids(len(records.ids), name)}
    for title, values in arrays.items():
        is_part = any(title == f"{prefix}{part}" for prefix in _prefixes(arrays) for part in (*_CSR, "row", "col"))
        if values.shape in ((len(records.ids),), (len(records.ids), 1)) and not is_part:
            texts = values.astype(str) if values.dtype.kind == "S" else values
            records.attributes[title] = texts_of(map(as_text, texts.ravel().tolist()))
    if pickled:
        records.notes.append(f"Left out {listing(pickled)} in {name}: unpickling them could run code.")
    return records, len(square) > 1


def _arrays(data: bytes) -> tuple[dict[str, np.ndarray], list[str]]:
    """And the names of those that are pickled."""
    loaded, arrays = np.load(io.BytesIO(data), allow_pickle=False), {}
    if isinstance(loaded, np.ndarray):
        return {"its array": loaded}, []
    for key in loaded:
        with suppress(ValueError):
            arrays[key] = np.asarray(loaded[key])
    return arrays, [key for key in loaded if key not in arrays]


def _prefixes(arrays: dict[str, np.ndarray]) -> list[str]:
    return [key.removesuffix("shape") for key in arrays if key.endswith("shape")]


def _sparse_matrices(data: bytes, arrays: dict[str, np.ndarray]) -> dict[str, Any]:
    """As `save_npz` writes one, or in parts such as adj_data and adj_indices."""
    matrices = {}
    for prefix in _prefixes(arrays):
        if not prefix and "format" in arrays:
            matrices["its matrix"] = sparse.load_npz(io.BytesIO(data))
        elif all(prefix + part in arrays for part in _CSR):
            *parts, shape = (arrays[prefix + part] for part in _CSR)
            matrices[prefix.strip("_.") or "its matrix"] = sparse.csr_array(tuple(parts), tuple(shape))
    for matrix in matrices.values():
        if hasattr(matrix, "check_format"):  # indices out of range would crash SciPy's compiled code
            matrix.check_format(full_check=True)
    return matrices


def _edge_lists(arrays: dict[str, np.ndarray], name: str) -> dict[str, Any]:
    """Such as edge_index, with two rows or two columns of node numbers."""
    lists = {}
    for key, ends in arrays.items():
        is_named_so = re.search(r"(?i)edge|link|^its array$|^arr_0$", key)
        if (
            is_named_so
            and ends.ndim == 2
            and 2 in ends.shape
            and ends.dtype.kind in "iu"
            and ends.size > 4
            and ends.min() >= 0
        ):
            ends = ends if len(ends) == 2 else ends.T
            lengths = [len(each) for each in arrays.values() if each.ndim == 1 and len(each) != ends.shape[1]]
            n = len(
                numbered_ids(min([size for size in lengths if size > ends.max()], default=int(ends.max()) + 1), name)
            )
            lists[key] = sparse.coo_array((np.ones(ends.shape[1]), tuple(ends)), (n, n))
    return lists


def _is_square(array: np.ndarray) -> bool:
    return array.ndim == 2 and array.shape[0] == array.shape[1] > 1 and array.dtype.kind in "biuf"
