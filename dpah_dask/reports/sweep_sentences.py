"""A sweep's scope and findings in words, computed from its cube."""

import math

import numpy as np
import pandas as pd
import xarray as xr

from ..cube.attributes import stored_config
from ..cube_statistics.forests import RANDOM_FEATURE, importances
from ..cube_statistics.precision import Precision, precision_of
from ..cube_statistics.run_means import run_means
from ..cube_statistics.strategies import STRATEGIES
from ..cube_statistics.summaries import meaning_of, overview, rankings_of, varying
from ..errors import counted, listing
from ..science.catalogue import shown
from ..science.measures.regions import INEQUITY
from ..science.own_code.sources import name_of
from ..science.rankings.registry import ranking_title

MAX_PLACES_NAMED = 8
_OUTCOME_WORDS = {"gini": "Inequality", "me": "The minority's standing"}


def scope_sentence(cube: xr.Dataset) -> str:
    """Say what the cube holds, and what varies in it."""
    dims = [f"{_named(cube, name)}, {cube.sizes[name]} values" for name in varying(cube) if name != "step"]
    config = stored_config(cube.attrs)
    done = int(cube["done"].sum())
    if config.given:
        size = f"{config.given.nodes:,} nodes and {config.given.edges:,} one-way links"
        cells = f"{counted(done, 'loop' if config.feedback else 'result')} from your network of {size}"
    else:
        cells = counted(done, f"{config.model_piece.title} {'loop' if config.feedback else 'network'}")
    through = f", after the transform {name_of(config.transform)}" if config.transform else ""
    sentences = [
        f"{cells}{through}, {counted(cube.sizes['run'], 'run')} of each setting.",
        f"Varied: {'; '.join(dims)}." if dims else "No parameter varies.",
    ]
    if {"h", "h_MM", "h_mm"} & set(varying(cube)):
        sentences.append("Homophily is how much a group prefers to link to its own: 0.5 is no preference, 1 the most.")
    return " ".join(sentences)


def _named(cube: xr.Dataset, parameter: str) -> str:
    words = meaning_of(cube, parameter)
    return f"the {words} ({parameter})" if words else parameter


def small_minority_sentence(cube: xr.Dataset, beta: float) -> str:
    """Warn of a minority so small that ME cannot call it under-represented. Empty if there is none."""
    shares = []
    if given := stored_config(cube.attrs).given:
        shares = [round(given.f_m, 4)]
    elif "f_m" in cube.coords and cube["f_m"].dtype.kind == "f":
        shares = cube["f_m"].values.ravel().tolist()
    small = [shown(float(share)) for share in shares if share <= beta + 1e-12]
    if not small:
        return ""
    return (
        f"Where the minority's share (f_m) is {listing(small)}, ME cannot leave the fair band downward: even a "
        "minority with no node in any top would be called fair. Judge those settings by the measure top_ratio, "
        "which a config can list."
    )


def missing_sentence(cube: xr.Dataset) -> str:
    """Warn of an unfinished cube. Empty for a finished one."""
    cells = cube["done"].size
    missing = int((~cube["done"]).sum())
    if not missing:
        return ""
    return (
        f"This cube is unfinished: {missing:,} of {cells:,} cells ({missing / cells:.1%}) are missing. "
        "What follows uses only the finished ones, which are not a random sample of the grid."
    )


def ranking_findings(cube: xr.Dataset, correlations: pd.DataFrame, forests: pd.DataFrame, beta: float) -> list[str]:
    """Return a paragraph for each ranking: how the minority fares, how sure that is, and what drives it."""
    precisions = precision_of(cube, beta)
    sentences = []
    for row in overview(cube, beta).to_dict("records"):
        name = row["ranking"]
        if name not in precisions:
            continue
        under, fair, over = (row[words] for words in INEQUITY)
        parts = [
            f"{ranking_title(name)}: the minority is under-represented in {under:.0%} of the settings, fairly "
            f"represented in {fair:.0%} and over-represented in {over:.0%} (ME from {row['me_lowest']:+z.2f} to "
            f"{row['me_highest']:+z.2f}).",
            _noise_sentence(precisions[name]),
            f"The inequality of the scores (Gini) runs from {row['gini_lowest']:.2f} to {row['gini_highest']:.2f}.",
        ]
        for _, forest in forests[forests["ranking"] == name].iterrows():
            if forest["outcome"] not in ("gini_k", "me_k") and pd.notna(forest["r2"]):
                parts.append(_driver_sentence(cube, forest))
        together = correlations.set_index(["ranking", "scope"])["spearman_abs_me"][name, "global"]
        if pd.notna(together):
            parts.append(_together_sentence(together))
        sentences.append(" ".join(parts))
    return sentences + fair_pagerank_findings(cube)


