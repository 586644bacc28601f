"""What a sweep's summary says of its noise, in the terminal and on the page."""

import math
import shlex
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import xarray as xr

from ..config.sweep_config import MAX_CELLS
from ..cube.attributes import stored_config
from ..cube.reading import CubeSource
from ..cube_statistics.precision import Precision, is_of_loops, precision_of, precision_of_effects
from ..errors import counted
from ..pages.blocks import Block, Code, Sentences, Text
from ..science.rankings.registry import ranking_title

# Advised where nothing tells how much the runs vary.
RUNS_TO_START_WITH = 10


def sureness(cube: xr.Dataset, beta: float, command: Sequence[str], where: str = "") -> list[Block]:
    """Say how many settings are unsettled and, if more runs are needed, how to get them.

    `command` runs the sweep again, and gets --runs after it. `where` says in which folder.
    """
    by_ranking = precision_of(cube, beta)
    effects = precision_of_effects(cube, beta)
    if not by_ranking:
        return []
    # In an unfinished cube, that is fewer than it has room for.
    runs = max(each.runs for each in by_ranking.values())
    if cube.sizes["run"] == 1:
        blocks: list[Block] = [Text("With one run, every setting is unsettled: nothing tells a finding from noise.")]
        needed = RUNS_TO_START_WITH
        advice = f"Start with {needed} runs"
    else:
        blocks = _margins(cube, runs, by_ranking, effects.values())
        needed = _runs_needed([*by_ranking.values(), *effects.values()], beta)
        advice = f"Margins should be under half the fair band of ±{beta:g}. About {needed:,} runs would do"
    if needed <= runs:
        return blocks

    asked = cube.sizes["run"]
    settings = cube["done"].size // asked
    if settings * needed * cube.sizes.get("step", 1) > MAX_CELLS:
        return [*blocks, Text(f"{advice}, which is more than a cube of this grid can hold.")]
    # A cube never shrinks, so one that was stopped on its way to more runs goes on to all of them.
    what = f"To finish all {asked:,} that were asked for" if asked > needed else "To compute those that are lacking"
    more = shlex.join([*command, "--runs", str(max(needed, asked))])
    return [*blocks, Text(f"{advice}. {what}{where}:"), Code(more)]


def _margins(
    cube: xr.Dataset, runs: int, by_ranking: Mapping[str, Precision], effects: Iterable[Precision]
) -> list[Block]:
    """Explain what is unsettled and what a margin is, and give both for each ranking."""
    when = " at the last step" if is_of_loops(cube) else ""
    lead = (
        f"How sure is it? A setting is unsettled if {counted(runs, 'run')} cannot tell whether the minority is "
        f"under-, fairly or over-represented{when}. A margin is how far the mean inequity (ME) may be off: half "
        "its 90% interval."
    )
    lines = [_line(name, precision) for name, precision in by_ranking.items()]
    effect_margins = [each.margin for each in effects if not math.isnan(each.margin)]
    if effect_margins:
        margin = f"a typical margin of ±{max(effect_margins):.3f}"
        lines.append(f"The change in the minority's share of the top, against random suggestions, has {margin}.")
    if "config" in cube.attrs and stored_config(cube.attrs).given:
        lines.append("All runs start from your one network. Whether its own gap could be chance, an audit tells.")
    return [Text(lead), Sentences(lines)]


def _runs_needed(precisions: list[Precision], beta: float) -> int:
    if not beta:  # no number of runs brings a margin inside a band of no width
        return 0
    known = [each for each in precisions if not math.isnan(each.sd)]
    return max((each.runs_needed(beta) for each in known), default=0)


def _line(ranking: str, precision: Precision) -> str:
    unsettled = f"{precision.unsettled:,} of {counted(precision.settings, 'setting')} unsettled"
    margin = "no margin yet" if math.isnan(precision.margin) else f"a typical margin of ±{precision.margin:.3f}"
    return f"{ranking_title(ranking)}: {unsettled}, and {margin}."


def command_for(source: CubeSource, cube: xr.Dataset) -> list[str]:
    """Return the command that runs a cube's sweep again. It names no folder, since a page may be shared."""
    if isinstance(source, xr.Dataset):
        return ["dpah", "run", "YOUR_CONFIG", "--out", "YOUR_CUBE"]
    name = Path(source).resolve().name
    if name.startswith("-") or not name.endswith(".zarr"):  # it could be taken for a flag or a shipped config
        name = f"./{name}"
    if stored_config(cube.attrs).own_names:  # only a config may name the user's code
        return ["dpah", "run", "YOUR_CONFIG", "--out", name]
    return ["dpah", "run", name]
