"""Small configs, networks and helpers that several folders of tests use."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from hypothesis import strategies as st
from typer.testing import CliRunner

import dpah_dask as dpah
from dpah_dask.auditing import output
from dpah_dask.cli import app
from dpah_dask.science.models.registry import MODEL_PARAMETERS

ROOT = Path(__file__).parents[1]
DPAH = [sys.executable, "-m", "dpah_dask"]
CELL = {"n": 200, "d": 0.015, "f_m": 0.2, "h_MM": 0.8, "h_mm": 0.5, "gamma": 3.0}
SMALL = {"runs": 3, "grid": CELL | {"f_m": [0.2, 0.5], "h_MM": [0.1, 0.5, 0.9], "h_mm": [0.1, 0.5, 0.9]}}


def config(**changes):
    """One setting, with grid values and top-level keys changed."""
    grid = {key: changes.pop(key) for key in list(changes) if key in MODEL_PARAMETERS}
    return {"runs": 2, "grid": {key: value for key, value in (CELL | grid).items() if value is not None}} | changes


def write_toml(path, table):
    def value(item):
        if isinstance(item, dict):
            return "{" + ", ".join(f"{key} = {value(inner)}" for key, inner in item.items()) + "}"
        return json.dumps(item)

    path.write_text("".join(f"{key} = {value(item)}\n" for key, item in table.items()))
    return path


def command(*arguments, **options):
    return subprocess.run([*DPAH, *map(str, arguments)], capture_output=True, text=True, timeout=580, **options)


@contextmanager
def started(folder, *arguments):
    """A command in a process group of its own, as a terminal runs it, with its notices in `folder`/log."""
    with (folder / "log").open("w") as log:
        process = subprocess.Popen(
            [*DPAH, *map(str, arguments)], cwd=folder, stdout=log, stderr=log, start_new_session=True
        )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.1)
    return result


def done_cells(cube):
    return dpah.cube_status(cube).done if cube.exists() else 0


def files_of(cube):
    return {path.relative_to(cube).as_posix(): path.read_bytes() for path in cube.rglob("*") if path.is_file()}


def slow_ranking(folder, seconds):
    """Writes a module whose ranking takes a known time, so that a test can act in the middle of a sweep."""
    (folder / "calls").touch()
    (folder / "paced.py").write_text(
        "import time\n"
        "def slow(network):\n"
        f"    time.sleep({seconds})\n"
        f"    with open({str(folder / 'calls')!r}, 'a') as calls:\n"
        "        calls.write('.')\n"
        "    return network.in_degree\n"
    )
    return "paced:slow"


def slow_ranking_calls(folder):
    return (folder / "calls").stat().st_size


def network_of(n, edges, minority=None, **details):
    sources, targets = np.array(edges, int).reshape(-1, 2).T
    minority = np.arange(n) % 3 == 0 if minority is None else np.array(minority, bool)
    return dpah.Network.from_edges(sources, targets, minority, **details)


@st.composite
def networks(draw, max_nodes=40):
    """From empty to dense, with self-loops, sinks and isolated nodes."""
    n, rng = draw(st.integers(2, max_nodes)), np.random.default_rng(draw(st.integers(0, 2**32)))
    edges = int(n * draw(st.sampled_from([0, 0.5, 1, 1.5, 3, 10])))
    return network_of(n, rng.integers(n, size=(edges, 2)))


REAL = {
    "github": ("edges.csv.gz", "nodes.csv", "ml_target", "1"),
    "aps": ("derived_edges_newer_to_older.csv", "derived_nodes.csv", "pacs", "05.20.-y"),
    "polblogs": ("polblogs.gml", None, "value", "0"),
    "wikipedia_us": ("paperlike_edges.csv", "paperlike_nodes.csv", "gender", "female"),
    "wikipedia_world_2010": ("2010_12.csv", "gender.csv", "gender", "female"),
    "email_eu_core": ("email-Eu-core.txt", "email-Eu-core-department-labels.txt", 2, "4"),
}


def real(reference, name):
    *files, attribute, minority = REAL[name]
    paths = (file and reference / "networks" / name / file for file in files)
    return dpah.read_network(*paths, attribute=attribute, minority=minority, undirected=name == "github")


def dpah_in_process(*arguments):
    """What the command prints."""
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def words_of(audit):
    return " ".join(str(audit).split())


def page_blocks(audit):
    """By section, without drawing any figure."""
    return output._sections(audit._current_findings(), detailed=True)


@dataclass
class PagesCode:
    text: str
    limits: str

    def run(self, **variables):
        *before, last = self.text.splitlines()
        exec("\n".join(before), variables)
        return eval(last, variables)


def code_on_the_page(audit):
    _, code, below = page_blocks(audit)["To get the same result"]
    return PagesCode(code.text, " ".join(below.sentences))


def check_in_browser(browser, path):
    """Every image loads, no request leaves the page, and nothing sticks out at either width."""
    page, requests = browser.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert widths
    assert all(widths)
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    for link in page.evaluate("[...document.links].map(link => link.getAttribute('href'))"):
        assert page.locator(link).count() if link.startswith("#") else (path.parent / link).is_file()
    for width in (1400, 375):
        page.set_viewport_size({"width": width, "height": 800})
        # Bokeh's plots keep their old width for a moment after a resize.
        wait_for(lambda width=width: page.evaluate("document.documentElement.scrollWidth") <= width, 20)
    return page


STUDY_FILES = {"file": "data/edges.csv", "nodes": "data/nodes.csv", "attribute": "group"}
