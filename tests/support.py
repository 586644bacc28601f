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

# One setting of the model, and a sweep of 54 cells around it.
CELL = {"n": 200, "d": 0.015, "f_m": 0.2, "h_MM": 0.8, "h_mm": 0.5, "gamma": 3.0}
SMALL = {"runs": 3, "grid": CELL | {"f_m": [0.2, 0.5], "h_MM": [0.1, 0.5, 0.9], "h_mm": [0.1, 0.5, 0.9]}}

# A config's [network] table, for the files of the fixture `study`.
STUDY_FILES = {"file": "data/edges.csv", "nodes": "data/nodes.csv", "attribute": "group"}

# The networks of the reference data: the edges' file, the nodes' file, the attribute and the minority's value.
REAL = {
    "github": ("edges.csv.gz", "nodes.csv", "ml_target", "1"),
    "aps": ("derived_edges_newer_to_older.csv", "derived_nodes.csv", "pacs", "05.20.-y"),
    "polblogs": ("polblogs.gml", None, "value", "0"),
    "wikipedia_us": ("paperlike_edges.csv", "paperlike_nodes.csv", "gender", "female"),
    "wikipedia_world_2010": ("2010_12.csv", "gender.csv", "gender", "female"),
    "email_eu_core": ("email-Eu-core.txt", "email-Eu-core-department-labels.txt", 2, "4"),
}


def config(**changes):
    """Return a config of one setting, with grid values and top-level keys changed. None removes a grid value."""
    grid_changes = {key: value for key, value in changes.items() if key in MODEL_PARAMETERS}
    other_changes = {key: value for key, value in changes.items() if key not in MODEL_PARAMETERS}
    grid = {key: value for key, value in (CELL | grid_changes).items() if value is not None}
    return {"runs": 2, "grid": grid} | other_changes


def write_toml(path, table):
    """Write a config as TOML, with inline tables, and return its path."""

    def value(item):
        if isinstance(item, dict):
            return "{" + ", ".join(f"{key} = {value(inner)}" for key, inner in item.items()) + "}"
        return json.dumps(item)

    path.write_text("".join(f"{key} = {value(item)}\n" for key, item in table.items()))
    return path


def command(*arguments, **options):
    """Run `dpah` as a process, and return it when it has ended."""
    return subprocess.run([*DPAH, *map(str, arguments)], capture_output=True, text=True, timeout=580, **options)


@contextmanager
def started(folder, *arguments):
    """Start `dpah` in a process group of its own, as a terminal does, with its output in `folder`/log."""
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
    """Call `condition` until it returns something true, and return that."""
    deadline = time.monotonic() + seconds
    while True:
        result = condition()
        if result:
            return result
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.1)


def done_cells(cube):
    return dpah.cube_status(cube).done if cube.exists() else 0


def files_of(cube):
    """Return the bytes of each file in a folder, by its relative path."""
    return {path.relative_to(cube).as_posix(): path.read_bytes() for path in cube.rglob("*") if path.is_file()}


def slow_ranking(folder, seconds):
    """Write a module whose ranking takes a known time, so that a test can act in the middle of a sweep."""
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
    """Return a network with these edges. Unless told otherwise, every third node is of the minority."""
    sources, targets = np.array(edges, int).reshape(-1, 2).T
    if minority is None:
        minority = np.arange(n) % 3 == 0
    return dpah.Network.from_edges(sources, targets, np.array(minority, bool), **details)


@st.composite
def networks(draw, max_nodes=40):
    """Draw networks from empty to dense, with self-loops, sinks and isolated nodes."""
    n = draw(st.integers(2, max_nodes))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    mean_degree = draw(st.sampled_from([0, 0.5, 1, 1.5, 3, 10]))
    edges = int(n * mean_degree)
    return network_of(n, rng.integers(n, size=(edges, 2)))


def real(reference, name):
    """Read a network of the reference data."""
    edges, nodes, attribute, minority = REAL[name]
    folder = reference / "networks" / name
    node_path = folder / nodes if nodes else None
    is_undirected = name == "github"
    return dpah.read_network(
        folder / edges, node_path, attribute=attribute, minority=minority, undirected=is_undirected
    )


def dpah_in_process(*arguments):
    """Run `dpah` in this process, and return what it prints."""
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def words_of(audit):
    """Return an audit's text on one line, so that wrapping splits no phrase."""
    return " ".join(str(audit).split())


def page_blocks(audit):
    """Return the blocks of an audit's page by section, without drawing any figure."""
    return output._sections(audit._current_findings(), detailed=True)


@dataclass
class PagesCode:
    """The code that an audit's page gives to repeat the audit, and what the page says of its limits."""

    text: str
    limits: str

    def run(self, **variables):
        """Run the code with these variables set, and return the value of its last line."""
        *before, last = self.text.splitlines()
        exec("\n".join(before), variables)
        return eval(last, variables)


def code_on_the_page(audit):
    _, code, below = page_blocks(audit)["To get the same result"]
    return PagesCode(code.text, " ".join(below.sentences))


def check_in_browser(browser, path):
    """Open a page, and check that its images load, no request leaves it, and nothing sticks out at two widths."""
    page = browser.new_page()
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert widths
    assert all(widths)
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    for link in page.evaluate("[...document.links].map(link => link.getAttribute('href'))"):
        if link.startswith("#"):
            assert page.locator(link).count()
        else:
            assert (path.parent / link).is_file()
    for width in (1400, 375):
        page.set_viewport_size({"width": width, "height": 800})
        # Bokeh's plots keep their old width for a moment after a resize.
        wait_for(lambda width=width: page.evaluate("document.documentElement.scrollWidth") <= width, 20)
    return page
