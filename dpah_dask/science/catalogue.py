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

# The built-in pieces by kind and name. The models are not among them.
BUILT_IN: dict[str, Mapping[str, Any]] = {
    "ranking": RANKINGS,
    "recommender": RECOMMENDERS,
    "measure": MEASURES,
    "transform": TRANSFORMS,
}


def _parameters_of_built_in_pieces() -> dict[str, Parameter]:
    parameters = {}
    for pieces in BUILT_IN.values():
        for piece in pieces.values():
            for parameter in piece.parameters:
                parameters[parameter.name] = parameter
    return parameters


def _accept_any(name: str, value: Any) -> Any:
    return value


# The parameters that act after a network is grown. Unlike a model's, they leave a cell's seed alone.
LATER_PARAMETERS: dict[str, Parameter] = _parameters_of_built_in_pieces() | LOOP_PARAMETERS
_LOOP_DIMENSIONS = {
    "recommender": Parameter("recommender", "recommender that the users follow", _accept_any, "recommender"),
    "step": Parameter("step", "number of steps of the feedback loop", _accept_any, "step"),
}
PARAMETERS = MODEL_PARAMETERS | LATER_PARAMETERS | _LOOP_DIMENSIONS


def long_name(name: str) -> str:
    """Describe a dimension in words. It may be a parameter of the user's own."""
    return PARAMETERS[name].long_name if name in PARAMETERS else f"parameter {name}"


def shown(value: object) -> str:
    """Write a grid value as short text."""
    return f"{value:g}" if isinstance(value, float) else str(value)
