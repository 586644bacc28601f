"""Check that a config's parameters and pieces fit each other, and warn of values that miss a piece."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any, NoReturn

from ..errors import InputError, listing
from ..science.catalogue import BUILT_IN, LATER_PARAMETERS, PARAMETERS
from ..science.feedback.loop import LOOP_PARAMETERS
from ..science.models.registry import check_own_model
from ..science.network import has_weights
from ..science.own_code.signatures import scores_argument
from ..science.own_code.sources import is_own, takes
from ..science.rankings.registry import weights_note
from .routing import Taker, takers_of
from .sweep_config import SweepConfig

# Keys of a config that may be names in its grid too, since a model of the user's may have had them first.
NEWER_KEYS = ("groups", "labels", "transform", "network")


def check_parameters(config: SweepConfig) -> None:
    """Refuse a name of the grid that no piece takes, and a required parameter that has no value."""
    takers = list(takers_of(config))
    for name in config.later:
        if not any(name in taker.parameters for taker in takers):
            _refuse_untaken(config, name, takers)
    check_own_model(config.model, config.of_model)
    config.model_piece.check_names(config.of_model)
    for taker in takers:
        for name, parameter in taker.parameters.items():
            if parameter.is_required and name not in config.later:
                _refuse_missing(config, name, taker)


def check_measures(config: SweepConfig) -> None:
    """Refuse a measure that needs rankings or feedback loops in a config that has none."""
    for name, measure in config.measure_pieces.items():
        if measure.of_ranking and not config.rankings:
            raise InputError(f"The measure {name} takes scores, and the config has no rankings.")
        if measure.of_suggestions and not config.feedback:
            raise InputError(f"The measure {name} is of feedback loops, and the config has no table [feedback].")


def _refuse_missing(config: SweepConfig, name: str, taker: Taker) -> NoReturn:
    if name in config.of_model:
        advice = f"The grid's goes to the model alone. {_advice_on_shared_name(config, name, taker)}"
    else:
        advice = "Give it one in [grid]."
    raise InputError(f"No value for {name}, which {taker} needs. {advice}")


def _refuse_untaken(config: SweepConfig, name: str, takers: list[Taker]) -> NoReturn:
    """Raise the most helpful error for a name of the grid that no piece takes."""
    if name in LATER_PARAMETERS:
        raise InputError(_describe_missing_piece(name))
    if name in NEWER_KEYS:
        raise InputError(f"The key {name} belongs at the top of the config, above [grid].")
    known = list(PARAMETERS)
    for taker in takers:
        known.extend(taker.parameters)
    others = "; ".join(f"{taker} takes {listing(taker.parameters)}" for taker in takers if taker.parameters)
    if config.given:
        hint = f" Of the pieces, {others}." if others else ""
        raise InputError(f"No piece takes the parameter {name}, and with [network] there is no model.{hint}")
    # The name was most likely meant for the model, so let the model word the refusal.
    try:
        check_own_model(config.model, [*config.of_model, name])
        config.model_piece.check_names([name], known)
    except InputError as error:
        hint = f": {others}" if others else ""
        raise InputError(f"{error} No other piece takes {name}{hint}.") from None
    raise InputError(f"The key {name} is no parameter of [grid].")


def _built_in_takers(name: str) -> list[tuple[str, str]]:
    """Return the kind and name of each built-in piece that has this parameter, whether a config lists it or not."""
    takers = []
    for kind, pieces in BUILT_IN.items():
        takers += [(kind, piece.name) for piece in pieces.values() if LATER_PARAMETERS[name] in piece.parameters]
    return takers


def _describe_missing_piece(name: str) -> str:
    """Say what the config would have to list for this built-in parameter to be of use."""
    if name in LOOP_PARAMETERS:
        return f"{name} is a parameter of the feedback loop, and the config has no table [feedback]."
    takers = _built_in_takers(name)
    kinds = dict.fromkeys(f"{kind}s" for kind, _ in takers)
    pieces = dict.fromkeys(piece for _, piece in takers)
    return f"None of the {' or '.join(kinds)} has a {name}. These do: {', '.join(pieces)}."


def _advice_on_shared_name(config: SweepConfig, name: str, taker: Taker) -> str:
    """Say how to get a value to a piece when the model takes the grid's parameter of that name."""
    if callable(config.model) and not takes(config.model, name):
        return "To pass it on, let the model name its parameters in place of **."
    if taker.is_own:
        return "To vary its own, give that another name."
    return f"To set its {name} instead, put that above [grid] or rename the model's."


def warnings_about(config: SweepConfig) -> Iterator[str]:
    """Yield a sentence for each value that a piece could be thought to get, and does not."""
    takers = list(takers_of(config))
    changed = _changed_settings(config)
    yield from _warnings_of_unused_settings(changed, takers)
    yield from _warnings_of_kept_defaults(config, {name for name, _ in changed}, takers)
    yield from _warnings_of_ignored_weights(config)
    yield from _warnings_of_scores_arguments(config)


def _changed_settings(config: SweepConfig) -> list[tuple[str, Any]]:
    """Return the settings that are not at their default. A name may occur twice: at the top, and in [feedback]."""
    settings = list(config.settings.items())
    if config.feedback:
        settings += asdict(config.feedback.behaviour).items()
    return [(name, value) for name, value in settings if value != LATER_PARAMETERS[name].default]


def _warnings_of_unused_settings(changed: list[tuple[str, Any]], takers: list[Taker]) -> Iterator[str]:
    for name, value in changed:
        is_used = any(name in taker.parameters and taker.settings.get(name) == value for taker in takers)
        if not is_used:
            pieces = [f"the {kind} {piece}" for kind, piece in _built_in_takers(name)]
            yield f"{name} = {value!r} reaches no piece where it stands. It is for {listing(pieces)}."


def _warnings_of_kept_defaults(config: SweepConfig, changed_names: set[str], takers: list[Taker]) -> Iterator[str]:
    for taker in takers:
        for name, parameter in taker.parameters.items():
            keeps_default = name not in config.later and taker.settings.get(name) in (None, parameter.default)
            if not keeps_default:
                continue
            if name in config.of_model:
                advice = _advice_on_shared_name(config, name, taker)
                yield f"{name} goes to the model alone, and {taker} keeps its default. {advice}"
            elif name in changed_names:
                yield f"{name} does not reach {taker}, which keeps its default. In [grid] it would."


def _warnings_of_ignored_weights(config: SweepConfig) -> Iterator[str]:
    network = config.given.network if config.given else None
    if not network or not has_weights(network):
        return
    notes = [weights_note(network, ranking) for ranking in config.ranking_pieces.values()]
    if config.feedback:
        yield "The loops ignore the weights."
    else:
        yield from filter(None, notes)


def _warnings_of_scores_arguments(config: SweepConfig) -> Iterator[str]:
    for name, source in config.measures.items():
        if not is_own(source):
            continue
        argument = scores_argument(source, config.later)
        if argument in config.of_model:
            yield f"The measure {name} gets the scores as its {argument}. The grid's goes to the model alone."
