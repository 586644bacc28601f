"""How many cells a task takes: on a simulated clock, which knows any number of workers, and on a real cluster."""

import heapq
from collections import deque
from dataclasses import dataclass, field

import numpy as np
import pytest
from distributed import get_task_stream
from support import config, files_of

import dpah_dask as dpah
from dpah_dask.config.parsing import load_config
from dpah_dask.sweep.batches import MAX_TASKS_PER_SECOND, GrowingBatches
from dpah_dask.sweep.computing import SHARING, compute_cells
from dpah_dask.sweep.packing import pack
from dpah_dask.sweep.task import score_cells

TINY = config(n=10, d=0.2, rankings=["indegree"], h_MM=[0.2, 0.8], runs=600)
POLL = 0.25


@dataclass
class Simulated:
    seconds: float = 0.0
    computed: list = field(default_factory=list)
    sizes: list = field(default_factory=list)
    task_seconds: list = field(default_factory=list)


def simulate(costs, threads_at, cluster_may_grow=True):
    """Cells with these costs in seconds, on `threads_at(time)` threads, behind a scheduler of limited speed."""
    backlog = GrowingBatches(np.arange(len(costs)), cluster_may_grow=cluster_may_grow)
    run = Simulated()
    queued = deque()
    running = []
    free_at = []
    scheduler_at = 0.0
    while True:
        now = run.seconds
        threads = threads_at(run.seconds)
        while running and running[0][0] <= now:
            _, _, batch, count, seconds = heapq.heappop(running)
            backlog.note(count, seconds, batch[count:])
            run.computed += batch[:count].tolist()
        free_at = sorted(free_at)[:threads] + [now] * (threads - len(free_at))
        heapq.heapify(free_at)
        held = len(queued) + len(running)
        limit = backlog.limit(threads)
        for batch in backlog.take(limit - held, threads) if held <= limit * 3 // 4 else ():
            scheduler_at = max(scheduler_at, now) + 0.5 / MAX_TASKS_PER_SECOND
            queued.append((scheduler_at, batch, backlog.seconds_allowed))
        if not queued and not running:
            return run
        while queued and (start := max(queued[0][0], free_at[0])) < now + POLL:
            _, batch, allowed = queued.popleft()
            ends = np.cumsum(costs[batch])
            count = min(np.searchsorted(ends, allowed, "right") + 1, len(batch))
            seconds = ends[count - 1]
            heapq.heapreplace(free_at, start + seconds)
            heapq.heappush(running, (start + seconds, batch[0], batch, count, seconds))
            run.sizes.append(len(batch))
            run.task_seconds.append(seconds)
        run.seconds += POLL


@pytest.mark.parametrize(("threads", "seconds"), [(2, 0.02), (2, 0.033), (32, 0.25), (500, 4.0)])
def test_each_cell_is_a_task_while_the_scheduler_keeps_up(threads, seconds):
    assert set(simulate(np.full(6050, seconds), lambda _: threads).sizes) == {1}


def cheap_and_dear(order):
    costs = np.repeat([0.002, 0.2], [290_000, 10_000])
    orders = {"dear last": costs, "dear first": costs[::-1], "dear in the middle": np.roll(costs, 150_000)}
    return orders.get(order, np.random.default_rng(0).permutation(costs))


@pytest.mark.parametrize("order", ["dear last", "dear first", "dear in the middle", "mixed"])
@pytest.mark.parametrize("threads", [2, 32])
@pytest.mark.parametrize("cluster_may_grow", [True, False])
@pytest.mark.slow
def test_costs_that_differ_a_hundredfold_leave_no_thread_idle_and_no_task_long(order, threads, cluster_may_grow):
    costs = cheap_and_dear(order)
    run = simulate(costs, lambda _: threads, cluster_may_grow)
    assert sorted(run.computed) == list(range(len(costs)))
    assert run.seconds < costs.sum() / threads + 5
    assert max(run.task_seconds) < 1.3


def test_a_few_dear_cells_at_the_very_end_are_spread_over_the_threads():
    costs = np.repeat([0.002, 0.2], [100_000, 200])
    assert simulate(costs, lambda _: 32).seconds < costs.sum() / 32 + 5


