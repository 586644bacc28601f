"""Store a config in a cube's attributes, and read it back. Reading imports none of the user's code."""

import json
from collections.abc import Iterable
from dataclasses import asdict, replace
from importlib.metadata import version
from typing import Any

from .. import __version__
from ..config.given_network import GivenNetwork
from ..config.parsing import parse_config
from ..config.sizes import ranked_nodes
from ..config.sweep_config import Inherited, SweepConfig
from ..errors import InputError
from ..science.own_code.digests import digest_of
from ..science.own_code.signatures import Call
from ..science.own_code.sources import Absent, Source, is_own
from ..science.rankings.registry import FORMAT_1_OPTIONS, FORMAT_1_RANKINGS, FORMAT_2_PARAMETERS
from .layout import FORMAT_VERSION, Layout

_LIBRARIES = ("numpy", "scipy", "numba", "dask", "xarray", "zarr")


def attributes_of(config: SweepConfig) -> dict[str, Any]:
    """Return the attributes of a cube with this config. All but the format's version are JSON texts."""
    attributes: dict[str, Any] = {
        "config": config.to_dict(),
        "versions": {"dpah-dask": __version__} | {name: version(name) for name in _LIBRARIES},
        "inherited": asdict(config.inherited),
    }
    for kind, named in config.sources().items():
        attributes[f"{kind}_code"] = {name: digest_of(source) for name, source in named.items() if is_own(source)}
    new_in_format_3: dict[str, Any] = {
        "calls": _calls_of(config),
        "forms": _forms_of(config),
        "disk_names": Layout(config).renamed_on_disk,
        "network": config.given.stored if config.given else {},
    }
    attributes |= new_in_format_3
    for ranking in config.ranking_pieces.values():
        attributes |= ranking.attributes(ranked_nodes(config), config.options(config.grid))
    # Format 3 keeps earlier releases from misreading these. A piece or key that they lack, they refuse by its name.
    format_version = FORMAT_VERSION if any(new_in_format_3.values()) else 2
    return {"dpah_format_version": format_version} | {key: json.dumps(value) for key, value in attributes.items()}


def _forms_of(config: SweepConfig) -> dict[str, tuple[str, ...]]:
    """Return the dimensions of each labelled measure of the user's."""
    return {
        name: config.along(name) for name, source in config.measures.items() if is_own(source) and config.along(name)
    }


def _calls_of(config: SweepConfig) -> dict[str, dict[str, Any]]:
    """Return how the user's functions are called, by kind and name, where format 2 would have called them otherwise."""
    calls: dict[str, dict[str, Any]] = {}
    for kind, name, source in config.each_source():
        if not is_own(source):
            continue
        call = config.call_of(kind, name)
        if call != _call_in_format_2(kind, config.grid):
            calls.setdefault(kind, {})[name] = asdict(call)
    return calls


def _call_in_format_2(kind: str, grid: Iterable[str]) -> Call:
    """Return the call that format 2 made: a model got the grid but for damping, and a measure got its scores."""
    if kind == "model":
        return Call(tuple(name for name in grid if name not in FORMAT_2_PARAMETERS))
    return Call(with_scores=kind == "measure")


def stored_config(attributes: dict[str, Any]) -> SweepConfig:
    """Rebuild a cube's config from its attributes. The user's own pieces are `Absent` in it."""
    if "config" not in attributes:
        raise InputError("This Dataset has no config among its attributes. Open the cube with open_cube.")
    table = json.loads(attributes["config"])
    if attributes.get("dpah_format_version", 1) == 1:
        attributes = _from_format_1(attributes, table)

    def source(kind: str, name: str) -> Source:
        digests = json.loads(attributes.get(f"{kind}_code", "{}"))
        if name not in digests:  # it is built in
            return name
        calls = json.loads(attributes.get("calls", "{}"))
        recorded = calls.get(kind, {}).get(name)
        call = Call(**recorded) if recorded else _call_in_format_2(kind, table["grid"])
        return Absent(name, digests[name], tuple(call.parameters), call.with_scores)

    for kind in ("model", "transform"):
        if kind in table:
            table[kind] = source(kind, table[kind])
    if "network" in table:
        fields = json.loads(attributes["network"])
        fields["groups"] = tuple(fields["groups"])
        table["network"] = GivenNetwork(**fields)
    table["rankings"] = [source("ranking", name) for name in table.get("rankings", [])]
    table["measures"] = [source("measure", name) for name in table.get("measures", [])]
    if "feedback" in table:
        feedback = table["feedback"]
        feedback["recommenders"] = [source("recommender", name) for name in feedback.get("recommenders", [])]

    forms = {name: tuple(dims) for name, dims in json.loads(attributes.get("forms", "{}")).items()}
    config = parse_config(table)
    inherited = Inherited(**json.loads(attributes["inherited"]))
    return replace(config, forms=forms, inherited=inherited)


def _from_format_1(attributes: dict[str, Any], table: dict[str, Any]) -> dict[str, Any]:
    """Return the attributes that later formats have beside the config, for a cube of format 1.

    There, a ranking of the user's may have a name that is built in now, and it got 63-bit seeds.
    """
    own_rankings = [name for name in table["rankings"] if name not in FORMAT_1_RANKINGS]
    digests = dict.fromkeys(own_rankings, "") | json.loads(attributes.get("ranking_code", "{}"))
    inherited = Inherited(options=FORMAT_1_OPTIONS, wide_seeds=own_rankings)
    return {"ranking_code": json.dumps(digests), "inherited": json.dumps(asdict(inherited))}
