"""Find a model, built in or the user's own, and grow a network from it."""

import inspect
import secrets
from collections.abc import Collection
from typing import Any

from ...errors import InputError, check_choice, check_whole
from ..network import Network
from ..own_code.importing import load
from ..own_code.signatures import check_own_value
from ..own_code.sources import Source, call, check_source, name_of, seed_32_bits, takes
from ..pieces import Parameter, declared
from .model import Model, Values
from .parameters import D, N, check_memory

MODELS = declared(Model, __package__, ("directed", "undirected", "intersectional"))
MODEL_PARAMETERS = {name: parameter for model in MODELS.values() for name, parameter in model.accepted.items()}
TARGET_POOLS = ("joined", "all")
_USUAL_LINKS_PER_NODE = 3


def model_title(name: str) -> str:
    return MODELS[name].title if name in MODELS else name


def model_for(source: Source, names: Collection[str]) -> Model:
    """Return the built-in model of this name, or wrap the user's function as a model whose parameters are `names`."""
    if isinstance(source, str) and source in MODELS:
        return MODELS[source]

    def grow(values: Values, seed: int | None, target_pool: str) -> Network:
        own_seed = secrets.randbits(32) if seed is None else seed_32_bits(seed)
        made = call("model", source, own_seed, **values)
        if not isinstance(made, Network):
            raise InputError(
                f"The model {name_of(source)} returned a {type(made).__name__}, not a Network. "
                "See Network.from_edges and Network.from_networkx."
            )
        if not made.has_both_groups:
            raise InputError(f"The model {name_of(source)} returned a network with an empty group.")
        return made

    parameters = tuple(Parameter(name, name, check_own_value) for name in names)
    return Model(name_of(source), name_of(source), parameters, grow, shorthands=())


def check_own_model(function: Source | None, names: Collection[str]) -> None:
    """Refuse a function of the user's that cannot take a seed and these names, as it would fail in every cell."""
    if not callable(function):
        return
    if not takes(function, "seed"):
        raise InputError(f"The model {name_of(function)} needs a parameter seed, to draw all its randomness from.")
    try:
        inspect.signature(function).bind(**dict.fromkeys([*names, "seed"]))
    except TypeError as error:
        raise InputError(f"The model {name_of(function)} does not fit the parameters given: {error}.") from None


def with_usual_values(name: str, given: Values) -> dict[str, Any]:
    """Add the usual value of each parameter that a built-in model needs and is not given."""
    if name not in MODELS:
        return dict(given)
    model = MODELS[name]
    covered = set(given)
    for shorthand in model.shorthands:
        if shorthand.parameter.name in given:
            covered.update(shorthand.stands_for)

    values: dict[str, Any] = {}
    for parameter in model.parameters:
        if parameter.name not in covered and parameter.usual:
            values[parameter.name] = parameter.usual
    values.update(given)
    # The density has no one usual value: it follows the number of nodes.
    if D in model.parameters and "d" not in covered:
        values["d"] = min(1.0, _USUAL_LINKS_PER_NODE / N.check("n", values["n"]))
    return values


def generate(model: Source = "dpah", *, target_pool: str = "joined", seed: int | None = None, **values: Any) -> Network:
    """Grow a random network from a model.

    Parameters
    ----------
    model
        The name of a built-in model: `dpah`, `dpa`, `dh`, `random`, `pah`, `patch` or `intersectional`. Or a function
        of yours, itself or as `"module:function"`, that takes the parameters and `seed` and returns a `Network`.
    target_pool
        With `"joined"`, as in the paper, all but the first few links go only to nodes that have made one. With `"all"`
        they go to any node. It has no effect on `random`, `pah`, `patch` or a model of yours.
    seed
        A whole number, 0 or more. Without one, each call gives a new network.
    **values
        The model's parameters. `dpah` takes the number of nodes `n`, the density `d` (or `mean_degree`), the
        minority's share `f_m`, the homophilies of the majority and the minority `h_MM` and `h_mm` (or `h` for both),
        and their activity exponents `gamma_M` and `gamma_m` (or `gamma`). docs/model.md lists the others.

    Raises
    ------
    InputError
        If a parameter is unknown, missing or out of range, or if the network would not fit in memory.

    Examples
    --------
    >>> import dpah_dask as dpah
    >>> network = dpah.generate("dpah", n=1000, mean_degree=3, f_m=0.2, h_MM=0.9, h_mm=0.5, gamma=3, seed=1)
    >>> network.n, network.edges, network.f_m
    (1000, 3000, 0.2)
    """
    source = load("model", check_source("model", model, MODELS))
    check_own_model(source, values)
    chosen = model_for(source, values)
    chosen.check_names(values, MODEL_PARAMETERS)
    check_choice("target_pool", target_pool, TARGET_POOLS)
    values = {name: chosen.accepted[name].check(name, value) for name, value in values.items()}
    chosen.check(chosen.complete(values))
    if seed is not None:
        seed = check_whole("seed", seed, 0)
    return grow(chosen, values, target_pool, seed)


def grow(model: Model, values: Values, target_pool: str, seed: int | None) -> Network:
    """Grow a network, as `generate` does, from values that are already checked."""
    complete = model.complete(values)
    if model.edges:
        check_memory(int(complete["n"]), model.edges(complete))
    return model.grow(complete, seed, target_pool)
