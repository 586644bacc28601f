"""The paper's cell in one process, beside an earlier release. Usage: paper_cell.py FOLDER_WITH_THAT_PACKAGE"""

import os
import statistics
import subprocess
import sys
from pathlib import Path

from common import show

TIMED = """
import time
import numpy as np
from dpah_dask.config.parsing import load_config
from dpah_dask.sweep.packing import pack
from dpah_dask.sweep.task import score_cells

packed, numbers = pack(load_config("paper")), np.arange(0, 6050, 20).reshape(-1, 1)
score_cells(packed, numbers[0])
started = time.perf_counter()
for batch in numbers:
    assert not score_cells(packed, batch).errors
print((time.perf_counter() - started) / len(numbers))
"""


def seconds_per_cell(folder: Path) -> float:
    environment = os.environ | {"PYTHONPATH": str(folder)}
    return float(subprocess.check_output([sys.executable, "-c", TIMED], cwd=folder, env=environment))


if __name__ == "__main__":
    here = Path(__file__).resolve().parents[1]
    release = Path(sys.argv[1]).resolve()
    times: dict[Path, list[float]] = {here: [], release: []}
    # In mirrored order, so that a drift in the machine's speed falls on both alike.
    for folder in (here, release, release, here) * 3:
        times[folder].append(seconds_per_cell(folder))
    ours, theirs = map(statistics.median, times.values())
    measured = f"{ours * 1e3:.1f} ms, the release {theirs * 1e3:.1f} ms, {ours / theirs:.3f} times"
    show("the paper's cell", measured, "1.05 times", ours <= 1.05 * theirs)
