"""Our numbers for synthetic networks beside the published ones."""

import itertools
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import xarray as xr

from ..cube_statistics.certainty import settled
from ..cube_statistics.summaries import correlations, overview, regions
from ..errors import InputError
from ..science.measures.regions import INEQUITY, REGIONS
from ..science.models.registry import model_title
from ..science.rankings.registry import ranking_title
from . import published


class Comparison(NamedTuple):
    """One number of the paper, `where` it stands, ours, and the gap that is `allowed` between them."""

    where: str
    ranking: str
    quantity: str
    published: float
    ours: float
    allowed: float


REGION_MAPS = {"global": "global_regions.csv", "local": "local_regions.csv"}
_MIN_AGREEMENT = {"pagerank": {"global": 0.95, "local": 0.90}, "wtf": {"global": 0.89, "local": 0.78}}
_FIGURES = {
    "pagerank": {"global": "Figure 4", "local": "Figure 5"},
    "wtf": {"global": "Figure S1", "local": "Figure S2"},
}
_SIDE_OF = dict(zip(REGIONS, itertools.cycle(INEQUITY)))
_RANGE = ("lowest", "mean", "highest")


def read_region_maps(folder: Path) -> dict[str, pd.DataFrame]:
    """Read the published region of each setting, global and local."""
    maps = {}
    for scope, name in REGION_MAPS.items():
        columns = ["ranking", "f_m", "h_MM", "h_mm", "region"]
        if scope == "local":
            columns.insert(-1, "k")
        try:
            maps[scope] = pd.read_csv(folder / name, usecols=columns)
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot read the published regions in {folder / name}: {error}") from None
    return maps


def main_grid_rows(cube: xr.Dataset, region_maps: Mapping[str, pd.DataFrame]) -> Iterator[Comparison]:
    """Compare the main grid's Gini, correlations and regions."""
    ginis = overview(cube).set_index("ranking")
    spearman = correlations(cube).set_index(["ranking", "scope"])["spearman"]
    for ranking, figure, table, allowed in (
        ("pagerank", "Figure 6", "Table 1", 0.01),
        ("wtf", "Figure S3", "Table S2", 0.015),
    ):
        for word, value in zip(_RANGE, published.MAIN_GINI[ranking], strict=True):
            yield Comparison(figure, ranking, f"DPAH, {word} Gini", value, ginis.loc[ranking, f"gini_{word}"], allowed)
        for scope, value in published.SPEARMAN[ranking].items():
            yield Comparison(table, ranking, f"Spearman, {scope}", value, spearman[ranking, scope], 0.04)
    for scope, theirs in region_maps.items():
        for ranking, both in _beside_ours(theirs, cube, scope).groupby("ranking"):
            figure = _FIGURES[ranking][scope]
            agreeing = (both["region"] == both["ours"]).mean()
            allowed = round(1 - _MIN_AGREEMENT[ranking][scope], 2)
            yield Comparison(figure, ranking, "share of cells in the published region", 1.0, agreeing, allowed)


def _beside_ours(theirs: pd.DataFrame, cube: xr.Dataset, scope: str) -> pd.DataFrame:
    """Add our region, and whether it is settled, to each row of a published map."""
    is_local = scope == "local"
    ours = xr.Dataset({"ours": regions(cube, local=is_local), "settled": settled(cube, local=is_local)})
    return theirs.merge(ours.reset_coords(drop=True).to_dataframe().reset_index())


def disagreement_sentences(cube: xr.Dataset, region_maps: Mapping[str, pd.DataFrame]) -> list[str]:
    """Say how far noise accounts for the cells in which our maps differ from the published ones."""
    sentences = []
    for scope, theirs in region_maps.items():
        for ranking, both in _beside_ours(theirs, cube, scope).groupby("ranking"):
            differing = both[both["region"] != both["ours"]]
            rest = differing[differing["settled"]]
            on_same_side = (rest["region"].map(_SIDE_OF) == rest["ours"].map(_SIDE_OF)).sum()
            only_in_gini = f" Another {on_same_side:,} differ only in their class of Gini." if on_same_side else ""
            sentences.append(
                f"{_FIGURES[ranking][scope]}, {ranking_title(ranking)}: our {cube.sizes['run']} runs leave "
                f"{(~both['settled']).sum():,} of {len(both):,} cells unsettled. Of the {len(differing):,} that differ "
                f"from the paper's, {len(differing) - len(rest):,} are among those.{only_in_gini}"
            )
    return sentences


def _forest_rows(forests: pd.DataFrame) -> Iterator[Comparison]:
    ours = forests.set_index(["ranking", "outcome"])
    for ranking, table, allowed in (("pagerank", "Table 1", 0.03), ("wtf", "Table S2", 0.06)):
        for outcome, numbers in published.FORESTS[ranking].items():
            for column, value in numbers.items():
                what = f"{outcome}, " + ("R²" if column == "r2" else f"importance of {column}")
                # Mostly chance, so this R² itself swings from one set of networks to the next.
                is_noisy = (ranking, outcome, column) == ("wtf", "gini", "r2")
                gap = 0.12 if is_noisy else allowed
                yield Comparison(table, ranking, what, value, ours.loc[(ranking, outcome), column], gap)


def _other_rows(cubes: Mapping[str, xr.Dataset]) -> Iterator[Comparison]:
    """Compare Gini in the sweeps of other models, densities and activities."""
    for ranking, figure, allowed in (("pagerank", "Figure 6", 0.02), ("wtf", "Figure S3", 0.03)):
        for model, value in published.MODEL_GINI[ranking].items():
            ours = float(cubes[f"models_{model}"]["gini"].sel(ranking=ranking).mean())
            yield Comparison(figure, ranking, f"{model_title(model)}, mean Gini", value, ours, allowed)
        dh = overview(cubes["models_dh"]).set_index("ranking")
        for word, value in zip(_RANGE, published.DH_GINI[ranking], strict=True):
            yield Comparison(figure, ranking, f"DH, {word} Gini", value, dh.loc[ranking, f"gini_{word}"], allowed)
        for d, value in zip(published.DENSITIES, published.DENSITY_GINI[ranking], strict=True):
            ours = float(cubes["density"]["gini"].sel(ranking=ranking, d=d).median())
            yield Comparison("Figure S4", ranking, f"median Gini at d = {d:g}", value, ours, 0.04)
    for gamma, value in published.NEUTRAL_GINI_BY_GAMMA.items():
        ours = float(cubes["activity"]["gini"].sel(gamma=gamma, h_MM=0.5, h_mm=0.5).mean())
        yield Comparison("Figure S5", "pagerank", f"Gini at neutral homophily, gamma = {gamma:g}", value, ours, 0.04)


def comparison(
    cubes: Mapping[str, xr.Dataset], forests: pd.DataFrame, region_maps: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """Return the table of all published numbers beside ours."""
    return as_table([*main_grid_rows(cubes["paper"], region_maps), *_forest_rows(forests), *_other_rows(cubes)])


def as_table(rows: list[Comparison]) -> pd.DataFrame:
    """Turn comparisons into a table that also says whether each `agrees`."""
    table = pd.DataFrame(rows, columns=list(Comparison._fields))
    table["ranking"] = table["ranking"].map(ranking_title)
    table["agrees"] = (table["ours"] - table["published"]).abs() <= table["allowed"]
    return table.sort_values("where", kind="stable", ignore_index=True)
