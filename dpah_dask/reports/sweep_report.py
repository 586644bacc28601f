"""The report on one or more cubes, for whatever dimensions they have."""

import os
from collections.abc import Iterator, Sequence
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
from ..cube_statistics.summaries import correlations, overview, rankings_of, varying, with_runs
from ..errors import InputError, check_choice, check_share
from ..pages.blocks import Alert, Block, Code, CubeView, Figure, Heading, Section, Sentences, Table, Text
from ..pages.html import Page, check_report_folder
from ..plotting.region_maps import plot_global_regions, plot_local_regions
from ..plotting.trends import plot_disparity, plot_effects, plot_importances
from ..science.measures.regions import BETA, GINI_AND_ME
from ..science.rankings.registry import ranking_title
from . import sweep_sentences
from .explorer import explorer_data
from .sections import loop_blocks, measure_figures, measure_table, strategy_blocks
from .summary import summary_columns
from .sureness import command_for, sureness

_SCORED = {"folds": "over ten shuffled folds", "out_of_bag": "on the rows that each tree has not seen"}
# The first of these that varies colours the points of a ranking's Gini against its ME.
_COLOURED_BY = ("gamma", "gamma_m", "gamma_M", "d", "n", "f_m")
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
class _NamedCube:
    """One of a report's cubes. Where it has several, the label goes into the names of files and sections."""

    source: CubeSource
    cube: xr.Dataset
    label: str
    is_one_of_several: bool

    @property
    def file_prefix(self) -> str:
        return f"{self.label}_" if self.is_one_of_several else ""

    @property
    def has_results(self) -> bool:
        return bool(self.cube["done"].any())

    def section(self, title: str) -> Section:
        return Section(f"{title}: {self.label}" if self.is_one_of_several else title)


@dataclass(frozen=True)
class _RankedSweep:
    """A cube with rankings and without feedback loops, which gets the paper's statistics."""

    named: _NamedCube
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
    cubes : Dataset, path, or a list of them
        The results of sweeps. Several are also drawn side by side.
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
        The path of the page, index.html in `out`.
    """
    check_choice("forests", forests, METHODS)
    check_share("beta", beta)
    sources = [cubes] if isinstance(cubes, xr.Dataset | str | os.PathLike) else list(cubes)
    if not sources:
        raise InputError("A report needs a cube.")
    folder = check_report_folder(out)
    named_cubes = _open_and_name(sources)

    blocks: list[Block] = []
    for named in named_cubes:
        blocks += _summary(named, beta)
    with using(client) as cluster:
        sweeps = []
        for named in named_cubes:
            cube = named.cube
            if not rankings_of(cube):
                blocks += _measures_alone(named)
            elif is_of_loops(cube):
                blocks += _loops(named)
            else:
                fitted = fit_forests(cube, cluster, cache=folder / "forests", method=forests)
                sweeps.append(_RankedSweep(named, correlations(cube), fitted))
        # The workers import matplotlib while the rest of the page is worked out here.
        cluster.load_ahead("dpah_dask.plotting.style")
        if sweeps:
            blocks += _ranked_sweeps(sweeps, beta, forests)
        blocks.append(Section("Config"))
        for named in named_cubes:
            blocks.append(config_block(named.label, named.cube))
        return Page("Inequality and inequity of rankings", blocks).write(folder, cluster)


def config_block(label: str, cube: xr.Dataset) -> Code:
    """Show the config that a cube was made from."""
    return Code(f"# {label}\n{stored_config(cube.attrs).to_toml()}")


def _open_and_name(sources: list[CubeSource]) -> list[_NamedCube]:
    """Open the cubes, and label each by its folder, or by its number where that is lacking or not enough."""
    cubes = [_in_order_of_steps(with_runs(source)) for source in sources]
    labels = []
    for number, source in enumerate(sources, 1):
        labels.append(f"cube {number}" if isinstance(source, xr.Dataset) else Path(source).resolve().stem)
    if len(set(labels)) < len(labels):
        labels = [f"{label} ({number})" for number, label in enumerate(labels, 1)]
    return [
        _NamedCube(source, cube, label, is_one_of_several=len(cubes) > 1)
        for source, cube, label in zip(sources, cubes, labels, strict=True)
    ]


def _summary(named: _NamedCube, beta: float) -> Iterator[Block]:
    """Yield a cube's first screen: its scope, a row for each ranking, the explorer, and how sure all that is."""
    cube = named.cube
    yield named.section("Summary")
    yield Text(f"{named.label}: {sweep_sentences.scope_sentence(cube)}")
    if missing := sweep_sentences.missing_sentence(cube):
        yield Alert(missing)
    if not isinstance(named.source, xr.Dataset):
        yield from map(Alert, cube_status(named.source).warnings)
    if named.has_results and rankings_of(cube):
        yield from summary_columns(cube, beta)
    try:
        yield CubeView(explorer_data(cube, beta))
    except InputError as error:  # a cube that is too large to explore still gets its report
        yield Alert(str(error))
    yield from sureness(cube, beta, command_for(named.source, cube), ", in the folder that holds the cube")


def _measures_alone(named: _NamedCube) -> Iterator[Block]:
    yield named.section("Measures")
    if named.has_results:
        yield from measure_figures(named.cube, named.file_prefix)
        yield from measure_table(named.cube, named.file_prefix)


