"""Give all figures one look: sized for print, and with no meaning that rests on red against green."""

import io
import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..science.catalogue import PARAMETERS, shown
from ..science.models.registry import MODELS
from ..science.rankings.registry import RANKINGS, ranking_title
from .lettering import give_fonts, plain

WIDTH = 7.5  # inches
PNG_DPI = 200
MAJORITY = "#0072B2"
MINORITY = "#E69F00"
CHANCE = "#E4E4E4"
# Okabe and Ito's colours, each with a marker of its own.
_COLOURS = ("#0072B2", "#D55E00", "#222222", "#56B4E9", "#E69F00", "#CC79A7", "#009E73")
_MARKERS = "os^DvPX"
# Hue is inequity (orange under, grey fair, blue over); darkness is inequality.
REGION_COLOURS = ("#B8480A", "#767676", "#14508C", "#F09A52", "#B9B9B9", "#66A6D9", "#FCDDBF", "#E8E8E8", "#CBE3F5")
_AXIS_LABELS = {"k": "top-$k$ (%)", "gini": "inequality (Gini)", "me": "inequity (ME)", "": ""}
_SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titley": 1.0,  # left unset, each drawing measures all tick labels again to place it
    "figure.titlesize": 9.5,
    "figure.labelsize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "hatch.linewidth": 0.6,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # TrueType
    "text.usetex": False,
}
Arguments = ParamSpec("Arguments")


class NotebookFigure(Figure):
    """A Figure that shows itself in a notebook without pyplot."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        with mpl.rc_context(_SETTINGS):
            self.savefig(image, format="png", dpi=120)
        return image.getvalue()


def styled(plot: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """Decorate a plot, so that it is drawn with our settings, in fonts that have its letters."""

    @wraps(plot)
    def in_style(*arguments: Arguments.args, **options: Arguments.kwargs) -> Figure:
        with mpl.rc_context(_SETTINGS):
            figure = plot(*arguments, **options)
            give_fonts(figure)
            return figure

    return in_style


def panels(rows: int, columns: int, height: float, width: float = WIDTH, **options: Any) -> tuple[Figure, Any]:
    """Return a new figure, sized in inches, and its axes as an array that always has two dimensions."""
    figure = NotebookFigure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def series(index: int) -> dict[str, Any]:
    """Return the colour and marker of a series. Each time the colours repeat, the markers shift by one."""
    repeats, colour = divmod(index, len(_COLOURS))
    return {"color": _COLOURS[colour], "marker": _MARKERS[(index + repeats) % len(_MARKERS)]}


def styles_of(names: Iterable[str], pieces: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Return a colour and a marker for each name.

    A name among the built-in `pieces` looks the same in every figure. Others take the colours that are left.
    """
    names = list(names)
    built_in = list(pieces)
    own_colours = {name: pieces[name].colour for name in names if name in pieces and pieces[name].colour}
    unused = [colour for colour in _COLOURS if colour not in own_colours.values()]
    spare_colours = itertools.cycle(unused or _COLOURS)
    styles = {}
    for position, name in enumerate(names):
        index = built_in.index(name) if name in pieces else len(built_in) + position
        colour = own_colours.get(name) or next(spare_colours)
        styles[name] = series(index) | {"color": colour}
    return styles


