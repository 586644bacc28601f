"""Refuse a parameter that nothing takes or that a piece lacks, and tell of one that does not go where it seems to."""

from collections.abc import Iterator
from dataclasses import asdict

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
    takers = list(takers_of(config))
    for name in config.later:
        if not any(name in taker.parameters for taker in takers):
            _refuse_untaken(config, name, takers)
    check_own_model(config.model, config.of_model)
    config.model_piece.check_names(config.of_model)
    for taker in takers:
        for name, parameter in taker.parameters.items():
            if parameter.is_required and name not in config.later:
                advice = f"The grid's goes to the model alone. {_way_out(config, name, taker)}"
                advice = advice if name in config.of_model else "Give it one in [grid]."
                raise InputError(f"No value for {name}, which {taker} needs. {advice}")


def check_measures(config: SweepConfig) -> None:
    for name, measure in config.measure_pieces.items():
        if measure.of_ranking and not config.rankings:
            raise InputError(f"The measure {name} takes scores, and the config has no rankings.")
        if measure.of_suggestions and not config.feedback:
            raise InputError(f"The measure {name} is of feedback loops, and the config has no table [feedback].")


def _refuse_untaken(config: SweepConfig, name: str, takers: list[Taker]) -> None:
    if name in LATER_PARAMETERS:
        raise InputError(_who_would_take(name))
    if name in NEWER_KEYS:
        raise InputError(f"The key {name} belongs at the top of the config, above [grid].")
    known = [*PARAMETERS, *(each for taker in takers for each in taker.parameters)]
    others = "; ".join(f"{taker} takes {listing(taker.parameters)}" for taker in takers if taker.parameters)
    if config.given:
        hint = f" Of the pieces, {others}." if others else ""
        raise InputError(f"No piece takes the parameter {name}, and with [network] there is no model.{hint}")
    try:
        check_own_model(config.model, [*config.of_model, name])
        config.model_piece.check_names([name], known)
    except InputError as error:
        raise InputError(f"{error} No other piece takes {name}{f': {others}' if others else ''}.") from None
    raise InputError(f"The key {name} is no parameter of [grid].")


def _who_would_take(name: str) -> str:
    if name in LOOP_PARAMETERS:
        return f"{name} is a parameter of the feedback loop, and the config has no table [feedback]."
    by_kind = {
        f"{kind}s": [piece.name for piece in pieces.values() if LATER_PARAMETERS[name] in piece.parameters]
        for kind, pieces in BUILT_IN.items()
    }
    kinds = [kind for kind, names in by_kind.items() if names]
    names = dict.fromkeys(name for kind in kinds for name in by_kind[kind])
    return f"None of the {' or '.join(kinds)} has a {name}. These do: {', '.join(names)}."


def _way_out(config: SweepConfig, name: str, taker: Taker) -> str:
    if callable(config.model) and not takes(config.model, name):
        return "To pass it on, let the model name its parameters in place of **."
    if taker.is_own:
        return "To vary its own, give that another name."
    return f"To set its {name} instead, put that above [grid] or rename the model's."


def doubts_about(config: SweepConfig) -> Iterator[str]:
    """A sentence for each value that a piece could be thought to get, and does not."""
    takers = list(takers_of(config))
    settings = [*config.settings.items(), *(asdict(config.feedback.behaviour).items() if config.feedback else ())]
    given = [(name, value) for name, value in settings if value != LATER_PARAMETERS[name].default]
    for name, value in given:
        if not any(name in taker.parameters and taker.settings.get(name) == value for taker in takers):
            yield f"{name} = {value!r} reaches no piece where it stands.{_who_takes(name)}"
    for taker in takers:
        for name, parameter in taker.parameters.items():
            if name in config.later or taker.settings.get(name) not in (None, parameter.default):
                continue
            if name in config.of_model:
                yield f"{name} goes to the model alone, and {taker} keeps its default. {_way_out(config, name, taker)}"
            elif name in dict(given):
                yield f"{name} does not reach {taker}, which keeps its default. In [grid] it would."
    if config.given and config.given.network and has_weights(config.given.network):
        notes = [weights_note(config.given.network, ranking) for ranking in config.ranking_pieces.values()]
        yield from ["The loops ignore the weights."] if config.feedback else filter(None, notes)
    for name, source in config.measures.items():
        if is_own(source) and (argument := scores_argument(source, config.later)) in config.of_model:
            yield f"The measure {name} gets the scores as its {argument}. The grid's goes to the model alone."


def _who_takes(name: str) -> str:
    names = [
        f"the {kind} {piece.name}"
        for kind, pieces in BUILT_IN.items()
        for piece in pieces.values()
        if LATER_PARAMETERS[name] in piece.parameters
    ]
    return f" It is for {listing(names)}."
