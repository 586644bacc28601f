"""Describe the network itself, and how its files were read."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ....pages.blocks import Figure, Heading, Lead, Part, Sentences
from ....science.network import Network
from ... import sections
from ...analysis import Analysis
from ...findings import Findings
from ...phrases import group_names, percents

EDGE_SHARES = ("E_MM", "E_Mm", "E_mM", "E_mm")


def describe(network: Network) -> dict[str, Any]:
    """Describe a network as the paper's Table 3 does."""
    edge_shares = dict(zip(EDGE_SHARES, network.edge_shares().ravel().tolist(), strict=True))
    return {
        "n": network.n,
        "edges": network.edges,
        "unlabelled": int((~network.labelled).sum()),
        "majority": network.group_names[0],
        "minority": network.group_names[1],
        "f_m": network.f_m,
        "d": network.d,
        **edge_shares,
    }


def _sentences(findings: Findings, described: dict[str, Any]) -> list[str]:
    network = findings.network
    majority, minority = group_names(findings)
    links = f"{network.edges:,} one-way links"
    if not network.directed:
        links += ", since each tie counts in both directions"
    sentences = [f"The network has {network.n:,} nodes and {links}."]
    if network.origin.has_minority:
        shares = np.reshape([described[name] for name in EDGE_SHARES], (2, 2))
        sentences += [
            f"The group {minority} has {network.minority.sum():,} nodes, and {majority} {network.majority.sum():,}. "
            "The paper calls them the minority (m) and the majority (M), and the minority's share f_m, here "
            f"{network.f_m:.3f}.",
            f"Of the links among them, {shares[0, 0]:.1%} stay within {majority} and {shares[1, 1]:.1%} within "
            f"{minority}; {shares[0, 1]:.1%} go from {majority} to {minority}, and {shares[1, 0]:.1%} the other way.",
        ]
    return sentences


def _sent_to_minority(described: dict[str, Any]) -> list[float]:
    """Return the share of the majority's links, and of the minority's own, that go to the minority."""

    def share(to_minority: float, to_majority: float) -> float:
        total = to_minority + to_majority
        return to_minority / total if total else math.nan

    return [share(described["E_Mm"], described["E_MM"]), share(described["E_mm"], described["E_mM"])]


def _mixing_sentence(findings: Findings, sent: list[float]) -> str:
    majority, minority = group_names(findings)
    texts = percents(*sent, findings.network.f_m)
    # A group that sends no links has the share NaN.
    from_majority, from_minority, by_chance = ("none" if "nan" in text else text for text in texts)
    return (
        f"The group {minority} gets {from_majority} of the links from {majority} and {from_minority} of its own, "
        f"where chance would give it {by_chance}."
    )


def _parts(findings: Findings, described: dict[str, Any], detailed: bool) -> Iterator[Part]:
    if not detailed:
        return
    from .plot import draw_degrees, draw_mixing

    network = findings.network
    origin = network.origin
    yield Part(sections.NETWORK, [Sentences(_sentences(findings, described))])
    notes = [note for note in network.notes if note not in origin.warnings]  # the warnings are in the summary
    reading = [*origin.reading, *notes]
    if reading:
        yield Part(sections.NETWORK, [Heading("How the files were read"), Sentences(reading)])
    if origin.has_minority:
        sent = _sent_to_minority(described)
        where = "The next section" if findings.request.why else "--why"
        caption = f"Links are counted, whatever they weigh. {where} says how much this matters for the top."
        picture = Figure("mixing", partial(draw_mixing, findings, sent), caption)
        yield Part(sections.LINKS, [picture, Lead(_mixing_sentence(findings, sent))])
        caption = "How many links the nodes of each group receive and make. A line further right means more links."
        yield Part(sections.NETWORK, [Figure("degrees", partial(draw_degrees, findings), caption)])


NETWORK = Analysis(
    "network",
    lambda context: describe(context.network),
    _parts,
    lambda findings, described: described | {"directed": findings.network.directed},
)
