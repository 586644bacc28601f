"""The reproduction's page, in the paper's order. It reads only cubes and tables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib.figure
import pandas as pd
import xarray as xr

from .. import figures
from ..auditing.analyses.fit.words import nearest_words
from ..cube_statistics.summaries import correlations, overview
from ..pages.blocks import Alert, Block, Figure, Heading, Section, Sentences, Table, Text
from ..pages.html import Page
from ..plotting.model_plots import plot_models_and_points
from ..reports import sweep_sentences
from ..reports.sections import strategy_blocks
from ..reports.sweep_report import CORRELATION_CAPTION, config_block, forest_caption
from ..science.measures.regions import BETA, GINI_AND_ME
from ..science.models.registry import model_title
from ..science.rankings.registry import ranking_title
from .comparison import disagreement_sentences
from .published import REAL_NETWORKS
from .real_networks import RealResult, table_3

Cubes = Mapping[str, xr.Dataset]
# The paper's own method for its two tables, and the quicker one for ours.
FOREST_METHODS = {"pagerank": "folds", "wtf": "folds", "salsa": "out_of_bag"}
QUICK_WARNING = (
    "This is no reproduction: --quick runs every step on small networks and grids, so its "
    "numbers need not agree with the paper's."
)


@dataclass(frozen=True)
class Reproduction:
    """What `reproduce` made. It prints how many of the published numbers agree with ours.

    Attributes
    ----------
    page : Path
        The HTML page with all figures and tables.
    comparison : DataFrame
        A row for each published number, with ours, the gap that is `allowed`, and whether it `agrees`.
    quick : bool
        Whether it ran on small grids, and so is no reproduction.
    """

    page: Path
    comparison: pd.DataFrame
    quick: bool

    def __str__(self) -> str:
        if self.quick:
            return f"{QUICK_WARNING}\nReport: {self.page}"
        return "\n".join([*agreement_sentences(self.comparison), f"Report: {self.page}"])


def agreement_sentences(compared: pd.DataFrame) -> list[str]:
    """Count the numbers that agree, and name each that does not."""
    agreeing = compared["agrees"].sum()
    sentences = [f"{agreeing} of {len(compared)} published numbers for synthetic networks agree with ours."]
    for row in compared[~compared["agrees"]].itertuples():
        sentences.append(
            f"{row.where}, {row.ranking}, {row.quantity}: published {row.published:.3f}, ours {row.ours:.3f}."
        )
    return sentences


def paper_page(
    cubes: Cubes,
    forests: pd.DataFrame,
    real: dict[str, RealResult],
    compared: pd.DataFrame,
    region_maps: Mapping[str, pd.DataFrame],
    quick: bool,
) -> Page:
    """Lay out our findings, and then each of the paper's figures and tables."""
    main = cubes["paper"]
    correlated = correlations(main)
    findings = sweep_sentences.ranking_findings(main, correlated, forests, BETA)
    blocks: list[Block] = []
    if quick:
        blocks.append(Alert(QUICK_WARNING))
    else:
        findings = agreement_sentences(compared) + findings
    blocks += _findings(main, findings, compared, region_maps)
    blocks += _measures(cubes)
    blocks += _homophily(main, correlated, forests)
    blocks += _mechanisms(cubes)
    blocks += _activity(cubes)
    blocks += _real_networks(real)
    blocks += _strategies(main)
    blocks.append(Section("Configs"))
    blocks += [config_block(name, cube) for name, cube in cubes.items()]
    subtitle = "a quick trial" if quick else "the paper reproduced"
    return Page(f"Inequality and inequity in network-based rankings: {subtitle}", blocks)


def _findings(
    main: xr.Dataset, findings: list[str], compared: pd.DataFrame, region_maps: Mapping[str, pd.DataFrame]
) -> Iterator[Block]:
    yield Section("Findings")
    yield Text(GINI_AND_ME)
    yield Text(f"The main grid: {sweep_sentences.scope_sentence(main)}")
    yield Sentences(findings)
    yield Table(
        "comparison", compared, "Each published value, ours, and whether they differ by no more than is allowed."
    )
    yield Text(
        "A cell is unsettled if its runs cannot tell whether the minority is under-, fairly or over-represented. "
        "The maps below redraw the paper's, and do not mark those."
    )
    if disagreements := disagreement_sentences(main, region_maps):
        yield Sentences(disagreements)
    else:
        yield Text(
            "The region maps are not compared cell by cell, which needs the published ones as CSV (--published)."
        )


