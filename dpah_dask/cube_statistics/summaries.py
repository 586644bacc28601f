"""Regions, correlations and an overview of a cube."""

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

_NO_PARAMETERS = ("run", "ranking", "k")
SCOPES = {"global": ("gini", "me"), "local": ("gini_k", "me_k")}


def with_runs(source: CubeSource) -> xr.Dataset:
    """The cube, with `run` and any `ranking` as dimensions even if it was cut down to one of each."""
    cube = as_cube(source)
    if "run" not in cube.coords:
        raise InputError("This needs a cube with its single runs, as open_cube gives it.")
    return cube.expand_dims([dim for dim in ("run", "ranking") if dim in cube.coords and dim not in cube.dims])


def whole(source: CubeSource) -> xr.Dataset:
    """As `with_runs`, for what needs Gini and ME."""
    cube = with_runs(source)
    if "gini" not in cube or "ranking" not in cube.coords:
        raise InputError("This needs a cube with Gini and ME, which only a sweep with rankings has.")
    return cube


def rankings_of(cube: xr.Dataset) -> list[str]:
    return [str(name) for name in cube["ranking"].values] if "ranking" in cube.coords else []


def label_dims(cube: xr.Dataset | xr.DataArray) -> list[str]:
    """The dimensions along which measures have their values."""
    return [
        str(dim) for dim in cube.dims if dim in EDGE_DIMS or cube[dim].attrs.get("long_name") in LONG_NAMES_OF_LABELS
    ]


def one_ranking(source: CubeSource, ranking: str | None) -> tuple[xr.Dataset, str]:
    """A cube's measures for a ranking, by default its first, and that ranking's name."""
    cube = whole(source)
    name = check_choice("ranking of this cube", ranking or rankings_of(cube)[0], rankings_of(cube))
    return cube[["gini", "me", "gini_k", "me_k"]].sel(ranking=name), name


def varying(cube: xr.Dataset | xr.DataArray) -> list[str]:
    """The parameters with several values: built-in ones in their usual order, then the user's."""
    others = (*_NO_PARAMETERS, *label_dims(cube))
    names = [str(dim) for dim, size in cube.sizes.items() if size > 1 and dim not in others]
    return [name for name in PARAMETERS if name in names] + [name for name in names if name not in PARAMETERS]


def meaning_of(cube: xr.Dataset, parameter: str) -> str:
    """In words, or "" for one of the user's, even if a built-in one has its name."""
    is_the_users = cube[parameter].attrs.get("long_name") == f"parameter {parameter}"
    return "" if is_the_users or parameter not in PARAMETERS else PARAMETERS[parameter].long_name


def measures_of(cube: xr.Dataset) -> dict[str, Measure]:
    """The measures that the cube's config listed, by variable."""
    if "config" not in cube.attrs:
        return {}
    layout = Layout(stored_config(cube.attrs))
    return {
        layout.variable_of[name]: each
        for name, each in layout.config.measure_pieces.items()
        if layout.variable_of[name] in cube
    }


def minority_share(values: xr.DataArray) -> xr.DataArray | None:
    """Of the nodes, which are whole, at each of a variable's settings. None where no `f_m` tells it."""
    if "f_m" not in values.coords or values["f_m"].dtype.kind != "f":
        return None
    f_m = values["f_m"]
    if f_m.attrs.get("long_name", F_M.long_name) != F_M.long_name:  # as after a transform
        return None
    if "n" not in values.coords or values["n"].dtype.kind not in "iu":
        return f_m
    return 1 - (values["n"] * (1 - f_m)).round() / values["n"]


def modal_region(cube: xr.Dataset, scope: str, over: Sequence[str], beta: float) -> xr.DataArray:
    """Positions in `REGIONS` of the most frequent region along `over`; -1 where nothing is known."""
    gini, me = (cube[name] for name in SCOPES[scope])
    single = gini.copy(data=region_index(gini, me, beta))
    of_means = region_index(gini.mean(over), me.mean(over), beta)
    # A tie goes to the region of the mean, if that is among the tied.
    counts = [(single == index).sum(over) for index in range(len(REGIONS))]
    votes = np.stack([count.values + 0.5 * (of_means == index) for index, count in enumerate(counts)])
    return counts[0].copy(data=np.where(of_means < 0, -1, votes.argmax(axis=0)))


def regions(cube: CubeSource, *, local: bool = False, beta: float = BETA) -> xr.DataArray:
    """Each setting's most frequent region over its runs.

    Parameters
    ----------
    cube : Dataset or path
        A sweep's results, or a slice of them.
    local : bool
        One result for each top-k, instead of one for the whole ranking.
    beta : float
        ME within this distance of 0 counts as fair.

    Returns
    -------
    DataArray
        "I" to "IX"; "" where there is no value.
    """
    index = modal_region(whole(cube), "local" if local else "global", ["run"], beta)
    names = index.copy(data=np.array([*REGIONS, ""])[index.values])
    return names.rename("region").drop_attrs(deep=False).assign_attrs(long_name="region of disparity")


