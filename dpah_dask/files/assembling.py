"""From records to a Network, with a note for each default that changed something."""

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
    links, values, blanks = (
        link_up(records, keep_isolates),
        attributes.factorized(attribute),
        {"", *missing} - set(minority),
    )
    kept = values.rows(links.nodes)
    texts, counts = kept.distinct.to_pylist(), _counted(kept, blanks)
    title = f"column {attribute}" if attribute.isdigit() else attribute
    chosen = choose_minority(counts, minority, title, each_group)
    is_minority, is_labelled = (np.array([text in each for text in texts])[kept.codes] for each in (chosen, counts))
    if unlabelled := int((~is_labelled).sum()):
        records.notes.append(
            f"Ranked {counted(unlabelled, 'node')} with no value, but left them out of the groups' shares."
        )
    if spelt := sorted(set(texts) & blanks - {""}):
        records.notes.append(f"Read {listing(map(repr, spelt))} as no value (see --missing).")
    if note := unknown_note(counts.keys() - set(minority)):
        records.warn(note)

    has_minority, names = bool(minority) or has_a_minority(counts), group_names(counts, chosen)
    if has_minority:
        other_way = _counted(values.rows(records.linked()) if keep_isolates else values, blanks)
        records.notes += _size_notes(names[1], _share(counts, chosen), _share(other_way, chosen), keep_isolates)
    keys = [records.keys[node] for node in links.nodes] if links.nodes.max() < len(records.keys) else ()
    return Network(
        links.matrix,
        is_minority,
        is_labelled,
        array_of(records.ids.take(links.nodes)).tolist(),
        names,
        records.notes,
        links.directed,
        None if records.weights is None else links.matrix,
        Origin(
            records.reading, records.warnings, attributes.of_nodes(links.nodes, blanks), attribute, has_minority, keys
        ),
    )


def _counted(values: Factorized, blanks: Collection[str]) -> Counter[str]:
    counts = zip(values.distinct.to_pylist(), np.bincount(values.codes).tolist(), strict=False)
    return Counter({text: count for text, count in counts if count and text not in blanks})


def _share(counts: Counter[str], minority: set[str]) -> float:
    return sum(counts[value] for value in minority) / max(counts.total(), 1)


def _size_notes(name: str, share: float, other_way: float, keep_isolates: bool) -> list[str]:
    """`other_way` is the minority's share under the opposite choice about nodes with no link."""
    notes = []
    if share > 0.5:
        notes.append(f"The group audited as the minority ({name}) is the larger one, with {share:.1%} of the nodes.")
    if (share - 0.5) * (other_way - 0.5) < 0:
        notes.append(
            f"{'Dropping' if keep_isolates else 'Keeping'} the nodes with no link would swap which group is the "
            f"minority: {name!r} would have {other_way:.1%} of the nodes."
        )
    return notes
