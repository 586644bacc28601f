"""What must hold whatever the numbers are, under every pair of an audit's options and of a network's traits."""

import inspect
import itertools
import json
import math
from contextlib import nullcontext
from dataclasses import fields
from functools import partial

import numpy as np
import pandas as pd
import pytest
from support import code_on_the_page, dpah_in_process

import dpah_dask as dpah
from dpah_dask.auditing.analyses import remedies
from dpah_dask.auditing.analyses.fit.simulating import Simulator
from dpah_dask.auditing.request import Request
from dpah_dask.cli.shared_flags import ClusterFlags
from dpah_dask.clusters.on_demand import OnDemand

N = 120
TRAITS = ("weights", "undirected", "unlabelled", "ties")
OPTIONS = {
    "rankings": ["wtf", "balanced_pagerank", "indegree"], "score_columns": ["merit"], "lower_is_better": True,
    "top": 20, "band": 0.7, "baseline": 0.45, "beta": 0.1, "top_k": "nodes", "seed": 5, "seeds": 3, "circles": "local",
    "fair_share": 0.6, "damping": 0.6, "why": True, "each_group": True, "cross": "site", "control": ["level"],
    "remedies": True, "fit": True, "feedback": ["fair"], "steps": 2,
}  # fmt: skip
OTHERWISE = {"rankings": ["pagerank"], "score_columns": ["merit"], "seeds": 2, "steps": 1}
# Each is on in four of seven cases, and no two in the same four. So any two meet in all four ways, with case 0.
CASES_OF = dict(zip([*TRAITS, *OPTIONS], itertools.combinations(range(1, 8), 4), strict=False))
CASES = [[name for name in CASES_OF if case in CASES_OF[name]] for case in range(8)]
# These draw nodes at random, or pick one of several that are equally good, so they go by the nodes' order.
BY_ORDER = ("why", "fit", "feedback")


def test_the_cases_cover_every_pair_and_every_option():
    for one, other in itertools.combinations([*TRAITS, *OPTIONS], 2):
        assert len({(one in case, other in case) for case in CASES}) == 4
    defaults = {name: each.default for name, each in inspect.signature(dpah.audit).parameters.items()}
    assert set(OPTIONS) == defaults.keys() - {"network", "client", "reading"}
    assert Request.of(**{each.name: defaults[each.name] for each in fields(Request)}) == Request()


def tables(case):
    rng = np.random.default_rng(CASES.index(case))
    grown = dpah.generate(n=N, mean_degree=2 if "ties" in case else 6, f_m=0.3, h_MM=0.75, h_mm=0.5, gamma=3, seed=1)
    sources, targets = grown.adjacency.nonzero()
    weights = rng.integers(1, 9, len(sources)) if "weights" in case else 1
    links = pd.DataFrame({"source": sources, "target": targets, "weight": weights})
    links = links[(links.source < links.target) | ("undirected" not in case)]
    merit = rng.integers(4, size=N).astype(float) if "ties" in case else rng.random(N)
    merit[:3] = np.nan
    group = np.where(grown.minority, "f", "m")
    group[rng.random(N) < 0.15 * ("unlabelled" in case)] = ""
    facts = {"group": group, "merit": merit, "site": rng.choice(["a", "b"], N), "level": rng.integers(3, size=N)}
    return links, pd.DataFrame({"id": range(N)} | facts)


def read(case, links, nodes, weight="weight"):
    reading = {"attribute": "group", "minority": "f", "undirected": "undirected" in case, "weight": weight}
    return dpah.read_network(links, nodes, **reading)


def renamed(links, nodes, names):
    links = links.assign(source=names[links.source], target=names[links.target])
    return links.sample(frac=1, random_state=0), nodes.assign(id=names).sample(frac=1, random_state=1)


def figures(found, path=""):
    """The JSON's leaves by their path, but for the notes on reading."""
    if isinstance(found, dict | list):
        items = found.items() if isinstance(found, dict) else enumerate(found)
        return {
            at: leaf for key, each in items if key != "notes" for at, leaf in figures(each, f"{path}/{key}").items()
        }
    return {path: found}


def flags(options):
    spelling = {"rankings": "ranking", "score_columns": "score_column"}
    for name, value in options.items():
        flag = "--" + spelling.get(name, name).replace("_", "-")
        for each in value if isinstance(value, list) else [value]:
            yield from [flag] if each is True else [flag, str(each)]


