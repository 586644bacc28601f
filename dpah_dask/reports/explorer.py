"""One offline page on which any cube can be wandered through. pages/explorer.js draws it."""

import base64
import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..cube.reading import CubeSource, as_cube
from ..cube_statistics.run_means import run_means, student_factor
from ..cube_statistics.summaries import label_dims, measures_of, minority_share, varying
from ..errors import InputError
from ..files.write_network import replace_text
from ..pages.blocks import CubeView, Text
from ..pages.html import Page, in_frame, is_our_page
from ..science.catalogue import PARAMETERS, shown
from ..science.measures.measure import Measure
from ..science.measures.regions import BETA, GINI_AND_ME, ROUNDING
from ..science.measures.registry import MEASURES
from ..science.rankings.registry import ranking_title

# Each takes 32 bytes of the page.
MAX_MEANS = 500_000
# Light enough for black digits. Orange is below parity and blue above, as in the static maps.
_PALETTES = {"diverging": ("#E07B39", "#F4F4F4", "#4E94CE"), "plain": ("#FBF7E4", "#A9D3A8", "#4FA3A5")}
_PALETTE_STEPS = 41
# The explorer opens with the first two of these that vary.
_FIRST_AXES = ("h_mm", "h_MM", "step", "recommender")


@dataclass(frozen=True, repr=False)
class Explorer:
    """An interactive page of a cube, which shows itself in a notebook.

    Attributes
    ----------
    html : str
        The whole page, which works offline.
    """

    html: str

    def _repr_html_(self) -> str:
        return in_frame(self.html, "Cube explorer", height="44rem", with_scripts=True)


def explore(cube: CubeSource | xr.DataArray, out: str | os.PathLike[str] | None = None) -> Explorer:
    """Make a page with maps and curves of any stored variable, with a slider for each other dimension.

    Parameters
    ----------
    cube : Dataset, DataArray or path
        A sweep's results, a slice of them, or one variable. Variables that hold text are left out. A variable's name
        decides which value counts as fair, so rename one that you derive by arithmetic.
    out : path, optional
        Also write it to this HTML file, which works offline.

    Returns
    -------
    Explorer
        It shows itself in a notebook, and has the page as `html`.
    """
    path = None if out is None else Path(out).expanduser()
    if path and path.exists() and not (path.is_file() and is_our_page(path)):
        raise InputError(f"{path} exists and is no page of dpah's, so it was left as it is. Give another file.")
    if isinstance(cube, xr.DataArray):
        cube = cube.to_dataset(name=cube.name or "value")
    opened = as_cube(cube)
    title = "Cube explorer" if isinstance(cube, xr.Dataset) else f"Explorer of {Path(cube).resolve().name}"
    page = Page(title, [CubeView(explorer_data(opened)), Text(GINI_AND_ME)])
    explorer = Explorer(page.html())
    if path:
        replace_text(path, explorer.html)
    return explorer


def explorer_data(cube: xr.Dataset, beta: float = BETA) -> dict[str, Any]:
    """Return what explorer.js reads: the cube's dimensions, and each variable's statistics over the runs."""
    names = [str(name) for name, values in cube.data_vars.items() if name != "done" and values.dtype.kind in "biuf"]
    if not names or 0 in cube.sizes.values():
        raise InputError("This cube has no variable of numbers to explore.")
    _check_size(cube, names)
    # One variable by itself has no config, and goes by its name.
    measures = measures_of(cube) if "config" in cube.attrs else MEASURES
    parameters = varying(cube)
    labelled = [name for name in names if name in measures and label_dims(cube[name])]
    headline = "top_share" if "step" in cube.dims else "me"
    preferred = [*labelled, headline, *measures, *names]
    first_axes = [name for name in _FIRST_AXES if name in parameters]
    return {
        "first": next(name for name in preferred if name in names),
        "axes": [*first_axes, *parameters, "k", *label_dims(cube)],
        "dims": {str(dim): _dimension(str(dim), cube[dim].values.tolist()) for dim in cube.dims if dim != "run"},
        "variables": {name: _variable(cube[name], measures.get(name)) for name in names},
        "beta": beta,
        "rounding": ROUNDING,
        "palettes": {name: _palette(colours) for name, colours in _PALETTES.items()},
    }


