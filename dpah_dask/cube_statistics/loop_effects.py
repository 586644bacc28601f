"""Measure and describe what each recommender did to the minority by a loop's end, beside the random control."""

import textwrap

import numpy as np
import pandas as pd
import scipy  # loads scipy.stats, which is slow, only on use
import xarray as xr

from ..errors import InputError, listing
from ..science.catalogue import shown
from ..science.feedback.registry import CONTROL, RECOMMENDERS
from ..science.measures.exposure import SUGGESTED_SHARE
from ..science.rankings.registry import ranking_title
from .precision import has_control
from .summaries import LOOP_DIMS, meaning_of, measures_of, rankings_of, varying

# A smaller difference in the minority's share of the top is called none, however sure it is.
MIN_EFFECT = 0.01
_MAX_SETTINGS_LISTED = 4
_TEXT_WIDTH = 100
LOOP_CAPTION = (
    "In each step, every user is offered one node to follow. Lines are means over the runs, in a band of one standard "
    "error. Gini is 0 when all nodes score alike and near 1 when a few hold all the score; clustering is the share of "
    "the possible triangles that are closed."
)
CAVEAT = (
    "This is a simulation, in which users accept what they are offered. Real people do so far less often, so read it "
    "as the direction of a recommender's pull, not as a forecast."
)


def settings_of(loops: xr.Dataset) -> list[str]:
    """Name the parameters that vary, other than the recommender and the step."""
    return [name for name in varying(loops) if name not in LOOP_DIMS]


def drawn_over_steps(loops: xr.Dataset) -> list[str]:
    """Name the variables that the figure and the summary of loops show."""
    # Older cubes lack the suggestions, or have a measure of the user's with that name.
    if "config" in loops.attrs:
        has_suggestions = measures_of(loops).get("suggested_share") is SUGGESTED_SHARE
    else:
        has_suggestions = "suggested_share" in loops
    if has_suggestions:
        return ["top_share", "suggested_share", "gini", "clustering"]
    return ["top_share", "gini", "clustering"]


def with_control(loops: xr.Dataset) -> xr.Dataset:
    """Return the cube, after checking that it is of loops and has the random control."""
    if not has_control(loops):
        raise InputError(f"This needs a cube of feedback loops, with its steps and the recommender {CONTROL}.")
    return loops


def loop_effects(loops: xr.Dataset) -> pd.DataFrame:
    """Return a row for each ranking, recommender and setting, whose `effect` is helps, harms or unclear.

    Each run is set against the control's run on the same first network, by a paired t-test at 5%. The
    difference has the 95% interval that goes with it.
    """
    keys = ["ranking", "recommender", *settings_of(with_control(loops))]
    measured = loops[drawn_over_steps(loops)]
    groups = _paired_with_control(measured, keys).groupby(keys, sort=False)

    columns = ["top_share_start", "top_share", "top_share_control", "difference"]
    columns += ["gini", "gini_control", "clustering", "clustering_control"]
    if "suggested_share" in measured:
        columns += ["suggested_share", "suggested_share_control"]
    means = groups[columns].mean()

    runs = groups.size()
    degrees_of_freedom = np.maximum(runs - 1, 1)
    margin = groups["difference"].sem() * scipy.stats.t.ppf(0.975, degrees_of_freedom)
    difference = means["difference"]
    is_clear = difference.abs() > np.maximum(margin, MIN_EFFECT)
    direction = np.where(difference > 0, "helps", "harms")
    means["effect"] = np.where(is_clear, direction, "unclear")
    means["difference_low"] = difference - margin
    means["difference_high"] = difference + margin
    means["runs"] = runs
    return means.reset_index()


def _paired_with_control(measured: xr.Dataset, keys: list[str]) -> pd.DataFrame:
    """Return a row for each run: its last step, beside the control's last step and its own first."""
    first = measured.isel(step=0).to_dataframe().reset_index()
    last = measured.isel(step=-1).to_dataframe().reset_index()
    control = last[last["recommender"] == CONTROL].drop(columns="recommender")
    same_run = [*keys, "run"]
    same_network = [key for key in same_run if key != "recommender"]
    table = last.merge(control, on=same_network, suffixes=("", "_control"))
    table = table.merge(first[[*same_run, "top_share"]], on=same_run, suffixes=("", "_start"))
    table["difference"] = table["top_share"] - table["top_share_control"]
    return table[table["recommender"] != CONTROL].dropna(subset="difference")


def loop_sentences(loops: xr.Dataset, ranking: str, group: str = "the minority") -> list[str]:
    """Return a paragraph for each recommender, on what it does to `group` under this ranking."""
    position = rankings_of(loops).index(ranking)
    effects = loop_effects(loops.isel(ranking=[position]))
    settings = settings_of(loops)
    return [_paragraph(name, rows, settings, group) for name, rows in effects.groupby("recommender", sort=False)]