def correlations(cube: CubeSource) -> pd.DataFrame:
    """Spearman's correlation of Gini with signed and with absolute ME, over single runs.

    Parameters
    ----------
    cube : Dataset or path
        A sweep's results, or a slice of them.
    """
    cube, rows = whole(cube), []
    for ranking in rankings_of(cube):
        for scope, names in SCOPES.items():
            gini, me = (cube[name].sel(ranking=ranking).values.ravel() for name in names)
            pairs = pd.DataFrame({"gini": gini, "signed": me, "absolute": abs(me)}).dropna()
            signed, absolute = pairs.corr("spearman").loc["gini", ["signed", "absolute"]]
            rows.append({"ranking": ranking, "scope": scope, "spearman": signed, "spearman_abs_me": absolute})
    return pd.DataFrame(rows)


def overview(cube: CubeSource, beta: float = BETA) -> pd.DataFrame:
    """For each ranking, over the grid's means of runs: the range of Gini and ME, and the share on each side."""
    means, rows = whole(cube)[["gini", "me"]].mean("run"), []
    for ranking in rankings_of(means):
        gini, me = (pd.Series(means[name].sel(ranking=ranking).values.ravel()).dropna() for name in ("gini", "me"))
        sides = side(me, beta)
        rows.append(
            {"ranking": ranking, "gini_lowest": gini.min(), "gini_mean": gini.mean(), "gini_highest": gini.max()}
            | {"me_lowest": me.min(), "me_highest": me.max()}
            | {words: (sides == index).mean() for index, words in enumerate(INEQUITY)}
        )
    return pd.DataFrame(rows)


def measure_ranges(cube: xr.Dataset) -> pd.DataFrame:
    """A row for each listed measure, and each ranking and label that it has. A loop is taken at its last step."""
    rows = []
    for name in measures_of(cube):
        means = cube[name].mean("run")
        means = means.isel(step=-1) if "step" in means.dims and "recommender" in means.dims else means
        kept = [dim for dim in ("ranking", *label_dims(means)) if dim in means.dims]
        settings = [dim for dim in means.dims if dim not in kept]
        table = pd.DataFrame(
            means.transpose(*kept, *settings).values.reshape(-1, math.prod(means.sizes[dim] for dim in settings))
        )
        figures = pd.DataFrame({"lowest": table.min(axis=1), "mean": table.mean(axis=1), "highest": table.max(axis=1)})
        for where, row in zip(places_along(means, kept), figures.to_dict("records"), strict=True):
            ranking = where.pop("ranking", "")
            labels = ", ".join(map(shown, where.values()))
            rows.append({"measure": f"{name}: {labels}" if labels else name, "ranking": ranking} | row)
    return pd.DataFrame(rows)


def places_along(values: xr.DataArray, dims: Sequence[str]) -> Iterator[dict[str, Any]]:
    """Each combination of these dimensions' labels."""
    for labels in itertools.product(*(values[dim].values.tolist() for dim in dims)):
        yield dict(zip(dims, labels, strict=True))


def measures_text(cube: xr.Dataset, max_rows: int = 20) -> str:
    """For the terminal. Empty if the config lists no measure."""
    ranges = measure_ranges(cube)
    if ranges.empty:
        return ""
    if not ranges["ranking"].any():
        ranges = ranges.drop(columns="ranking")
    table = ranges.to_string(index=False, max_rows=max_rows, float_format="{:.4g}".format)
    when = ", at the last step" if "recommender" in cube.dims else ""
    return f"{table}\nEach setting's mean over its runs{when}: the lowest, their mean and the highest."


def overview_text(cube: CubeSource) -> str:
    rows = [
        {
            "ranking": row["ranking"],
            "mean Gini (range)": f"{row['gini_mean']:.3f} ({row['gini_lowest']:.3f} to {row['gini_highest']:.3f})",
            "ME range": f"{row['me_lowest']:+.3f} to {row['me_highest']:+.3f}",
        }
        | {short: f"{row[words]:.0%}" for short, words in zip(("under", "fair", "over"), INEQUITY, strict=True)}
        for row in overview(cube).to_dict("records")
    ]
    key = (
        "Gini: how unequal the scores are, from 0 to 1. ME: the minority's share of the top ranks, less its\n"
        "fair share. Under, fair, over: the share of the settings in which the minority is so represented."
    )
    return f"{pd.DataFrame(rows).to_string(index=False, col_space=7)}\n{key}"