def _measures(cubes: Cubes) -> Iterator[Block]:
    yield Section("The measures")
    drawing = partial(figures.plot_small_networks, cubes["small_networks"])
    yield Figure("figure_1", drawing, "Figure 1. Five small networks, their ranks and their top-k curves.")
    caption = "Figure 2. The regions of disparity. The paper's red and green are orange and grey here."
    yield Figure("figure_2", partial(figures.plot_region_key), caption)
    drawing = partial(figures.plot_top_k_table, cubes["top_k_example"])
    yield Figure("figure_3b", drawing, "Figure 3b. One network's top-k table.")


def _homophily(main: xr.Dataset, correlated: pd.DataFrame, forests: pd.DataFrame) -> Iterator[Block]:
    yield Section("Homophily and the minority's size")
    for scope, plot, numbers in (
        ("Global", figures.plot_global_regions, {"pagerank": "4", "wtf": "S1"}),
        ("Local", figures.plot_local_regions, {"pagerank": "5", "wtf": "S2"}),
    ):
        for ranking, number in numbers.items():
            caption = f"Figure {number}. {scope} disparity of {ranking_title(ranking)}."
            yield Figure(f"figure_{number}", partial(plot, main, ranking, mark_unsettled=False), caption)
        caption = f"Figure {numbers['wtf']} with SALSA, which the paper's text describes."
        yield Figure(f"figure_{numbers['wtf']}_salsa", partial(plot, main, "salsa", mark_unsettled=False), caption)

    mean_gini = overview(main).set_index("ranking")["gini_mean"]
    r2 = forests.set_index(["ranking", "outcome"])["r2"]
    yield Text(
        "The published Who-To-Follow scores authorities by an eigenvector "
        "and fills short circles of trust arbitrarily. "
        f"With SALSA and no filling, mean Gini goes from {mean_gini['wtf']:.3f} to {mean_gini['salsa']:.3f}, "
        "and the share of its variance that the parameters explain from "
        f"{r2['wtf', 'gini']:.2f} to {r2['salsa', 'gini']:.2f}."
    )
    caption = "Tables 1 and S2 as bars, with SALSA beside them."
    yield Figure("importances", partial(figures.plot_importances, forests), caption)
    for ranking, name in (("pagerank", "Table 1"), ("wtf", "Table S2"), ("salsa", "Table S2 with SALSA")):
        rows = forests[forests["ranking"] == ranking].drop(columns=["ranking", "note"])
        yield Table(name, rows, f"{name}. {ranking_title(ranking)}. {forest_caption(FOREST_METHODS[ranking])}")
    yield Table("correlations", correlated, CORRELATION_CAPTION)


def _four_models(cubes: Cubes, ranking: str, title: str) -> matplotlib.figure.Figure:
    """Plot the models' disparity on an axis of Gini that is alike in all such figures, for comparing them."""
    figure = figures.plot_disparity(cubes, ranking, title=title)
    lowest, _ = figure.axes[0].get_ylim()
    figure.axes[0].set_ylim(min(0.3, lowest), 1.02)
    return figure


def _regions_with(cube: xr.Dataset, label: str) -> matplotlib.figure.Figure:
    """Plot the global regions, with the active group named in the title."""
    figure = figures.plot_global_regions(cube, mark_unsettled=False)
    figure.suptitle(f"{figure.get_suptitle()} with an {label}", fontsize=9.5)
    return figure


def _mechanisms(cubes: Cubes) -> Iterator[Block]:
    yield Section("The four models")
    others = {model_title(model): cubes[f"models_{model}"] for model in ("dh", "dpa", "random")}
    for ranking, number in (("pagerank", "6"), ("wtf", "S3")):
        for suffix, dpah, words in (
            ("", "paper", "as published"),
            ("_one_pool", "models_dpah_all", "with one target pool"),
        ):
            drawing = partial(_four_models, {"DPAH": cubes[dpah]} | others, ranking, f"four models, {words}")
            caption = f"Figure {number}, {words}. Bars are one standard deviation over the runs."
            yield Figure(f"figure_{number}{suffix}", drawing, caption)
        joined = _mean_gini(cubes["paper"], ranking=ranking, h_MM=0.5, h_mm=0.5)
        everyone = _mean_gini(cubes["models_dpah_all"], ranking=ranking, h_MM=0.5, h_mm=0.5)
        dpa = _mean_gini(cubes["models_dpa"], ranking=ranking)
        yield Text(
            "As published, DPAH links only to nodes that have made a link, while the other models link to any node. "
            f"With every node in DPAH's pool too, its {ranking_title(ranking)} Gini at neutral homophily goes from "
            f"{joined:.3f} to {everyone:.3f}, beside DPA's {dpa:.3f}. So the pool, not homophily, makes "
            "the step from DPA to neutral DPAH."
        )


