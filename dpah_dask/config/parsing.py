"""Turn a file or a dict into a checked config."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..console import notice
from ..errors import InputError, check_choice, check_whole
from ..science.catalogue import LATER_PARAMETERS
from ..science.measures.registry import MEASURES
from ..science.measures.top_k import TOP_K
from ..science.models.registry import MODEL_PARAMETERS, MODELS, TARGET_POOLS
from ..science.own_code.digests import warn_of_edits
from ..science.own_code.importing import load
from ..science.own_code.signatures import model_takes
from ..science.own_code.sources import Source, by_name, check_source, is_own
from ..science.rankings.registry import RANKING_SETTINGS, RANKINGS, ranking_options
from ..science.transforms.registry import TRANSFORMS
from .checking import NEWER_KEYS, check_measures, check_parameters, warnings_about
from .feedback import LOOP_SETTINGS, MEASURES_OF_LOOPS, parse_feedback
from .given_network import parse_network, with_full_paths
from .grid import is_several
from .labels import parse_labels
from .routing import with_grid
from .sizes import check_sizes
from .sweep_config import SweepConfig
from .toml_files import ConfigSource, read_toml

_KEYS = ("model", "rankings", "measures", "runs", "seed", "target_pool", "top_k", "cells_per_task", "grid", "feedback")
Table = Mapping[str, Any]


def read_config(source: ConfigSource) -> dict[str, Any]:
    """Return the unchecked table of a path, a built-in name or a dict. Paths in a file start from its own folder."""
    if isinstance(source, Mapping):
        return dict(source)
    table = read_toml(source)
    if isinstance(table.get("network"), Mapping):
        table["network"] = with_full_paths(table["network"], Path(source).expanduser().parent)
    return table


def load_config(source: ConfigSource) -> SweepConfig:
    """Read and check a config. This imports the user's code that it names, and reads the user's network."""
    config = parse_config(read_config(source), load)
    check_parameters(config)
    check_measures(config)
    if config.given:
        config = replace(config, given=config.given.read())
    check_sizes(config)
    for function in filter(callable, config.all_sources):
        warn_of_edits(function)
    for warning in warnings_about(config):
        notice(f"Warning: {warning}")
    return config


def parse_config(table: Table, find: Callable[[str, Source], Source] = lambda kind, source: source) -> SweepConfig:
    """Turn a table into a config, and route each name of its grid to the pieces that take it.

    `find(kind, source)` gives each piece of the user's as a function, or as `Absent`.
    """
    if table.get("network") is not None:
        table = {"grid": {}, **table}  # without a model, the grid may be left out
    _check_keys(table)
    moved = _entries_outside_the_grid(table)
    config = _parse_all_but_grid(_without_keys(table, moved))
    config = config.with_sources(lambda kind, name, source: find(kind, source))
    grid = table["grid"]
    if config.model is not None and is_own(config.model):
        of_model = [name for name in grid if model_takes(config.model, name)]
    else:
        of_model = [name for name in grid if name in config.model_piece.accepted]
    for name in (*grid, *moved):
        # A setting may share its name with a parameter of the user's model.
        is_for_model_alone = name in of_model and name not in moved
        if not is_for_model_alone:
            _check_given_once(name, table)
    return with_grid(config, {**grid, **moved}, of_model)


def _check_keys(table: Table) -> None:
    for key in table:
        if key in MODEL_PARAMETERS:
            raise InputError(f"The key {key} belongs in the table [grid].")
        check_choice("key", key, (*_KEYS, *NEWER_KEYS, *LATER_PARAMETERS))
    if not isinstance(table.get("grid"), Mapping):
        raise InputError("The config needs a table [grid] with the model's parameters.")
    if not isinstance(table.get("feedback", {}), Mapping):
        raise InputError("feedback must be a table: [feedback].")
    misplaced = table["grid"].keys() & set(_KEYS)
    if misplaced:
        raise InputError(f"The key {next(iter(misplaced))} belongs at the top of the config, above [grid].")


def _entries_outside_the_grid(table: Table) -> dict[str, Any]:
    """Return the parameters at the top or in [feedback] that count as the grid's: all but single values of settings."""
    moved = {}
    for name in LATER_PARAMETERS:
        if name not in table:
            continue
        if name not in RANKING_SETTINGS or is_several(table[name]):
            moved[name] = table[name]
    for name, entry in table.get("feedback", {}).items():
        if name in LOOP_SETTINGS and is_several(entry):
            moved[name] = entry
    return moved


def _without_keys(table: Table, names: Collection[str]) -> dict[str, Any]:
    """Return the table without these keys, at the top or in [feedback]."""
    rest = {key: value for key, value in table.items() if key not in names}
    if "feedback" in rest:
        rest["feedback"] = {key: value for key, value in rest["feedback"].items() if key not in names}
    return rest


def _check_given_once(name: str, table: Table) -> None:
    sections = {
        "at the top of the config": table,
        "in [feedback]": table.get("feedback", {}),
        "in [grid]": table["grid"],
    }
    places = [place for place, section in sections.items() if section.get(name) is not None]
    if name in LATER_PARAMETERS and len(places) > 1:
        raise InputError(f"{name} is given twice: {places[0]} and {places[1]}.")


def _parse_all_but_grid(table: Table) -> SweepConfig:
    given = None
    if table.get("network") is not None:
        given = parse_network(table["network"])
    if given and table.get("model") is not None:
        raise InputError("The config has both a model and a [network], which takes the model's place. Leave one out.")

    feedback = parse_feedback(table["feedback"]) if "feedback" in table else None
    rankings = by_name("ranking", table.get("rankings", ["pagerank", "wtf"]), RANKINGS, may_be_empty=True)
    measures = by_name("measure", table.get("measures", []), MEASURES, may_be_empty=True)
    if feedback:
        for name in MEASURES_OF_LOOPS:
            if rankings or not MEASURES[name].of_ranking:
                measures.setdefault(name, name)
    options = ranking_options(**{key: table[key] for key in RANKING_SETTINGS if key in table})

    model = None
    if not given:
        model = check_source("model", table.get("model", "dpah"), MODELS)
    transform = table.get("transform")
    if transform is not None:
        transform = check_source("transform", transform, TRANSFORMS)

    return SweepConfig(
        model=model,
        given=given,
        transform=transform,
        rankings=rankings,
        measures=measures,
        runs=check_whole("runs", table.get("runs", 10), 1),
        seed=check_whole("seed", table.get("seed", 0), 0),
        target_pool=check_choice("target_pool", table.get("target_pool", "joined"), TARGET_POOLS),
        top_k=check_choice("top_k", table.get("top_k", "scores"), TOP_K),
        settings={key: options[key] for key in RANKING_SETTINGS},
        cells_per_task=_parse_cells_per_task(table),
        feedback=feedback,
        labels=parse_labels(table),
    )


def _parse_cells_per_task(table: Table) -> int | None:
    if "cells_per_task" not in table:
        return None
    return check_whole("cells_per_task", table["cells_per_task"], 1)
