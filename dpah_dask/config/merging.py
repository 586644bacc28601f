"""Join a stored cube's config with a new one, or say why they do not fit."""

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
from .labels import Labels, joined
from .routing import Key, takers_of, with_grid, withheld_in
from .sizes import check_sizes
from .sweep_config import SweepConfig

# What must be the same in the cube and in the config, by what to call it.
Pairs = dict[str, tuple[Any, Any]]
# Functions of the user's, each with a name of the grid that it does not get.
Withheld = set[tuple[Key, str]]
# The value of a parameter that no piece of a config takes.
_UNUSED = object()


def merge(stored: SweepConfig, asked: SweepConfig) -> SweepConfig:
    """The smallest config that holds the cells, rankings and measures of both."""
    pairs = _pairs_of_pieces(stored, asked)
    stored = _with_code_of(stored, asked)
    of_model = _merge_models_grids(stored, asked, pairs)
    withheld = _to_withhold(stored, asked)
    later = _merge_later_grids(stored, asked, withheld, pairs)
    settings = _merge_settings(stored.settings, asked.settings, later, pairs)
    feedback = _merge_feedback(stored.feedback, asked.feedback, later, pairs)
    _refuse_differences(pairs)
    both = replace(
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
    merged = with_grid(both, of_model | later, of_model)
    merged = replace(merged, calls={key: _less(call, key, withheld) for key, call in merged.calls.items()})
    _refuse_differences(_pairs_of_scores(stored, merged))
    check_sizes(merged)
    return merged


def values_before(stored: SweepConfig, grown: SweepConfig) -> dict[str, Any]:
    """Where the stored cells belong along each later parameter. Any value will do if no stored piece takes it."""
    stored = _with_code_of(stored, grown)
    withheld = {(taker.key, name) for taker, name in withheld_in(grown)}
    values = {name: _entry_in(stored, name, withheld) for name in grown.later}
    return {name: values_of(grown.grid[name])[0] if value is _UNUSED else value for name, value in values.items()}


def _with_code_of(stored: SweepConfig, asked: SweepConfig) -> SweepConfig:
    """A cube only names the user's functions. The config that lists them knows their defaults."""

    def function(kind: str, name: str, source: Source) -> Source:
        listed = asked.sources()[kind].get(name, source)
        return listed if is_own(source) and is_own(listed) else source

    return stored.with_sources(function)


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
    """A top of 1 is one node, and of 1.0 all."""
    if name not in LATER_PARAMETERS or LATER_PARAMETERS[name].check is not check_top:
        return False
    types = {type(value) for value in (*values_of(old), *values_of(new)) if value == 1}
    return len(types) > 1


def _pairs_of_pieces(stored: SweepConfig, asked: SweepConfig) -> Pairs:
    pairs: Pairs = {key: (stored.to_dict().get(key), asked.to_dict().get(key)) for key in ("model", "transform")}
    pairs["network"] = (stored.given and str(stored.given), asked.given and str(asked.given))
    pairs |= {key: (getattr(stored, key), getattr(asked, key)) for key in ("seed", "target_pool", "top_k")}
    for kind, named in stored.sources().items():
        for name, source in asked.sources()[kind].items():
            if name in named:
                pairs[f"the {kind} {name}"] = (_origin(named[name]), _origin(source))
    return pairs


def _origin(source: Any) -> str:
    return "your own" if is_own(source) else "built in"


def _to_withhold(stored: SweepConfig, asked: SweepConfig) -> Withheld:
    """Earlier releases gave the user's functions no damping, and their cubes and programs must go on.

    So beside a built-in piece that takes it, a function with another default keeps that, unless it came into the cube
    with a damping in its config.
    """
    withheld = {(taker.key, name) for taker, name in withheld_in(stored)}
    for name in FORMAT_2_PARAMETERS:
        takers = [taker for config in (stored, asked) for taker in takers_of(config) if name in taker.parameters]
        if all(taker.is_own for taker in takers):
            continue
        for taker in takers:
            came_with = stored if taker.name in stored.sources()[taker.kind] else asked
            has_another_default = taker.without_the_grid(name) != LATER_PARAMETERS[name].default
            if taker.is_own and has_another_default and name not in came_with.later:
                withheld.add((taker.key, name))
    return withheld


def _less(call: Call, key: Key, withheld: Withheld) -> Call:
    return replace(call, parameters=tuple(name for name in call.parameters if (key, name) not in withheld))


def _pairs_of_scores(stored: SweepConfig, merged: SweepConfig) -> Pairs:
    pairs: Pairs = {}
    for name in stored.measures:
        then, now = (config.call_of("measure", name).with_scores for config in (stored, merged))
        pairs[f"whether the measure {name} takes scores"] = (then, now)
    return pairs


def _entry_in(config: SweepConfig, name: str, withheld: Withheld) -> Any:
    """A later parameter's entry in the grid, or else the one value that the pieces work with."""
    if name in config.later:
        return config.grid[name]
    takers = [taker for taker in takers_of(config) if name in taker.parameters and (taker.key, name) not in withheld]
    values = {str(taker): rounded(taker.without_the_grid(name)) for taker in takers}
    if len(set(values.values())) > 1:
        each = ", ".join(f"{taker} {value!r}" for taker, value in values.items())
        raise InputError(
            f"Without {name} in the grid, the pieces differ in it ({each}), so such cells have no place along it. "
            f"Give {name} in every config of a cube, or write to another cube."
        )
    return next(iter(values.values()), _UNUSED)


def _joined(name: str, old: Any, new: Any, pairs: Pairs) -> Any:
    """Lists are joined. Single values must be the same."""
    values = [*values_of(old), *values_of(new)]
    is_comparable = None not in values and len({isinstance(value, str) for value in values}) == 1
    has_a_list = isinstance(old, list) or isinstance(new, list)
    if has_a_list and is_comparable and not _are_share_and_count(name, old, new):
        return sorted(set(values))
    pairs[name] = (old, new)
    return old


def _merge_models_grids(stored: SweepConfig, asked: SweepConfig, pairs: Pairs) -> Grid:
    """An optional parameter that one of them leaves out has its default there."""
    defaults = stored.model_piece.defaults
    old_keys, new_keys = (sorted(set(each.of_model) - defaults.keys()) for each in (stored, asked))
    pairs["[grid] keys"] = (old_keys, new_keys)
    grid: Grid = {}
    for name in stored.model_piece.accepted if old_keys == new_keys else ():
        old, new = (each.grid.get(name, defaults.get(name)) for each in (stored, asked))
        entry = _joined(name, old, new, pairs)
        if name in stored.grid or isinstance(entry, list):
            grid[name] = entry
    return grid


def _merge_later_grids(stored: SweepConfig, asked: SweepConfig, withheld: Withheld, pairs: Pairs) -> Grid:
    grid: Grid = {}
    for name in dict.fromkeys([*stored.later, *asked.later]):
        if name not in stored.later:
            _check_takers_are_known(stored, name, asked.grid[name])
        old = _entry_in(stored, name, withheld)
        new = _entry_in(asked, name, withheld | _following_built_in_pieces(stored, asked, name))
        if old is _UNUSED or new is _UNUSED:
            grid[name] = new if old is _UNUSED else old
        else:
            grid[name] = _joined(name, old, new, pairs)
    return grid


def _is_taken_by_built_in(config: SweepConfig, name: str) -> bool:
    return any(name in taker.parameters and not taker.is_own for taker in takers_of(config))


def _following_built_in_pieces(stored: SweepConfig, asked: SweepConfig, name: str) -> Withheld:
    """A config could always leave damping out. Then the default of a function that the cube's grid feeds has no say."""
    if name not in FORMAT_2_PARAMETERS or not _is_taken_by_built_in(asked, name):
        return set()
    return {(key, name) for key, call in stored.calls.items() if name in call.parameters}


def _check_takers_are_known(stored: SweepConfig, name: str, entry: Any) -> None:
    """Only its code tells whether a stored function has a default for a new name."""
    if name in FORMAT_2_PARAMETERS:
        # In both cases the stored cells stand at the usual damping, as in earlier releases.
        is_the_usual = values_of(entry) == [LATER_PARAMETERS[name].default]
        if is_the_usual or _is_taken_by_built_in(stored, name):
            return
    for taker in takers_of(stored):
        if taker.is_own and isinstance(stored.sources()[taker.kind][taker.name], Absent):
            raise InputError(f"List your {taker.kind} {taker.name} in the config too: it may take the new {name}.")


def _merge_labels(old: Labels, new: Labels) -> Labels:
    return old | {dim: joined(dim, old.get(dim, []), labels) for dim, labels in new.items()}


def _merge_settings(
    old: dict[str, Any], new: dict[str, Any], later: Collection[str], pairs: Pairs, whose: str = ""
) -> dict[str, Any]:
    """One that has moved into the grid was compared there."""
    settings = {}
    for name, value in old.items():
        settings[name] = LATER_PARAMETERS[name].default if name in later else value
        if name not in later:
            pairs[f"{whose}{name}"] = (value, new[name])
    return settings


def _merge_feedback(
    stored: Feedback | None, asked: Feedback | None, later: Collection[str], pairs: Pairs
) -> Feedback | None:
    pairs["a table [feedback]"] = (stored is not None, asked is not None)
    if stored is None or asked is None:
        return None
    old, new = asdict(stored.behaviour), asdict(asked.behaviour)
    behaviour = Behaviour(**_merge_settings(old, new, later, pairs, "the loop's "))
    return Feedback(stored.recommenders | asked.recommenders, sorted({*stored.steps, *asked.steps}), behaviour)
