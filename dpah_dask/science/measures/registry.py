"""Measures by name, and the user's own."""

import copy
from typing import Any

from ..own_code.signatures import Call, check_own_value
from ..own_code.sources import Source, call, name_of, seed_32_bits
from ..pieces import Parameter, declared
from .measure import Measure

MEASURES = declared(Measure, __package__, ("top", "exposure", "structure", "groups"))


def measure_for(source: Source, how: Call, along: tuple[str, ...] = ()) -> Measure:
    """Return the built-in measure of this name, or wrap the user's function as one.

    A measure of the user's goes by its function's name, without the module.
    """
    if isinstance(source, str) and source in MEASURES:
        return MEASURES[source]
    name = name_of(source).rpartition(":")[2]

    def compute(*arguments: Any, seed: int, **values: Any) -> Any:
        # It gets copies, as it may edit the network or the scores.
        return call("measure", source, seed_32_bits(seed), *copy.deepcopy(arguments), **values)

    parameters = tuple(Parameter(each, each, check_own_value) for each in how.parameters)
    return Measure(
        name,
        title=name,
        long_name=f"the measure {name_of(source)}",
        compute=compute,
        of_ranking=how.with_scores,
        along=along,
        parameters=parameters,
    )
