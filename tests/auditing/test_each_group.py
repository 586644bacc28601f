"""Verdicts for each of several groups, and for crossed attributes."""

import json

import numpy as np
import pandas as pd
import pytest
from support import command

import dpah_dask as dpah
from dpah_dask.auditing.analyses.groups.judging import holm


@pytest.fixture
def office(tmp_path):
    """Team c holds the best places, and team d has two people."""
    teams = ["c"] * 30 + ["a", "b", "a"] * 89 + ["b", "d", "d"]
    people = pd.DataFrame({"id": range(300), "team": teams, "site": ["x", "y"] * 150, "place": range(1, 301)})
    people.assign(score=[*range(299, 0, -1), None]).to_csv(tmp_path / "nodes.csv", index=False)
    pd.DataFrame({"from": range(300), "to": np.arange(1, 301) % 300}).to_csv(tmp_path / "edges.csv", index=False)
    return tmp_path


def test_the_command_judges_a_column_for_each_group_and_writes_a_fair_list(office):
    files = ("audit", "edges.csv", "--nodes", "nodes.csv", "--attribute", "team")
    result = command(*files, "--score-column", "score", "--each-group", "--json", "--report", "page", cwd=office)
    found = json.loads(result.stdout)
    groups = found["rankings"]["score"]["groups"]
    verdicts = {team: group["verdict"] for team, group in groups.items()}
    assert verdicts == {"a": "under", "b": "under", "c": "over", "d": "unclear"}
    assert groups["d"]["too_small"]
    assert found["groups"]["d"]["nodes"] == 2
    assert "1 node with no value" in found["notes"][-1]
    assert "--undirected" in (office / "page/index.html").read_text(encoding="utf-8")
    assert (office / "page/figures/groups.png").exists()
    flags = ("--minority", "b", "--score-column", "place", "--lower-is-better", "--top", 20, "--fair-list", "fair.csv")
    assert "brings in 6 new nodes" in command(*files, *flags, cwd=office).stdout
    assert pd.read_csv(office / "fair.csv")["old_position"].tolist()[:5] == [1, 2, 3, 32, 4]


def test_groups_are_crossed_after_one_ranking_and_corrected(office):
    network = dpah.read_network(office / "edges.csv", office / "nodes.csv", attribute="team", each_group=True)
    calls = []

    def by_place(network):
        calls.append(1)
        return 300 - np.arange(300)

    groups = dpah.audit(network, by_place, cross="site").rankings["by_place"].groups
    assert len(calls) == 1
    assert len(groups) == 8
    assert groups["c × x"].verdict == "over"
    assert groups["a × x"].p_value > groups["a × x"].p_value_alone
    assert holm(np.array([0.04, 0.01, 0.03, 0.5])) == pytest.approx([0.09, 0.04, 0.09, 0.5])
