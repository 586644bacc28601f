"""The random forests of the paper's Appendix A.3: which parameter drives Gini and ME?"""

import hashlib
import json
import math
import os
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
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
from .summaries import SCOPES, label_dims, measures_of, rankings_of, varying, with_runs

RANDOM_FEATURE = "random"
MIN_NETWORKS = 50
MAX_ROWS = 100_000


@dataclass
class _Forest:
    ranking: str
    outcome: str
    features: list[str]
    rows: np.ndarray
    note: str
    folds: dict[int, list[float]]
    digest: str = ""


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

    Parameters
    ----------
    cube : Dataset or path
        A sweep's results, or a slice of them.
    client : distributed.Client, optional
        Where to compute. Without one, a local cluster is started if there is work.
    cache : path, optional
        A folder. Forests kept there are not fitted again.
    seed : int
        Decides all randomness.
    quiet : bool
        Show no progress.
    method : {"folds", "out_of_bag"}
        The paper's mean over ten folds; or one forest, which scores each row by the trees that never saw it.

    Returns
    -------
    DataFrame
        A row for each ranking and outcome: R², and a column of importances for each feature. Where no forest can be
        fitted, the numbers are NaN and `note` says why.
    """
    cube, seed = with_runs(cube), check_whole("seed", seed, 0)
    folds = METHODS[check_choice("method", method, METHODS)]
    measures = {name: measure for name, measure in measures_of(cube).items() if not label_dims(cube[name])}
    of_rankings = [name for names in SCOPES.values() for name in names]
    of_rankings += [name for name, measure in measures.items() if measure.of_ranking]
    pairs = [(ranking, name) for ranking in rankings_of(cube) for name in of_rankings]
    pairs += [("", name) for name in measures if name not in of_rankings]
    planned = [_plan(cube, ranking, outcome, seed, folds) for ranking, outcome in pairs]
    folder = None if cache is None else Path(cache)
    for forest in planned:
        if folder and forest.digest and (kept := folder / f"{forest.digest}.json").exists():
            forest.folds = {int(fold): result for fold, result in json.loads(kept.read_text()).items()}
    missing = [(forest, fold) for forest in planned if forest.digest for fold in folds if fold not in forest.folds]
    missing.sort(key=lambda item: -len(item[0].rows))  # the long ones first, so that no worker waits at the end
    if missing:
        with using(client) as cluster:
            _fit(cluster.client, missing, seed, folder, quiet)
    columns = ["ranking", "outcome", "r2", "r2_sd", *varying(cube), "k", RANDOM_FEATURE, "note"]
    return pd.DataFrame(map(_summary, planned), columns=columns)


def _plan(cube: xr.Dataset, ranking: str, outcome: str, seed: int, folds: Sequence[int]) -> _Forest:
    parameters, where = varying(cube), {"ranking": rankings_of(cube).index(ranking) if ranking else 0}
    measured = cube[outcome].isel(where, missing_dims="ignore").transpose(*parameters, ...)
    values, rng = measured.values.ravel(), np.random.default_rng(seed)
    shared = _sharing_their_networks(cube)
    is_drawn = _one_value_a_network(measured, shared, rng)
    known, note = np.flatnonzero(np.isfinite(values) & is_drawn.values.ravel()), ""
    per_network = cube["gini"].isel(where) if ranking else measured
    copies = math.prod(cube.sizes[name] for name in shared)
    networks = min(int(per_network.count()) // copies, len(known))
    if not parameters:
        note = "No forest: no parameter varies in this cube."
    elif networks < MIN_NETWORKS:
        note = f"No forest: {networks} networks are too few, {MIN_NETWORKS} are needed."
    elif np.ptp(values[known]) < 1e-9:
        note = f"No forest: {outcome} is the same for every network."
    if note:
        return _Forest(ranking, outcome, [], np.empty(0), note, {})
    if shared:
        note = f"The forests see each network once, at one random value of {listing(shared)}."
    if len(known) > MAX_ROWS:
        note = f"{note} Fitted to a random {MAX_ROWS:,} of {len(known):,} rows.".strip()
        known = np.sort(rng.choice(known, MAX_ROWS, replace=False))
    places = dict(zip(measured.dims, np.unravel_index(known, measured.shape), strict=True))
    features = parameters + (["k"] if measured.sizes.get("k", 1) > 1 else [])
    columns = [_scaled(cube[name].values)[places[name]] for name in features]
    rows = np.column_stack([*columns, rng.random(len(known)), values[known]])
    recipe = f"{rows.shape} {seed} {len(folds)} {TREES} {version('scikit-learn')}"
    digest = hashlib.sha256(recipe.encode() + rows.tobytes()).hexdigest()[:24]
    return _Forest(ranking, outcome, [*features, RANDOM_FEATURE], rows, note, {}, digest)


def _sharing_their_networks(cube: xr.Dataset) -> list[str]:
    """The dimensions along which a network is repeated. A forest could learn its noise by the model's parameters."""
    if "config" not in cube.attrs:
        return []
    config = stored_config(cube.attrs)
    after_the_model = [*config.later, "recommender", "step"]
    long_names = [Layout(config).about(name) for name in after_the_model]  # which stay if a dimension is renamed
    shared = [
        name for name in varying(cube) if name in after_the_model or cube[name].attrs.get("long_name") in long_names
    ]
    # Where nothing else varies, no feature tells one network from another.
    return shared if shared != varying(cube) else []


