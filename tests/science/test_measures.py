"""Gini, ME and the regions, against their definitions."""

import numpy as np
import pandas as pd
import plain
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import dpah_dask as dpah
from dpah_dask.science.measures.comparisons import shift, shuffled_me


@given(
    st.lists(st.tuples(st.integers(0, 30), st.booleans(), st.booleans()), min_size=1, max_size=60),
    st.sampled_from(["scores", "nodes"]),
    st.sampled_from([None, 0.4]),
)
def test_measures_match_their_definitions(nodes, top_k, baseline):
    scores, minority, labelled = map(np.array, zip(*nodes, strict=True))
    labelled[0] = True
    minority &= labelled
    measured = dpah.disparity(scores, minority, top_k=top_k, baseline=baseline, labelled=labelled)
    weights = [plain.top_k_weights(scores, k, top_k) for k in (5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100)]
    fair = minority.sum() / labelled.sum() if baseline is None else baseline
    errors = [top @ minority / (top @ labelled) - fair if top @ labelled else np.nan for top in weights]
    np.testing.assert_allclose(measured.gini_k, [plain.gini(scores, top) for top in weights], atol=1e-12)
    np.testing.assert_allclose(measured.me_k, errors, atol=1e-12)
    assert float(measured.me) == pytest.approx(np.nanmean(errors))
    assert float(measured.gini) == pytest.approx(plain.gini(scores, np.ones(len(scores))))


def test_rounding_error_does_not_split_a_score():
    minority = [True, False, False, False]
    noisy, clean = (dpah.disparity([top, 0.3, 0.1, 0.1], minority).me_k for top in (0.1 + 0.2, 0.3))
    np.testing.assert_array_equal(noisy, clean)


def test_regions_and_their_borders():
    ginis, mes = np.meshgrid([0.6, 0.3, 0.29], [-0.051, 0.15 - 0.2, 0.051], indexing="ij")
    assert dpah.region(ginis, mes).ravel().tolist() == ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"]
    assert (dpah.region(0.7, 0.08, beta=0.1), dpah.region(np.nan, 0)) == ("II", "")


def labelled_gini_and_me():
    coords = {"f_m": [0.1, 0.2, 0.3], "run": [0, 1, 2]}
    ginis, mes = np.meshgrid([0.7, 0.4, 0.1], [-0.1, 0, 0.1], indexing="ij")
    return xr.DataArray(ginis, coords), xr.DataArray(mes, coords)


NINE_REGIONS = [["I", "II", "III"], ["IV", "V", "VI"], ["VII", "VIII", "IX"]]


def test_a_region_pairs_data_arrays_by_their_labels(capsys):
    gini, me = labelled_gini_and_me()
    reordered = me.sel(run=[2, 0, 1])
    assert dpah.region(gini, reordered.T).tolist() == NINE_REGIONS
    assert not capsys.readouterr().err


def test_a_region_repeats_a_measure_along_a_dimension_that_it_lacks():
    gini, me = labelled_gini_and_me()
    assert dpah.region(gini.mean("run"), me).tolist() == NINE_REGIONS
    assert dpah.region(gini.T, me.mean("f_m")).T.tolist() == NINE_REGIONS


def test_a_region_pairs_by_position_where_one_has_no_labels(capsys):
    gini, me = labelled_gini_and_me()
    for bare in (me.drop_vars("run"), xr.DataArray(me.values), me.mean("f_m", keepdims=True)):
        assert dpah.region(gini, bare).tolist() == NINE_REGIONS
    assert dpah.region(gini.to_pandas(), me.to_pandas()).tolist() == NINE_REGIONS
    assert dpah.region(gini.sel(run=[0, 0]), me.sel(run=[0, 0]))[0].tolist() == ["I", "I"]
    assert not capsys.readouterr().err


def test_a_region_does_not_go_by_default_names_of_dimensions(capsys):
    gini, me = labelled_gini_and_me()
    assert dpah.region(xr.DataArray(gini.values), xr.DataArray(me.values[0])).tolist() == NINE_REGIONS
    assert dpah.region(xr.DataArray(gini.values).rename(dim_1="h"), xr.DataArray(me.values[0])).tolist() == NINE_REGIONS
    labelled = [measure.rename(run="dim_0") for measure in (gini[0], me[0, ::-1])]
    assert dpah.region(*labelled).tolist() == NINE_REGIONS[0]
    assert not capsys.readouterr().err

    # The user may have turned one to line it up with the other, or for another reason.
    straight = [xr.DataArray(measure.values) for measure in (gini, me)]
    turned = [xr.DataArray(measure.values.T).T for measure in (gini, me)]
    for pair in ((turned[0], straight[1]), (straight[0], turned[1])):
        assert dpah.region(*pair).tolist() == NINE_REGIONS
        assert "paired by position" in capsys.readouterr().err


def test_a_region_pairs_a_wrapped_series_with_a_wrapped_tables_columns():
    gini, me = labelled_gini_and_me()
    table = xr.DataArray(pd.DataFrame(gini.values))
    assert dpah.region(table, xr.DataArray(pd.Series(me.values[0]))).tolist() == NINE_REGIONS


def test_a_region_says_so_where_positions_overrule_labels(capsys):
    gini, me = (measure.assign_coords(f_m=[0, 1, 2]) for measure in labelled_gini_and_me())
    pairs = [
        (gini.sel(run=[0, 1]), me.sel(run=[1, 2])),
        (gini.mean("run"), me.mean("f_m")),
        (gini.stack(cell=["f_m", "run"]), me.stack(cell=["run", "f_m"])),
        (gini.to_pandas(), me.T.to_pandas()),
        (gini.to_series(), me.to_series().swaplevel()),
        (gini.to_series(), me.to_series().sort_values()),
        (gini, me.T.to_pandas()),
    ]
    for first, second in pairs:
        assert (dpah.region(first, second) == dpah.region(first.values, second.values)).all()
        assert "paired by position" in capsys.readouterr().err


@pytest.mark.parametrize("top_k", ["scores", "nodes"])
def test_the_shuffle_shortcut_matches_real_shuffles(top_k):
    from scipy import stats

    rng = np.random.default_rng(0)
    scores = rng.integers(25, size=80).astype(float)
    labelled = np.arange(80) < 70
    minority = np.arange(80) < 20
    real = []
    for _ in range(600):
        shuffled = np.r_[rng.permutation(minority[:70]), minority[70:]]
        real.append(float(dpah.disparity(scores, shuffled, top_k=top_k, labelled=labelled).me))
    assert stats.ks_2samp(real, shuffled_me(scores, minority, labelled, top_k, 20 / 70, 0)).pvalue > 0.01


def test_shift_between_rankings():
    scores = np.arange(20.0)
    assert shift(scores, 2 * scores) == {"score_moved": 0, "top_replaced": 0}
    assert shift(scores, scores[::-1]) == pytest.approx({"score_moved": 100 / 190, "top_replaced": 1})
