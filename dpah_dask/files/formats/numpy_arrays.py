"""Read NumPy's and SciPy's files: a matrix or a list of edges, and arrays with a value for each node.

Nothing is ever unpickled.
"""

import io
import re
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import sparse

from ...errors import InputError, damaged, listing
from ..options import ReadOptions
from ..records import Records, check_node_count, numbered_ids, pick_network, two_mode
from ..values.arrow_columns import texts_of
from .objects import as_text, read_matrix

_CSR_PARTS = ("data", "indices", "indptr", "shape")
_SPARSE_PARTS = (*_CSR_PARTS, "row", "col")
# A .npy file's one array has no name, and `savez` calls an unnamed one arr_0.
_NAME_OF_EDGES = re.compile(r"(?i)edge|link|^its array$|^arr_0$")


def read_numpy(data: bytes, name: str, options: ReadOptions) -> tuple[Records, bool]:
    try:
        arrays, pickled = _load(data)
        matrices = _sparse_matrices(data, arrays)
    except Exception as error:  # NumPy, SciPy and zipfile each have kinds of their own
        raise damaged(f"{name} is not a readable NumPy file: {error}") from None
    networks = _networks(arrays, matrices, name)
    if not networks:
        if matrices:
            raise two_mode(name, "its matrix is not square")
        raise _no_network(name, pickled)

    keys = list(networks)
    key = keys[pick_network(keys, options.relation, name)]
    records = read_matrix(networks[key], name)
    records.reading = [f"{name}: NumPy, with the links in {key}, and nodes numbered from 0."]
    records.is_by_position = True
    records.aliases = {"numbers from 1": numbered_ids(len(records.ids), name)}
    _add_attributes(records, arrays)
    if pickled:
        records.notes.append(f"Left out {listing(pickled)} in {name}: unpickling them could run code.")
    return records, len(networks) > 1


def _load(data: bytes) -> tuple[dict[str, np.ndarray], list[str]]:
    """Return the arrays by name, and the names of those that are pickled."""
    loaded = np.load(io.BytesIO(data), allow_pickle=False)
    if isinstance(loaded, np.ndarray):
        return {"its array": loaded}, []
    arrays = {}
    for key in loaded:
        with suppress(ValueError):  # it is pickled
            arrays[key] = np.asarray(loaded[key])
    return arrays, [key for key in loaded if key not in arrays]


def _networks(arrays: dict[str, np.ndarray], matrices: dict[str, Any], name: str) -> dict[str, Any]:
    """Return what could be the network: square sparse matrices, or else lists of edges, or else square arrays."""
    networks = {key: matrix for key, matrix in matrices.items() if matrix.shape[0] == matrix.shape[1]}
    if not networks:
        networks = {key: _matrix_of(ends, arrays, name) for key, ends in arrays.items() if _is_edge_list(key, ends)}
    if not networks:
        networks = {key: array for key, array in arrays.items() if _is_square(array)}
    return networks


def _no_network(name: str, pickled: list[str]) -> InputError:
    reason = ""
    if pickled:
        reason = f" {listing(pickled)} would have to be unpickled, which could run code and is never done."
    return InputError(
        f"{name} holds no square matrix and no list of edges.{reason} Save one with scipy.sparse.save_npz."
    )


def _add_attributes(records: Records, arrays: dict[str, np.ndarray]) -> None:
    """Add each array that has a value for each node, unless it is a part of a sparse matrix."""
    n = len(records.ids)
    parts_of_matrices = {prefix + part for prefix in _prefixes(arrays) for part in _SPARSE_PARTS}
    for title, values in arrays.items():
        if values.shape in ((n,), (n, 1)) and title not in parts_of_matrices:
            if values.dtype.kind == "S":  # bytes
                values = values.astype(str)
            records.attributes[title] = texts_of(map(as_text, values.ravel().tolist()))


def _prefixes(arrays: dict[str, np.ndarray]) -> list[str]:
    """List what the names of each sparse matrix's parts begin with, such as adj_ in adj_shape."""
    return [key.removesuffix("shape") for key in arrays if key.endswith("shape")]


def _sparse_matrices(data: bytes, arrays: dict[str, np.ndarray]) -> dict[str, Any]:
    """Build the matrices that are stored as `save_npz` writes one, or in parts such as adj_data and adj_indices."""
    matrices = {}
    for prefix in _prefixes(arrays):
        if not prefix and "format" in arrays:
            matrices["its matrix"] = sparse.load_npz(io.BytesIO(data))
        elif all(prefix + part in arrays for part in _CSR_PARTS):
            *parts, shape = (arrays[prefix + part] for part in _CSR_PARTS)
            key = prefix.strip("_.") or "its matrix"
            matrices[key] = sparse.csr_array(tuple(parts), tuple(shape))
    for matrix in matrices.values():
        if hasattr(matrix, "check_format"):  # indices out of range would crash SciPy's compiled code
            matrix.check_format(full_check=True)
    return matrices


def _is_edge_list(key: str, array: np.ndarray) -> bool:
    """Tell whether an array is like edge_index: named for edges, with two rows or two columns of node numbers."""
    if not _NAME_OF_EDGES.search(key):
        return False
    has_pairs = array.ndim == 2 and 2 in array.shape and array.size > 4  # two by two may be a matrix
    return has_pairs and array.dtype.kind in "iu" and array.min() >= 0


def _matrix_of(ends: np.ndarray, arrays: dict[str, np.ndarray], name: str) -> sparse.coo_array:
    """Build the matrix of a list of edges.

    The last nodes may have no link. So their number is the length of the shortest array that could have a value for
    each node, if there is one.
    """
    if len(ends) != 2:
        ends = ends.T
    edge_count = ends.shape[1]
    highest = ends.max()
    lengths = [len(array) for array in arrays.values() if array.ndim == 1]
    node_counts = [length for length in lengths if length != edge_count and length > highest]
    n = min(node_counts, default=int(highest) + 1)
    check_node_count(n, name)
    return sparse.coo_array((np.ones(edge_count), tuple(ends)), (n, n))


def _is_square(array: np.ndarray) -> bool:
    return array.ndim == 2 and array.shape[0] == array.shape[1] > 1 and array.dtype.kind in "biuf"
