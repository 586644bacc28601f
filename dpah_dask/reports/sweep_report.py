"""The report on one or more cubes, for whatever dimensions they have."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd
import xarray as xr

from ..clusters.on_demand import ClientSource, using
from ..cube.attributes import stored_config
from ..cube.reading import CubeSource, cube_status
from ..cube_statistics.forest_fold import METHODS
from ..cube_statistics.forests import forests as fit_forests
from ..cube_statistics.loop_effects import drawn_over_steps
from ..cube_statistics.precision import is_of_loops
from ..cube_statistics.strategies import fair_ranges, strategy_check
from ..cube_statistics.summaries import (
    correlations,
    overview,
    rankings_of,
    varying,
    with_runs,
)
from ..errors import InputError, check_choice, check_share
from ..pages.html import Page, check_report_folder
from ..plotting.region_maps import plot_global_regions, plot_local_regions
from ..plotting.strategy_plots import plot_fair_ranges
from ..plotting.trends import plot_disparity, plot_effects, plot_importances
from ..science.measures.regions import BETA, GINI_AND_ME
from ..science.rankings.registry import ranking_title
from . import sweep_sentences
from .explorer import explorer_data
from .loop_section import add_loops
from .measure_section import add_measures, draw_measures, list_measures
from .summary import summary_columns
from .sureness import command_for, sureness

_SCORED = {"folds": "over ten shuffled folds", "out_of_bag": "on the rows that each tree has not seen"}
_HATCHED = "Do not rely on a hatched cell: other runs could put it on another side."
CORRELATION_CAPTION = (
    "How far inequality and inequity go together, from -1 to 1: Spearman's correlation of Gini with ME, and with ME's "
    "distance from 0. Global is over single networks, and local over their top-ks."
)


def forest_caption(method: str) -> str:
    return (
        f"Random forests: the share of each outcome's variance that they explain (R², {_SCORED[method]}), then how "
        "much they rely on each parameter. One that matters no more than the random column explains nothing."
    )


@dataclass(frozen=True)
class _Analysed:
    label: str
    prefix: str
    cube: xr.Dataset
    correlations: pd.DataFrame
    forests: pd.DataFrame


def report(
    cubes: CubeSource | Sequence[CubeSource],
    out: str | os.PathLike[str],
    client: ClientSource = None,
    *,
    beta: float = BETA,
    forests: str = "out_of_bag",
) -> Path:
    """Write the page of one or more cubes, as one HTML file that works offline.

    Parameters
    ----------
    cubes : Dataset, path, list or dict
        Several are also drawn side by side.
    out : path
        A folder, which also keeps the figures, tables and forests for the next time.
    client : distributed.Client, optional
        Where to compute. Without one, a local cluster is started if there is work.
    beta : float
        ME within this distance of 0 counts as fair.
    forests : {"out_of_bag", "folds"}
        How forests are scored. The paper's folds are slower.

    Returns
    -------
    Path
        That of `out`/index.html.
    """
    check_choice("forests", forests, METHODS)
    check_share("beta", beta)
    sources = [cubes] if isinstance(cubes, xr.Dataset | str | os.PathLike) else list(cubes)
    if not sources:
        raise InputError("A report needs a cube.")
    page, opened = Page(out, "Inequality and inequity of rankings"), [with_runs(source) for source in sources]
    labels = [
        f"cube {at}" if isinstance(source, xr.Dataset) else Path(source).resolve().stem
        for at, source in enumerate(sources, 1)
    ]
    if len(set(labels)) < len(labels):
        labels = [f"{label} ({at})" for at, label in enumerate(labels, 1)]
    for source, label, cube in zip(sources, labels, opened, strict=True):
        page.add("section", "Summary" + (f": {label}" if len(opened) > 1 else ""))
        _add_scope(page, label, cube)
        for warning in () if isinstance(source, xr.Dataset) else cube_status(source).warnings:
            page.add("warning", warning)
        if cube["done"].any() and rankings_of(cube):
            page.lay_out(summary_columns(cube, beta))
        try:
            page.explorer(explorer_data(cube, beta))
        except InputError as error:
            page.add("warning", str(error))
        page.lay_out(sureness(cube, beta, command_for(source, cube), ", in the folder that holds the cube"))
    with using(client) as cluster:
        analysed, cache = [], check_report_folder(out) / "forests"
        for label, cube in zip(labels, opened, strict=True):
            prefix = f"{label}_" if len(opened) > 1 else ""
            suffix = f": {label}" if len(opened) > 1 else ""
            if not rankings_of(cube):
                page.add("section", f"Measures{suffix}")
                add_measures(page, cube, prefix)
            elif is_of_loops(cube):
                page.add("section", f"Feedback loops{suffix}")
                if cube["done"].any():
                    add_loops(page, cube, prefix)
                    add_measures(page, cube.drop_vars(drawn_over_steps(cube)), prefix)
            else:
                fitted = fit_forests(cube, cluster, cache=cache, method=forests)
                analysed.append(_Analysed(label, prefix, cube, correlations(cube), fitted))
        cluster.load_ahead("dpah_dask.plotting.style")
        if analysed:
            _add_sweeps(page, analysed, beta, forests)
        page.add("section", "Config")
        for label, cube in zip(labels, opened, strict=True):
            page.add("code", f"# {label}\n{stored_config(cube.attrs).to_toml()}")
        return page.write(cluster)


def _add_scope(page: Page, label: str, cube: xr.Dataset) -> None:
    page.add("text", f"{label}: {sweep_sentences.scope_sentence(cube)}")
    if missing := sweep_sentences.missing_sentence(cube):
        page.add("warning", missing)


def _add_sweeps(page: Page, analysed: list[_Analysed], beta: float, method: str) -> None:
    page.add("section", "Findings")
    page.add("text", f"{GINI_AND_ME} A setting is fair if its mean ME is within {beta:g} of 0.")
    for each in analysed:
        if len(analysed) > 1:
            page.add("heading", each.label)
        if blind := sweep_sentences.small_minority_sentence(each.cube, beta):
            page.add("warning", blind)
        if each.cube["done"].any():
            page.sentences(sweep_sentences.ranking_findings(each.cube, each.correlations, each.forests, beta))
    started = [each for each in analysed if each.cube["done"].any()]
    if len(started) > 1:
        _comparison(page, started, beta)
    for each in started:
        suffix = f": {each.label}" if len(analysed) > 1 else ""
        page.add("section", f"Figures{suffix}")
        draw_measures(page, each.cube, each.prefix)
        _figures(page, each, beta)
        if levers := [name for name in ("h_mm", "gamma_m") if name in varying(each.cube)]:
            page.add("section", f"What would make it fair{suffix}")
            add_strategies(page, each.cube, levers, each.prefix, beta)
        page.add("section", f"Tables{suffix}")
        _tables(page, each, beta, method)


def _comparison(page: Page, analysed: list[_Analysed], beta: float) -> None:
    page.add("section", "The cubes side by side")
    for ranking in dict.fromkeys(name for each in analysed for name in rankings_of(each.cube)):
        cubes = {each.label: each.cube for each in analysed if ranking in rankings_of(each.cube)}
        caption = f"{ranking_title(ranking)}: each setting's mean and standard deviation over its runs."
        page.figure(f"cubes_{ranking}", partial(plot_disparity, cubes, ranking, beta=beta), caption)


def _figures(page: Page, each: _Analysed, beta: float) -> None:
    cube, prefix = each.cube, each.prefix
    caption = "Gini and ME against each parameter, and within each top-k."
    page.figure(f"{prefix}effects", partial(plot_effects, cube, beta=beta), caption)
    for ranking in rankings_of(cube):
        title = ranking_title(ranking)
        if varying(cube):
            caption = (
                f"{title}: how the minority fares most often over each setting's runs. Orange is under-represented, "
                "grey fair and blue over-represented. The darker the colour, the more unequal the scores. " + _HATCHED
            )
            page.figure(f"{prefix}global_{ranking}", partial(plot_global_regions, cube, ranking, beta=beta), caption)
        caption = (
            f"{title}: how the minority fares within the best-ranked k% of the nodes alone (the top-k). {_HATCHED}"
        )
        page.figure(f"{prefix}local_{ranking}", partial(plot_local_regions, cube, ranking, beta=beta), caption)
        by = next((name for name in ("gamma", "gamma_m", "gamma_M", "d", "n", "f_m") if name in varying(cube)), None)
        caption = f"{title}: each setting's mean and standard deviation over its runs."
        page.figure(f"{prefix}disparity_{ranking}", partial(plot_disparity, cube, ranking, by=by, beta=beta), caption)
    if each.forests.query("outcome in ('gini', 'me', 'gini_k', 'me_k')")["r2"].notna().any():
        page.figure(
            f"{prefix}importances",
            partial(plot_importances, each.forests),
            "Which parameter drives each measure.",
        )


def add_strategies(
    page: Page, cube: xr.Dataset, levers: Sequence[str], prefix: str, beta: float, *, mark_unsettled: bool = True
) -> None:
    checks = strategy_check(cube, beta=beta) if "h_mm" in levers else pd.DataFrame()
    lead = f"The ranges in which mean ME is within {beta:g} of 0, with straight lines between the grid's values."
    if len(checks):
        lead += " Below each figure, the paper's three strategies for the minority are checked against them."
    page.add("text", lead)
    for ranking in rankings_of(cube):
        page.add("heading", ranking_title(ranking))
        for lever in levers:
            figure = partial(plot_fair_ranges, cube, ranking, along=lever, beta=beta, mark_unsettled=mark_unsettled)
            page.figure(
                f"{prefix}fair_{lever}_{ranking}", figure, f"{ranking_title(ranking)}: the fair range of {lever}."
            )
        if len(checks):
            page.sentences(sweep_sentences.strategy_findings(checks[checks["ranking"] == ranking]))
    for lever in levers:
        ranges = fair_ranges(cube, along=lever, beta=beta)
        page.table(
            f"{prefix}fair_ranges_{lever}",
            ranges,
            f"The fair ranges of {lever}, and its values at which noise decides.",
        )
    if len(checks):
        page.table(f"{prefix}strategies", checks, "The paper's strategies beside the computed ranges.")


def _tables(page: Page, each: _Analysed, beta: float, method: str) -> None:
    caption = "Over the settings' means: the range of Gini and ME, and the share of settings on each side."
    page.table(f"{each.prefix}overview", overview(each.cube, beta), caption)
    list_measures(page, each.cube, each.prefix)
    page.table(f"{each.prefix}correlations", each.correlations, CORRELATION_CAPTION)
    if each.forests["r2"].notna().any():
        page.table(
            f"{each.prefix}forests", each.forests.drop(columns="note").dropna(axis=1, how="all"), forest_caption(method)
        )
    for note in filter(None, each.forests["note"].unique()):
        page.add("text", note)
