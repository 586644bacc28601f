"""Join a stored cube's config with a new one, or say why they do not fit.

Each step of a merge adds to `must_match` what has to be the same in both, so that one error names all differences.
"""

from collections.abc import Collection
from dataclasses import asdict, replace
from typing import Any

from ..errors import InputError
from ..science.catalogue import LATER_PARAMETERS
from ..science.feedback.loop import Behaviour
from ..science.measures.top import check_top
from ..science.models.parameters import rounded
from ..science.own_code.signatures import Call
from ..science.own_code.sources import Absent, Source, is_own
from ..science.rankings.registry import FORMAT_2_PARAMETERS
from .feedback import Feedback
from .grid import Grid, values_of
from .labels import Labels, join_labels
from .routing import Key, Taker, takers_of, with_grid, withheld_in
from .sizes import check_sizes
from .sweep_config import SweepConfig

# A value in the cube and its counterpart in the config, by what an error calls them.
Pairs = dict[str, tuple[Any, Any]]
# Functions of the user's, each with a name of the grid that it does not get.
Withheld = set[tuple[Key, str]]
# The value of a parameter that no piece of a config takes.
_UNUSED = object()


def merge(stored: SweepConfig, asked: SweepConfig) -> SweepConfig:
    """Return the smallest config that holds the cells, rankings and measures of both."""
    must_match = _pairs_of_pieces(stored, asked)
    stored = _with_code_of(stored, asked)
    model_grid = _merge_model_grids(stored, asked, must_match)
    withheld = _to_withhold(stored, asked)
    later_grid = _merge_later_grids(stored, asked, withheld, must_match)
    settings = _merge_settings(stored.settings, asked.settings, later_grid, must_match)
    feedback = _merge_feedback(stored.feedback, asked.feedback, later_grid, must_match)
    _refuse_differences(must_match)

    merged = replace(
        asked,
        rankings=stored.rankings | asked.rankings,
        measures=stored.measures | asked.measures,
        settings=settings,
        feedback=feedback,
        runs=max(stored.runs, asked.runs),
        inherited=stored.inherited,
        forms={name: stored.along(name) for name in stored.measures},
        labels=_merge_labels(stored.labels_in_use, asked.labels),
    )
    merged = with_grid(merged, model_grid | later_grid, of_model=model_grid)
    calls = {key: _without_withheld(call, key, withheld) for key, call in merged.calls.items()}
    merged = replace(merged, calls=calls)

    # A new name in the grid can turn a measure's argument for the scores into a parameter.
    _refuse_differences(_pairs_of_scores(stored, merged))
    check_sizes(merged)
    return merged


def values_before(stored: SweepConfig, grown: SweepConfig) -> dict[str, Any]:
    """Return where the stored cells belong along each later parameter of the grown config."""
    stored = _with_code_of(stored, grown)
    withheld = _already_withheld(grown)
    values = {}
    for name in grown.later:
        value = _entry_in(stored, name, withheld)
        if value is _UNUSED:  # no stored piece takes it, so any value will do
            value = values_of(grown.grid[name])[0]
        values[name] = value
    return values


def _with_code_of(stored: SweepConfig, asked: SweepConfig) -> SweepConfig:
    """Return the stored config with the user's functions taken from the asked one, where that lists them.

    A cube only names these functions, and their defaults are in their code.
    """

    def listed_source(kind: str, name: str, source: Source) -> Source:
        listed = asked.sources()[kind].get(name, source)
        return listed if is_own(source) and is_own(listed) else source

    return stored.with_sources(listed_source)


def _refuse_differences(pairs: Pairs) -> None:
    differences = [
        f"{key}: {old!r} in the cube, {new!r} in the config"
        for key, (old, new) in pairs.items()
        if old != new or _are_share_and_count(key, old, new)
    ]
    if differences:
        raise InputError(
            f"The config would change the meaning of the stored cells ({'; '.join(differences)}). "
            "Write to another cube or, to add a value of a parameter, list the old value and the new."
        )


def _are_share_and_count(name: str, old: Any, new: Any) -> bool:
    """Tell whether these sizes of a top hold both 1 and 1.0. Those compare equal, but mean one node and all nodes."""
    is_size_of_top = name in LATER_PARAMETERS and LATER_PARAMETERS[name].check is check_top
    if not is_size_of_top:
        return False
    types_of_one = {type(value) for value in (*values_of(old), *values_of(new)) if value == 1}
    return len(types_of_one) > 1


