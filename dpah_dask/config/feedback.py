"""Parse a config's table [feedback], which makes each cell a feedback loop."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from ..errors import InputError, check_choice, check_whole
from ..science.feedback.loop import Behaviour, check_steps
from ..science.feedback.registry import CONTROL, RECOMMENDERS
from ..science.own_code.sources import Source, by_name

# What a report on a loop draws, and so what each loop stores.
MEASURES_OF_LOOPS = ("top_share", "clustering")
# A stored cube would have to run all its loops again for these, so it gains them only if asked.
MEASURES_OF_NEW_LOOPS = ("suggested_share",)
LOOP_SETTINGS = tuple(asdict(Behaviour()))
_KEYS = ("recommenders", "steps", "every", *LOOP_SETTINGS)
_DEFAULT_STEPS = 30


@dataclass(frozen=True)
class Feedback:
    """A checked table [feedback]. `steps` are those that the cube keeps, in ascending order."""

    recommenders: dict[str, Source]
    steps: list[int]
    behaviour: Behaviour

    def to_dict(self, in_the_grid: Collection[str]) -> dict[str, Any]:
        """Return the table, without the settings that are unset or that the grid has."""
        settings = asdict(self.behaviour).items()
        kept = {name: value for name, value in settings if value is not None and name not in in_the_grid}
        return {"recommenders": [*self.recommenders], "steps": self.steps} | kept


def parse_feedback(table: Mapping[str, Any]) -> Feedback:
    for key in table:
        check_choice("key of [feedback]", key, _KEYS)
    recommenders = by_name("recommender", table.get("recommenders", ["two_hops"]), RECOMMENDERS)
    recommenders.setdefault(CONTROL, CONTROL)
    if recommenders[CONTROL] != CONTROL:
        raise InputError(f"{CONTROL} is the name of the control. Rename your recommender.")
    behaviour = Behaviour(**{name: table[name] for name in LOOP_SETTINGS if name in table})
    return Feedback(recommenders, _kept_steps(table), behaviour)


def _kept_steps(table: Mapping[str, Any]) -> list[int]:
    """Return the steps at which a loop is measured. The first and the last are always among them."""
    steps = table.get("steps", _DEFAULT_STEPS)
    if isinstance(steps, list | tuple | range):
        if "every" in table:
            raise InputError("Give steps as a number with every, or as a list of the steps to keep, not both.")
        return sorted({0, *map(check_steps, steps)})
    last = check_steps(steps)
    every = check_whole("every", table.get("every", 1), 1)
    return sorted({*range(0, last, every), int(steps)})
