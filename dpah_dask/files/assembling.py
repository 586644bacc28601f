"""From records to a Network, with a note for each default that changed something."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from ..errors import InputError, counted, listing
from ..science.models.parameters import MOST_NODES
from ..science.network import Network
from .groups import choose_minority, group_names
from .records import Records


def assemble(
    records: Records, attribute: str, minority: Collection[str], missing: Collection[str], keep_isolates: bool
) -> Network:
    if not records.sources:
        raise InputError("The network has no edges.")
    if len(records.numbers) > MOST_NODES:
        raise InputError(f"The network has {len(records.numbers):,} nodes: the limit is {MOST_NODES:,}.")
    sources, targets = np.array(records.sources, np.int64), np.array(records.targets, np.int64)
    linked = np.zeros(len(records.numbers), bool)
    linked[sources] = linked[targets] = True
    # Sorted, with numbers in their natural order, so that the order of a file's rows cannot matter.
    ids = sorted(
        (name for name, number in records.numbers.items() if keep_isolates or linked[number]),
        key=lambda name: (len(name) if name.isdigit() else np.inf, name),
    )
    place = np.empty(len(records.numbers), np.int64)
    place[[records.numbers[name] for name in ids]] = np.arange(len(ids))

    blanks = {"", *missing} - set(minority)
    values = [records.values.get(name, "") for name in ids]
    counts = Counter(value for value in values if value not in blanks)
    chosen = choose_minority(counts, minority, attribute)

    sources, targets = place[sources], place[targets]
    back = np.array(records.undirected, bool) & (sources != targets)
    network = Network.from_edges(
        np.r_[sources, targets[back]],
        np.r_[targets, sources[back]],
        np.array([value in chosen for value in values]),
        labelled=np.array([value not in blanks for value in values]),
        ids=ids,
        group_names=group_names(counts, chosen),
    )

    spelt = sorted(set(values) & blanks - {""})
    changes = (
        (len(sources) + back.sum() - network.edges, "Merged {}.", "repeated edge"),
        (network.adjacency.diagonal().sum(), "Kept {}.", "self-loop"),
        (records.weighted, "Ignored the weights or other fields of {}.", "edge"),
        (back.sum(), "Made {} go both ways.", "undirected edge"),
        (
            (~linked).sum(),
            "Kept {} with no link." if keep_isolates else "Dropped {} with no link (see --keep-isolates).",
            "node",
        ),
        ((~network.labelled).sum(), "Ranked {} with no value, but left them out of the groups' shares.", "node"),
    )
    network.notes = records.notes + [text.format(counted(int(count), noun)) for count, text, noun in changes if count]
    if spelt:
        network.notes.append(f"Read {listing(map(repr, spelt))} as no value (see --missing).")
    others = (records.values.get(name, "") for name, at in records.numbers.items() if not keep_isolates or linked[at])
    network.notes += _size_notes(
        network, Counter(value for value in others if value not in blanks), chosen, keep_isolates
    )
    return network


def _size_notes(network: Network, other_way: Counter[str], minority: set[str], keep_isolates: bool) -> list[str]:
    """`other_way` counts the values under the opposite choice about nodes with no link."""
    share = sum(other_way[value] for value in minority) / max(other_way.total(), 1)
    name, notes = network.group_names[1], []
    if network.f_m > 0.5:
        notes.append(
            f"The group audited as the minority ({name}) is the larger one, with {network.f_m:.1%} of the nodes."
        )
    if (network.f_m - 0.5) * (share - 0.5) < 0:
        notes.append(
            f"{'Dropping' if keep_isolates else 'Keeping'} the nodes with no link would swap which group is the "
            f"minority: {name!r} would have {share:.1%} of the nodes."
        )
    return notes
