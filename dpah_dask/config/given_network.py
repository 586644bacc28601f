"""Parse a config's table [network], and read the user's network, which takes the place of a model."""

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

_PATH_KEYS = ("file", "nodes")
_DIGEST_LENGTH = 16
FLAGS_AS_KEYS = "In a config, each flag is a key of [network], as in keep_isolates = true. --id is id_column."


@dataclass(frozen=True)
class GivenNetwork:
    """The user's own network in a sweep.

    `table` says how to read it, and is empty if it was given as a Network. `read` fills in the network and the facts
    about it. A cube stores the table and the facts. A worker finds the `network` in the parcel named `parcel`.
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
        """Leave out the network and the table: every task carries its config, which must stay small."""
        return vars(self) | {"network": None, "table": {}}

    def __str__(self) -> str:
        return f"{self.nodes:,} nodes and {self.edges:,} links, with the digest {self.digest}"

    @property
    def files(self) -> dict[str, Any]:
        """The table as plain JSON values. It is empty if the table holds an object such as a DataFrame."""
        try:
            return json.loads(json.dumps(self.table))
        except (TypeError, ValueError):
            return {}

    @property
    def shown(self) -> dict[str, Any]:
        """The table with file names in place of paths, since a page that shows it may be shared."""
        table = {key: value for key, value in self.files.items() if value is not None}
        for key in _PATH_KEYS:
            if isinstance(table.get(key), str):
                table[key] = Path(table[key]).name
        return table

    @property
    def stored(self) -> dict[str, Any]:
        """What a cube keeps of the network."""
        facts = {name: getattr(self, name) for name in ("digest", "nodes", "edges", "f_m", "groups")}
        return facts | {"table": self.files}

    def as_model(self) -> Model:
        """Return a model without parameters that gives this network for every seed."""

        def grow(values: Mapping[str, Any], seed: int | None, target_pool: str) -> Network:
            assert self.network is not None
            return self.network

        return Model("given", "your network", (), grow, shorthands=(), groups=self.groups)

    def read(self) -> "GivenNetwork":
        """Return a copy that holds the network and the facts about it."""
        from ..files.read_network import read_network  # it loads Arrow

        if self.network is None:
            arguments = dict(self.table)
            try:
                network = read_network(arguments.pop("file"), **arguments)
            except InputError as error:
                message = str(error)
                if "--" in message:  # it advises a flag of the command
                    message += f" {FLAGS_AS_KEYS}"
                raise InputError(message) from None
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
    """Check a config's `network`, which is a table or a Network. No file is read yet."""
    if isinstance(entry, GivenNetwork):
        return entry
    if isinstance(entry, Network):
        return GivenNetwork(network=entry)
    if not isinstance(entry, Mapping) or entry.get("file") is None:
        raise InputError(
            'network must be a table [network] with file = "..." and an attribute or, in Python, a Network.'
        )
    from ..files.read_network import read_network

    # The table's keys are the arguments of read_network, whose first is called `file` here.
    parameters = inspect.signature(read_network).parameters
    keys = ("file", *list(parameters)[1:])
    switches = [name for name, parameter in parameters.items() if parameter.default is False]
    for key, value in entry.items():
        check_choice("key of [network]", key, keys)
        if key in switches and not isinstance(value, bool | np.bool_):
            raise InputError(f"{key} = {value!r} is not allowed: it must be true or false.")
    return GivenNetwork(with_full_paths(entry, Path()))


def with_full_paths(table: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Return the table with its paths made absolute, starting from `folder`. URLs stay as they are."""
    resolved = dict(table)
    for key in _PATH_KEYS:
        path = table.get(key)
        if isinstance(path, str | os.PathLike) and "://" not in str(path):
            resolved[key] = str((folder / Path(path).expanduser()).absolute())
    return resolved


def _digest(network: Network) -> str:
    """Hash the links, weights and groups. The order of the nodes counts, since the random draws depend on it."""
    links = network.weighted
    header = json.dumps([bool(network.directed), network.group_of_each().tolist()])
    digest = hashlib.sha256(header.encode())
    for array in (links.indptr, links.indices, links.data, network.minority, network.labelled):
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()[:_DIGEST_LENGTH]
