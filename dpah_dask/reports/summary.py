"""A sweep in brief: the terminal's text, and the table with which its report opens."""

import xarray as xr

from ..cube_statistics.loop_effects import drawn_over_steps, loop_effects, loops_text
from ..cube_statistics.precision import is_of_loops, precision_of
from ..cube_statistics.summaries import measures_text, overview, overview_text, rankings_of
from ..pages.blocks import Column
from ..science.feedback.registry import CONTROL
from ..science.measures.regions import INEQUITY
from ..science.rankings.registry import ranking_title


def results_text(cube: xr.Dataset) -> str:
    """Sum a sweep up for the terminal."""
    if not rankings_of(cube):
        return measures_text(cube) or "With no ranking and no measure, the cube holds the shares of the links alone."
    if is_of_loops(cube):
        parts = [loops_text(cube), measures_text(cube.drop_vars(drawn_over_steps(cube)))]
    else:
        parts = [overview_text(cube), measures_text(cube)]
    return "\n\n".join(filter(None, parts))


def summary_columns(cube: xr.Dataset, beta: float) -> list[Column]:
    """Return the columns of the table with a row for each ranking."""
    names = Column("Ranking", {name: ranking_title(name) for name in rankings_of(cube)})
    compares_recommenders = {"recommender", "step"} <= set(cube.dims)
    if compares_recommenders and CONTROL in cube["recommender"].values:
        return [names, *_loop_columns(cube)]
    rows = overview(cube, beta).dropna().set_index("ranking")
    titles = ("▼ Minority under-represented in", "✓ Fair in", "▲ Over-represented in")
    sides = [
        Column(title, rows[side].map("{:.0%} of settings".format).to_dict())
        for title, side in zip(titles, INEQUITY, strict=True)
    ]
    inequality = rows["gini_lowest"].map("{:.2f} to ".format) + rows["gini_highest"].map("{:.2f}".format)
    unsettled = {name: f"{each.unsettled:,} of {each.settings:,}" for name, each in precision_of(cube, beta).items()}
    return [names, *sides, Column("Unsettled", unsettled), Column("Inequality (Gini)", inequality.to_dict())]


def _loop_columns(cube: xr.Dataset) -> list[Column]:
    """List the recommenders that harm the minority, and those that help it."""
    effects = loop_effects(cube)
    titles = {"harms": "▼ Harm the minority in some setting", "helps": "▲ Help it in some setting"}
    columns = []
    for effect, title in titles.items():
        recommenders = effects[effects["effect"] == effect].groupby("ranking")["recommender"].unique()
        cells = {name: ", ".join(recommenders.get(name, ["none clearly"])) for name in rankings_of(cube)}
        columns.append(Column(title, cells))
    return columns
