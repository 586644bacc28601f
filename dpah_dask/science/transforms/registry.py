"""Transforms by name, and the user's own."""

import copy
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ..models.parameters import random_stream
from ..network import Network, as_newly_made
from ..own_code.sources import Source, call, name_of
from ..pieces import declared
from .transform import Options, Transform

TRANSFORMS = declared(Transform, __package__, ("sampling",))


def transform_for(source: Source, parameters: Collection[str]) -> Transform:
    """A function of the user's gets these `parameters` from the options."""
    if isinstance(source, str) and source in TRANSFORMS:
        return TRANSFORMS[source]

    def apply(network: Network, seed: int, options: Options) -> Network:
        values = {name: options[name] for name in parameters}
        # Under the model's seed, it would draw the very numbers that made the network.
        own_seed = int(random_stream(seed, 5).random() * 2**32)
        made = call("transform", source, own_seed, copy.deepcopy(network), **values)
        if not isinstance(made, Network):
            raise InputError(f"The transform {name_of(source)} returned a {type(made).__name__}, not a Network.")
        try:
            return _without_hidden_members(network, as_newly_made(made))
        except ValueError as error:
            raise InputError(f"The transform {name_of(source)} returned a faulty network. {error}") from error

    return Transform(name_of(source), apply)


def _without_hidden_members(before: Network, after: Network) -> Network:
    """Where only labelled nodes had `groups`, one that lost its label leaves its group, unless the groups are new."""
    if after.groups is None:
        return after
    members_were_labelled = not (before.group_of_each() != "")[~before.labelled].any()
    are_same_groups = set(after.named_groups()) <= set(before.named_groups())
    if members_were_labelled and are_same_groups:
        return replace(after, groups=np.where(after.labelled, after.groups, ""))
    return after
