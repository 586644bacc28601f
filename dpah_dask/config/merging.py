"""Join a stored cube's config with a new one, or say why they do not fit."""

from dataclasses import asdict, replace
from typing import Any

from ..errors import InputError
from ..science.own_code.sources import is_own, name_of
from ..science.rankings.registry import RANKING_PARAMETERS
from .feedback import Feedback
from .grid import Grid, values_of
from .sweep_config import SweepConfig

Pairs = dict[str, tuple[Any, Any]]


def merge(stored: SweepConfig, asked: SweepConfig) -> SweepConfig:
    """The smallest config that holds the cells, rankings and measures of both."""
    pairs: Pairs = {"model": (name_of(stored.model), name_of(asked.model))}
    pairs |= {key: (getattr(stored, key), getattr(asked, key)) for key in ("seed", "target_pool", "top_k")}
    pairs |= {key: (value, asked.settings[key]) for key, value in stored.settings.items()}
    for kind, named in stored.sources().items():
        for name, source in asked.sources()[kind].items():
            if name in named:
                pairs[f"the {kind} {name}"] = (_origin(named[name]), _origin(source))
    grid, feedback = _merge_grids(stored, asked, pairs), _merge_feedback(stored.feedback, asked.feedback, pairs)
    differences = [
        f"{key}: {old!r} in the cube, {new!r} in the config" for key, (old, new) in pairs.items() if old != new
    ]
    if differences:
        raise InputError(
            f"The config would change the meaning of the stored cells ({'; '.join(differences)}). "
            "Write to another cube or, to add a value of a parameter, list the old value and the new."
        )
    merged = replace(
        asked,
        rankings=stored.rankings | asked.rankings,
        measures=stored.measures | asked.measures,
        grid=grid,
        feedback=feedback,
        runs=max(stored.runs, asked.runs),
        inherited=stored.inherited,
        own_groups=tuple(dict.fromkeys(stored.own_groups + asked.own_groups)),
    )
    merged.check_sizes()
    return merged


def _origin(source: Any) -> str:
    return "your own" if is_own(source) else "built in"


def _merge_grids(stored: SweepConfig, asked: SweepConfig, pairs: Pairs) -> Grid:
    """An optional parameter that one of them leaves out has its default there."""
    defaults = stored.defaults
    grid: Grid = {}
    old_keys, new_keys = (sorted(each.grid.keys() - defaults.keys()) for each in (stored, asked))
    pairs["[grid] keys"] = (old_keys, new_keys)
    for name in stored.model_piece.accepted | RANKING_PARAMETERS if old_keys == new_keys else ():
        old, new = (each.grid.get(name, defaults.get(name)) for each in (stored, asked))
        is_comparable = isinstance(values_of(old)[0], str) == isinstance(values_of(new)[0], str)
        if is_comparable and (isinstance(old, list) or isinstance(new, list)):
            grid[name] = sorted({*values_of(old), *values_of(new)})
        else:
            pairs[name] = (old, new)
            grid |= {name: old} if name in stored.grid else {}
    return grid


def _merge_feedback(stored: Feedback | None, asked: Feedback | None, pairs: Pairs) -> Feedback | None:
    pairs["a table [feedback]"] = (stored is not None, asked is not None)
    if stored is None or asked is None:
        return None
    pairs |= {key: (value, getattr(asked.behaviour, key)) for key, value in asdict(stored.behaviour).items()}
    return Feedback(stored.recommenders | asked.recommenders, sorted({*stored.steps, *asked.steps}), stored.behaviour)
