"""What each recommender did to the minority by a loop's end, beside the random control."""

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
from .summaries import meaning_of, measures_of, rankings_of, varying

# A smaller difference in the minority's share of the top is called none, however sure it is.
MIN_EFFECT = 0.01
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
    return [name for name in varying(loops) if name not in ("recommender", "step")]


def drawn_over_steps(loops: xr.Dataset) -> list[str]:
    """What a summary of loops tells of. Older cubes lack the suggestions, or have a measure of the user's so named."""
    has_suggestions = "suggested_share" in loops
    if "config" in loops.attrs:
        has_suggestions = measures_of(loops).get("suggested_share") is SUGGESTED_SHARE
    return ["top_share", *(["suggested_share"] if has_suggestions else []), "gini", "clustering"]


def with_control(loops: xr.Dataset) -> xr.Dataset:
    if not {"recommender", "step"} <= set(loops.dims) or CONTROL not in loops["recommender"].values:
        raise InputError(f"This needs a cube of feedback loops, with its steps and the recommender {CONTROL}.")
    return loops


def loop_effects(loops: xr.Dataset) -> pd.DataFrame:
    """A row for each ranking, recommender and setting. `effect` is helps, harms or unclear.

    Each run is set against the control's run on the same first network, by a paired t-test at 5%. The
    difference has the 95% interval that goes with it.
    """
    keys = ["ranking", "recommender", *settings_of(with_control(loops))]
    measured = loops[drawn_over_steps(loops)]
    first, last = (measured.isel(step=at).to_dataframe().reset_index() for at in (0, -1))
    control = last[last["recommender"] == CONTROL].drop(columns="recommender")
    table = last.merge(control, on=[key for key in [*keys, "run"] if key != "recommender"], suffixes=("", "_control"))
    table = table.merge(first[[*keys, "run", "top_share"]], on=[*keys, "run"], suffixes=("", "_start"))
    table["difference"] = table["top_share"] - table["top_share_control"]
    groups = table[table["recommender"] != CONTROL].dropna(subset="difference").groupby(keys, sort=False)
    columns = ["top_share_start", "top_share", "top_share_control", "difference", "gini", "gini_control"]
    columns += ["clustering", "clustering_control"]
    if "suggested_share" in measured:
        columns += ["suggested_share", "suggested_share_control"]
    means = groups[columns].mean()
    margin = groups["difference"].sem() * scipy.stats.t.ppf(0.975, np.maximum(groups.size() - 1, 1))
    is_clear = means["difference"].abs() > np.maximum(margin, MIN_EFFECT)
    means["effect"] = np.where(is_clear, np.where(means["difference"] > 0, "helps", "harms"), "unclear")
    means["difference_low"], means["difference_high"] = means["difference"] - margin, means["difference"] + margin
    means["runs"] = groups.size()
    return means.reset_index()


def loop_sentences(loops: xr.Dataset, ranking: str, group: str = "the minority") -> list[str]:
    effects, settings = loop_effects(loops.isel(ranking=[rankings_of(loops).index(ranking)])), settings_of(loops)
    sentences = []
    for name, rows in effects.groupby("recommender", sort=False):
        about = f", which {RECOMMENDERS[name].about}," if name in RECOMMENDERS else ""
        parts = [f"{name}{about} {_where(rows, settings, group)}."]
        if len(unclear := rows[rows["effect"] == "unclear"]):
            parts.append(_how_unclear(unclear, is_all=len(unclear) == len(rows)))
        if not settings:
            row = rows.iloc[0]
            parts.append(
                f"Its share of the top goes from {row['top_share_start']:.0%} to {row['top_share']:.0%}, against "
                f"{row['top_share_control']:.0%} with random suggestions."
            )
        mean = rows.mean(numeric_only=True)
        if pd.notna(mean.get("suggested_share")):
            parts.append(_of_suggestions(rows, group))
        parts.append(
            f"Inequality (Gini) ends at {mean['gini']:.2f} and clustering at {mean['clustering']:.2f}, against "
            f"{mean['gini_control']:.2f} and {mean['clustering_control']:.2f}{' on average' if settings else ''}."
        )
        sentences.append(" ".join(parts))
    return sentences


def loops_text(loops: xr.Dataset) -> str:
    lines = []
    for ranking in rankings_of(loops):
        lines.append(
            f"Ranked by {ranking_title(ranking)} after {int(loops['step'][-1])} steps, beside random suggestions:"
        )
        lines += [
            textwrap.fill(text, 100, initial_indent="  ", subsequent_indent="    ")
            for text in loop_sentences(loops, ranking)
        ]
    return "\n".join([*lines, textwrap.fill(CAVEAT, 100)])


def setting_key(loops: xr.Dataset) -> str:
    meanings = {name: meaning_of(loops, name) for name in settings_of(loops)}
    return "; ".join(f"{name} is the {words}" for name, words in meanings.items() if words)


def _of_suggestions(rows: pd.DataFrame, group: str) -> str:
    def span(shares: pd.Series) -> str:
        return " to ".join(dict.fromkeys(f"{share:.0%}" for share in (shares.min(), shares.max())))

    return (
        f"In the last step {group} gets {span(rows['suggested_share'])} of the suggestions, and "
        f"{span(rows['suggested_share_control'])} of the random ones."
    )


def _how_unclear(rows: pd.DataFrame, is_all: bool) -> str:
    """So that a few runs are not taken for proof of no effect."""
    if rows["runs"].min() < 2:
        return f"{'With' if is_all else 'Elsewhere, with'} one run, even a large difference would be unclear."
    low, high = 100 * rows["difference_low"].min(), 100 * rows["difference_high"].max()
    which = "95% interval" if len(rows) == 1 else "the ends of the settings' 95% intervals"
    return (
        f"{'With' if is_all else 'Elsewhere, with'} {rows['runs'].min()} runs, the difference could be from "
        f"{low:+z.1f} to {high:+z.1f} points of the top ({which})."
    )


def _where(rows: pd.DataFrame, settings: list[str], group: str) -> str:
    parts: list[str] = []
    for effect in ("harms", "helps"):
        if len(found := rows[rows["effect"] == effect]):
            places = [", ".join(f"{name} {shown(row[name])}" for name in settings) for row in found.to_dict("records")]
            where = (
                ""
                if not settings
                else " everywhere"
                if len(found) == len(rows)
                else f" at {listing(map('({})'.format, places), 4)}"
            )
            points = 100 * found["difference"].abs().max()
            amount = f"up to {points:.0f}" if len(found) > 1 else f"{points:.0f}"
            parts.append(f"{effect} {'it' if parts else group}{where}, by {amount} points of the top")
    return ", and ".join(parts) or f"makes no clear difference to {group}"
