"""A sweep of the user's own network."""

import networkx as nx
import pandas as pd
import pytest
import xarray as xr
from support import STUDY_FILES, command, files_of, write_toml

import dpah_dask as dpah
from dpah_dask.config.parsing import load_config
from dpah_dask.cube import networks
from dpah_dask.pages.terminal import as_text
from dpah_dask.reports.sureness import sureness
from dpah_dask.reports.sweep_sentences import small_minority_sentence
from dpah_dask.science.measures.groups import group_top_ratio
from dpah_dask.sweep import workers
from dpah_dask.sweep.packing import pack

TABLE = {"rankings": ["pagerank"], "runs": 1, "grid": {"damping": [0.5, 0.85]}}


def read(study):
    return dpah.read_network(study / STUDY_FILES["file"], study / STUDY_FILES["nodes"], attribute="group")


@pytest.fixture
def club():
    return dpah.read_network(nx.karate_club_graph(), attribute="club", minority="Officer", weight="weight")


def test_files_and_a_network_give_one_cube_with_the_ranks_of_that_network(study, client, tmp_path, capsys):
    table = TABLE | {"measures": ["group_top_ratio"]}
    network = read(study)
    cube = dpah.run_sweep(
        write_toml(study / "sweep.toml", table | {"network": STUDY_FILES}), tmp_path / "cube.zarr", client
    )
    assert network.origin.reading[0] in capsys.readouterr().err
    for damping in (0.5, 0.85):
        alone = dpah.disparity(dpah.rank(network, damping=damping), network.minority, labelled=network.labelled)
        assert cube.me.sel(damping=damping).item() == alone.me.item()
    assert set(cube.group.values) == set(network.group_names)
    assert list(dpah.cell_network(cube).ids) == network.ids
    grown = dpah.run_sweep(table | {"network": network, "runs": 2}, tmp_path / "cube.zarr", client)
    xr.testing.assert_equal(grown.sel(run=[0]), cube)


def changed(network, what):
    if what == "weight":
        network.weights.data *= 2
    elif what == "link":
        network.adjacency[0, 1] = network.adjacency[1, 0] = 0
    else:
        network.minority[0] = not network.minority[0]
    return network


@pytest.mark.parametrize("what", ["weight", "link", "group"])
def test_a_cube_refuses_another_network(what, club, client, tmp_path):
    cube = dpah.run_sweep(TABLE | {"network": club}, tmp_path / "cube.zarr", client)
    before = files_of(tmp_path / "cube.zarr")
    with pytest.raises(dpah.InputError, match="network: '34 nodes and 156 links"):
        dpah.run_sweep(TABLE | {"network": changed(club, what), "runs": 2}, tmp_path / "cube.zarr", client)
    assert files_of(tmp_path / "cube.zarr") == before
    with pytest.raises(dpah.InputError, match="network had 34 nodes"):
        dpah.cell_network(cube, network=club)


def test_the_network_is_sent_once_and_taken_back(club, client, tmp_path, monkeypatch):
    def strongest(network, scores):
        return dict(zip(network.ids, network.weighted.sum(axis=0), strict=True))

    sent = []
    send = workers.send
    monkeypatch.setattr(workers, "send", lambda *arguments: sent.append(send(*arguments)))
    grid = {"sampling": "nodes", "sample_share": [0.5, 1]}
    table = {"network": club, "transform": "sample", "measures": [strongest], "grid": grid}
    table["labels"] = {"strongest_label": club.ids}
    cube = dpah.run_sweep(table, tmp_path / "cube.zarr", client)
    assert len(sent) == 1
    assert not any(client.run(lambda dask_worker: sent[0] in dask_worker.plugins).values())
    large = dpah.generate(n=50_000, mean_degree=3, f_m=0.2, h=0.5, gamma=3, seed=0)
    assert len(pack(load_config({"network": large}))) < 2000
    assert (cube.strongest.count("strongest_label") == 34 * cube.sample_share).all()
    networks._SWEPT_NETWORKS.clear()
    with pytest.raises(dpah.InputError, match="Pass it again"):
        dpah.cell_network(cube, sample_share=0.5)
    part = dpah.cell_network(cube, sample_share=0.5, run=3, network=club)
    stored = cube.strongest.sel(sample_share=0.5, run=3, ranking="wtf").to_series().dropna()
    assert stored.to_dict() == strongest(part, None)


def test_a_loop_starts_without_the_weights_and_says_so(club, client, tmp_path, capsys):
    table = {"network": club, "rankings": ["pagerank"], "runs": 2, "feedback": {"steps": 1, "adoption": [0, 1]}}
    cube = dpah.run_sweep(table, tmp_path / "cube.zarr", client)
    assert (cube.gini.sel(adoption=0).diff("step") == 0).all()
    assert (cube.gini.sel(adoption=1).diff("step") != 0).all()
    assert "loops ignore the weights" in capsys.readouterr().err


