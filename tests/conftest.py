"""Which tests run, and the fixtures that several folders of tests use.

`pytest` runs the quick tests, and `pytest --slow` all that find what they need. `DPAH_TEST_STRICT=1 pytest` runs all,
and turns any skip into a failure.
"""

import os
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from support import ROOT, SMALL

import dpah_dask as dpah

IS_STRICT = os.environ.get("DPAH_TEST_STRICT") == "1"
SLOW_FIXTURES = {"slurm", "browser", "reference"}

# Hypothesis has other defaults where CI is set. All that differ are given here, so that CI changes nothing.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    print_blob=False,
    suppress_health_check=[HealthCheck.too_slow],
    max_examples=60,
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests marked slow")


def is_slow(item):
    is_marked = item.get_closest_marker("slow") is not None
    return is_marked or not SLOW_FIXTURES.isdisjoint(item.fixturenames)


def pytest_configure(config):
    # xdist would start the files with the most tests first, and leave those with a few long ones for the end.
    config.option.loadscopereorder = False


def pytest_collection_modifyitems(items):
    """Start the files with the largest share of slow tests first, so that no worker ends the run alone with one."""
    tests_in = Counter(item.path for item in items)
    slow_tests_in = Counter(item.path for item in items if is_slow(item))
    items.sort(key=lambda item: -slow_tests_in[item.path] / tests_in[item.path])


def pytest_runtest_setup(item):
    posix = item.get_closest_marker("posix")
    if posix and os.name != "posix":
        pytest.skip(f"needs POSIX, for {posix.args[0]}")

    runs_slow_tests = IS_STRICT or item.config.getoption("--slow")
    if is_slow(item) and not runs_slow_tests:
        pytest.skip("slow, or needs Slurm, a browser or the reference data: give --slow to run it")


def failed_if_skipped_and_strict(report):
    # pytest reports an expected failure as a skip too.
    is_expected_failure = hasattr(report, "wasxfail")
    if IS_STRICT and report.skipped and not is_expected_failure:
        _, _, reason = report.longrepr
        report.outcome = "failed"
        report.longrepr = f"DPAH_TEST_STRICT=1 allows no skip. {reason}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    report = yield
    return failed_if_skipped_and_strict(report)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    report = yield
    return failed_if_skipped_and_strict(report)


@pytest.fixture(scope="session")
def reference():
    """The folder of reference data, which we may not redistribute."""
    folder = os.environ.get("DPAH_REFERENCE_DATA")
    if not folder:
        pytest.skip("DPAH_REFERENCE_DATA does not name the folder of reference data")
    return Path(folder)


@pytest.fixture(scope="session")
def client():
    """A local cluster of two workers."""
    with dpah.connect(workers=2, dashboard="127.0.0.1:0") as client:
        yield client


@pytest.fixture(scope="session")
def small_cube(client, tmp_path_factory):
    """The path of a finished cube of the sweep SMALL. Tests share it, so none may change it."""
    path = tmp_path_factory.mktemp("cube") / "small.zarr"
    dpah.run_sweep(SMALL, path, client)
    return path


@pytest.fixture
def slurm(tmp_path_factory):
    """The sole use of the test queue, which is emptied afterwards."""
    # Never a site's real queue: only one that was started for the tests.
    if not os.environ.get("DPAH_TEST_SLURM") or not shutil.which("sbatch"):
        pytest.skip("DPAH_TEST_SLURM is unset: no throwaway Slurm")
    import fcntl  # here, since Windows lacks it

    # Tests count and cancel the queue's jobs, so parallel ones take turns.
    with (tmp_path_factory.getbasetemp().parent / "slurm.lock").open("w") as turn:
        fcntl.flock(turn, fcntl.LOCK_EX)
        yield
        subprocess.run(["scancel", "--name", "dpah-test"], check=True)


@pytest.fixture
def browser():
    """A headless Chromium."""
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("no chromium on PATH")
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture
def study(tmp_path):
    """A folder with the example network in `data`."""
    shutil.copytree(ROOT / "notebooks/example", tmp_path / "study/data")
    return tmp_path / "study"


@pytest.fixture
def out(tmp_path):
    """A path for a new cube."""
    return tmp_path / "cube.zarr"


@pytest.fixture
def visit(browser):
    """Opens a file in a browser that is offline. An error in the page's scripts fails the test."""
    errors = []

    def visit(path):
        page = browser.new_context(offline=True, viewport={"width": 1366, "height": 768}).new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(path.as_uri())
        return page

    yield visit
    assert not errors
