"""Build the matrix of links from records, with a note for each default that changed something."""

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

_SAMPLED_LINKS = 1_000
_MAX_ID_SHOWN = 60
# Numbers of up to this many digits can be sorted as 64-bit integers.
_MAX_DIGITS = 17
_LONGER_THAN_ANY_ID = 2**40


@dataclass(frozen=True)
class Links:
    """A network's links, before its nodes have groups."""

    nodes: np.ndarray  # the places among the records' ids of the nodes that are kept, in the order of the matrix
    matrix: sparse.csr_array  # its entries are the weights
    directed: bool


def link_up(records: Records, keep_isolates: bool) -> Links:
    """Build the matrix of links, and add to the records' notes what was merged, kept or dropped."""
    if not len(records.sources):
        raise InputError("The network has no edges. Check that it is the right file.")
    if len(records.ids) > MAX_NODES:
        raise InputError(f"The network has {len(records.ids):,} nodes: the limit is {MAX_NODES:,}. Audit a part of it.")

    # Number the nodes that are kept.
    is_linked = records.linked()
    nodes = _natural_order(records.ids)
    if not keep_isolates:
        nodes = nodes[is_linked[nodes]]
    place = np.empty(len(records.ids), np.int32)
    place[nodes] = np.arange(len(nodes))
    sources, targets = place[records.sources], place[records.targets]
    weights = np.ones(len(sources), bool) if records.weights is None else records.weights

    # Add the reverse of each undirected edge. The matrix then sums repeated edges.
    undirected = np.empty(0, int)
    if records.both_ways is not None:
        undirected = np.flatnonzero(records.both_ways & (sources != targets))
    if len(undirected):
        sources, targets = np.r_[sources, targets[undirected]], np.r_[targets, sources[undirected]]
        weights = np.r_[weights, weights[undirected]]
    matrix = sparse.csr_array((weights, (sources, targets)), shape=(len(nodes), len(nodes)))

    loops = int(np.count_nonzero(matrix.diagonal()))
    records.notes += _notes_of_changes(
        repeats=len(sources) - matrix.nnz,
        loops=loops,
        undirected=len(undirected),
        isolates=int((~is_linked).sum()),
        keep_isolates=keep_isolates,
    )

    if records.both_ways is None:
        directed, statement = _infer_direction(records, matrix, loops, sources, targets)
    else:
        directed, statement = _declared_direction(records, records.both_ways)
    records.reading.insert(1, f"{statement} {_example_link(records, directed)}")
    if not directed and records.weights is not None:
        matrix = matrix.maximum(matrix.T)  # the sums of the two directions may differ in the last digit
    return Links(nodes, matrix, directed)


def _natural_order(ids: Texts) -> np.ndarray:
    """Return the order of the ids, numbers first, so that the order of a file's rows cannot matter.

    Numbers go by their length and then by their value, which tells 7 from 007.
    """
    are_all_numbers = pc.all(pc.ascii_is_decimal(ids)).as_py()
    if are_all_numbers and pc.max(pc.binary_length(ids)).as_py() <= _MAX_DIGITS:
        lengths = array_of(pc.binary_length(ids))
        return np.argsort(array_of(ids.cast(pa.int64())) + 10**lengths)
    lengths = pc.if_else(pc.utf8_is_digit(ids), pc.utf8_length(ids), _LONGER_THAN_ANY_ID)
    keys = pa.table({"length": lengths, "id": ids})
    return array_of(pc.sort_indices(keys, [("length", "ascending"), ("id", "ascending")]))


def _notes_of_changes(repeats: int, loops: int, undirected: int, isolates: int, keep_isolates: bool) -> list[str]:
    notes = []
    if repeats:
        notes.append(f"Merged {counted(repeats, 'repeated edge')}.")
    if loops:
        notes.append(f"Kept {counted(loops, 'self-loop')}.")
    if undirected:
        notes.append(f"Made {counted(undirected, 'undirected edge')} go both ways.")
    if isolates and keep_isolates:
        notes.append(f"Kept {counted(isolates, 'node')} with no link.")
    elif isolates:
        notes.append(f"Dropped {counted(isolates, 'node')} with no link (see --keep-isolates).")
    return notes


def _declared_direction(records: Records, both_ways: np.ndarray) -> tuple[bool, str]:
    """Return whether the network is directed, and a sentence on that, by what the file or the user declares."""
    if not both_ways.any():
        return True, "Directed, as declared."
    if not both_ways.all():
        return True, "Some links go one way and some both, as declared."
    if records.is_direction_assumed:
        mutual_pairs = _count_pairs_listed_both_ways(records)
        if mutual_pairs:
            records.warn(
                f"{records.name} declares no direction, and its format is then undirected. But it lists "
                f"{counted(mutual_pairs, 'pair')} both ways, as a directed network would. If it is one, give "
                "--directed. --undirected silences this."
            )
    return False, "Undirected: each link goes both ways."


def _infer_direction(
    records: Records, matrix: sparse.csr_array, loops: int, sources: np.ndarray, targets: np.ndarray
) -> tuple[bool, str]:
    """Return whether the network is directed, and a sentence on that, by whether each link has its reverse."""
    # A sample settles most files, and spares transposing a large matrix.
    sample = np.linspace(0, len(sources) - 1, _SAMPLED_LINKS).astype(int)
    sources, targets = sources[sample], targets[sample]
    reverse_weights = np.ravel(matrix[targets, sources])
    is_returned = reverse_weights[sources != targets] != 0
    if is_returned.all() and (matrix != matrix.T).nnz == 0:
        return False, "Undirected: the file has every link in both directions."
    if not is_returned.any() and returned_links(matrix) == loops:
        records.warn(
            f"No link in {records.name} has its reverse, as when mutual ties are each listed once. They were read "
            "as going one way. If they are mutual, give --undirected, which can change the verdict. "
            "--directed silences this."
        )
    return True, "Directed: each link goes one way, as written."


def _example_link(records: Records, directed: bool) -> str:
    """Describe the first link that is no self-loop, so that the user can check its direction."""
    link = int(np.argmax(records.sources != records.targets))
    source = records.ids[int(records.sources[link])].as_py()[:_MAX_ID_SHOWN]
    target = records.ids[int(records.targets[link])].as_py()[:_MAX_ID_SHOWN]
    is_declared_mutual = records.both_ways is not None and records.both_ways[link]
    and_back = ", and back" if is_declared_mutual or not directed else ""
    return f"For example, {source} links to {target}{and_back}."


def _count_pairs_listed_both_ways(records: Records) -> int:
    n = len(records.ids)
    is_not_loop = records.sources != records.targets
    sources, targets = records.sources[is_not_loop], records.targets[is_not_loop]
    as_listed = sparse.csr_array((np.ones(len(sources)), (sources, targets)), shape=(n, n))
    return returned_links(as_listed) // 2