def _noise_sentence(precision: Precision) -> str:
    if not precision.unsettled:
        return "Every setting is settled."
    settings = counted(precision.settings, "setting")
    return (
        f"With {counted(precision.runs, 'run')}, {precision.unsettled:,} of the {settings} "
        f"({precision.unsettled / precision.settings:.0%}) {'is' if precision.unsettled == 1 else 'are'} unsettled, "
        "so noise may have decided how they count here."
    )


def _together_sentence(correlation: float) -> str:
    if abs(correlation) < 0.3:
        finding = "How unequal a network's scores are says little about whether one group is favoured"
    else:
        finding = (
            "Networks with more unequal scores tend to favour one of the groups "
            f"{'more' if correlation > 0 else 'less'}"
        )
    return f"{finding} (rank correlation {correlation:.2f})."


def _driver_sentence(cube: xr.Dataset, forest: pd.Series) -> str:
    """Name the parameter on which a forest's outcome depends most."""
    ranked = importances(forest)
    outcome = _OUTCOME_WORDS.get(forest["outcome"], f"The measure {forest['outcome']}")
    explained = f"the parameters explain {max(forest['r2'], 0):.0%} of how it varies"
    if ranked.index[0] == RANDOM_FEATURE or forest["r2"] < 0.1:
        return f"{outcome} depends on chance more than on any one parameter; {explained}."
    return f"{outcome} depends most on {_named(cube, ranked.index[0])}; {explained}."


def fair_pagerank_findings(cube: xr.Dataset) -> list[str]:
    """Say what fair PageRank changes and gains, if the cube has it."""
    if "fair_pagerank" not in rankings_of(cube):
        return []
    sentence = (
        f"Fair PageRank moves on average {float(cube['score_moved'].mean()):.0%} of PageRank's total score to other "
        f"nodes, and replaces {float(cube['top_replaced'].mean()):.0%} of its best tenth."
    )
    if "pagerank" in rankings_of(cube):
        distance = abs(cube["me"].mean("run"))
        distance_before = float(distance.sel(ranking="pagerank").mean())
        distance_after = float(distance.sel(ranking="fair_pagerank").mean())
        gini_before = float(cube["gini"].sel(ranking="pagerank").mean())
        gini_after = float(cube["gini"].sel(ranking="fair_pagerank").mean())
        sentence += (
            f" The minority's mean distance from its fair share (ME) goes from {distance_before:.3f} to "
            f"{distance_after:.3f}, and mean Gini from {gini_before:.3f} to {gini_after:.3f}."
        )
        noise = _distance_by_noise(cube["me"].sel(ranking="fair_pagerank"))
        if noise >= distance_after / 2:
            sentence += f" Noise between the runs would alone leave a distance of {noise:.3f}."
    return [sentence]


def _distance_by_noise(me: xr.DataArray) -> float:
    """Return how far the means would be from 0 on average, if the true ones were all 0."""
    means = run_means(me)
    return float((means.sd / np.sqrt(means.count)).mean()) * math.sqrt(2 / math.pi)


def strategy_findings(checks: pd.DataFrame) -> list[str]:
    """Say where each strategy holds and where it does not, given one ranking's rows of `strategy_check`."""
    sentences = []
    for strategy, advice in STRATEGIES.items():
        rows = checks[checks["strategy"] == strategy]
        if rows.empty:
            continue
        holding = rows[rows["holds"]]
        tally = f"({strategy}) {advice} Holds in {len(holding)} of {counted(len(rows), 'setting')}"
        if len(holding):
            tally += f": {_places(holding, rows)}"
        parts = [tally]
        for exception, failed in rows[~rows["holds"]].groupby("exception"):
            parts.append(f"At {_places(failed, rows)}: {exception}")
        unsettled = rows[~rows["settled"]]
        if len(unsettled):
            parts.append(f"Noise could turn the answer in {len(unsettled)} of the {len(rows)}")
        sentences.append(". ".join(parts) + ".")
    return sentences


def _places(some: pd.DataFrame, every: pd.DataFrame) -> str:
    """Name some of the settings briefly, such as "h_MM 0.6 (f_m 0.1, 0.2) and h_MM 0.7, 0.8 (any f_m)"."""
    setting_columns = every.columns[: every.columns.get_loc("strategy")]
    others = [name for name in setting_columns if name not in ("ranking", "h_MM")]
    by_detail: dict[str, list[str]] = {}
    for h_MM, rows in some.groupby("h_MM"):
        total = (every["h_MM"] == h_MM).sum()
        if len(rows) == total:
            detail = f" (any {', '.join(others)})" if others else ""
        elif len(others) == 1:
            detail = f" ({others[0]} {listing(map(shown, rows[others[0]]), 6)})"
        else:
            detail = f" ({len(rows)} of {total} settings)"
        by_detail.setdefault(detail, []).append(f"{h_MM:g}")
    places = [f"h_MM {listing(values, 6)}{detail}" for detail, values in by_detail.items()]
    if len(places) > MAX_PLACES_NAMED:
        places = [*places[:MAX_PLACES_NAMED], "…"]
    return "; ".join(places)