def test_five_hundred_threads_stay_busy_with_the_papers_cell():
    costs = np.full(1_000_000, 0.033)
    assert simulate(costs, lambda _: 500).seconds < 1.1 * costs.sum() / 500


def test_tasks_grow_when_workers_come_and_shrink_when_they_go():
    run = simulate(np.full(120_000, 0.033), lambda seconds: 100 if 20 <= seconds < 50 else 2)
    assert sorted(run.computed) == list(range(120_000))
    assert set(run.sizes[:1000]) == set(run.sizes[-1000:]) == {1}
    assert sum(size for size in run.sizes if size > 1) > 0.9 * 100 * 30 / 0.033


@pytest.mark.parametrize(("threads", "seconds", "size"), [(2, 1e-6, 2000), (5000, 0.125, 80)])
def test_a_task_is_planned_for_at_most_two_thousand_cells_or_ten_seconds(threads, seconds, size):
    backlog = GrowingBatches(np.arange(10_000_000), cluster_may_grow=False)
    backlog.note(1, seconds, np.arange(0))
    assert [len(batch) for batch in backlog.take(1, threads)] == [size]


def test_a_cluster_that_grows_with_demand_sees_more_tasks_than_its_threads_need():
    fixed, growing = (GrowingBatches(np.arange(100_000), cluster_may_grow=may_grow) for may_grow in (False, True))
    for backlog in (fixed, growing):
        backlog.note(1, 0.001, np.arange(0))
    assert fixed.limit(4) == 16
    assert growing.limit(4) == 512


def test_a_task_whose_time_is_up_has_done_its_first_cells_and_no_others():
    packed = pack(load_config(TINY))
    numbers = np.arange(5, 9)
    whole = score_cells(packed, numbers)
    cut = score_cells(packed, numbers, 0.0)
    assert (whole.cells, cut.cells) == (4, 1)
    assert cut.numbers.tolist() == [5]
    assert cut.records.tobytes() == whole.records[:1].tobytes()


@pytest.fixture
def slow_scheduler(monkeypatch):
    """So that tasks are shared however slow or busy this machine is."""
    monkeypatch.setattr("dpah_dask.sweep.batches.MAX_TASKS_PER_SECOND", 0)


def test_shared_tasks_are_told_of_once_and_a_given_size_is_obeyed(client, slow_scheduler, tmp_path, capsys):
    with get_task_stream(client) as tasks:
        dpah.run_sweep(TINY | {"cells_per_task": 1}, tmp_path / "single.zarr", client)
    assert sum(task["key"][0].startswith("dpah-network-") for task in tasks.data) == 1200
    assert SHARING not in capsys.readouterr().err
    with get_task_stream(client) as tasks:
        dpah.run_sweep(TINY, tmp_path / "grown.zarr", client)
    assert any(task["key"][0].startswith("dpah-networks-") for task in tasks.data)
    assert capsys.readouterr().err.count(SHARING) == 1
    assert files_of(tmp_path / "grown.zarr") == files_of(tmp_path / "single.zarr")


def test_cells_that_a_task_hands_back_are_computed_once(client, slow_scheduler, monkeypatch):
    monkeypatch.setattr(GrowingBatches, "seconds_allowed", 0.0)
    with get_task_stream(client) as tasks:
        arrivals = list(compute_cells(client, load_config(TINY), np.arange(100)))
    computed = [result.numbers.tolist() for results in arrivals for result in results]
    assert any(task["key"][0].startswith("dpah-networks-") for task in tasks.data)
    assert sorted(computed) == [[number] for number in range(100)]


def test_an_error_that_is_no_exception_fails_its_own_cell_alone():
    class Panic(BaseException):
        """As a Rust extension raises."""

    def panicking(network):
        if network.f_m == 0.3:
            raise Panic("out of bounds")
        return network.in_degree

    sweep = load_config(config(n=10, d=0.2, f_m=[0.2, 0.3, 0.4], rankings=[panicking], runs=1))
    scored = score_cells(pack(sweep), np.arange(3))
    assert scored.numbers.tolist() == [0, 2]
    assert scored.errors == {1: "Panic: out of bounds"}
