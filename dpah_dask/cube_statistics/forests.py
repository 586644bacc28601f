"""Fit the random forests of the paper's Appendix A.3: which parameter drives Gini and ME?"""

import hashlib
import itertools
import json
import math
import os
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

import dask
import numpy as np
import pandas as pd
import xarray as xr
from dask.delayed import Delayed
from distributed import Client

from ..clusters.on_demand import ClientSource, using
from ..clusters.streaming import all_results
from ..console import progress
from ..cube.attributes import stored_config
from ..cube.layout import Layout
from ..cube.reading import CubeSource
from ..errors import check_choice, check_whole, listing
from ..files.write_network import replace_text
from .forest_fold import METHODS, TREES, fit_fold
from .summaries import LOOP_DIMS, SCOPES, label_dims, measures_of, rankings_of, varying, with_runs

# A random number among the features is a yardstick for the importance of the others.
RANDOM_FEATURE = "random"
MIN_NETWORKS = 50
MAX_ROWS = 100_000
# An outcome whose range is smaller than this counts as constant.
_MIN_RANGE = 1e-9


@dataclass
class _Forest:
    """What one forest is fitted to, and its results so far. One that cannot be fitted has only a `note`."""

    ranking: str  # "" for a measure of the network alone
    outcome: str
    note: str
    features: list[str] = field(default_factory=list)
    rows: np.ndarray = field(default_factory=lambda: np.empty(0))  # a column for each feature, then the outcome
    digest: str = ""  # of all that the results depend on; it names the file in the cache
    folds: dict[int, list[float]] = field(default_factory=dict)  # what `fit_fold` returned, by fold


def forests(
    cube: CubeSource,
    client: ClientSource = None,
    *,
    cache: str | os.PathLike[str] | None = None,
    seed: int = 0,
    quiet: bool = False,
    method: str = "folds",
) -> pd.DataFrame:
    """Find by random forests which parameters the results depend on most.

    There is a forest of 100 trees for each ranking and outcome. The outcomes are `gini`, `me`, `gini_k`, `me_k` and
    those of the config's `measures` that have no labels. The features are the parameters that vary, `k` for the
    outcomes of each top-k, and a random number as a yardstick.

    A forest needs 50 networks, a parameter that varies and an outcome that varies. Of more than 100,000 rows, it takes
    a random 100,000.

    Parameters
    ----------
    cube
        A sweep's results or a slice of them, as a Dataset or a path.
    client
        The `distributed.Client` to compute on. With None, a local cluster is started if there is work.
    cache
        A folder in which to keep the forests' results. Those that are there already are not fitted again.
    seed
        The seed that decides all randomness.
    quiet
        Show no progress.
    method
        "folds" takes the mean over ten folds, as the paper does. "out_of_bag" fits one forest, and scores each row by
        the trees that never saw it.

    Returns
    -------
    pandas.DataFrame
        A row for each `ranking` and `outcome`. It has R² as `r2`, that value's standard deviation over the folds as
        `r2_sd`, and a column of importances for each feature. Where no forest can be fitted, the numbers are NaN and
        `note` says why.

    Raises
    ------
    SweepError
        If a forest fails on the cluster.
    """
    cube = with_runs(cube)
    seed = check_whole("seed", seed, 0)
    folds = METHODS[check_choice("method", method, METHODS)]
    planned = [_plan(cube, ranking, outcome, seed, folds) for ranking, outcome in _rankings_and_outcomes(cube)]
    fittable = [forest for forest in planned if forest.digest]

    folder = None if cache is None else Path(cache)
    if folder:
        for forest in fittable:
            forest.folds = _cached_folds(folder, forest)

    missing: list[tuple[_Forest, int]] = []
    for forest in fittable:
        missing += [(forest, fold) for fold in folds if fold not in forest.folds]
    missing.sort(key=lambda item: -len(item[0].rows))  # the long ones first, so that no worker waits at the end
    if missing:
        with using(client) as cluster:
            _fit(cluster.client, missing, seed, folder, quiet)

    columns = ["ranking", "outcome", "r2", "r2_sd", *varying(cube), "k", RANDOM_FEATURE, "note"]
    return pd.DataFrame(map(_summary, planned), columns=columns)


def _rankings_and_outcomes(cube: xr.Dataset) -> list[tuple[str, str]]:
    """List the forests to fit. For a measure of the network alone, the ranking's name is empty."""
    measures = {name: measure for name, measure in measures_of(cube).items() if not label_dims(cube[name])}
    of_rankings = [*SCOPES["global"], *SCOPES["local"]]
    of_rankings += [name for name, measure in measures.items() if measure.of_ranking]
    pairs = list(itertools.product(rankings_of(cube), of_rankings))
    pairs += [("", name) for name in measures if name not in of_rankings]
    return pairs


def _cache_file(cache: Path, forest: _Forest) -> Path:
    return cache / f"{forest.digest}.json"


def _cached_folds(cache: Path, forest: _Forest) -> dict[int, list[float]]:
    path = _cache_file(cache, forest)
    if not path.exists():
        return {}
    return {int(fold): result for fold, result in json.loads(path.read_text()).items()}


