"""The words for every dimension that a cube can have, and the built-in pieces that take each."""

from collections.abc import Mapping
from typing import Any

from .feedback.loop import LOOP_PARAMETERS
from .feedback.registry import RECOMMENDERS
from .measures.registry import MEASURES
from .models.registry import MODEL_PARAMETERS
from .pieces import Parameter
from .rankings.registry import RANKINGS
from .transforms.registry import TRANSFORMS

# By kind, all but the models.
BUILT_IN: dict[str, Mapping[str, Any]] = {
    "ranking": RANKINGS,
    "recommender": RECOMMENDERS,
    "measure": MEASURES,
    "transform": TRANSFORMS,
}
# Those that leave a cell's seed alone.
LATER_PARAMETERS: dict[str, Parameter] = {
    each.name: each for pieces in BUILT_IN.values() for piece in pieces.values() for each in piece.parameters
} | LOOP_PARAMETERS
_OF_LOOPS = (
    Parameter("recommender", "recommender that the users follow", lambda name, value: value, "recommender"),
    Parameter("step", "number of steps of the feedback loop", lambda name, value: value, "step"),
)
PARAMETERS = MODEL_PARAMETERS | LATER_PARAMETERS | {each.name: each for each in _OF_LOOPS}


def long_name(name: str) -> str:
    return PARAMETERS[name].long_name if name in PARAMETERS else f"parameter {name}"


def shown(value: object) -> str:
    """A grid value as short text."""
    return f"{value:g}" if isinstance(value, float) else str(value)