def ranking_styles(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    return styles_of(names, RANKINGS)


def model_styles(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    return styles_of(names, MODELS)


def title_of(ranking: str) -> str:
    return plain(ranking_title(ranking), 32)


def symbol(name: str) -> str:
    """Return a dimension's shortest label: its symbol, if it has one."""
    if name in PARAMETERS:
        return PARAMETERS[name].symbol or PARAMETERS[name].label or name
    return "$k$" if name == "k" else plain(name, 24)


def axis_label(name: str) -> str:
    """Return the label of an axis that shows this dimension or variable. The name "" gives none."""
    if name in PARAMETERS:
        return f"{PARAMETERS[name].label or name} {PARAMETERS[name].symbol}".strip()
    return _AXIS_LABELS.get(name, plain(name, 32))


def setting(name: str, value: Any) -> str:
    """Return a label of the form "symbol = value"."""
    return f"{symbol(name)} = {plain(shown(value), 24)}"


def settings_label(values: Mapping[str, Any]) -> str:
    return ", ".join(setting(name, value) for name, value in values.items())


def held_line(held: Mapping[str, Any]) -> str:
    """Return a further line for a title, on the parameters that are held at one value; "" if there are none."""
    return f"\nat {settings_label(held)}" if held else ""


def preferred_first(names: Iterable[str], preferred: Sequence[str]) -> list[str]:
    """Put those of the names that are `preferred` first, in that order. The rest keep theirs."""
    names = list(names)
    first = [name for name in preferred if name in names]
    return first + [name for name in names if name not in preferred]


def spaced_out(values: Sequence[Any] | np.ndarray, limit: int, liked: Sequence[float] = ()) -> list[Any]:
    """Choose values to show: all if there are at most `limit`, or else `liked` if present, or else evenly spaced."""
    if len(values) > limit and liked and set(liked) <= set(values):
        return list(liked)
    positions = np.linspace(0, len(values) - 1, min(limit, len(values))).round().astype(int)
    return [values[position] for position in positions]


def fair_band(axes: Axes, beta: float, centre: float = 0.0, vertical: bool = False) -> None:
    """Shade the values within `beta` of `centre`."""
    span = axes.axvspan if vertical else axes.axhspan
    span(centre - beta, centre + beta, color="#E4E4E4", linewidth=0, zorder=0, label=f"fair (within {beta:g})")


def legend_below(figure: Figure, columns: int = 4, **options: Any) -> None:
    """Add one legend for all panels, which has each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(
        list(entries.values()), list(entries), loc="outside lower center", ncols=min(columns, len(entries)), **options
    )


@contextmanager
def _without_layout_tables() -> Iterator[None]:
    """Leave a font's rules for placing letters out of a PDF, which places them itself.

    Trimming those rules takes half of a PDF's time, and matplotlib has no setting for it.
    """
    from fontTools.subset import Options

    # This is fontTools' own list of defaults, changed in place and then restored.
    dropped = getattr(Options, "_drop_tables_default", [])
    added = [table for table in ("GSUB", "GPOS", "GDEF", "MATH", "kern") if table not in dropped]
    dropped += added
    try:
        yield
    finally:
        dropped[:] = [table for table in dropped if table not in added]


def images_of(figure: Figure) -> dict[str, bytes]:
    """Render a figure as PNG and PDF. Laying it out costs more than drawing it, so that is done once for both."""
    engine = figure.get_layout_engine()
    dpi = figure.dpi
    png, pdf = io.BytesIO(), io.BytesIO()
    with mpl.rc_context(_SETTINGS):
        try:
            figure.set_dpi(PNG_DPI)
            if engine:
                engine.execute(figure)
            figure.set_layout_engine(None)
            figure.savefig(png, format="png", dpi=PNG_DPI, pil_kwargs={"compress_level": 4})
            with _without_layout_tables():
                figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
        finally:
            figure.set_dpi(dpi)
            figure.set_layout_engine(engine)
    return {"png": png.getvalue(), "pdf": pdf.getvalue()}


def save(figure: Figure, stem: str | os.PathLike[str]) -> Path:
    """Write a figure to two files, as PNG and as PDF.

    Parameters
    ----------
    figure
        What a plot returned.
    stem
        The files' path without a suffix: `.png` and `.pdf` are added. Missing folders are made.

    Returns
    -------
    pathlib.Path
        The path of the PNG file.
    """
    Path(stem).parent.mkdir(parents=True, exist_ok=True)
    for suffix, data in images_of(figure).items():
        Path(f"{stem}.{suffix}").write_bytes(data)
    return Path(f"{stem}.png")