def _pairs_of_pieces(stored: SweepConfig, asked: SweepConfig) -> Pairs:
    """Pair up what no cube can vary, and whether each piece that both list is the user's or built in."""
    pairs: Pairs = {}
    for key in ("model", "transform"):
        pairs[key] = (stored.to_dict().get(key), asked.to_dict().get(key))
    pairs["network"] = (_describe_network(stored), _describe_network(asked))
    for key in ("seed", "target_pool", "top_k"):
        pairs[key] = (getattr(stored, key), getattr(asked, key))
    for kind, stored_sources in stored.sources().items():
        for name, source in asked.sources()[kind].items():
            if name in stored_sources:
                pairs[f"the {kind} {name}"] = (_describe_origin(stored_sources[name]), _describe_origin(source))
    return pairs


def _describe_network(config: SweepConfig) -> str | None:
    return str(config.given) if config.given else None


def _describe_origin(source: Source) -> str:
    return "your own" if is_own(source) else "built in"


def _pairs_of_scores(stored: SweepConfig, merged: SweepConfig) -> Pairs:
    pairs: Pairs = {}
    for name in stored.measures:
        old = stored.call_of("measure", name).with_scores
        new = merged.call_of("measure", name).with_scores
        pairs[f"whether the measure {name} takes scores"] = (old, new)
    return pairs


def _takers_of_name(config: SweepConfig, name: str) -> list[Taker]:
    return [taker for taker in takers_of(config) if name in taker.parameters]


def _is_taken_by_built_in(config: SweepConfig, name: str) -> bool:
    return any(name in taker.parameters and not taker.is_own for taker in takers_of(config))


def _already_withheld(config: SweepConfig) -> Withheld:
    return {(taker.key, name) for taker, name in withheld_in(config)}


def _to_withhold(stored: SweepConfig, asked: SweepConfig) -> Withheld:
    """Decide which of the user's functions do not get the merged grid's damping.

    Earlier releases gave the user's functions no damping, and their cubes and programs must go on working. So beside a
    built-in piece that takes it, a function with another default keeps that default, unless it came into the cube with
    a damping in its config.
    """
    withheld = _already_withheld(stored)
    for name in FORMAT_2_PARAMETERS:
        takers = _takers_of_name(stored, name) + _takers_of_name(asked, name)
        if all(taker.is_own for taker in takers):
            continue
        for taker in takers:
            first_config = stored if taker.name in stored.sources()[taker.kind] else asked
            came_with_value = name in first_config.later
            has_another_default = taker.value_without_grid(name) != LATER_PARAMETERS[name].default
            if taker.is_own and has_another_default and not came_with_value:
                withheld.add((taker.key, name))
    return withheld


def _without_withheld(call: Call, key: Key, withheld: Withheld) -> Call:
    passed = tuple(name for name in call.parameters if (key, name) not in withheld)
    return replace(call, parameters=passed)


def _entry_in(config: SweepConfig, name: str, withheld: Withheld) -> Any:
    """Return a later parameter's entry in the grid, or else the one value that the pieces work with, or `_UNUSED`."""
    if name in config.later:
        return config.grid[name]
    takers = [taker for taker in _takers_of_name(config, name) if (taker.key, name) not in withheld]
    values = {str(taker): rounded(taker.value_without_grid(name)) for taker in takers}
    if len(set(values.values())) > 1:
        each = ", ".join(f"{taker} {value!r}" for taker, value in values.items())
        raise InputError(
            f"Without {name} in the grid, the pieces differ in it ({each}), so such cells have no place along it. "
            f"Give {name} in every config of a cube, or write to another cube."
        )
    return next(iter(values.values()), _UNUSED)


def _merge_entries(name: str, old: Any, new: Any, must_match: Pairs) -> Any:
    """Join two entries of a grid if one is a list and their values are of one kind. Otherwise they must match."""
    values = [*values_of(old), *values_of(new)]
    is_comparable = None not in values and len({isinstance(value, str) for value in values}) == 1
    has_a_list = isinstance(old, list) or isinstance(new, list)
    if has_a_list and is_comparable and not _are_share_and_count(name, old, new):
        return sorted(set(values))
    must_match[name] = (old, new)
    return old


