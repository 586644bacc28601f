"""The paper's whole main grid, against its published results."""

import pandas as pd
import pytest
from support import command

import dpah_dask as dpah
from dpah_dask.cube_statistics.strategies import strategy_check
from dpah_dask.reproduction.comparison import as_table, disagreement_sentences, main_grid_rows, read_region_maps
from dpah_dask.reproduction.real_networks import find_networks


@pytest.fixture(scope="module")
def paper(reference, tmp_path_factory):
    path = tmp_path_factory.mktemp("paper") / "paper.zarr"
    assert command("run", "paper", "--out", path).returncode == 0
    return dpah.open_cube(path)


def test_gini_regions_and_correlations_agree(paper, reference):
    table = as_table(list(main_grid_rows(paper, read_region_maps(reference / "published"))))
    assert len(table) == 14, table.to_string()
    assert table["agrees"].all(), table.to_string()


def test_every_published_cell_is_compared(paper, reference):
    for scope, theirs in read_region_maps(reference / "published").items():
        ours = dpah.regions(paper, local=scope == "local").to_series().rename("ours").reset_index()
        assert len(pd.merge(theirs, ours)) == len(theirs)


def test_the_page_counts_the_disagreements_among_the_unsettled(paper, reference):
    maps = read_region_maps(reference / "published")
    theirs = maps["global"].query("ranking == 'wtf'").set_index(["f_m", "h_MM", "h_mm"])["region"].to_xarray()
    ours = paper.sel(ranking="wtf", f_m=theirs["f_m"])
    differs = dpah.regions(ours) != theirs
    is_open = ~dpah.settled(ours)
    (sentence,) = [each for each in disagreement_sentences(paper, maps) if each.startswith("Figure S1")]
    assert f"leave {int(is_open.sum())} of {theirs.size}" in sentence
    assert 0.1 < is_open.mean() < 0.2
    assert f"Of the {int(differs.sum())} that differ from the paper's, {int((differs & is_open).sum())} are" in sentence


def test_the_strategies_hold_broadly_but_not_near_0_6(paper):
    holds = strategy_check(paper.sel(ranking="pagerank")).set_index(["strategy", "h_MM", "f_m"])["holds"].sort_index()
    assert holds["i", 0.8].all()
    assert holds["ii", 0.5, 0.1]
    assert holds["iii", 0.1].all()
    assert not holds["i", 0.6, 0.1]
    assert not holds["ii", 0.6, 0.5]


def test_the_papers_networks_are_found_in_a_folder(reference):
    found = find_networks(reference / "networks")
    assert {name: network.n for name, network in found.items()} == {"APS": 1853, "Blogs": 1224, "Wikipedia": 3141}
