"""`dpah audit`, run as a process."""

import json

import pandas as pd
import pytest
from support import ROOT, command

EXAMPLE = (
    ROOT / "notebooks/example/edges.csv",
    "--nodes",
    ROOT / "notebooks/example/nodes.csv",
    "--attribute",
    "group",
)


def test_every_expected_row_comes_out(reference):
    rows = pd.read_csv(
        reference / "networks/expected.csv", dtype={"attribute": str, "minority": str}, keep_default_na=False
    )
    assert len(rows) == 9
    for row in rows.itertuples():
        folder = reference / "networks" / row.folder
        nodes = ["--nodes", folder / row.nodes_file] if row.nodes_file else []
        result = command(
            "audit", folder / row.network, *nodes, "--attribute", row.attribute, "--minority", row.minority, "--json"
        )
        found = json.loads(result.stdout)
        assert (found["n"], found["edges"], found["unlabelled"]) == (row.n, row.edges, row.unlabelled)
        assert found["f_m"] == pytest.approx(row.f_m, abs=1e-5)
        pagerank = found["rankings"]["pagerank"]
        assert (pagerank["gini"], pagerank["me"]) == pytest.approx((row.pagerank_gini, row.pagerank_me), abs=0.003)
        assert found["rankings"]["wtf"]["circles"] == ("landmarks" if row.n > 5000 else "exact")


@pytest.mark.slow
def test_the_command_with_an_own_ranking_scores_and_a_fit(tmp_path):
    (tmp_path / "mine.py").write_text("def followers(network):\n    return network.in_degree\n")
    rankings = ("--ranking", "mine:followers", "--ranking", "indegree", "--ranking", "fair_pagerank")
    result = command("audit", *EXAMPLE, *rankings, "--scores", "scores.csv", "--fit", "--workers", 2, cwd=tmp_path)
    assert "Against PageRank" in result.stdout
    assert "Models under mine:followers" in result.stdout
    scores = pd.read_csv(tmp_path / "scores.csv")
    assert scores["mine:followers"].equals(scores["indegree"])
    minority_share = (scores["group"] == "minority").mean()
    assert scores.groupby("group")["fair_pagerank"].sum()["minority"] == pytest.approx(minority_share)


@pytest.mark.slow
def test_the_command_runs_a_feedback_loop_beside_the_control(tmp_path):
    flags = (*EXAMPLE, "--ranking", "pagerank", "--feedback", "two_hops", "--steps", 4, "--seeds", 3, "--workers", 2)
    assert "Loops: 6 of 4 steps" in command("audit", *flags, "--dry-run").stdout
    found = json.loads(command("audit", *flags, "--json", "--report", tmp_path).stdout)
    steps = pd.DataFrame(found["feedback"]).set_index(["recommender", "step"])
    assert steps["top_share"][:, 0].tolist() == pytest.approx([found["rankings"]["pagerank"]["top"]["share"]] * 2)
    assert steps["clustering"]["two_hops", 4] > steps["clustering"]["random", 4]
    assert "users accept what they are offered" in (tmp_path / "index.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_command_compares_remedies_and_saves_the_links(tmp_path):
    files = (ROOT / "notebooks/example/edges.csv", "--nodes", ROOT / "notebooks/example/nodes.csv")
    flags = ("--attribute", "group", "--ranking", "indegree", "--remedies", "--suggest-links", tmp_path / "links.csv")
    text = " ".join(command("audit", *files, *flags).stdout.split())
    assert "All four need each node's group" in text
    assert "Balanced PageRank: ratio" in text
    assert list(pd.read_csv(tmp_path / "links.csv")) == ["source", "target", "gain", "top_share"]
