"""One offline page on which any cube can be wandered through. pages/explorer.js draws it."""

import base64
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
_FIRST_AXES = ("h_mm", "h_MM", "step", "recommender")


@dataclass(frozen=True, repr=False)
class Explorer:
    """The page, as `html`. It shows itself in a notebook."""

    html: str

    def _repr_html_(self) -> str:
        return in_frame(self.html, "Cube explorer", height="44rem", with_scripts=True)


def explore(cube: CubeSource | xr.DataArray, out: str | os.PathLike[str] | None = None) -> Explorer:
    """Maps and curves of any stored variable, with a slider for each other dimension.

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
    page = Page(None, "Cube explorer" if isinstance(cube, xr.Dataset) else f"Explorer of {Path(cube).resolve().name}")
    page.explorer(explorer_data(opened))
    page.add("text", GINI_AND_ME)
    explorer = Explorer(page.html())
    if path:
        replace_text(path, explorer.html)
    return explorer


def explorer_data(cube: xr.Dataset, beta: float = BETA) -> dict[str, Any]:
    names = [str(name) for name, values in cube.data_vars.items() if name != "done" and values.dtype.kind in "biuf"]
    if not names or 0 in cube.sizes.values():
        raise InputError("This cube has no variable of numbers to explore.")
    if (means := sum(cube[name].size for name in names) // cube.sizes.get("run", 1)) > MAX_MEANS:
        longest = max([*varying(cube), *label_dims(cube)] or [*map(str, cube.dims)], key=cube.sizes.__getitem__)
        raise InputError(
            f"This cube is too large to explore on one page: it has {means:,} means, and the limit is {MAX_MEANS:,}. "
            f'Explore a slice, such as dpah.explore(dpah.open_cube(path).isel({{"{longest}": slice(None, None, '
            f"{-(-means // MAX_MEANS) + 1})}}), 'page.html')."
        )
    # One variable by itself has no config, and goes by its name.
    measures = measures_of(cube) if "config" in cube.attrs else MEASURES
    parameters = varying(cube)
    labelled = [name for name in names if name in measures and label_dims(cube[name])]
    preferred = [*labelled, "top_share" if "step" in cube.dims else "me", *measures, *names]
    return {
        "first": next(name for name in preferred if name in names),
        "axes": [*(name for name in _FIRST_AXES if name in parameters), *parameters, "k", *label_dims(cube)],
        "dims": {str(dim): _dimension(str(dim), cube[dim].values.tolist()) for dim in cube.dims if dim != "run"},
        "variables": {name: _variable(cube[name], measures.get(name)) for name in names},
        "beta": beta,
        "rounding": ROUNDING,
        "palettes": {name: _palette(colours) for name, colours in _PALETTES.items()},
    }


def _dimension(name: str, values: list[Any]) -> dict[str, Any]:
    labels = [ranking_title(value) if name == "ranking" else shown(value) for value in values]
    words = PARAMETERS[name].label if name in PARAMETERS else ""
    return {
        "title": f"{words} ({name})" if words and words != name else name,
        "labels": labels if len(set(labels)) == len(labels) else [*map(str, values)],
        "code": [*map(repr, values)],
    }


def _variable(values: xr.DataArray, measure: Measure | None) -> dict[str, Any]:
    parity = measure.parity if measure else 0.0 if values.name in ("me", "me_k") else None
    means = run_means(values.astype(float).where(np.isfinite(values)))
    parts = {"count": means.count, "mean": means.mean, "sd": means.sd}
    if measure and measure.is_a_share and (share := minority_share(values)) is not None:
        parts["share"] = share.broadcast_like(means.mean).transpose(*means.mean.dims)
    known = means.mean.values[means.count.values > 0]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    if parity is not None:  # a ratio cannot fall below 0, so a few huge ones must not pale all others
        reach = min(max(high - parity, parity - low), parity or np.inf) or 1.0
        low, high = parity - reach, parity + reach
    about = values.attrs.get("long_name", str(values.name))
    encoded = {part: base64.b64encode(each.values.astype("<f8").tobytes()).decode() for part, each in parts.items()}
    scale = {"parity": parity, "low": low, "high": high if high > low else low + 1}
    counts = np.unique(means.count.values[means.count.values > 1])
    of_runs = {
        "runs": ["run"] if "run" in values.dims else [],
        "isOfRuns": "run" in values.dims or "run" in values.coords,
        "student": dict(zip(counts.tolist(), student_factor(counts).tolist(), strict=True)),
    }
    return {"title": f"{about[:1].upper()}{about[1:]}.", "dims": means.mean.dims} | of_runs | scale | encoded


def _palette(colours: tuple[str, ...]) -> list[str]:
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in colours]).T
    steps = np.array([np.interp(np.linspace(0, 2, 41), range(3), each) for each in channels]).T
    return [f"#{bytes(step.round().astype(np.uint8)).hex()}" for step in steps]
