"""The reproduction's page, in the paper's order. It reads only cubes and tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from .. import figures
from ..auditing.analyses.fit.words import nearest_words
from ..clusters.on_demand import OnDemand
from ..cube.attributes import stored_config
from ..cube_statistics.summaries import correlations, overview
from ..pages.html import Page
from ..plotting.model_plots import plot_models_and_points
from ..reports import sweep_sentences
from ..reports.sweep_report import CORRELATION_CAPTION, add_strategies, forest_caption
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
    page: Path
    comparison: pd.DataFrame
    quick: bool

    def __str__(self) -> str:
        if self.quick:
            return f"{QUICK_WARNING}\nReport: {self.page}"
        return "\n".join([*agreement_sentences(self.comparison), f"Report: {self.page}"])


def agreement_sentences(compared: pd.DataFrame) -> list[str]:
    return [
        f"{compared['agrees'].sum()} of {len(compared)} published numbers for synthetic networks agree with ours."
    ] + [
        f"{row.where}, {row.ranking}, {row.quantity}: published {row.published:.3f}, ours {row.ours:.3f}."
        for row in compared[~compared["agrees"]].itertuples()
    ]


def write_page(
    folder: Path,
    cubes: Cubes,
    forests: pd.DataFrame,
    real: dict[str, RealResult],
    compared: pd.DataFrame,
    region_maps: Mapping[str, pd.DataFrame],
    quick: bool,
    cluster: OnDemand,
) -> Path:
    page = Page(
        folder,
        "Inequality and inequity in network-based rankings: " + ("a quick trial" if quick else "the paper reproduced"),
    )
    main = cubes["paper"]
    correlated = correlations(main)
    if quick:
        page.add("warning", QUICK_WARNING)
    page.add("section", "Findings")
    page.add("text", GINI_AND_ME)
    page.add("text", f"The main grid: {sweep_sentences.scope_sentence(main)}")
    page.sentences(
        ([] if quick else agreement_sentences(compared))
        + sweep_sentences.ranking_findings(main, correlated, forests, BETA)
    )
    page.table(
        "comparison", compared, "Each published value, ours, and whether they differ by no more than is allowed."
    )
    page.add(
        "text",
        "A cell is unsettled if its runs cannot tell whether the minority is under-, fairly or over-represented. "
        "The maps below redraw the paper's, and do not mark those.",
    )
    if disagreements := disagreement_sentences(main, region_maps):
        page.sentences(disagreements)
    else:
        page.add(
            "text",
            "The region maps are not compared cell by cell, which needs the published ones as CSV (--published).",
        )

    page.add("section", "The measures")
    page.figure(
        "figure_1",
        partial(figures.plot_small_networks, cubes["small_networks"]),
        "Figure 1. Five small networks, their ranks and their top-k curves.",
    )
    page.figure(
        "figure_2",
        partial(figures.plot_region_key),
        "Figure 2. The regions of disparity. The paper's red and green are orange and grey here.",
    )
    page.figure(
        "figure_3b", partial(figures.plot_top_k_table, cubes["top_k_example"]), "Figure 3b. One network's top-k table."
    )
    _homophily(page, main, correlated, forests)
    _mechanisms(page, cubes)
    _activity(page, cubes)
    _real_networks(page, real)
    page.add("section", "Strategies towards a fair ranking")
    add_strategies(page, main.sel(ranking=["pagerank", "wtf"]), ["h_mm"], "", BETA, mark_unsettled=False)
    page.add("heading", "A remedy in the algorithm")
    page.sentences(sweep_sentences.fair_pagerank_findings(main))
    page.figure(
        "fair_pagerank",
        partial(figures.plot_global_regions, main, "fair_pagerank", mark_unsettled=False),
        "Figure 4's networks under fair PageRank.",
    )
    page.add("section", "Configs")
    for name, cube in cubes.items():
        page.add("code", f"# {name}\n{stored_config(cube.attrs).to_toml()}")
    return page.write(cluster)


def _homophily(page: Page, main: xr.Dataset, correlated: pd.DataFrame, forests: pd.DataFrame) -> None:
    page.add("section", "Homophily and the minority's size")
    for scope, plot, numbers in (
        ("Global", figures.plot_global_regions, ("4", "S1")),
        ("Local", figures.plot_local_regions, ("5", "S2")),
    ):
        for ranking, number in zip(("pagerank", "wtf"), numbers, strict=True):
            page.figure(
                f"figure_{number}",
                partial(plot, main, ranking, mark_unsettled=False),
                f"Figure {number}. {scope} disparity of {ranking_title(ranking)}.",
            )
        page.figure(
            f"figure_{numbers[1]}_salsa",
            partial(plot, main, "salsa", mark_unsettled=False),
            f"Figure {numbers[1]} with SALSA, which the paper's text describes.",
        )
    ours, r2 = overview(main).set_index("ranking"), forests.set_index(["ranking", "outcome"])["r2"]
    page.add(
        "text",
        "The published Who-To-Follow scores authorities by an eigenvector and fills "
        "short circles of trust arbitrarily. "
        f"With SALSA and no filling, mean Gini goes from {ours['gini_mean']['wtf']:.3f} to "
        f"{ours['gini_mean']['salsa']:.3f}, "
        "and the share of its variance that the parameters explain from "
        f"{r2['wtf', 'gini']:.2f} to {r2['salsa', 'gini']:.2f}.",
    )
    page.figure(
        "importances", partial(figures.plot_importances, forests), "Tables 1 and S2 as bars, with SALSA beside them."
    )
    for ranking, name in (("pagerank", "Table 1"), ("wtf", "Table S2"), ("salsa", "Table S2 with SALSA")):
        rows = forests[forests["ranking"] == ranking].drop(columns=["ranking", "note"])
        page.table(name, rows, f"{name}. {ranking_title(ranking)}. {forest_caption(FOREST_METHODS[ranking])}")
    page.table("correlations", correlated, CORRELATION_CAPTION)


def _four_models(cubes: Cubes, ranking: str, title: str) -> Figure:
    figure = figures.plot_disparity(cubes, ranking, title=title)
    figure.axes[0].set_ylim(min(0.3, figure.axes[0].get_ylim()[0]), 1.02)  # alike, for comparing
    return figure


def _regions_with(cube: xr.Dataset, label: str) -> Figure:
    figure = figures.plot_global_regions(cube, mark_unsettled=False)
    figure.suptitle(f"{figure.get_suptitle()} with an {label}", fontsize=9.5)
    return figure


def _mechanisms(page: Page, cubes: Cubes) -> None:
    page.add("section", "The four models")
    others = {model_title(model): cubes[f"models_{model}"] for model in ("dh", "dpa", "random")}
    for ranking, number in (("pagerank", "6"), ("wtf", "S3")):
        for suffix, dpah, words in (
            ("", "paper", "as published"),
            ("_one_pool", "models_dpah_all", "with one target pool"),
        ):
            figure = partial(_four_models, {"DPAH": cubes[dpah]} | others, ranking, f"four models, {words}")
            page.figure(
                f"figure_{number}{suffix}",
                figure,
                f"Figure {number}, {words}. Bars are one standard deviation over the runs.",
            )
        joined, everyone = (
            float(cubes[name]["gini"].sel(ranking=ranking, h_MM=0.5, h_mm=0.5).mean())
            for name in ("paper", "models_dpah_all")
        )
        dpa = float(cubes["models_dpa"]["gini"].sel(ranking=ranking).mean())
        page.add(
            "text",
            "As published, DPAH links only to nodes that have made a link, while the other models link to any node. "
            f"With every node in DPAH's pool too, its {ranking_title(ranking)} Gini at "
            f"neutral homophily goes from {joined:.3f} "
            f"to {everyone:.3f}, beside DPA's {dpa:.3f}. So the pool, not homophily, makes "
            "the step from DPA to neutral DPAH.",
        )


def _activity(page: Page, cubes: Cubes) -> None:
    page.add("section", "Density and activity")
    page.figure(
        "figure_S4",
        partial(figures.plot_density, cubes["density"]),
        "Figure S4. Random networks of different densities.",
    )
    figure = partial(figures.plot_disparity, cubes["activity"], by="gamma", title="both groups equally active")
    page.figure("figure_S5", figure, "Figure S5. A lower exponent is more active.")
    active = {f"active {group}": cubes[f"active_{group}"] for group in ("majority", "minority")}
    figure = partial(figures.plot_disparity, active, title="one group more active")
    page.figure("figure_S6", figure, "Figure S6. The active group has the exponent 1.5, the other 3.")
    for number, (label, cube) in zip(("S7", "S8"), active.items(), strict=True):
        figure = partial(_regions_with, cube, label)
        page.figure(f"figure_{number}", figure, f"Figure {number}. Global disparity with an {label}.")


def _real_networks(page: Page, real: dict[str, RealResult]) -> None:
    page.add("section", "Real networks")
    if absent := [name for name, result in real.items() if not result.points]:
        page.add(
            "text",
            f"No file was given for {', '.join(absent)}, so there the models use Table 3's values and "
            "are set against the published points.",
        )
    page.table("table_3", table_3(real), "Table 3. The real networks.")
    rows = []
    for ranking, number in (("pagerank", "7"), ("wtf", "S9")):
        models = {
            name: pd.DataFrame([row for row in result.models if row["ranking"] == ranking])
            for name, result in real.items()
        }
        points = {name: {"published": REAL_NETWORKS[name].points[ranking]} for name in real}
        for name, result in real.items():
            if result.points:
                points[name]["ours"] = result.points[ranking]
            gini, me = points[name].get("ours", (None, None))
            nearest = {pools: nearest_words(table) for pools, table in models[name].groupby("pools")}
            rows.append(
                {
                    "network": name,
                    "ranking": ranking,
                    "Gini, published": points[name]["published"][0],
                    "Gini, ours": gini,
                }
                | {"ME, published": points[name]["published"][1], "ME, ours": me}
                | {
                    "best in the paper": model_title(
                        REAL_NETWORKS[name].best_model if ranking == "pagerank" else "dpah"
                    )
                }
                | {"nearest, published pools": nearest["published"], "nearest, common pool": nearest["common"]}
            )
        figure = partial(
            plot_models_and_points,
            models,
            points,
            f"{ranking_title(ranking)}: real networks and their models (mean ± sd)",
        )
        page.figure(
            f"figure_{number}",
            figure,
            f"Figure {number}. With the common pool, DPA and DH link only to nodes that "
            "have made a link, as DPAH does.",
        )
    caption = (
        "The real networks' measures and nearest models. The paper chooses among DPA, DH and DPAH, without Random."
    )
    page.table("real_networks", pd.DataFrame(rows), caption)