def check_saved_files(found, options):
    first = next(iter(found["rankings"].values()))
    fair = pd.read_csv("fair.csv")
    assert len(fair) == first["fair_list"]["size"] == first["top"]["asked"]
    assert (fair.group == "f").mean() == pytest.approx(first["fair_list"]["minority_share"])
    target = options.get("fair_share", found["baseline"])
    assert (fair.group == "f").sum() >= math.floor(target * len(fair) + 1e-9)
    assert (fair.group == "m").sum() >= math.floor((1 - target) * len(fair) + 1e-9)

    scores = pd.read_csv("scores.csv")
    for name, each in found["rankings"].items():
        if each["score_share"] is not None and "spread" not in each:
            by_group = scores.groupby("group")[name].sum()
            assert by_group["f"] / by_group.sum() == pytest.approx(each["score_share"])
    if "groups" in found:
        sizes = {value: each["nodes"] for value, each in found["groups"].items()}
        assert scores.each_group.value_counts().to_dict() == sizes
    if "remedies" in found:
        assert found["remedies"]["fair_list"]["ratio"] * found["baseline"] == pytest.approx(target, abs=1 / len(fair))
        new = pd.read_csv("new.csv")
        if len(new):
            assert new.top_share.iloc[-1] / found["baseline"] == pytest.approx(found["remedies"]["new_links"]["ratio"])


@pytest.mark.parametrize(
    "case", [pytest.param(case, marks=[pytest.mark.slow] * ("fit" in case)) for case in CASES], ids=range(8)
)
def test_what_must_hold(case, client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(ClusterFlags, "chosen", lambda where: nullcontext(OnDemand(client)))
    # These invariants hold for few simulations and links as for many.
    monkeypatch.setattr(Simulator, "runs", 2)
    for module in (remedies, remedies.comparing):
        monkeypatch.setattr(module, "MAX_LINKS", 40)
    options = OTHERWISE | {name: value for name, value in OPTIONS.items() if name in case}
    if "score_columns" not in case and "lower_is_better" not in case:
        del options["score_columns"]
    audit = partial(dpah.audit, client=client if {"fit", "feedback"} & set(case) else None)
    links, nodes = tables(case)
    links.to_csv("links.csv", index=False)
    nodes.to_csv("nodes.csv", index=False)

    reading = ["links.csv", "--nodes", "nodes.csv", "--attribute", "group", "--minority", "f", "--weight", "weight"]
    reading += ["--undirected"] * ("undirected" in case)
    saving = ["--scores", "scores.csv", "--fair-list", "fair.csv", "--suggest-links", "new.csv", "--json"]
    found = json.loads(dpah_in_process("audit", *reading, *flags(options), *saving))
    check_saved_files(found, options)

    network = read(case, "links.csv", "nodes.csv")
    result = audit(network, **options)
    assert json.loads(json.dumps(result.to_dict())) == found
    with monkeypatch.context() as patch:
        patch.setattr(dpah, "audit", audit)
        assert code_on_the_page(result).run().to_dict() == result.to_dict()

    # Other rows' order and other names in the same order. Weights of 1 are left out.
    in_order = np.array([f"n{node:03}" for node in range(N)])
    alike = read(case, *renamed(links, nodes, in_order), weight="weight" if "weights" in case else None)
    assert figures(audit(alike, **options).to_dict()) == pytest.approx(figures(found))

    plain = {name: value for name, value in options.items() if name not in BY_ORDER}
    plain["rankings"] = [name for name in options["rankings"] if name != "wtf"]
    expected = figures(dpah.audit(network, **plain).to_dict())
    scrambled = read(case, *renamed(links, nodes, np.random.default_rng(0).permutation(in_order)))
    of_scrambled = figures(dpah.audit(scrambled, **plain).to_dict())
    for each in (expected, of_scrambled):
        for key in [key for key in each if key.startswith("/remedies/new_links")]:
            del each[key]
    assert of_scrambled == pytest.approx(expected)

    without, with_quota = (
        figures(dpah.audit(network, **plain | {"baseline": each}).to_dict()) for each in (None, network.f_m)
    )
    ratios = [key for key in without if key.endswith("ratio")]
    assert [with_quota[key] for key in ratios] == pytest.approx([without[key] for key in ratios])
