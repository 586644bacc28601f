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

# What this process has swept, so that a notebook need not pass it again: the user's functions by kind, name and
# digest, and the user's network by its digest.
_SWEPT: dict[tuple[str, str, str], Source] = {}
_SWEPT_NETWORKS: dict[str, GivenNetwork] = {}
_EDGE_SHARE_TOLERANCE = 1e-12


def remember_sources(config: SweepConfig) -> None:
    """Keep what `cell_network` will need and a cube cannot store: functions, and a network that has no files."""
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
    cube
        A sweep's results, as a Dataset or a path. If it is cut down to one cell, nothing more need be named.
    run
        The run. By default it is the one that the cube is cut down to, or else run 0.
    model
        Your model, if it was swept as a plain function in another process.
    **where
        The value of each parameter that varies and shapes the network. In a cube of loops, also give the
        `recommender` (your function itself, if it was one) and any `step` up to the last, kept or not. A plain
        function that was the `transform`, and a `network` that was given as an object or whose files have moved, are
        passed again under those names.

    Returns
    -------
    Network
        The very network that was measured in that cell, after any transform.

    Raises
    ------
    InputError
        If the values name no single cell of the cube, or if a function or network of yours is missing or has changed.
    """
    cube = as_cube(cube)
    config = stored_config(cube.attrs)

    # These two keywords pass something again, unless the grid has a parameter of that name.
    passed: dict[str, Any] = {"model": model}
    for key in ("transform", "network"):
        passed[key] = None if key in config.grid else where.pop(key, None)
    values = _single_values(cube, config) | where
    passed["recommender"] = values.get("recommender")

    cubes_run = values.pop("run", 0)
    if run is None:
        run = cubes_run
    step = 0
    if config.feedback:
        step = _pop_step(config, values)
        # At step 0 no recommender has acted yet, so any will do.
        if step == 0 or callable(passed["recommender"]):
            first_recommender = next(iter(config.feedback.recommenders))
            values["recommender"] = name_of(passed["recommender"] or first_recommender)
    cell = config.cell_at(run, values, _names_shaping_network(config, step))

    config = _with_users_code(config, cell, step, passed)
    check_own_model(config.model, config.of_model)
    if config.given:
        config = replace(config, given=_find_network(config.given, passed["network"]))

    steps = config.networks(cell, config.network(cell))
    network = next(islice(steps, step, None)).network
    if callable(config.model) or callable(config.transform):
        _check_edge_shares(cube, cell, step, network)
    return network


def _single_values(cube: xr.Dataset, config: SweepConfig) -> dict[str, Any]:
    """Return the coordinates of which the cube, which may be a slice, has only one value."""
    names = [*config.coordinates, "run"]
    if config.feedback:
        names.append("step")
    return {name: cube[name].item() for name in names if name in cube and cube[name].size == 1}


def _pop_step(config: SweepConfig, values: dict[str, Any]) -> int:
    last = config.steps[-1]
    if "step" not in values:
        raise InputError(f"Say which step: the cube has 0 to {last}.")
    step = check_whole("step", values.pop("step"), 0)
    if step > last:
        raise InputError(f"The cube has no step {step}. It has 0 to {last}.")
    return step


def _names_shaping_network(config: SweepConfig, step: int) -> set[str]:
    """Return the names on which the network at this step depends."""
    kinds = ("transform", LOOP, "recommender") if step else ("transform",)
    names = {*config.of_model, "recommender"}
    for taker in takers_of(config):
        if taker.kind in kinds:
            names.update(taker.parameters)
    return names


def _with_users_code(config: SweepConfig, cell: Cell, step: int, passed: dict[str, Any]) -> SweepConfig:
    """Return the config with those of the user's functions that make this network. All others stay absent."""

    def find(kind: str, name: str, source: Source) -> Source:
        if kind == "recommender":
            is_needed = step > 0 and name == cell.values["recommender"]
        else:
            is_needed = kind in ("model", "transform")
        if is_needed and isinstance(source, Absent):
            return _find_function(kind, source, passed[kind])
        return source

    return config.with_sources(find)


def _find_network(stored: GivenNetwork, passed: Any) -> GivenNetwork:
    """Read the user's network again: the one passed, or else the one swept here, or else the cube's files."""
    source = _SWEPT_NETWORKS.get(stored.digest, stored) if passed is None else parse_network(passed)
    if source.network is None and not source.table:
        raise InputError("This cube's network was given in Python. Pass it again: cell_network(..., network=...).")
    found = source.read()
    if found.digest != stored.digest:
        raise InputError(f"The cube's network had {stored}. This one has {found}.")
    return found


def _find_function(kind: str, stored: Absent, passed: Source | None) -> Source:
    """Find a function of the user's again: the one passed, or else the one swept here, or else by importing it."""
    name = name_of(stored)
    function: Source
    if callable(passed):
        function = passed
    else:
        swept = _SWEPT.get((kind, name, stored.digest))
        function = swept or load(kind, name)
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


def _check_edge_shares(cube: xr.Dataset, cell: Cell, step: int, network: Network) -> None:
    """Refuse a network whose edge shares are not the stored ones, if the cube has those.

    A function's digest misses a change in a library or a file, but the edge shares seldom do.
    """
    if "edge_share" not in cube:
        return
    values = cell.values | {"run": cell.run, "step": step}
    where = {name: value for name, value in values.items() if name in cube.coords}
    is_in_cube = all(value in cube[name].values.ravel() for name, value in where.items())
    if not is_in_cube:
        return
    along_dims = {name: value for name, value in where.items() if name in cube.dims}
    stored = cube["edge_share"].sel(along_dims).values
    if stored.shape != (2, 2):  # the user has cut the variable down, or added a dimension
        return
    if (np.abs(stored - network.edge_shares()) > _EDGE_SHARE_TOLERANCE).any():
        raise InputError(
            "Your function no longer gives the stored network. It has changed, or draws randomness not from its seed."
        )
