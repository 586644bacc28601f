"""Find out what a cube holds, and sum it up: its regions, its correlations and an overview."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..cube.attributes import stored_config
from ..cube.layout import EDGE_DIMS, LONG_NAMES_OF_LABELS, Layout
from ..cube.reading import CubeSource, as_cube
from ..errors import InputError, check_choice
from ..science.catalogue import PARAMETERS, shown
from ..science.measures.measure import Measure
from ..science.measures.regions import BETA, INEQUITY, REGIONS, region_index, side
from ..science.models.parameters import F_M

_NOT_PARAMETERS = ("run", "ranking", "k")
LOOP_DIMS = ("recommender", "step")
# The variables that hold Gini and ME: of the whole ranking, and of each top-k.
SCOPES = {"global": ("gini", "me"), "local": ("gini_k", "me_k")}


def with_runs(source: CubeSource) -> xr.Dataset:
    """Return the cube, with `run` and any `ranking` as dimensions even if it was cut down to one of each."""
    cube = as_cube(source)
    if "run" not in cube.coords:
        raise InputError("This needs a cube with its single runs, as open_cube gives it.")
    cut_down = [dim for dim in ("run", "ranking") if dim in cube.coords and dim not in cube.dims]
    return cube.expand_dims(cut_down)


def whole(source: CubeSource) -> xr.Dataset:
    """Return the cube as `with_runs` does, after checking that it has Gini and ME."""
    cube = with_runs(source)
    if "gini" not in cube or "ranking" not in cube.coords:
        raise InputError("This needs a cube with Gini and ME, which only a sweep with rankings has.")
    # Gini and ME are paired by position, and the user's arithmetic may have transposed one.
    for gini, me in SCOPES.values():
        if gini in cube and me in cube and cube[me].dims != cube[gini].dims:
            cube = cube.assign({me: cube[me].transpose(*cube[gini].dims, ..., missing_dims="ignore")})
    return cube


def rankings_of(cube: xr.Dataset) -> list[str]:
    return [str(name) for name in cube["ranking"].values] if "ranking" in cube.coords else []


def label_dims(cube: xr.Dataset | xr.DataArray) -> list[str]:
    """Name the dimensions along which measures have their values."""
    return [
        str(dim) for dim in cube.dims if dim in EDGE_DIMS or cube[dim].attrs.get("long_name") in LONG_NAMES_OF_LABELS
    ]


def chosen_ranking(cube: xr.Dataset, ranking: str | None) -> str:
    """Check that the cube has this ranking, and return it. The default is the cube's first."""
    rankings = rankings_of(cube)
    return check_choice("ranking of this cube", ranking or rankings[0], rankings)


def one_ranking(source: CubeSource, ranking: str | None) -> tuple[xr.Dataset, str]:
    """Return a cube's Gini and ME for a ranking, by default its first, and that ranking's name."""
    cube = whole(source)
    name = chosen_ranking(cube, ranking)
    return cube[["gini", "me", "gini_k", "me_k"]].sel(ranking=name), name


def varying(cube: xr.Dataset | xr.DataArray) -> list[str]:
    """Name the parameters with several values: built-in ones in their usual order, then the user's."""
    others = (*_NOT_PARAMETERS, *label_dims(cube))
    names = [str(dim) for dim, size in cube.sizes.items() if size > 1 and dim not in others]
    built_in = [name for name in PARAMETERS if name in names]
    users_own = [name for name in names if name not in PARAMETERS]
    return built_in + users_own


