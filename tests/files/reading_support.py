"""What the tests of reading share: a tiny network, and helpers that write files and read them back."""

import io
import re
import shlex

import numpy as np
import pytest
from hypothesis import strategies as st

import dpah_dask as dpah

BIG = "1234567890123456789"
GROUPS = {"007": "f", "7": "m", "NA": "m", BIG: "m", "José": "f"}
LINKS = [("007", "7"), ("7", "NA"), ("NA", BIG), (BIG, "José"), ("José", "7")]
EDGES = "source,target\n" + "".join(f"{a},{b}\n" for a, b in LINKS)
NODES = "id,gender\n" + "".join(f"{node},{value}\n" for node, value in GROUPS.items())

# A message says what to try if it names a flag, or has a clause that begins with one of these verbs.
VERBS = "add|check|export|fill|give|go back|keep|mend|move|name|project|put|remove|save|write"
WHAT_TO_TRY = rf"--[a-z]+|(?i:[.,;:] (so |first )*({VERBS})\b)"
# Bytes to damage a file with.
JUNK = st.one_of(
    st.binary(max_size=3), st.sampled_from([b'"', b"\n", b",", b"#", b"# ", b"[", b"]", b"<", b" ", b"\t"])
)


def content(network):
    """Return a network's sorted links, its minority's ids and its number of nodes."""
    ids = network.ids
    links = sorted((ids[a], ids[b]) for a, b in zip(*network.adjacency.nonzero(), strict=True))
    return links, {ids[node] for node in np.flatnonzero(network.minority)}, network.n


def read_files(folder, edges=EDGES, nodes=NODES, **options):
    """Write texts or bytes to files with no suffix, and read the network from them."""
    edge_path = _saved(folder / "edges", edges)
    node_path = None if nodes is None else _saved(folder / "nodes", nodes)
    return dpah.read_network(edge_path, node_path, **{"attribute": "gender"} | options)


def _saved(path, data):
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return path


def lines(rows, mark):
    """Return rows as delimited text."""
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


def written(write, *arguments, **options):
    """Return the bytes that `write` puts into a file."""
    data = io.BytesIO()
    write(data, *arguments, **options)
    return data.getvalue()


def offers_in(question):
    """Return the flags that a message offers, each offer as arguments of `read_network`."""
    offers = []
    for offer in re.findall(r"with (--\w+ (?!and ).*?)(?: \(|, or |\.$)", str(question)):
        words = shlex.split(offer.replace("--id ", "--id_column "))
        offers.append({flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)})
    return offers


def asked(folder, *files, **options):
    """Return the message with which the reader refuses these files."""
    with pytest.raises(dpah.InputError) as question:
        read_files(folder, *files, **options)
    return str(question.value)