def loops_text(loops: xr.Dataset) -> str:
    """Return every ranking's paragraphs, wrapped for the terminal."""
    lines = []
    for ranking in rankings_of(loops):
        steps = int(loops["step"][-1])
        lines.append(f"Ranked by {ranking_title(ranking)} after {steps} steps, beside random suggestions:")
        for paragraph in loop_sentences(loops, ranking):
            lines.append(textwrap.fill(paragraph, _TEXT_WIDTH, initial_indent="  ", subsequent_indent="    "))
    lines.append(textwrap.fill(CAVEAT, _TEXT_WIDTH))
    return "\n".join(lines)


def setting_key(loops: xr.Dataset) -> str:
    """Say what the built-in parameters that vary stand for."""
    meanings = {name: meaning_of(loops, name) for name in settings_of(loops)}
    return "; ".join(f"{name} is the {words}" for name, words in meanings.items() if words)


def _paragraph(recommender: str, rows: pd.DataFrame, settings: list[str], group: str) -> str:
    """Describe one recommender's `rows` of `loop_effects`."""
    subject = recommender
    if recommender in RECOMMENDERS:
        subject = f"{recommender}, which {RECOMMENDERS[recommender].about},"
    sentences = [f"{subject} {_effects_clause(rows, settings, group)}."]

    unclear = rows[rows["effect"] == "unclear"]
    if not unclear.empty:
        sentences.append(_uncertainty_sentence(unclear, is_all=len(unclear) == len(rows)))
    if not settings:
        row = rows.iloc[0]
        sentences.append(
            f"Its share of the top goes from {row['top_share_start']:.0%} to {row['top_share']:.0%}, against "
            f"{row['top_share_control']:.0%} with random suggestions."
        )
    mean = rows.mean(numeric_only=True)
    if pd.notna(mean.get("suggested_share")):
        sentences.append(_suggestions_sentence(rows, group))
    on_average = " on average" if settings else ""
    sentences.append(
        f"Inequality (Gini) ends at {mean['gini']:.2f} and clustering at {mean['clustering']:.2f}, against "
        f"{mean['gini_control']:.2f} and {mean['clustering_control']:.2f}{on_average}."
    )
    return " ".join(sentences)


def _effects_clause(rows: pd.DataFrame, settings: list[str], group: str) -> str:
    """Say where a recommender harms and helps the group, and by how much."""
    clauses: list[str] = []
    for effect in ("harms", "helps"):
        found = rows[rows["effect"] == effect]
        if found.empty:
            continue
        if not settings:
            where = ""
        elif len(found) == len(rows):
            where = " everywhere"
        else:
            where = f" at {_listed_settings(found, settings)}"
        whom = "it" if clauses else group
        points = 100 * found["difference"].abs().max()
        up_to = "up to " if len(found) > 1 else ""
        clauses.append(f"{effect} {whom}{where}, by {up_to}{points:.0f} points of the top")
    if not clauses:
        return f"makes no clear difference to {group}"
    return ", and ".join(clauses)


def _listed_settings(rows: pd.DataFrame, settings: list[str]) -> str:
    described = []
    for row in rows.to_dict("records"):
        values = ", ".join(f"{name} {shown(row[name])}" for name in settings)
        described.append(f"({values})")
    return listing(described, _MAX_SETTINGS_LISTED)


def _uncertainty_sentence(unclear: pd.DataFrame, is_all: bool) -> str:
    """Say how large an unclear difference could be, so that a few runs are not taken for proof of no effect."""
    opening = "With" if is_all else "Elsewhere, with"
    runs = unclear["runs"].min()
    if runs < 2:
        return f"{opening} one run, even a large difference would be unclear."
    low = 100 * unclear["difference_low"].min()
    high = 100 * unclear["difference_high"].max()
    which = "95% interval" if len(unclear) == 1 else "the ends of the settings' 95% intervals"
    return (
        f"{opening} {runs} runs, the difference could be from {low:+z.1f} to {high:+z.1f} points of the top ({which})."
    )


def _suggestions_sentence(rows: pd.DataFrame, group: str) -> str:
    return (
        f"In the last step {group} gets {_percent_range(rows['suggested_share'])} of the suggestions, and "
        f"{_percent_range(rows['suggested_share_control'])} of the random ones."
    )


def _percent_range(shares: pd.Series) -> str:
    low, high = f"{shares.min():.0%}", f"{shares.max():.0%}"
    return low if low == high else f"{low} to {high}"