def middle_values(cube: xr.Dataset, parameters: Sequence[str]) -> dict[str, Any]:
    """Return the value in the middle of each of these parameters' dimensions."""
    return {name: cube[name].values[cube.sizes[name] // 2] for name in parameters}


def meaning_of(cube: xr.Dataset, parameter: str) -> str:
    """Say in words what a parameter is. One of the user's gives "", even if a built-in one has its name."""
    is_the_users = cube[parameter].attrs.get("long_name") == f"parameter {parameter}"
    if is_the_users or parameter not in PARAMETERS:
        return ""
    return PARAMETERS[parameter].long_name


def measures_of(cube: xr.Dataset) -> dict[str, Measure]:
    """Return the measures that the cube's config listed, by the name of their variable."""
    if "config" not in cube.attrs:
        return {}
    layout = Layout(stored_config(cube.attrs))
    return {
        layout.variable_of[name]: measure
        for name, measure in layout.config.measure_pieces.items()
        if layout.variable_of[name] in cube
    }


def minority_share(values: xr.DataArray) -> xr.DataArray | None:
    """Return the minority's share of the nodes at each of a variable's settings, or None if no `f_m` tells it."""
    if "f_m" not in values.coords or values["f_m"].dtype.kind != "f":
        return None
    f_m = values["f_m"]
    if f_m.attrs.get("long_name", F_M.long_name) != F_M.long_name:  # as after a transform
        return None
    if "n" not in values.coords or values["n"].dtype.kind not in "iu":
        return f_m
    # A group has a whole number of nodes, so its share may differ a little from f_m.
    majority_nodes = (values["n"] * (1 - f_m)).round()
    return 1 - majority_nodes / values["n"]


def _gini_and_me(cube: xr.Dataset, scope: str) -> tuple[xr.DataArray, ...]:
    """Return both measures in one shape, even if the user has reduced one along a dimension."""
    return xr.broadcast(*(cube[name] for name in SCOPES[scope]))


def modal_region(cube: xr.Dataset, scope: str, over: Sequence[str], beta: float) -> xr.DataArray:
    """Return the most frequent region along `over`, as a position in `REGIONS`; -1 where nothing is known."""
    gini, me = _gini_and_me(cube, scope)
    region_of_each = gini.copy(data=region_index(gini, me, beta))
    region_of_mean = region_index(gini.mean(over), me.mean(over), beta)
    counts = [(region_of_each == index).sum(over) for index in range(len(REGIONS))]
    # With half a vote more, the region of the mean wins any tie that it is in.
    votes = np.stack([count.values + 0.5 * (region_of_mean == index) for index, count in enumerate(counts)])
    winners = np.where(region_of_mean < 0, -1, votes.argmax(axis=0))
    return counts[0].copy(data=winners)


def regions(cube: CubeSource, *, local: bool = False, beta: float = BETA) -> xr.DataArray:
    """Return each setting's most frequent region of disparity over its runs.

    In a tie, the region of the setting's mean Gini and ME wins, if it is among the tied.

    Parameters
    ----------
    cube
        A sweep's results or a slice of them, as a Dataset or a path.
    local
        Give one result for each top-k, instead of one for the whole ranking.
    beta
        The half-width of the fair band: ME within this distance of 0 counts as fair.

    Returns
    -------
    xarray.DataArray
        "I" to "IX", as `region` names them; "" where there is no value.

    Raises
    ------
    InputError
        If the cube lacks its single runs, or Gini and ME.
    """
    scope = "local" if local else "global"
    index = modal_region(whole(cube), scope, ["run"], beta)
    names = index.copy(data=np.array([*REGIONS, ""])[index.values])  # -1 picks the ""
    return names.rename("region").drop_attrs(deep=False).assign_attrs(long_name="region of disparity")


def correlations(cube: CubeSource) -> pd.DataFrame:
    """Return Spearman's correlation of Gini with signed and with absolute ME, over single runs.

    Parameters
    ----------
    cube
        A sweep's results or a slice of them, as a Dataset or a path.

    Returns
    -------
    pandas.DataFrame
        A row for each `ranking` and `scope`: "global" is over the networks, and "local" over each network's top-ks.
        `spearman` is the correlation with ME, and `spearman_abs_me` that with its absolute value.

    Raises
    ------
    InputError
        If the cube lacks its single runs, or Gini and ME.
    """
    cube = whole(cube)
    rows = []
    for ranking in rankings_of(cube):
        for scope in SCOPES:
            gini, me = (measure.sel(ranking=ranking).values.ravel() for measure in _gini_and_me(cube, scope))
            pairs = pd.DataFrame({"gini": gini, "signed": me, "absolute": abs(me)}).dropna()
            signed, absolute = pairs.corr("spearman").loc["gini", ["signed", "absolute"]]
            rows.append({"ranking": ranking, "scope": scope, "spearman": signed, "spearman_abs_me": absolute})
    return pd.DataFrame(rows)


def overview(cube: CubeSource, beta: float = BETA) -> pd.DataFrame:
    """Return a row for each ranking: the range of the settings' mean Gini and ME, and their share on each side."""
    means = whole(cube)[["gini", "me"]].mean("run")
    rows = []
    for ranking in rankings_of(means):
        gini, me = (pd.Series(means[name].sel(ranking=ranking).values.ravel()).dropna() for name in ("gini", "me"))
        row = {
            "ranking": ranking,
            "gini_lowest": gini.min(),
            "gini_mean": gini.mean(),
            "gini_highest": gini.max(),
            "me_lowest": me.min(),
            "me_highest": me.max(),
        }
        sides = side(me, beta)
        for index, words in enumerate(INEQUITY):
            row[words] = (sides == index).mean()
        rows.append(row)
    return pd.DataFrame(rows)


def measure_ranges(cube: xr.Dataset) -> pd.DataFrame:
    """Return the lowest, mean and highest of the settings' means, for each listed measure, ranking and label.

    A loop is taken at its last step.
    """
    rows = []
    for name in measures_of(cube):
        means = cube[name].mean("run")
        if set(LOOP_DIMS) <= set(means.dims):
            means = means.isel(step=-1)
        kept = [dim for dim in ("ranking", *label_dims(means)) if dim in means.dims]
        for where, extent in zip(places_along(means, kept), _ranges_over_settings(means, kept), strict=True):
            ranking = where.pop("ranking", "")
            labels = ", ".join(map(shown, where.values()))
            measure = f"{name}: {labels}" if labels else name
            rows.append({"measure": measure, "ranking": ranking} | extent)
    return pd.DataFrame(rows)


def _ranges_over_settings(means: xr.DataArray, kept: list[str]) -> list[dict[str, float]]:
    """Return the lowest, mean and highest value at each of `places_along(means, kept)`."""
    setting_dims = [dim for dim in means.dims if dim not in kept]
    settings = math.prod(means.sizes[dim] for dim in setting_dims)
    table = pd.DataFrame(means.transpose(*kept, *setting_dims).values.reshape(-1, settings))
    ranges = pd.DataFrame({"lowest": table.min(axis=1), "mean": table.mean(axis=1), "highest": table.max(axis=1)})
    return ranges.to_dict("records")


def places_along(values: xr.DataArray, dims: Sequence[str]) -> Iterator[dict[str, Any]]:
    """Yield each combination of these dimensions' labels."""
    for labels in itertools.product(*(values[dim].values.tolist() for dim in dims)):
        yield dict(zip(dims, labels, strict=True))


def measures_text(cube: xr.Dataset, max_rows: int = 20) -> str:
    """Lay `measure_ranges` out for the terminal. The text is empty if the config lists no measure."""
    ranges = measure_ranges(cube)
    if ranges.empty:
        return ""
    if not ranges["ranking"].any():
        ranges = ranges.drop(columns="ranking")
    table = ranges.to_string(index=False, max_rows=max_rows, float_format="{:.4g}".format)
    when = ", at the last step" if "recommender" in cube.dims else ""
    return f"{table}\nEach setting's mean over its runs{when}: the lowest, their mean and the highest."


def overview_text(cube: CubeSource) -> str:
    """Lay `overview` out for the terminal, with a key."""
    rows = []
    for row in overview(cube).to_dict("records"):
        texts = {
            "ranking": row["ranking"],
            "mean Gini (range)": f"{row['gini_mean']:.3f} ({row['gini_lowest']:.3f} to {row['gini_highest']:.3f})",
            "ME range": f"{row['me_lowest']:+.3f} to {row['me_highest']:+.3f}",
        }
        for heading, words in zip(("under", "fair", "over"), INEQUITY, strict=True):
            texts[heading] = f"{row[words]:.0%}"
        rows.append(texts)
    table = pd.DataFrame(rows).to_string(index=False, col_space=7)
    key = (
        "Gini: how unequal the scores are, from 0 to 1. ME: the minority's share of the top ranks, less its\n"
        "fair share. Under, fair, over: the share of the settings in which the minority is so represented."
    )
    return f"{table}\n{key}"
