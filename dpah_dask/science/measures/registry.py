"""Measures by name, and the user's own."""

import copy

import numpy as np

from ...errors import InputError
from ..network import Network
from ..own_code.sources import Source, call, name_of, narrow
from ..pieces import declared
from .measure import Measure

MEASURES = declared(Measure, __package__, ("top", "exposure", "structure", "groups"))


def measure_for(source: Source) -> Measure:
    """A measure of the user's goes by its function's name, without the module."""
    if isinstance(source, str) and source in MEASURES:
        return MEASURES[source]
    name = name_of(source).rpartition(":")[2]

    def compute(network: Network, scores: np.ndarray, seed: int) -> float:
        value = call("measure", source, narrow(seed), copy.deepcopy(network), scores.copy())
        if np.ndim(value) or np.asarray(value).dtype.kind not in "biuf":
            raise InputError(f"The measure {name} returned a {type(value).__name__}, not one number.")
        return float(value)

    return Measure(name, name, f"the measure {name_of(source)}", compute)
