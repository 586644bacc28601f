"""Join a stored cube's config with a new one, or say why they do not fit."""

from dataclasses import replace

from ..errors import InputError
from .grid import Grid, check_corners, values_of
from .sweep_config import SweepConfig

_FIXED_KEYS = ("model", "seed", "target_pool", "top_k", "circles", "fair_share")


def merge(stored: SweepConfig, asked: SweepConfig) -> SweepConfig:
    """The smallest config that holds the cells of both."""
    pairs = {key: (getattr(stored, key), getattr(asked, key)) for key in _FIXED_KEYS}
    pairs["rankings"] = (sorted(stored.rankings), sorted(asked.rankings))
    pairs["[grid] keys"] = (list(stored.grid), list(asked.grid))
    grid: Grid = {}
    for name, old in stored.grid.items():
        new = asked.grid.get(name, old)
        if isinstance(old, list) or isinstance(new, list):
            grid[name] = sorted({*values_of(old), *values_of(new)})
        else:
            grid[name], pairs[name] = old, (old, new)
    differences = [
        f"{key}: {old!r} in the cube, {new!r} in the config" for key, (old, new) in pairs.items() if old != new
    ]
    if differences:
        raise InputError(
            f"The config would change the meaning of the stored cells ({'; '.join(differences)}). "
            "Write to another cube or, to add a value of a parameter, list the old value and the new."
        )
    check_corners(grid)
    rankings = {name: asked.rankings[name] for name in stored.rankings}
    return replace(asked, rankings=rankings, grid=grid, runs=max(stored.runs, asked.runs))