def _merge_model_grids(stored: SweepConfig, asked: SweepConfig, must_match: Pairs) -> Grid:
    """Merge the entries of the model's parameters. An optional one that a config leaves out has its default there."""
    defaults = stored.model_piece.defaults
    old_keys = sorted(set(stored.of_model) - defaults.keys())
    new_keys = sorted(set(asked.of_model) - defaults.keys())
    must_match["[grid] keys"] = (old_keys, new_keys)
    if old_keys != new_keys:
        return {}
    grid: Grid = {}
    for name in stored.model_piece.accepted:
        old = stored.grid.get(name, defaults.get(name))
        new = asked.grid.get(name, defaults.get(name))
        entry = _merge_entries(name, old, new, must_match)
        if name in stored.grid or isinstance(entry, list):
            grid[name] = entry
    return grid


def _merge_later_grids(stored: SweepConfig, asked: SweepConfig, withheld: Withheld, must_match: Pairs) -> Grid:
    """Merge the entries of the parameters that are not the model's."""
    grid: Grid = {}
    for name in dict.fromkeys([*stored.later, *asked.later]):
        if name not in stored.later:
            _check_takers_are_known(stored, name, asked.grid[name])
        old = _entry_in(stored, name, withheld)
        new = _entry_in(asked, name, withheld | _defaults_to_ignore(stored, asked, name))
        if old is _UNUSED:
            grid[name] = new
        elif new is _UNUSED:
            grid[name] = old
        else:
            grid[name] = _merge_entries(name, old, new, must_match)
    return grid


def _defaults_to_ignore(stored: SweepConfig, asked: SweepConfig, name: str) -> Withheld:
    """Return the user's functions whose own default has no say in which damping the asked config means.

    A config may leave damping out. Its built-in pieces then decide the value, also for the functions that get their
    damping from the cube's grid.
    """
    if name not in FORMAT_2_PARAMETERS or not _is_taken_by_built_in(asked, name):
        return set()
    return {(key, name) for key, call in stored.calls.items() if name in call.parameters}


def _check_takers_are_known(stored: SweepConfig, name: str, entry: Any) -> None:
    """Refuse a new name in the grid while a stored function is absent: only its code tells whether it takes that."""
    if name in FORMAT_2_PARAMETERS:
        # In both cases the stored cells stand at the usual damping, as in earlier releases.
        is_the_usual = values_of(entry) == [LATER_PARAMETERS[name].default]
        if is_the_usual or _is_taken_by_built_in(stored, name):
            return
    for taker in takers_of(stored):
        if taker.is_own and isinstance(stored.sources()[taker.kind][taker.name], Absent):
            raise InputError(f"List your {taker.kind} {taker.name} in the config too: it may take the new {name}.")


def _merge_labels(old: Labels, new: Labels) -> Labels:
    return old | {dim: join_labels(dim, old.get(dim, []), labels) for dim, labels in new.items()}


def _merge_settings(
    old: dict[str, Any], new: dict[str, Any], in_grid: Collection[str], must_match: Pairs, prefix: str = ""
) -> dict[str, Any]:
    """Merge single values from outside the grid. An error puts `prefix` before their names."""
    settings = {}
    for name, value in old.items():
        if name in in_grid:  # it has moved there, and was compared there
            settings[name] = LATER_PARAMETERS[name].default
        else:
            settings[name] = value
            must_match[f"{prefix}{name}"] = (value, new[name])
    return settings


def _merge_feedback(
    stored: Feedback | None, asked: Feedback | None, in_grid: Collection[str], must_match: Pairs
) -> Feedback | None:
    must_match["a table [feedback]"] = (stored is not None, asked is not None)
    if stored is None or asked is None:
        return None
    settings = _merge_settings(asdict(stored.behaviour), asdict(asked.behaviour), in_grid, must_match, "the loop's ")
    return Feedback(
        recommenders=stored.recommenders | asked.recommenders,
        steps=sorted({*stored.steps, *asked.steps}),
        behaviour=Behaviour(**settings),
    )
