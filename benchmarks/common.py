"""What the benchmarks share. Import it first: it limits BLAS to one thread."""

import os
import statistics
import time
from collections.abc import Callable

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[name] = "1"

PAPER_CELL = {"n": 2000, "d": 0.0015, "f_m": 0.2, "h_MM": 0.8, "h_mm": 0.5, "gamma": 3}


def seconds(function: Callable[..., object], *arguments: object, **options: object) -> float:
    started = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - started


def median_seconds(function: Callable[[int], object], repeats: int) -> float:
    """The median over `function(0)`, `function(1)`, ..., after a call to warm up."""
    function(0)
    return statistics.median(seconds(function, repeat) for repeat in range(repeats))


def in_mirrored_order(*sides: Callable[[], float], rounds: int = 1) -> list[float]:
    """Each side's mean, from runs in the order A B B A. A drift in the machine's speed then falls on all alike."""
    totals = [0.0] * len(sides)
    forwards = list(range(len(sides)))
    for place in (forwards + forwards[::-1]) * rounds:
        totals[place] += sides[place]()
    return [total / (2 * rounds) for total in totals]


def show(what: str, measured: str, target: str, met: bool) -> None:
    print(f"{what}: {measured} (target {target}: {'met' if met else 'MISSED'})", flush=True)


def show_speedup(what: str, ours: float, peer: str, theirs: float, target: int) -> None:
    measured = f"{ours * 1e3:.2f} ms, {peer} {theirs * 1e3:,.1f} ms, {theirs / ours:,.1f} times"
    show(what, measured, f"{target:,} times", theirs / ours >= target)


def peak_gigabytes() -> float:
    """The most memory that this process has held. Linux only."""
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) * 1024 / 1e9
