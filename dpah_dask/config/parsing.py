"""From a file or a dict to a checked config."""

from collections.abc import Mapping
from typing import Any

from ..errors import InputError, check_choice, check_whole
from ..science.measures.registry import MEASURES
from ..science.measures.top_k import TOP_K
from ..science.models.registry import MODEL_PARAMETERS, MODELS, TARGET_POOLS, model_for
from ..science.own_code.importing import load
from ..science.own_code.sources import Source, by_name, check_source, is_own, name_of, takes
from ..science.rankings.registry import RANKING_PARAMETERS, RANKING_SETTINGS, RANKINGS, ranking_options
from .feedback import MEASURES_OF_LOOPS, parse_feedback
from .grid import parse_grid
from .sweep_config import SweepConfig
from .toml_files import ConfigSource, read_toml

_KEYS = ("model", "rankings", "measures", "runs", "seed", "target_pool", "top_k", "cells_per_task", "grid", "feedback")
# A model of the user's may have had these in its grid before they became keys.
_ALSO_PARAMETERS = {"groups", "top"}


def load_config(source: ConfigSource) -> SweepConfig:
    """From a path, the name of a built-in config, or a dict."""
    table = source if isinstance(source, Mapping) else read_toml(source)
    config = parse_config(table)
    _refuse_ambiguous_parameters(config, table["grid"])
    for name in config.grid.keys() & RANKING_PARAMETERS.keys():
        if not any(RANKING_PARAMETERS[name] in ranking.parameters for ranking in config.ranking_pieces.values()):
            users = [ranking.name for ranking in RANKINGS.values() if RANKING_PARAMETERS[name] in ranking.parameters]
            raise InputError(f"None of the rankings has a {name}. These do: {', '.join(users)}.")
    config.check_sizes()
    return config


def _refuse_ambiguous_parameters(config: SweepConfig, grid: Mapping[str, Any]) -> None:
    for name in grid.keys() & RANKING_PARAMETERS.keys():
        model = load("model", config.model)
        if takes(model, name) and name not in getattr(model, "keywords", ()):
            raise InputError(
                f"{name} in [grid] is the rankings' parameter, and the model {name_of(model)} has one of that name "
                f"too. Rename the model's or, to set only the rankings', put {name} above [grid]."
            )


def parse_config(table: Mapping[str, Any]) -> SweepConfig:
    keys, grid = (*_KEYS, "groups", *RANKING_SETTINGS), table.get("grid")
    for key in table:
        if key in MODEL_PARAMETERS:
            raise InputError(f"The key {key} belongs in the table [grid].")
        check_choice("key", key, (*keys, *RANKING_PARAMETERS))
    model = check_source("model", table.get("model", "dpah"), MODELS)
    if not isinstance(grid, Mapping):
        raise InputError("The config needs a table [grid] with the model's parameters.")
    for key in grid.keys() & set(keys) - _ALSO_PARAMETERS:
        raise InputError(f"The key {key} belongs at the top of the config, above [grid].")
    for key in grid.keys() & table.keys() - _ALSO_PARAMETERS:
        raise InputError(f"{key} is given twice: at the top of the config and in [grid].")
    grid = {**grid, **{key: table[key] for key in RANKING_PARAMETERS if key in table}}
    of_model = [name for name in grid if name not in RANKING_PARAMETERS]
    piece = model_for(model, of_model)
    piece.check_names(of_model, MODEL_PARAMETERS)

    feedback = parse_feedback(table["feedback"]) if "feedback" in table else None
    measures = by_name("measure", table.get("measures", []), MEASURES, may_be_empty=True)
    for name in MEASURES_OF_LOOPS if feedback else ():
        measures.setdefault(name, name)
    options = ranking_options(**{key: table[key] for key in RANKING_SETTINGS if key in table})
    return SweepConfig(
        model=model,
        rankings=by_name("ranking", table.get("rankings", ["pagerank", "wtf"]), RANKINGS),
        measures=measures,
        runs=check_whole("runs", table.get("runs", 10), 1),
        seed=check_whole("seed", table.get("seed", 0), 0),
        target_pool=check_choice("target_pool", table.get("target_pool", "joined"), TARGET_POOLS),
        top_k=check_choice("top_k", table.get("top_k", "scores"), TOP_K),
        settings={key: options[key] for key in RANKING_SETTINGS},
        cells_per_task=check_whole("cells_per_task", table.get("cells_per_task", 1), 1),
        grid=parse_grid(grid, piece.accepted | RANKING_PARAMETERS),
        feedback=feedback,
        own_groups=_own_groups(table.get("groups", ()), model),
    )


def _own_groups(names: Any, model: Source) -> tuple[str, ...]:
    if not isinstance(names, list | tuple) or (names and not is_own(model)):
        raise InputError(
            f"groups = {names!r} is not allowed: it lists the names that a model of yours gives its groups."
        )
    return tuple(dict.fromkeys(map(str, names)))