def _check_size(cube: xr.Dataset, names: list[str]) -> None:
    """Refuse a cube with too many means for one page, and suggest a slice along its longest dimension."""
    means = sum(cube[name].size for name in names) // cube.sizes.get("run", 1)
    if means <= MAX_MEANS:
        return
    dims = [*varying(cube), *label_dims(cube)] or [*map(str, cube.dims)]
    longest = max(dims, key=lambda dim: cube.sizes[dim])
    stride = math.ceil(means / MAX_MEANS) + 1
    raise InputError(
        f"This cube is too large to explore on one page: it has {means:,} means, and the limit is {MAX_MEANS:,}. "
        f'Explore a slice, such as dpah.explore(dpah.open_cube(path).isel({{"{longest}": slice(None, None, '
        f"{stride})}}), 'page.html')."
    )


def _dimension(name: str, values: list[Any]) -> dict[str, Any]:
    """Describe a dimension: its title, and its values as labels and as Python code."""
    label_of = ranking_title if name == "ranking" else shown
    labels = [label_of(value) for value in values]
    if len(set(labels)) < len(labels):  # rounding has made two alike
        labels = [str(value) for value in values]
    words = PARAMETERS[name].label if name in PARAMETERS else ""
    title = f"{words} ({name})" if words and words != name else name
    return {"title": title, "labels": labels, "code": [repr(value) for value in values]}


def _variable(values: xr.DataArray, measure: Measure | None) -> dict[str, Any]:
    """Describe a variable: its colour scale, and the count, mean and standard deviation of each setting's runs."""
    means = run_means(values.astype(float).where(np.isfinite(values)))
    arrays = {"count": means.count, "mean": means.mean, "sd": means.sd}
    if measure and measure.is_a_share:
        share = minority_share(values)
        if share is not None:
            arrays["share"] = share.broadcast_like(means.mean).transpose(*means.mean.dims)
    about = values.attrs.get("long_name", str(values.name))
    counts = np.unique(means.count.values[means.count.values > 1])
    return {
        "title": f"{about[:1].upper()}{about[1:]}.",
        "dims": means.mean.dims,
        "runs": ["run"] if "run" in values.dims else [],
        "isOfRuns": "run" in values.dims or "run" in values.coords,
        "student": dict(zip(counts.tolist(), student_factor(counts).tolist(), strict=True)),
        **_colour_scale(means.mean.values[means.count.values > 0], _parity(values, measure)),
        **{name: _as_base64(array) for name, array in arrays.items()},
    }


def _parity(values: xr.DataArray, measure: Measure | None) -> float | None:
    """Return the value at which the groups fare alike, if the variable has one."""
    if measure:
        return measure.parity
    return 0.0 if values.name in ("me", "me_k") else None


def _colour_scale(means: np.ndarray, parity: float | None) -> dict[str, float | None]:
    """Return the ends of a scale that spans the means, with `parity` in its middle."""
    low = float(means.min()) if means.size else 0.0
    high = float(means.max()) if means.size else 1.0
    if parity is not None:
        reach = max(high - parity, parity - low)
        if parity:  # a ratio cannot fall below 0, so a few huge ones must not pale all others
            reach = min(reach, parity)
        reach = reach or 1.0
        low, high = parity - reach, parity + reach
    return {"parity": parity, "low": low, "high": high if high > low else low + 1}


def _as_base64(array: xr.DataArray) -> str:
    return base64.b64encode(array.values.astype("<f8").tobytes()).decode()


def _palette(colours: tuple[str, ...]) -> list[str]:
    """Blend three colours into a scale."""
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in colours]).T
    places = np.linspace(0, 2, _PALETTE_STEPS)
    blended = np.array([np.interp(places, range(3), channel) for channel in channels]).T
    return [f"#{bytes(colour.round().astype(np.uint8)).hex()}" for colour in blended]
