"""A config as a cube's attributes, and back. Reading imports none of the user's code."""

import json
from dataclasses import asdict, replace
from importlib.metadata import version
from typing import Any

from .. import __version__
from ..config.grid import values_of
from ..config.parsing import parse_config
from ..config.sweep_config import Inherited, SweepConfig
from ..errors import InputError
from ..science.own_code.digests import digest_of
from ..science.own_code.sources import Absent, is_own
from ..science.rankings.registry import FORMAT_1_OPTIONS, FORMAT_1_RANKINGS
from .layout import FORMAT_VERSION

_LIBRARIES = ("numpy", "scipy", "numba", "dask", "xarray", "zarr")


def attributes_of(config: SweepConfig) -> dict[str, Any]:
    described: dict[str, Any] = {
        "config": config.to_dict(),
        "versions": {"dpah-dask": __version__} | {name: version(name) for name in _LIBRARIES},
        "inherited": asdict(config.inherited),
    }
    for kind, named in config.sources().items():
        described[f"{kind}_code"] = {name: digest_of(source) for name, source in named.items() if is_own(source)}
    sizes = [] if is_own(config.model) else values_of(config.grid.get("n", []))
    for ranking in config.ranking_pieces.values():
        described |= ranking.attributes(sizes, config.options({}))
    return {"dpah_format_version": FORMAT_VERSION} | {key: json.dumps(value) for key, value in described.items()}


def stored_config(attributes: dict[str, Any]) -> SweepConfig:
    """The user's own pieces are `Absent` in it."""
    if "config" not in attributes:
        raise InputError("This Dataset has no config among its attributes. Open the cube with open_cube.")
    table = json.loads(attributes["config"])
    if attributes.get("dpah_format_version", 1) == 1:
        attributes = _from_format_1(attributes, table)

    def source(kind: str, name: str) -> Any:
        digests = json.loads(attributes.get(f"{kind}_code", "{}"))
        return Absent(name, digests[name]) if name in digests else name

    table["model"] = source("model", table["model"])
    for holder, kind in ((table, "ranking"), (table, "measure"), (table.get("feedback", {}), "recommender")):
        holder[f"{kind}s"] = [source(kind, name) for name in holder.get(f"{kind}s", [])]
    return replace(parse_config(table), inherited=Inherited(**json.loads(attributes["inherited"])))


def _from_format_1(attributes: dict[str, Any], table: dict[str, Any]) -> dict[str, Any]:
    """There, a ranking of the user's may have a name that is built in now, and it got 63-bit seeds."""
    own = [name for name in table["rankings"] if name not in FORMAT_1_RANKINGS]
    digests = dict.fromkeys(own, "") | json.loads(attributes.get("ranking_code", "{}"))
    return {"ranking_code": json.dumps(digests), "inherited": json.dumps(asdict(Inherited(FORMAT_1_OPTIONS, own)))}
