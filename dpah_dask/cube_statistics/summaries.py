"""Regions, correlations and an overview of a cube."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from ..cube.attributes import stored_config
from ..cube.layout import GROUP, Layout
from ..cube.reading import CubeSource, as_cube
from ..errors import InputError, check_choice
from ..science.catalogue import PARAMETERS
from ..science.measures.measure import Measure
from ..science.measures.regions import BETA, INEQUITY, REGIONS, region_index, side

_NO_PARAMETERS = ("run", "ranking", "k", "source_group", "target_group")
SCOPES = {"global": ("gini", "me"), "local": ("gini_k", "me_k")}


def whole(source: CubeSource) -> xr.Dataset:
    """The cube, with `run` and `ranking` as dimensions even if it was cut down to one of each."""
    cube = as_cube(source)
    if "gini" not in cube or "run" not in cube.coords:
        raise InputError("This needs a cube with its single runs, as open_cube gives it.")
    return cube.expand_dims([dim for dim in ("run", "ranking") if dim not in cube.dims])


def rankings_of(cube: xr.Dataset) -> list[str]:
    return [str(name) for name in cube["ranking"].values]


def one_ranking(source: CubeSource, ranking: str | None) -> tuple[xr.Dataset, str]:
    """A cube's measures for a ranking, by default its first, and that ranking's name."""
    cube = whole(source)
    name = check_choice("ranking of this cube", ranking or rankings_of(cube)[0], rankings_of(cube))
    return cube[["gini", "me", "gini_k", "me_k"]].sel(ranking=name), name


def varying(cube: xr.Dataset | xr.DataArray) -> list[str]:
    """The parameters with several values: built-in ones in their usual order, then the user's."""
    names = [str(dim) for dim, size in cube.sizes.items() if size > 1 and dim not in _NO_PARAMETERS]
    names = [name for name in names if cube[name].attrs.get("long_name") != GROUP]  # a parameter may be called so
    return [name for name in PARAMETERS if name in names] + [name for name in names if name not in PARAMETERS]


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
    """Of the nodes, which are whole, at each of a variable's settings. None for a model without `f_m`."""
    if "f_m" not in values.coords or values["f_m"].dtype.kind != "f":
        return None
    f_m = values["f_m"]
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
    """A row for each listed measure, and each ranking and group that it has."""
    rows = []
    for name, measure in measures_of(cube).items():
        for (ranking, group), values in series_of(cube[name].mean("run"), measure).items():
            known = pd.Series(values.values.ravel())
            figures = {"lowest": known.min(), "mean": known.mean(), "highest": known.max()}
            rows.append({"measure": f"{name}: {group}" if group else name, "ranking": ranking} | figures)
    return pd.DataFrame(rows)


def series_of(values: xr.DataArray, measure: Measure) -> dict[tuple[str, str], xr.DataArray]:
    """A measure's values by ranking and group, each "" if it has none."""
    rankings = values["ranking"].values.tolist() if measure.of_ranking else [""]
    groups = values["group"].values.tolist() if measure.by_group and "group" in values.dims else [""]
    return {
        (ranking, group): values.sel({dim: label for dim, label in (("ranking", ranking), ("group", group)) if label})
        for ranking in rankings
        for group in groups
    }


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
