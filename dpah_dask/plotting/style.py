"""One look for all figures: sized for print, and with no meaning that rests on red against green."""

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

WIDTH = 7.5
PNG_DPI = 200
MAJORITY, MINORITY = "#0072B2", "#E69F00"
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
    "pdf.fonttype": 42,
    "text.usetex": False,
}
Arguments = ParamSpec("Arguments")


class NotebookFigure(Figure):
    """Shows itself in a notebook without pyplot."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        with mpl.rc_context(_SETTINGS):
            self.savefig(image, format="png", dpi=120)
        return image.getvalue()


def styled(plot: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    @wraps(plot)
    def in_style(*arguments: Arguments.args, **options: Arguments.kwargs) -> Figure:
        with mpl.rc_context(_SETTINGS):
            figure = plot(*arguments, **options)
            give_fonts(figure)
            return figure

    return in_style


def panels(rows: int, columns: int, height: float, width: float = WIDTH, **options: Any) -> tuple[Figure, Any]:
    figure = NotebookFigure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def series(index: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "marker": _MARKERS[(index + index // len(_COLOURS)) % len(_MARKERS)],
    }


def styles_of(names: Iterable[str], pieces: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """A built-in piece has its own colour and marker in every figure. Others take the colours that are left."""
    names, order = list(names), list(pieces)
    own = {name: pieces[name].colour for name in names if name in pieces and pieces[name].colour}
    spare = itertools.cycle([colour for colour in _COLOURS if colour not in own.values()] or _COLOURS)
    return {
        name: series(order.index(name) if name in pieces else len(order) + at) | {"color": own.get(name) or next(spare)}
        for at, name in enumerate(names)
    }


def ranking_styles(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    return styles_of(names, RANKINGS)


def model_styles(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    return styles_of(names, MODELS)


def title_of(ranking: str) -> str:
    return plain(ranking_title(ranking), 32)


def symbol(name: str) -> str:
    if name in PARAMETERS:
        return PARAMETERS[name].symbol or PARAMETERS[name].label or name
    return "$k$" if name == "k" else plain(name, 24)


def axis_label(name: str) -> str:
    if name in PARAMETERS:
        return f"{PARAMETERS[name].label or name} {PARAMETERS[name].symbol}".strip()
    return _AXIS_LABELS.get(name, plain(name, 32))


def setting(name: str, value: Any) -> str:
    return f"{symbol(name)} = {plain(shown(value), 24)}"


def spaced_out(values: Sequence[Any] | np.ndarray, most: int, liked: Sequence[float] = ()) -> list[Any]:
    """All the values, or else `liked` if they are there, or else `most` of them from first to last."""
    if len(values) > most and liked and set(liked) <= set(values):
        return list(liked)
    return [values[at] for at in np.linspace(0, len(values) - 1, min(most, len(values))).round().astype(int)]


def fair_band(axes: Axes, beta: float, centre: float = 0.0, vertical: bool = False) -> None:
    span = axes.axvspan if vertical else axes.axhspan
    span(centre - beta, centre + beta, color="#E4E4E4", linewidth=0, zorder=0, label=f"fair (within {beta:g})")


def legend_below(figure: Figure, columns: int = 4, **options: Any) -> None:
    entries = {
        label: handle for axes in figure.axes for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        list(entries.values()), list(entries), loc="outside lower center", ncols=min(columns, len(entries)), **options
    )


@contextmanager
def _without_layout_tables() -> Iterator[None]:
    """Leave a font's rules for placing letters out of a PDF, which places them itself.

    Trimming those rules took half of a PDF's time, and matplotlib has no setting for it.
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
    """As PNG and PDF. Laying a figure out costs more than drawing it, so that is done once for both."""
    engine, dpi, png, pdf = figure.get_layout_engine(), figure.dpi, io.BytesIO(), io.BytesIO()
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
    """Write `stem`.png and `stem`.pdf, and return the first's path.

    Parameters
    ----------
    figure : Figure
        What a plot returned.
    stem : path
        Without a suffix.
    """
    Path(stem).parent.mkdir(parents=True, exist_ok=True)
    for suffix, data in images_of(figure).items():
        Path(f"{stem}.{suffix}").write_bytes(data)
    return Path(f"{stem}.png")
