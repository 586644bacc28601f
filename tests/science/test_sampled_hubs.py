"""Who-to-Follow's shortcut for the largest hubs changes no score."""

import numpy as np
import pytest
from support import CELL

import dpah_dask as dpah
from dpah_dask.science.rankings.ranking import Ranker
from dpah_dask.science.rankings.registry import RANKINGS, ranking_options
from dpah_dask.science.rankings.who_to_follow import recommend, scores


@pytest.mark.parametrize("name", ["wtf", "salsa"])
def test_a_sampled_hubs_row_of_bits_gives_what_its_links_give(name, monkeypatch):
    grown = dpah.generate(seed=0, **CELL | {"n": 1500, "d": 0.002})
    links = grown.adjacency.tolil()
    links[grown.in_degree.argsort()[-3:]] = np.random.default_rng(0).random((3, 1500)) < 0.8
    network = dpah.Network(links, grown.minority)
    options = ranking_options(circles="local")
    assert (network.out_degree > scores.WHOLE_HUBS_UP_TO["local"]).sum() == 3
    with_bits = Ranker(network, options).scores(RANKINGS[name])
    monkeypatch.setattr(recommend, "_MAX_ROWS_OF_BITS", 0)
    assert with_bits.tolist() == Ranker(network, options).scores(RANKINGS[name]).tolist()
