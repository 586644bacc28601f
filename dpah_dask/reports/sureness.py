"""What a sweep's summary says of its noise, in the terminal and on the page."""

import math
import shlex
from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from ..config.sweep_config import MOST_CELLS
from ..cube.attributes import stored_config
from ..cube.reading import CubeSource
from ..cube_statistics.precision import Precision, precision_of
from ..errors import counted
from ..pages.blocks import Block, Code, Sentences, Text
from ..science.rankings.registry import ranking_title


def sureness(cube: xr.Dataset, beta: float, command: Sequence[str]) -> list[Block]:
    """`command` runs the sweep again, and gets --runs after it."""
    by_ranking, runs = precision_of(cube, beta), cube.sizes["run"]
    if not by_ranking:
        return []
    if runs == 1:
        blocks: list[Block] = [Text("With one run, every setting is unsettled: nothing tells a finding from noise.")]
    else:
        when = " at the last step" if {"recommender", "step"} <= set(cube.dims) else ""
        lead = (
            f"How sure is it? A setting is unsettled if its {runs} runs cannot tell whether the minority is under-, "
            f"fairly or over-represented{when}. A margin is how far its share of the top ranks (ME) may be off, at 90%."
        )
        blocks = [Text(lead), Sentences([_line(name, each) for name, each in by_ranking.items()])]
    # Where only some cells are done, the cube's own runs may be all that is lacking.
    known = [each for each in by_ranking.values() if runs == 1 or not math.isnan(each.sd)]
    needed = max((each.runs_needed(beta) for each in known), default=0) if beta else 0
    if needed <= runs:
        return blocks
    advice = f"That is too rough for a fair band of ±{beta:g}. About {needed:,} runs would do"
    if runs == 1:
        advice = f"With {needed} runs you would see how many are needed"
    if cube["done"].size // runs * needed * cube.sizes.get("step", 1) > MOST_CELLS:
        return [*blocks, Text(f"{advice}, which is more than a cube of this grid can hold.")]
    more = shlex.join([*command, "--runs", str(needed)])
    return [*blocks, Text(f"{advice}. This computes only the new ones:"), Code(more)]


def _line(ranking: str, precision: Precision) -> str:
    unsettled = f"{precision.unsettled:,} of {counted(precision.settings, 'setting')} unsettled"
    margin = "no margin yet" if math.isnan(precision.margin) else f"a typical margin of ±{precision.margin:.3f}"
    return f"{ranking_title(ranking)}: {unsettled}, and {margin}."


def command_for(source: CubeSource, cube: xr.Dataset) -> list[str]:
    """For a page, which may be shared and so names no folder. Only a config may name the user's code."""
    if isinstance(source, xr.Dataset):
        return ["dpah", "run", "YOUR_CONFIG", "--out", "YOUR_CUBE"]
    name = Path(source).resolve().name
    name = name if name.endswith(".zarr") and not name.startswith("-") else f"./{name}"
    return ["dpah", "run", *(["YOUR_CONFIG", "--out"] if stored_config(cube.attrs).own_names else []), name]
