"""Make a Network from records, with a note for each default that changed something."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from ..errors import counted, listing
from ..science.network import Network, Origin
from .links.link_matrix import link_up
from .nodes.groups import choose_minority, group_names, has_a_minority, unknown_note
from .nodes.joining import Attributes
from .records import Records
from .values.arrow_columns import Factorized, array_of


def assemble(
    records: Records,
    attributes: Attributes,
    attribute: str,
    minority: Collection[str],
    missing: Collection[str],
    keep_isolates: bool,
    each_group: bool,
) -> Network:
    """Build the matrix of links, and split the nodes into a minority and a majority by `attribute`."""
    links = link_up(records, keep_isolates)
    all_values = attributes.factorized(attribute)
    values = all_values.rows(links.nodes)
    blanks = {"", *missing} - set(minority)
    distinct = values.distinct.to_pylist()
    counts = _count_values(values, blanks)

    title = f"column {attribute}" if attribute.isdigit() else attribute
    chosen = choose_minority(counts, minority, title, each_group)
    is_minority = np.array([text in chosen for text in distinct])[values.codes]
    is_labelled = np.array([text in counts for text in distinct])[values.codes]
    has_minority = bool(minority) or has_a_minority(counts)
    names = group_names(counts, chosen)

    records.notes += _notes_on_blanks(int((~is_labelled).sum()), set(distinct) & blanks)
    unknown = unknown_note(counts.keys() - set(minority))
    if unknown:
        records.warn(unknown)
    if has_minority:
        other_values = all_values.rows(records.linked()) if keep_isolates else all_values
        other_share = _share(_count_values(other_values, blanks), chosen)
        records.notes += _notes_on_size(names[1], _share(counts, chosen), other_share, keep_isolates)

    # Only a networkx graph has keys, and a node table may add nodes that have none.
    all_have_keys = links.nodes.max() < len(records.keys)
    origin = Origin(
        reading=records.reading,
        warnings=records.warnings,
        attributes=attributes.of_nodes(links.nodes, blanks),
        attribute=attribute,
        has_minority=has_minority,
        keys=[records.keys[node] for node in links.nodes] if all_have_keys else (),
    )
    return Network(
        links.matrix,
        is_minority,
        labelled=is_labelled,
        ids=array_of(records.ids.take(links.nodes)).tolist(),
        group_names=names,
        notes=records.notes,
        directed=links.directed,
        weights=None if records.weights is None else links.matrix,
        origin=origin,
    )


def _count_values(values: Factorized, blanks: Collection[str]) -> Counter[str]:
    counts = zip(values.distinct.to_pylist(), np.bincount(values.codes).tolist(), strict=False)
    return Counter({text: count for text, count in counts if count and text not in blanks})


def _share(counts: Counter[str], minority: set[str]) -> float:
    return sum(counts[value] for value in minority) / max(counts.total(), 1)


def _notes_on_blanks(unlabelled: int, blanks_found: set[str]) -> list[str]:
    """Say how many nodes have no value, and which texts were read as none."""
    notes = []
    if unlabelled:
        notes.append(f"Ranked {counted(unlabelled, 'node')} with no value, but left them out of the groups' shares.")
    spelt_out = sorted(blanks_found - {""})
    if spelt_out:
        notes.append(f"Read {listing(map(repr, spelt_out))} as no value (see --missing).")
    return notes


def _notes_on_size(name: str, share: float, other_share: float, keep_isolates: bool) -> list[str]:
    """Say if the minority is the larger group, or if that depends on the nodes with no link.

    `other_share` is the minority's share under the opposite choice about those nodes.
    """
    notes = []
    if share > 0.5:
        notes.append(f"The group audited as the minority ({name}) is the larger one, with {share:.1%} of the nodes.")
    would_swap = (share - 0.5) * (other_share - 0.5) < 0
    if would_swap:
        other_choice = "Dropping" if keep_isolates else "Keeping"
        notes.append(
            f"{other_choice} the nodes with no link would swap which group is the minority: "
            f"{name!r} would have {other_share:.1%} of the nodes."
        )
    return notes
