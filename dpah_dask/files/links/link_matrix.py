"""From records to the matrix of links, with a note for each default that changed something."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from ...errors import InputError, counted
from ...science.measures.structure import returned_links
from ...science.models.parameters import MAX_NODES
from ..records import Records
from ..values.arrow_columns import Texts, array_of

_SAMPLE = 1_000


@dataclass(frozen=True)
class Links:
    """`nodes` are the records' nodes that are kept, in the order of the matrix. Its entries are the weights."""

    nodes: np.ndarray
    matrix: sparse.csr_array
    directed: bool


def _natural_order(ids: Texts) -> np.ndarray:
    """Numbers in their order, then other ids, so that the order of a file's rows cannot matter."""
    is_number = pc.utf8_is_digit(ids)
    if pc.all(pc.ascii_is_decimal(ids)).as_py() and pc.max(pc.binary_length(ids)).as_py() < 18:
        lengths = array_of(pc.binary_length(ids))
        return np.argsort(array_of(ids.cast(pa.int64())) + 10**lengths)
    lengths = pc.if_else(is_number, pc.utf8_length(ids), 2**40)
    return array_of(
        pc.sort_indices(pa.table({"length": lengths, "id": ids}), [("length", "ascending"), ("id", "ascending")])
    )


def link_up(records: Records, keep_isolates: bool) -> Links:
    if not len(records.sources):
        raise InputError("The network has no edges. Check that it is the right file.")
    if len(records.ids) > MAX_NODES:
        raise InputError(f"The network has {len(records.ids):,} nodes: the limit is {MAX_NODES:,}. Audit a part of it.")
    linked, nodes = records.linked(), _natural_order(records.ids)
    nodes = nodes if keep_isolates else nodes[linked[nodes]]
    place = np.empty(len(records.ids), np.int32)
    place[nodes] = np.arange(len(nodes))

    sources, targets = place[records.sources], place[records.targets]
    values = np.ones(len(sources), bool) if records.weights is None else records.weights
    back = np.empty(0, int) if records.both_ways is None else np.flatnonzero(records.both_ways & (sources != targets))
    if len(back):
        sources, targets, values = (
            np.r_[sources, targets[back]],
            np.r_[targets, sources[back]],
            np.r_[values, values[back]],
        )
    matrix = sparse.csr_array((values, (sources, targets)), (len(nodes),) * 2)
    loops = int(np.count_nonzero(matrix.diagonal()))
    isolates = "Kept {} with no link." if keep_isolates else "Dropped {} with no link (see --keep-isolates)."
    changes = (
        (len(sources) - matrix.nnz, "Merged {}.", "repeated edge"),
        (loops, "Kept {}.", "self-loop"),
        (len(back), "Made {} go both ways.", "undirected edge"),
        ((~linked).sum(), isolates, "node"),
    )
    records.notes += [text.format(counted(int(count), noun)) for count, text, noun in changes if count]
    directed = _tell_direction(records, matrix, loops, sources, targets)
    if not directed and records.weights is not None:
        matrix = matrix.maximum(matrix.T)  # their sums may differ in the last digit
    return Links(nodes, matrix, directed)


def _tell_direction(
    records: Records, matrix: sparse.csr_array, loops: int, sources: np.ndarray, targets: np.ndarray
) -> bool:
    at = int(np.argmax(records.sources != records.targets))
    one, other = (records.ids[int(end[at])].as_py()[:60] for end in (records.sources, records.targets))
    directed, words = True, "Directed, as declared."
    if records.both_ways is not None and records.both_ways.all():
        directed, words = False, "Undirected: each link goes both ways."
        if records.is_direction_assumed and (twice := _listed_both_ways(records)):
            records.warn(
                f"{records.name} declares no direction, and its format is then undirected. But it lists "
                f"{counted(twice, 'pair')} both ways, as a directed network would. If it is one, give --directed. "
                "--undirected silences this."
            )
    elif records.both_ways is not None and records.both_ways.any():
        words = "Some links go one way and some both, as declared."
    elif records.both_ways is None:
        words = "Directed: each link goes one way, as written."
        # A sample settles most files, and spares turning a large matrix over.
        sample = np.linspace(0, len(sources) - 1, _SAMPLE).astype(int)
        returned = np.ravel(matrix[targets[sample], sources[sample]])[sources[sample] != targets[sample]] != 0
        if returned.all() and (matrix != matrix.T).nnz == 0:
            directed, words = False, "Undirected: the file has every link in both directions."
        elif not returned.any() and returned_links(matrix) == loops:
            records.warn(
                f"No link in {records.name} has its reverse, as when mutual ties are each listed once. They were read "
                "as going one way. If they are mutual, give --undirected, which can change the verdict. "
                "--directed silences this."
            )
    goes_back = not directed or (records.both_ways is not None and records.both_ways[at])
    records.reading.insert(1, f"{words} For example, {one} links to {other}{', and back' if goes_back else ''}.")
    return directed


def _listed_both_ways(records: Records) -> int:
    ends = np.array([records.sources, records.targets])[:, records.sources != records.targets]
    return returned_links(sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), (len(records.ids),) * 2)) // 2