def _mean_gini(cube: xr.Dataset, **where: Any) -> float:
    return float(cube["gini"].sel(where).mean())


def _activity(cubes: Cubes) -> Iterator[Block]:
    yield Section("Density and activity")
    drawing = partial(figures.plot_density, cubes["density"])
    yield Figure("figure_S4", drawing, "Figure S4. Random networks of different densities.")
    drawing = partial(figures.plot_disparity, cubes["activity"], by="gamma", title="both groups equally active")
    yield Figure("figure_S5", drawing, "Figure S5. A lower exponent is more active.")
    active = {f"active {group}": cubes[f"active_{group}"] for group in ("majority", "minority")}
    drawing = partial(figures.plot_disparity, active, title="one group more active")
    yield Figure("figure_S6", drawing, "Figure S6. The active group has the exponent 1.5, the other 3.")
    for number, (label, cube) in zip(("S7", "S8"), active.items(), strict=True):
        caption = f"Figure {number}. Global disparity with an {label}."
        yield Figure(f"figure_{number}", partial(_regions_with, cube, label), caption)


def _real_networks(real: dict[str, RealResult]) -> Iterator[Block]:
    yield Section("Real networks")
    absent = [name for name, result in real.items() if not result.points]
    if absent:
        yield Text(
            f"No file was given for {', '.join(absent)}, so there the models use Table 3's values and "
            "are set against the published points."
        )
    yield Table("table_3", table_3(real), "Table 3. The real networks.")
    rows = []
    for ranking, number in (("pagerank", "7"), ("wtf", "S9")):
        models = {}
        points = {}
        for name, result in real.items():
            models[name] = pd.DataFrame([row for row in result.models if row["ranking"] == ranking])
            points[name] = {"published": REAL_NETWORKS[name].points[ranking]}
            if result.points:
                points[name]["ours"] = result.points[ranking]
            rows.append(_real_network_row(name, ranking, points[name], models[name]))
        title = f"{ranking_title(ranking)}: real networks and their models (mean ± sd)"
        caption = (
            f"Figure {number}. With the common pool, DPA and DH link only to nodes that have made a link, as DPAH does."
        )
        yield Figure(f"figure_{number}", partial(plot_models_and_points, models, points, title), caption)
    caption = (
        "The real networks' measures and nearest models. The paper chooses among DPA, DH and DPAH, without Random."
    )
    yield Table("real_networks", pd.DataFrame(rows), caption)


def _real_network_row(
    name: str, ranking: str, points: Mapping[str, tuple[float, float]], models: pd.DataFrame
) -> dict[str, Any]:
    """Set one real network's Gini, ME and nearest model beside the paper's."""
    published_gini, published_me = points["published"]
    our_gini, our_me = points.get("ours", (None, None))
    papers_best = REAL_NETWORKS[name].best_model if ranking == "pagerank" else "dpah"
    nearest = {pools: nearest_words(table) for pools, table in models.groupby("pools")}
    return {
        "network": name,
        "ranking": ranking,
        "Gini, published": published_gini,
        "Gini, ours": our_gini,
        "ME, published": published_me,
        "ME, ours": our_me,
        "best in the paper": model_title(papers_best),
        "nearest, published pools": nearest["published"],
        "nearest, common pool": nearest["common"],
    }


def _strategies(main: xr.Dataset) -> Iterator[Block]:
    yield Section("Strategies towards a fair ranking")
    yield from strategy_blocks(main.sel(ranking=["pagerank", "wtf"]), ["h_mm"], "", BETA, mark_unsettled=False)
    yield Heading("A remedy in the algorithm")
    yield Sentences(sweep_sentences.fair_pagerank_findings(main))
    drawing = partial(figures.plot_global_regions, main, "fair_pagerank", mark_unsettled=False)
    yield Figure("fair_pagerank", drawing, "Figure 4's networks under fair PageRank.")
