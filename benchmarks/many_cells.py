"""Sweeps of 100,000 and 1,000,000 tiny cells on two workers: time, the driver's memory, and files."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from common import show

import dpah_dask as dpah

CONFIG = """
rankings = ["indegree"]
runs = {runs}
[grid]
n = 20
d = 0.1
f_m = {{ start = 0.05, stop = 0.5, step = 0.05 }}
h_MM = {{ start = 0.1, stop = 1.0, step = 0.1 }}
h_mm = {{ start = 0.1, stop = 1.0, step = 0.1 }}
gamma = 3.0
"""


def sweep(cells: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "tiny.toml")
        cube = Path(folder, "tiny.zarr")
        config.write_text(CONFIG.format(runs=cells // 1000))
        started = time.perf_counter()
        first = None
        memory = 0
        command = [sys.executable, "-m", "dpah_dask", "run", config, "--out", cube, "--workers", "2"]
        driver = psutil.Popen(command, stdout=subprocess.DEVNULL)
        while driver.poll() is None:
            for line in Path(f"/proc/{driver.pid}/status").read_text().splitlines():
                if line.startswith("VmHWM"):
                    memory = int(line.split()[1]) * 1024
            if first is None and cube.exists() and dpah.cube_status(cube).done:
                first = time.perf_counter() - started
            time.sleep(0.2)
        spent = time.perf_counter() - started
        assert driver.returncode == 0
        assert dpah.cube_status(cube).done == cells
        files = sum(1 for _ in cube.rglob("*"))
    show(f"{cells:,} cells, driver's peak memory", f"{memory / 1e9:.2f} GB", "1 GB", memory < 1e9)
    show(f"{cells:,} cells, first result saved", f"{first:.1f} s", "20 s", first <= 20)
    show(f"{cells:,} cells, files", f"{files:,}", "5,000", files < 5000)
    return spent


if __name__ == "__main__":
    dpah.generate("random", n=20, d=0.1, f_m=0.2)  # compiles the kernel
    small = sweep(100_000)
    large = sweep(1_000_000)
    show("time", f"{small:.0f} s and {large:.0f} s, {large / small:.1f} times", "12 times", large / small <= 12)
