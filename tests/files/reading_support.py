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


def content(network):
    ids = network.ids
    links = sorted((ids[a], ids[b]) for a, b in zip(*network.adjacency.nonzero(), strict=True))
    return links, {ids[node] for node in np.flatnonzero(network.minority)}, network.n


def read_files(folder, edges=EDGES, nodes=NODES, **options):
    paths = [folder / "edges", None if nodes is None else folder / "nodes"]
    for path, data in zip(paths, (edges, nodes), strict=True):
        if path:
            path.write_bytes(data.encode() if isinstance(data, str) else data)
    return dpah.read_network(*paths, **{"attribute": "gender"} | options)


VERBS = "add|check|export|fill|give|go back|keep|mend|move|name|project|put|remove|save|write"
WHAT_TO_TRY = rf"--[a-z]+|(?i:[.,;:] (so |first )*({VERBS})\b)"
JUNK = st.one_of(
    st.binary(max_size=3), st.sampled_from([b'"', b"\n", b",", b"#", b"# ", b"[", b"]", b"<", b" ", b"\t"])
)


def lines(rows, mark):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


def written(write, *arguments, **options):
    write(data := io.BytesIO(), *arguments, **options)
    return data.getvalue()


def offers_in(question):
    """Each as the arguments of `read_network`."""
    offers = []
    for offer in re.findall(r"with (--\w+ (?!and ).*?)(?: \(|, or |\.$)", str(question)):
        words = shlex.split(offer.replace("--id ", "--id_column "))
        offers.append({flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)})
    return offers


def asked(folder, *files, **options):
    with pytest.raises(dpah.InputError) as question:
        read_files(folder, *files, **options)
    return str(question.value)
