"""An audit's HTML page, mostly in a real browser that is offline."""

import hashlib
import shlex
import shutil

import pandas as pd
from support import CELL, ROOT, check_in_browser, code_on_the_page, command

import dpah_dask as dpah


def test_an_audits_first_screen_has_the_answer_and_its_foot_the_way_to_it(visit, tmp_path):
    folder = shutil.copytree(ROOT / "tests/verdicts", tmp_path / "secret project")
    files = [folder / "ring_edges.csv", "--nodes", folder / "simpson_hidden_nodes.csv", "--attribute", "group"]
    with (folder / "ring_edges.csv").open("a") as ring:  # on a ring alone, all nodes tie
        ends = [line.split(",")[0] for line in (folder / "ring_edges.csv").read_text(encoding="utf-8").splitlines()[1:]]
        ring.writelines(f"{ends[0]},{target}\n" for target in ends[2::3])
    flags = ["--score-column", "score", "--ranking", "indegree", "--control", "level", "--top", "12%", "--seeds", 2]
    first = command("audit", *files, *flags, "--report", folder / "report")
    page = visit(folder / "report/index.html")
    board = page.locator(".board")
    assert board.locator("tbody tr").count() == board.locator("svg").count() == 2
    assert all(words in board.inner_text() for words in ("By links alone", "Within level", "▼"))
    assert all(
        box.bounding_box()["y"] + box.bounding_box()["height"] < 768 for box in page.locator(".board, .warning").all()
    )
    assert not page.get_by_text("The research paper behind this tool").is_visible()
    html = (folder / "report/index.html").read_text(encoding="utf-8")
    assert "secret" not in html
    assert hashlib.sha256((folder / "ring_edges.csv").read_bytes()).hexdigest() in html
    assert command(*shlex.split(page.inner_text("pre"))[1:], cwd=folder).stdout == first.stdout


def test_the_foot_of_an_audit_from_python_is_its_call(tmp_path, monkeypatch):
    network = dpah.read_network(
        *(ROOT / "notebooks/example" / name for name in ("edges.csv", "nodes.csv")), attribute="group"
    )
    audit = dpah.audit(network, "indegree", top=50)
    monkeypatch.chdir(ROOT / "notebooks/example")
    assert code_on_the_page(audit).run().rankings["indegree"].top == audit.rankings["indegree"].top
    assert str(ROOT) not in dpah.audit_report(audit, tmp_path).read_text(encoding="utf-8")


def test_names_from_a_file_stay_text(browser, client, tmp_path):
    names = ("=1+1", r"_<b id=bold>$\nonsense$</b>")
    grown = dpah.generate(seed=0, **CELL)
    result = dpah.audit(dpah.Network(grown.adjacency, grown.minority, group_names=names), fit=True, client=client)
    page = check_in_browser(browser, dpah.audit_report(result, tmp_path, name="<i>net</i>"))
    assert names[1] in page.inner_text("body")
    assert not page.locator("b, i").count()
    assert pd.read_csv(tmp_path / "tables/network.csv")["majority"][0] == "'=1+1"
    assert len(dpah.figures.plot_degrees(result).legends[0].texts) == 4


def test_an_audits_page_opens_with_its_verdict_in_a_file_and_in_a_notebook(browser, tmp_path):
    result = dpah.audit(dpah.generate(seed=0, **CELL | {"n": 1000, "d": 0.003}), "pagerank", why=True, each_group=True)
    page = check_in_browser(browser, dpah.audit_report(result, tmp_path))
    assert page.locator("h2").all_inner_texts()[:4] == ["Verdict", "Who links to whom", "Why", "What would help"]
    page.set_content(result._repr_html_())
    frame = page.frame_locator("iframe")
    assert frame.locator(".verdict").first.inner_text().startswith("PageRank under-represents the group 'minority'")
    assert frame.locator("img").count() == 6
