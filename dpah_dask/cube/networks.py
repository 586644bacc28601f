"""Make one of a cube's networks again."""

from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import xarray as xr

from ..config.given_network import GivenNetwork, parse_network
from ..config.routing import LOOP, takers_of
from ..config.sweep_config import Cell, SweepConfig
from ..errors import InputError, check_whole
from ..science.models.registry import check_own_model
from ..science.network import Network
from ..science.own_code.digests import digest_of, has_digest
from ..science.own_code.importing import load
from ..science.own_code.sources import Absent, Source, name_of
from .attributes import stored_config
from .reading import CubeSource, as_cube

# The user's functions that this process has swept, so that a notebook need not pass them again.
_SWEPT: dict[tuple[str, str, str], Source] = {}
_SWEPT_NETWORKS: dict[str, GivenNetwork] = {}


def remember_sources(config: SweepConfig) -> None:
    for kind in ("model", "transform", "recommender"):
        for name, source in config.sources()[kind].items():
            if callable(source):
                _SWEPT[kind, name, digest_of(source)] = source
    if config.given and not config.given.files:
        _SWEPT_NETWORKS.clear()  # only the last, as they can be large
        _SWEPT_NETWORKS[config.given.digest] = config.given


def cell_network(cube: CubeSource, *, run: int | None = None, model: Source | None = None, **where: Any) -> Network:
    """Grow the network of one cell of a cube again.

    A `module:function` that the cube names is imported, so use this only on cubes that you trust.

    Parameters
    ----------
    cube : Dataset or path
        A sweep's results. If it is cut down to one cell, nothing more need be named.
    run : int, optional
        The run; by default the cube's first.
    model : function, optional
        Your model, if it was swept as a plain function in another process.
    **where
        The value of each parameter that varies. In a cube of loops, also the `recommender` (your function itself,
        if it was one) and any `step`, kept or not. A plain function that was the `transform`, and a `network` that
        was given as an object or whose files have moved, are passed under those names.
    """
    cube = as_cube(cube)
    config = stored_config(cube.attrs)
    names = (*config.coordinates, "run", *(["step"] if config.feedback is not None else []))
    # A parameter of the grid may have either name.
    passed = {key: where.pop(key) for key in ("transform", "network") if key in where and key not in config.grid}
    chosen = {name: cube[name].item() for name in names if name in cube and cube[name].size == 1} | where
    given = {"model": model, "recommender": chosen.get("recommender"), "transform": passed.get("transform")}
    chosen_run, step = chosen.pop("run", 0), 0
    if config.feedback:
        if "step" not in chosen:
            raise InputError(f"Say which step: the cube has 0 to {config.steps[-1]}.")
        if (step := check_whole("step", chosen.pop("step"), 0)) > config.steps[-1]:
            raise InputError(f"The cube has no step {step}. It has 0 to {config.steps[-1]}.")
        if step == 0 or callable(given["recommender"]):
            chosen["recommender"] = name_of(given["recommender"] or next(iter(config.feedback.recommenders)))
    cell = config.cell_at(chosen_run if run is None else run, chosen, _shaping_the_network(config, step))

    def found(kind: str, name: str, source: Source) -> Source:
        is_needed = kind in ("model", "transform") or (kind == "recommender" and step and name == cell.values[kind])
        return _function(kind, source, given[kind]) if is_needed and isinstance(source, Absent) else source

    config = config.with_sources(found)
    check_own_model(config.model, config.of_model)
    if config.given:
        config = replace(config, given=_given_again(config.given, passed.get("network")))
    network = next(islice(config.networks(cell, config.network(cell)), step, None)).network
    if callable(config.model) or callable(config.transform):
        _check_same(cube, cell, step, network)
    return network


def _shaping_the_network(config: SweepConfig, step: int) -> set[str]:
    """The names on which the network at this step depends."""
    kinds = ("transform", LOOP, "recommender") if step else ("transform",)
    of_pieces = [name for taker in takers_of(config) if taker.kind in kinds for name in taker.parameters]
    return {*config.of_model, *of_pieces, "recommender"}


def _given_again(stored: GivenNetwork, passed: Any) -> GivenNetwork:
    source = _SWEPT_NETWORKS.get(stored.digest, stored) if passed is None else parse_network(passed)
    if source.network is None and not source.table:
        raise InputError("This cube's network was given in Python. Pass it again: cell_network(..., network=...).")
    if (found := source.read()).digest != stored.digest:
        raise InputError(f"The cube's network had {stored}. This one has {found}.")
    return found


def _function(kind: str, stored: Absent, given: Source | None) -> Source:
    name = name_of(stored)
    function = given if callable(given) else _SWEPT.get((kind, name, stored.digest)) or load(kind, name)
    if not callable(function):
        raise InputError(
            f"This cube's {kind} is your function {name}. Pass it again: cell_network(..., {kind}={name})."
        )
    if not has_digest(function, stored.digest):
        raise InputError(
            f"The code of the {kind} {name} has changed since the cube was made, so it no longer gives the stored "
            "network."
        )
    return function


def _check_same(cube: xr.Dataset, cell: Cell, step: int, network: Network) -> None:
    """The digest misses a change in a library or a file, but the stored edge shares seldom do."""
    where = {
        name: value for name, value in (cell.values | {"run": cell.run, "step": step}).items() if name in cube.coords
    }
    if "edge_share" not in cube or not all(value in cube[name].values.ravel() for name, value in where.items()):
        return
    stored = cube["edge_share"].sel({name: value for name, value in where.items() if name in cube.dims}).values
    if stored.shape == (2, 2) and (np.abs(stored - network.edge_shares()) > 1e-12).any():
        raise InputError(
            "Your function no longer gives the stored network. It has changed, or draws randomness not from its seed."
        )