def _loops(named: _NamedCube) -> Iterator[Block]:
    yield named.section("Feedback loops")
    if named.has_results:
        yield from loop_blocks(named.cube, named.file_prefix)
        not_yet_drawn = named.cube.drop_vars(drawn_over_steps(named.cube))
        yield from measure_figures(not_yet_drawn, named.file_prefix)
        yield from measure_table(not_yet_drawn, named.file_prefix)


def _ranked_sweeps(sweeps: list[_RankedSweep], beta: float, method: str) -> Iterator[Block]:
    """Yield the findings of all, their comparison, and then each one's figures, remedies and tables."""
    yield from _findings(sweeps, beta)
    started = [sweep for sweep in sweeps if sweep.named.has_results]
    if len(started) > 1:
        yield from _side_by_side([sweep.named for sweep in started], beta)
    for sweep in started:
        cube = sweep.named.cube
        prefix = sweep.named.file_prefix
        suffix = f": {sweep.named.label}" if len(sweeps) > 1 else ""
        yield Section(f"Figures{suffix}")
        yield from measure_figures(cube, prefix)
        yield from _figures(sweep, beta)
        levers = [name for name in ("h_mm", "gamma_m") if name in varying(cube)]
        if levers:
            yield Section(f"What would make it fair{suffix}")
            yield from strategy_blocks(cube, levers, prefix, beta)
        yield Section(f"Tables{suffix}")
        yield from _tables(sweep, beta, method)


def _findings(sweeps: list[_RankedSweep], beta: float) -> Iterator[Block]:
    yield Section("Findings")
    yield Text(f"{GINI_AND_ME} A setting is fair if its mean ME is within {beta:g} of 0.")
    for sweep in sweeps:
        cube = sweep.named.cube
        if len(sweeps) > 1:
            yield Heading(sweep.named.label)
        if caution := sweep_sentences.small_minority_sentence(cube, beta):
            yield Alert(caution)
        if sweep.named.has_results:
            yield Sentences(sweep_sentences.ranking_findings(cube, sweep.correlations, sweep.forests, beta))


def _side_by_side(named_cubes: list[_NamedCube], beta: float) -> Iterator[Block]:
    yield Section("The cubes side by side")
    by_ranking: dict[str, dict[str, xr.Dataset]] = {}
    for named in named_cubes:
        for ranking in rankings_of(named.cube):
            by_ranking.setdefault(ranking, {})[named.label] = named.cube
    for ranking, cubes in by_ranking.items():
        caption = f"{ranking_title(ranking)}: each setting's mean and standard deviation over its runs."
        yield Figure(f"cubes_{ranking}", partial(plot_disparity, cubes, ranking, beta=beta), caption)


def _figures(sweep: _RankedSweep, beta: float) -> Iterator[Block]:
    cube = sweep.named.cube
    prefix = sweep.named.file_prefix
    caption = "Gini and ME against each parameter, and within each top-k."
    yield Figure(f"{prefix}effects", partial(plot_effects, cube, beta=beta), caption)

    by = next((name for name in _COLOURED_BY if name in varying(cube)), None)
    for ranking in rankings_of(cube):
        title = ranking_title(ranking)
        if varying(cube):
            caption = (
                f"{title}: how the minority fares most often over each setting's runs. Orange is under-represented, "
                "grey fair and blue over-represented. The darker the colour, the more unequal the scores. " + _HATCHED
            )
            yield Figure(f"{prefix}global_{ranking}", partial(plot_global_regions, cube, ranking, beta=beta), caption)
        caption = (
            f"{title}: how the minority fares within the best-ranked k% of the nodes alone (the top-k). {_HATCHED}"
        )
        yield Figure(f"{prefix}local_{ranking}", partial(plot_local_regions, cube, ranking, beta=beta), caption)
        caption = f"{title}: each setting's mean and standard deviation over its runs."
        yield Figure(f"{prefix}disparity_{ranking}", partial(plot_disparity, cube, ranking, by=by, beta=beta), caption)

    papers_forests = sweep.forests.query("outcome in ('gini', 'me', 'gini_k', 'me_k')")
    if papers_forests["r2"].notna().any():
        caption = "Which parameter drives each measure."
        yield Figure(f"{prefix}importances", partial(plot_importances, sweep.forests), caption)


def _tables(sweep: _RankedSweep, beta: float, method: str) -> Iterator[Block]:
    cube = sweep.named.cube
    prefix = sweep.named.file_prefix
    caption = "Over the settings' means: the range of Gini and ME, and the share of settings on each side."
    yield Table(f"{prefix}overview", overview(cube, beta), caption)
    yield from measure_table(cube, prefix)
    yield Table(f"{prefix}correlations", sweep.correlations, CORRELATION_CAPTION)
    if sweep.forests["r2"].notna().any():
        numbers = sweep.forests.drop(columns="note").dropna(axis=1, how="all")
        yield Table(f"{prefix}forests", numbers, forest_caption(method))
    for note in sweep.forests["note"].unique():
        if note:
            yield Text(note)


def _in_order_of_steps(cube: xr.Dataset) -> xr.Dataset:
    """Sort a slice's steps, which the user may have chosen in any order. A loop is judged by its last."""
    if "step" in cube.indexes and not cube.indexes["step"].is_monotonic_increasing:
        return cube.sortby("step")
    return cube