def _plan(cube: xr.Dataset, ranking: str, outcome: str, seed: int, folds: Sequence[int]) -> _Forest:
    """Gather the rows for one forest, or say why there can be none."""
    rng = np.random.default_rng(seed)
    parameters = varying(cube)
    of_ranking = {"ranking": rankings_of(cube).index(ranking) if ranking else 0}
    measured = cube[outcome].isel(of_ranking, missing_dims="ignore").transpose(*parameters, ...)
    values = measured.values.ravel()

    # Choose among the values, so that each network is seen once.
    repeating = _dims_that_repeat_networks(cube)
    is_drawn = _draw_one_copy_of_each_network(measured, repeating, rng)
    chosen = np.flatnonzero(np.isfinite(values) & is_drawn.values.ravel())

    # Count the networks, and see whether a forest can be fitted.
    per_network = cube["gini"].isel(of_ranking) if ranking else measured
    copies = math.prod(cube.sizes[name] for name in repeating)
    networks = min(int(per_network.count()) // copies, len(chosen))
    if not parameters:
        return _Forest(ranking, outcome, "No forest: no parameter varies in this cube.")
    if networks < MIN_NETWORKS:
        return _Forest(ranking, outcome, f"No forest: {networks} networks are too few, {MIN_NETWORKS} are needed.")
    if np.ptp(values[chosen]) < _MIN_RANGE:
        return _Forest(ranking, outcome, f"No forest: {outcome} is the same for every network.")

    notes = []
    if repeating:
        notes.append(f"The forests see each network once, at one random value of {listing(repeating)}.")
    if len(chosen) > MAX_ROWS:
        notes.append(f"Fitted to a random {MAX_ROWS:,} of {len(chosen):,} rows.")
        chosen = np.sort(rng.choice(chosen, MAX_ROWS, replace=False))

    # Give each chosen value a row, with its features.
    features = list(parameters)
    if measured.sizes.get("k", 1) > 1:
        features.append("k")
    positions = dict(zip(measured.dims, np.unravel_index(chosen, measured.shape), strict=True))
    columns = [_scaled(cube[name].values)[positions[name]] for name in features]
    rows = np.column_stack([*columns, rng.random(len(chosen)), values[chosen]])
    return _Forest(ranking, outcome, " ".join(notes), [*features, RANDOM_FEATURE], rows, _digest(rows, seed, folds))


def _digest(rows: np.ndarray, seed: int, folds: Sequence[int]) -> str:
    recipe = f"{rows.shape} {seed} {len(folds)} {TREES} {version('scikit-learn')}"
    return hashlib.sha256(recipe.encode() + rows.tobytes()).hexdigest()[:24]


def _dims_that_repeat_networks(cube: xr.Dataset) -> list[str]:
    """Name the dimensions along which a network is repeated.

    A forest that saw several copies of a network could learn its noise by the model's parameters.
    """
    if "config" not in cube.attrs:
        return []
    config = stored_config(cube.attrs)
    after_the_model = [*config.later, *LOOP_DIMS]
    long_names = [Layout(config).about(name) for name in after_the_model]  # which stay if a dimension is renamed
    parameters = varying(cube)
    repeating = [
        name for name in parameters if name in after_the_model or cube[name].attrs.get("long_name") in long_names
    ]
    if repeating == parameters:
        return []  # nothing else varies, so no feature tells one network from another
    return repeating


def _draw_one_copy_of_each_network(
    values: xr.DataArray, repeating: list[str], rng: np.random.Generator
) -> xr.DataArray:
    """Return a mask that is True at one random place along `repeating`, for each setting of the model and each run."""
    sizes = {dim: size for dim, size in values.sizes.items() if dim not in (*repeating, "k")}
    is_drawn = xr.DataArray(np.ones(values.shape, bool), dims=values.dims)
    for name in repeating:
        positions = xr.DataArray(np.arange(values.sizes[name]), dims=name)
        drawn = xr.DataArray(rng.integers(values.sizes[name], size=tuple(sizes.values())), dims=tuple(sizes))
        is_drawn = is_drawn & (drawn == positions)
    return is_drawn.transpose(*values.dims)


def _scaled(labels: np.ndarray) -> np.ndarray:
    """Scale a dimension's labels to run from 0 to 1. Texts go by their position."""
    values = labels if labels.dtype.kind in "iuf" else np.arange(len(labels))
    return (values - values.min()) / np.ptp(values)


def _fit(client: Client, missing: list[tuple[_Forest, int]], seed: int, cache: Path | None, quiet: bool) -> None:
    """Fit the missing folds on the cluster. Each result goes into its forest, and into the cache."""
    token = uuid.uuid4().hex

    def task_for(item: tuple[_Forest, int]) -> Delayed:
        forest, fold = item
        key = (f"forest-fold-{token}", f"{forest.ranking},{forest.outcome},{fold}")
        return dask.delayed(fit_fold)(forest.rows, fold, seed, dask_key_name=key)

    def failure(item: tuple[_Forest, int], error: BaseException) -> str:
        forest, _ = item
        return f"A fold of the forest for {forest.outcome} failed: {error!r}"

    with progress("Forests", len(missing), not quiet) as advance:
        for (forest, fold), result in all_results(client, missing, task_for, failure):
            forest.folds[fold] = result
            if cache:
                replace_text(_cache_file(cache, forest), json.dumps(forest.folds))
            advance(1)


def _summary(forest: _Forest) -> dict[str, object]:
    row: dict[str, object] = {"ranking": forest.ranking, "outcome": forest.outcome, "note": forest.note}
    if forest.folds:
        results = np.array([forest.folds[fold] for fold in sorted(forest.folds)])
        row |= dict(zip(["r2", *forest.features], results.mean(axis=0), strict=True))
        row["r2_sd"] = results[:, 0].std() if len(results) > 1 else np.nan
    return row


def importances(forest: pd.Series) -> pd.Series:
    """Return the importances in one row of `forests`, largest first."""
    features = forest.drop(["ranking", "outcome", "r2", "r2_sd", "note"])
    return features.dropna().astype(float).sort_values(ascending=False)