def _one_value_a_network(values: xr.DataArray, shared: list[str], rng: np.random.Generator) -> xr.DataArray:
    """True at one random place along the `shared` dimensions, for each setting of the model and each run."""
    sizes = {dim: size for dim, size in values.sizes.items() if dim not in (*shared, "k")}
    is_drawn = xr.DataArray(np.ones(values.shape, bool), dims=values.dims)
    for name in shared:
        drawn = xr.DataArray(rng.integers(values.sizes[name], size=tuple(sizes.values())), dims=tuple(sizes))
        is_drawn = is_drawn & (drawn == xr.DataArray(np.arange(values.sizes[name]), dims=name))
    return is_drawn.transpose(*values.dims)


def _scaled(labels: np.ndarray) -> np.ndarray:
    """From 0 to 1. Texts go by their place."""
    values = labels if labels.dtype.kind in "iuf" else np.arange(len(labels))
    return (values - values.min()) / np.ptp(values)


def _fit(client: Client, missing: list[tuple[_Forest, int]], seed: int, cache: Path | None, quiet: bool) -> None:
    token = uuid.uuid4().hex

    def task_for(item: tuple[_Forest, int]) -> Delayed:
        forest, fold = item
        key = (f"forest-fold-{token}", f"{forest.ranking},{forest.outcome},{fold}")
        return dask.delayed(fit_fold)(forest.rows, fold, seed, dask_key_name=key)

    def failure(item: tuple[_Forest, int], error: BaseException) -> str:
        return f"A fold of the forest for {item[0].outcome} failed: {error!r}"

    with progress("Forests", len(missing), not quiet) as advance:
        for (forest, fold), result in all_results(client, missing, task_for, failure):
            forest.folds[fold] = result
            if cache:
                replace_text(cache / f"{forest.digest}.json", json.dumps(forest.folds))
            advance(1)


def _summary(forest: _Forest) -> dict[str, object]:
    row: dict[str, object] = {"ranking": forest.ranking, "outcome": forest.outcome, "note": forest.note}
    if forest.folds:
        results = np.array([forest.folds[fold] for fold in sorted(forest.folds)])
        row |= dict(zip(["r2", *forest.features], results.mean(axis=0), strict=True))
        row["r2_sd"] = results[:, 0].std() if len(results) > 1 else np.nan
    return row


def importances(forest: pd.Series) -> pd.Series:
    """The importances in one row of `forests`, largest first."""
    features = forest.drop(["ranking", "outcome", "r2", "r2_sd", "note"])
    return features.dropna().astype(float).sort_values(ascending=False)
