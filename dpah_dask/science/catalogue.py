"""The words for every dimension that a cube can have."""

from .models.registry import MODEL_PARAMETERS
from .pieces import Parameter
from .rankings.registry import RANKING_PARAMETERS

_OF_LOOPS = (
    Parameter("recommender", "recommender that the users follow", lambda name, value: value, "recommender"),
    Parameter("step", "number of steps of the feedback loop", lambda name, value: value, "step"),
)
PARAMETERS = MODEL_PARAMETERS | RANKING_PARAMETERS | {each.name: each for each in _OF_LOOPS}


def long_name(name: str) -> str:
    return PARAMETERS[name].long_name if name in PARAMETERS else f"parameter {name}"


def shown(value: object) -> str:
    """A grid value as short text."""
    return f"{value:g}" if isinstance(value, float) else str(value)
