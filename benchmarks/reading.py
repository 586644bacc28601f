"""Large edge lists: 4 million edges beside a bare pyarrow read, and a whole audit of 40 million."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
from common import seconds, show
from pyarrow import csv

import dpah_dask as dpah


def write_files(folder: Path, edges: int) -> tuple[Path, Path]:
    """Ten edges a node, with sparse ids of up to nine digits, and popular targets."""
    rng = np.random.default_rng(0)
    nodes = edges // 10
    ids = rng.choice(10**9, nodes, replace=False)
    ends = {"source": ids[rng.integers(nodes, size=edges)], "target": ids[(nodes * rng.random(edges) ** 2).astype(int)]}
    csv.write_csv(pa.table(ends), folder / "edges.csv")
    csv.write_csv(pa.table({"id": ids, "group": (rng.random(nodes) < 0.2) * 1}), folder / "nodes.csv")
    return folder / "edges.csv", folder / "nodes.csv"


def bare(path: Path) -> None:
    """Read the ids as text, and give each a number."""
    table = csv.read_csv(
        path, convert_options=csv.ConvertOptions(column_types={"source": "string", "target": "string"})
    )
    pa.chunked_array([*table["source"].chunks, *table["target"].chunks]).dictionary_encode()


def four_million(folder: Path) -> None:
    edges, nodes = write_files(folder, 4_000_000)
    pairs = [(seconds(bare, edges), seconds(dpah.read_network, edges, nodes, attribute="group")) for _ in range(5)]
    theirs, ours = map(statistics.median, zip(*pairs, strict=True))
    show(
        "4 million edges",
        f"{ours:.2f} s, pyarrow {theirs:.2f} s, {ours / theirs:.1f} times",
        "3 times",
        ours <= 3 * theirs,
    )


def forty_million(folder: Path) -> None:
    edges, nodes = write_files(folder, 40_000_000)
    # Started from a small process: a child's peak counts that of the process it was forked from.
    measure = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=sys.stderr); "
    measure += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    audit = ["-m", "dpah_dask", "audit", edges, "--nodes", nodes, "--attribute", "group", "--ranking", "pagerank"]
    started = time.perf_counter()
    memory = int(subprocess.check_output([sys.executable, "-c", measure, sys.executable, *audit])) * 1024 / 1e9
    measured = f"{edges.stat().st_size / 1e6:.0f} MB, {time.perf_counter() - started:.0f} s, {memory:.1f} GB"
    show("40 million edges read and audited", measured, "6 GB", memory < 6)


if __name__ == "__main__":
    for job in (four_million, forty_million):
        with tempfile.TemporaryDirectory() as folder:
            job(Path(folder))
