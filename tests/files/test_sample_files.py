"""Each row of inputs/expected.csv: small made-up files, one for each way in which real ones are laid out."""

import csv
import json
import shlex
import sys

import pytest
from support import ROOT

from dpah_dask.cli import main

INPUTS = ROOT / "tests/inputs"
ROWS = list(csv.DictReader((INPUTS / "expected.csv").open(encoding="utf-8")))


@pytest.fixture
def run(monkeypatch, capsys):
    def run(folder, *arguments):
        monkeypatch.chdir(INPUTS / folder)
        monkeypatch.setattr(sys, "argv", ["dpah", *arguments])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("row", ROWS, ids=[f"{row['case']} {row['flags']}" for row in ROWS])
def test_an_input_is_read_rightly_or_asked_about(row, run):
    nodes = ["--nodes", row["nodes"]] if row["nodes"] else []
    flags = [*nodes, *shlex.split(row["flags"]), "--ranking", "pagerank", "--json"]
    status, out, said = run(row["case"], "audit", row["network"], *flags)
    if status:
        assert status == 2, said
        assert "ask" in row["want"], said
        assert row["says"] in said, said
        assert "No such option" not in said, said
        return
    found = json.loads(out)
    assert row["want"] != "ask"
    assert row["says"] in said or row["want"] != "read"
    keys = ("n", "edges", "f_m")
    assert [found[key] for key in keys] == pytest.approx([float(row[key]) for key in keys], abs=1e-3)
    assert "For example," in said


def test_inspect_shows_the_reading_and_the_attributes(run):
    status, out, _ = run("unknown_as_majority", "inspect", "edges.csv", "--nodes", "nodes.csv")
    parts = ("edge list", "commas", "'source'", "1 links to 2", "Directed", "6 of 6 nodes", "group: 3 values: 'a' (3)")
    assert not status, out
    assert all(part in out for part in parts), out


@pytest.mark.parametrize("row", [row for row in ROWS if row["want"] == "read"], ids=lambda row: row["case"])
def test_inspect_finds_the_attribute_without_being_told_it(row, run):
    nodes = ["--nodes", row["nodes"]] if row["nodes"] else []
    flags = shlex.split(row["flags"])
    while "--minority" in flags:
        del flags[flags.index("--minority") : flags.index("--minority") + 2]
    status, out, said = run(row["case"], "inspect", row["network"], *nodes, *flags[2:])
    assert not status, out + said
    assert f"\n  {flags[1]}: " in out, out + said
    assert f"{row['n']} nodes and {row['edges']} " in out, out + said


@pytest.mark.slow
def test_a_survey_of_three_friends_can_be_fitted(run):
    flags = (
        "--nodes",
        "nodes.csv",
        "--attribute",
        "group",
        "--ranking",
        "pagerank",
        "--fit",
        "--workers",
        "1",
        "--json",
    )
    status, out, _ = run("three_friends", "audit", "edges.csv", *flags)
    assert not status
    assert "fewer than 4" in json.loads(out)["fit"]["gamma_M"]["note"]
