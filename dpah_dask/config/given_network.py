"""A config's table [network]: the user's own network in place of a model."""

import hashlib
import inspect
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, check_choice
from ..science.models.model import Model
from ..science.network import Network, as_newly_made

_PATHS = ("file", "nodes")
FLAGS_AS_KEYS = "In a config, each flag is a key of [network], as in keep_isolates = true. --id is id_column."


@dataclass(frozen=True)
class GivenNetwork:
    """`table` says how to read it, and is empty for a Network. The rest is known once it is read.

    A cube stores all but the `network`. A worker finds that in the `parcel` of this name.
    """

    table: dict[str, Any] = field(default_factory=dict)
    digest: str = ""
    nodes: int = 0
    edges: int = 0
    f_m: float = 0.0
    groups: tuple[str, ...] = ()
    network: Network | None = field(default=None, compare=False)
    parcel: str = field(default="", compare=False)

    def __getstate__(self) -> dict[str, Any]:
        """Every task carries its config, which must stay small."""
        return vars(self) | {"network": None, "table": {}}

    def __str__(self) -> str:
        return f"{self.nodes:,} nodes and {self.edges:,} links, with the digest {self.digest}"

    @property
    def files(self) -> dict[str, Any]:
        """The table, unless it holds an object such as a DataFrame."""
        try:
            return json.loads(json.dumps(self.table))
        except (TypeError, ValueError):
            return {}

    @property
    def shown(self) -> dict[str, Any]:
        """For a page, which may be shared and so names no folder."""
        paths = {key: Path(value).name for key, value in self.files.items() if key in _PATHS and isinstance(value, str)}
        return {key: value for key, value in (self.files | paths).items() if value is not None}

    @property
    def stored(self) -> dict[str, Any]:
        facts = {name: getattr(self, name) for name in ("digest", "nodes", "edges", "f_m", "groups")}
        return facts | {"table": self.files}

    def as_model(self) -> Model:
        def grow(values: Mapping[str, Any], seed: int | None, target_pool: str) -> Network:
            assert self.network is not None
            return self.network

        return Model("given", "your network", (), grow, shorthands=(), groups=self.groups)

    def read(self) -> "GivenNetwork":
        from ..files.read_network import read_network  # it loads Arrow

        if self.network is None:
            arguments = dict(self.table)
            try:
                network = read_network(arguments.pop("file"), **arguments)
            except InputError as error:
                raise InputError(f"{error} {FLAGS_AS_KEYS}" if "--" in str(error) else str(error)) from None
        else:
            network = as_newly_made(self.network)
        if not (network.origin.has_minority and network.has_both_groups):
            raise InputError("A sweep needs a network with a minority and a majority. Say which value is the minority.")
        groups = tuple(network.named_groups())
        return replace(
            self,
            digest=_digest(network),
            nodes=network.n,
            edges=network.edges,
            f_m=network.f_m,
            groups=groups,
            network=network,
        )


def parse_network(entry: Any) -> GivenNetwork:
    """Nothing is read yet."""
    if isinstance(entry, GivenNetwork):
        return entry
    if isinstance(entry, Network):
        return GivenNetwork(network=entry)
    if not isinstance(entry, Mapping) or entry.get("file") is None:
        raise InputError(
            'network must be a table [network] with file = "..." and an attribute or, in Python, a Network.'
        )
    from ..files.read_network import read_network

    _, *arguments = inspect.signature(read_network).parameters
    switches = [name for name, each in inspect.signature(read_network).parameters.items() if each.default is False]
    for key, value in entry.items():
        check_choice("key of [network]", key, ("file", *arguments))
        if key in switches and not isinstance(value, bool | np.bool_):
            raise InputError(f"{key} = {value!r} is not allowed: it must be true or false.")
    return GivenNetwork(with_full_paths(entry, Path()))


def with_full_paths(table: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    paths = {key: table[key] for key in _PATHS if isinstance(table.get(key), str | os.PathLike)}
    in_full = {
        key: str((folder / Path(path).expanduser()).absolute()) for key, path in paths.items() if "://" not in str(path)
    }
    return {**table, **in_full}


def _digest(network: Network) -> str:
    """Of its links, weights and groups, in the order of its nodes, on which the random draws depend."""
    links = network.weighted
    digest = hashlib.sha256(json.dumps([bool(network.directed), network.group_of_each().tolist()]).encode())
    for array in (links.indptr, links.indices, links.data, network.minority, network.labelled):
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()[:16]
