"""The option --slow, and the fixtures that several folders of tests use."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import settings
from support import ROOT, SMALL, need

import dpah_dask as dpah

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests marked slow")


def pytest_runtest_setup(item):
    is_slow = item.get_closest_marker("slow") or {"slurm", "browser", "reference"} & set(item.fixturenames)
    if is_slow and not (item.config.getoption("--slow") or os.environ.get("CI")):
        pytest.skip("slow, or needs Slurm, a browser or the reference data: give --slow to run it")


@pytest.fixture(scope="session")
def reference():
    folder = os.environ.get("DPAH_REFERENCE_DATA")
    need(folder, "DPAH_REFERENCE_DATA does not name the folder of reference data")
    return Path(folder)


@pytest.fixture(scope="session")
def client():
    with dpah.connect(workers=2, dashboard="127.0.0.1:0") as client:
        yield client


@pytest.fixture(scope="session")
def small_cube(client, tmp_path_factory):
    path = tmp_path_factory.mktemp("cube") / "small.zarr"
    dpah.run_sweep(SMALL, path, client)
    return path


@pytest.fixture
def slurm(tmp_path_factory):
    # Never a site's real queue: only one that was started for the tests.
    need(os.environ.get("DPAH_TEST_SLURM") and shutil.which("sbatch"), "DPAH_TEST_SLURM is unset: no throwaway Slurm")
    import fcntl  # here, since Windows lacks it

    # Tests count and cancel the queue's jobs, so parallel ones take turns.
    with (tmp_path_factory.getbasetemp().parent / "slurm.lock").open("w") as turn:
        fcntl.flock(turn, fcntl.LOCK_EX)
        yield
        subprocess.run(["scancel", "--name", "dpah-test"], check=True)


@pytest.fixture
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    need(path, "no chromium on PATH")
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
