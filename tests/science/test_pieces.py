"""The contract that every model, ranking, measure and recommender keeps."""

import numpy as np
import pytest
from support import CELL, network_of

import dpah_dask as dpah
from dpah_dask.science.feedback.registry import RECOMMENDERS
from dpah_dask.science.measures.registry import MEASURES
from dpah_dask.science.models.registry import MODELS, with_usual_values
from dpah_dask.science.rankings.registry import RANKINGS

TINY = {
    "no edges": network_of(3, []),
    "one edge": network_of(2, [(0, 1)]),
    "self-loop": network_of(2, [(0, 0)]),
    "cycle": network_of(15, [(i, (i + 1) % 15) for i in range(15)]),
    "star": network_of(30, [(0, i) for i in range(1, 30)]),
    "complete": network_of(14, [(i, j) for i in range(14) for j in range(14) if i != j]),
}


@pytest.mark.parametrize("circles", ["exact", "local", "landmarks"])
@pytest.mark.parametrize("name", TINY)
@pytest.mark.parametrize("ranking", RANKINGS)
def test_every_ranking_gives_a_repeatable_score_a_node(ranking, name, circles):
    scores = dpah.rank(TINY[name], ranking, seed=3, circles=circles)
    assert scores.shape == (TINY[name].n,)
    assert np.isfinite(scores).all()
    assert (scores >= 0).all()
    assert scores.tolist() == dpah.rank(TINY[name], ranking, seed=3, circles=circles).tolist()


@pytest.mark.parametrize("ranking", RANKINGS.values(), ids=RANKINGS)
def test_every_ranking_is_as_random_and_as_weighted_as_it_declares(ranking, capsys):
    network = dpah.generate(seed=0, **CELL)
    weights = network.adjacency.multiply(1 + np.arange(network.n))
    scores = dpah.rank(network, ranking.name).tolist()
    assert (dpah.rank(network, ranking.name, seed=1).tolist() != scores) == ranking.is_random
    weighted = dpah.rank(dpah.Network(weights, network.minority, weights=weights), ranking.name).tolist()
    assert (weighted != scores) == ranking.uses_weights == ("ignores the weights" not in capsys.readouterr().err)


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_every_model_grows_what_it_declares_from_its_seed(model):
    values = with_usual_values(model.name, {"n": 150})
    first, again, other = (dpah.generate(model.name, seed=seed, **values) for seed in (1, 1, 2))
    assert (first.adjacency != again.adjacency).nnz == 0 < (first.adjacency != other.adjacency).nnz
    assert (first.n, first.edges) == (150, model.edges(model.complete(values)))
    assert first.f_m == values.get("f_m", 14 / 150)
    assert set(first.group_of_each()) == set(model.groups)
    for parameter in model.parameters:
        with pytest.raises(dpah.InputError, match=parameter.name):
            dpah.generate(model.name, **values | {parameter.name: -1})


@pytest.mark.parametrize("measure", MEASURES.values(), ids=MEASURES)
def test_every_measure_gives_a_repeatable_number(measure):
    def numbers(network, scores, seed):
        found = measure.of(network, scores, seed, suggested=np.arange(network.n))
        return list(found.values()) if measure.along else [found]

    for network in TINY.values():
        assert all(isinstance(each, float) for each in numbers(network, network.in_degree * 1.0, 0))
    network = dpah.generate(seed=0, **CELL)
    first, again = (numbers(network, dpah.rank(network, "wtf"), 5) for _ in range(2))
    assert np.isfinite(first).all()
    assert first == again


@pytest.mark.parametrize("name", TINY)
@pytest.mark.parametrize("recommender", RECOMMENDERS)
def test_every_recommender_keeps_out_degrees_and_makes_no_loop(recommender, name):
    before = TINY[name]
    after, again = (dpah.evolve(before, recommender, 3, seed=1) for _ in range(2))
    assert after.out_degree.tolist() == before.out_degree.tolist()
    assert (after.adjacency != again.adjacency).nnz == 0
    assert (after.adjacency.diagonal() <= before.adjacency.diagonal()).all()


@pytest.mark.parametrize("pieces", [MODELS, RANKINGS, RECOMMENDERS], ids=["models", "rankings", "recommenders"])
def test_each_piece_has_a_colour_of_its_own(pieces):
    colours = [piece.colour for piece in pieces.values() if piece.colour]
    assert len(set(colours)) == len(colours)
