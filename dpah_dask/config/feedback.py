"""A config's table [feedback]."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from ..errors import InputError, check_choice, check_whole
from ..science.feedback.loop import Behaviour, check_steps
from ..science.feedback.registry import CONTROL, RECOMMENDERS
from ..science.own_code.sources import Source, by_name

# What a report on a loop draws, and so what each loop stores.
MEASURES_OF_LOOPS = ("top_share", "clustering")
_KEYS = ("recommenders", "steps", "every", "adoption", "rewire", "fair_share")


@dataclass(frozen=True)
class Feedback:
    """`steps` are those that are kept, in ascending order."""

    recommenders: dict[str, Source]
    steps: list[int]
    behaviour: Behaviour

    def to_dict(self) -> dict[str, Any]:
        plain = {"recommenders": [*self.recommenders], "steps": self.steps} | asdict(self.behaviour)
        return {key: value for key, value in plain.items() if value is not None}


def parse_feedback(table: Any) -> Feedback:
    if not isinstance(table, Mapping):
        raise InputError("feedback must be a table: [feedback].")
    for key in table:
        check_choice("key of [feedback]", key, _KEYS)
    recommenders = by_name("recommender", table.get("recommenders", ["two_hops"]), RECOMMENDERS)
    if recommenders.setdefault(CONTROL, CONTROL) != CONTROL:
        raise InputError(f"{CONTROL} is the name of the control. Rename your recommender.")
    behaviour = Behaviour(table.get("adoption", 1.0), table.get("rewire", True), table.get("fair_share"))
    return Feedback(recommenders, _kept_steps(table), behaviour)


def _kept_steps(table: Mapping[str, Any]) -> list[int]:
    steps = table.get("steps", 30)
    if not isinstance(steps, list | tuple | range):
        return sorted({*range(0, check_steps(steps), check_whole("every", table.get("every", 1), 1)), int(steps)})
    if "every" in table:
        raise InputError("Give steps as a number with every, or as a list of the steps to keep, not both.")
    return sorted({0, *map(check_steps, steps)})