def test_tables_in_memory_will_do_for_files(study, client, tmp_path):
    tables = {key: pd.read_csv(study / STUDY_FILES[key], comment="#") for key in ("file", "nodes")}
    cube = dpah.run_sweep(TABLE | {"network": STUDY_FILES | tables}, tmp_path / "cube.zarr", client)
    assert dpah.cell_network(cube).edges == read(study).edges


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model": "dpah"}, "both a model and a"),
        ({"network": "edges.csv"}, "must be a table"),
        ({"network": STUDY_FILES | {"atribute": "group"}}, "Did you mean 'attribute'"),
        ({"network": STUDY_FILES | {"undirected": "false"}}, "must be true or false"),
        ({"network": STUDY_FILES | {"file": "none.csv"}}, "none.csv"),
        ({"grid": {"f_m": [0.1]}}, "No piece takes the parameter f_m"),
        ({"measures": ["top_share"], "top_size": 10**6}, "top_size = 1000000"),
    ],
)
def test_a_bad_config_is_refused_before_any_work(changes, message, study, tmp_path):
    with pytest.raises(dpah.InputError, match=message):
        dpah.run_sweep(
            write_toml(study / "sweep.toml", TABLE | {"network": STUDY_FILES} | changes), tmp_path / "cube.zarr"
        )
    assert [path.name for path in tmp_path.iterdir()] == ["study"]


@pytest.mark.slow
def test_the_command_reads_beside_the_config_and_grows_the_cube_by_its_name(study, tmp_path):
    write_toml(study / "sweep.toml", TABLE | {"network": STUDY_FILES})
    assert "Cells: 2" in command("run", "study/sweep.toml", "--dry-run", cwd=tmp_path).stdout
    first = command("run", "study/sweep.toml", "--report", "report", cwd=tmp_path)
    page = (tmp_path / "report/index.html").read_text(encoding="utf-8")
    assert "2 results from your network" in page, first.stderr
    assert str(tmp_path) not in page, first.stderr
    assert "2 to compute" in command("run", "sweep.zarr", "--runs", 2, cwd=tmp_path).stderr


def test_a_report_knows_the_size_of_the_minority_and_what_the_runs_cannot_tell(club, client, tmp_path):
    club.minority[:] = [True] + [False] * 33
    cube = dpah.run_sweep(TABLE | {"network": club, "runs": 2}, tmp_path / "cube.zarr", client)
    assert "is 0.0294, ME cannot leave the fair band" in small_minority_sentence(cube, 0.05)
    assert "All runs start from your one network" in as_text(sureness(cube, 0.05, []))


@pytest.mark.parametrize("change", ["flip", "hide"])
def test_the_groups_follow_a_transform_that_changes_the_labels(change, club, client, tmp_path):
    def relabelled(network):
        if change == "flip":
            network.minority[:3] ^= True
        else:
            network.labelled[:3] = False
        return network

    def followers(network):
        return pd.Series(network.in_degree).groupby(network.group_of_each()).mean()

    club.labelled[20] = False
    table = {"network": club, "transform": relabelled, "measures": ["top_ratio", "group_top_ratio", followers]}
    cube = dpah.run_sweep(table | {"runs": 1, "rankings": ["pagerank"]}, tmp_path / "cube.zarr", client)
    assert cube.group_top_ratio.sel(group="Officer").item() == pytest.approx(cube.top_ratio.item())
    assert cube.followers.group.values.tolist() == ["Mr. Hi", "Officer"]


def test_advice_on_reading_says_how_a_flag_is_written_in_the_config(study, client, tmp_path, capsys):
    dpah.run_sweep(write_toml(study / "sweep.toml", TABLE | {"network": STUDY_FILES}), tmp_path / "cube.zarr", client)
    said = capsys.readouterr().err
    assert "--keep-isolates" in said
    assert "a key of [network]" in said
    with pytest.raises(dpah.InputError, match=r"--attribute.*a key of \[network\]"):
        load_config({"network": {"file": nx.karate_club_graph()}})


def offices():
    graph = nx.karate_club_graph()
    nx.set_node_attributes(graph, {node: "abc"[node % 3] for node in graph}, "office")
    return dpah.read_network(graph, attribute="office", minority="c")


@pytest.mark.parametrize("piece", ["model", "transform", "network"])
def test_groups_that_are_more_than_the_two_sides_stay_when_the_minority_changes(piece, client, tmp_path):
    def moved(network):
        network.minority[:2] = True
        return network

    sampled = {"transform": "sample", "sampling": "nodes", "sample_share": [0.3, 1]}
    table = {
        "model": {"model": lambda seed: moved(offices()), "grid": {}},
        "transform": {"network": offices(), "transform": moved},
        "network": {"network": moved(offices())} | sampled,
    }[piece]
    cube = dpah.run_sweep(table | {"rankings": ["pagerank"], "measures": ["group_top_ratio"]}, tmp_path / "c", client)
    whole = cube.group_top_ratio.isel(sample_share=-1, run=0, ranking=0, missing_dims="ignore")
    assert whole.to_series().to_dict() == group_top_ratio(offices(), dpah.rank(offices()))


def test_a_hidden_label_hides_a_models_named_group_too(client, tmp_path):
    def hidden(network):
        network.labelled[network.in_degree > 3] = False
        return network

    grid = {"n": 300, "mean_degree": 3, "f_a": 0.4, "f_b": 0.4, "h_a": 0.6, "h_b": 0.6, "gamma": 3}
    table = {"model": "intersectional", "transform": hidden, "measures": ["top_ratio", "group_top_ratio"], "grid": grid}
    cube = dpah.run_sweep(table | {"runs": 2}, tmp_path / "cube.zarr", client)
    assert abs(cube.group_top_ratio.sel(group="both") - cube.top_ratio).max() < 1e-9
