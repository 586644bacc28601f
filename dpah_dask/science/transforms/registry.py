"""Lists the built-in transforms, and wraps a function of the user's as one."""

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
# The key of a random stream for the user's transforms. Under the model's own seed, one would draw the very numbers
# that made the network.
_STREAM = 5


def transform_for(source: Source, parameters: Collection[str]) -> Transform:
    """Return the built-in transform of this name, or wrap the user's function, which gets these `parameters`."""
    if isinstance(source, str) and source in TRANSFORMS:
        return TRANSFORMS[source]

    def apply(network: Network, seed: int, options: Options) -> Network:
        values = {name: options[name] for name in parameters}
        own_seed = int(random_stream(seed, _STREAM).random() * 2**32)
        made = call("transform", source, own_seed, copy.deepcopy(network), **values)
        if not isinstance(made, Network):
            raise InputError(f"The transform {name_of(source)} returned a {type(made).__name__}, not a Network.")
        try:
            return _without_hidden_members(network, as_newly_made(made))
        except ValueError as error:
            raise InputError(f"The transform {name_of(source)} returned a faulty network. {error}") from error

    return Transform(name_of(source), apply)


def _without_hidden_members(before: Network, after: Network) -> Network:
    """Take the nodes that lost their label out of their named groups.

    This is done only if no unlabelled node had a group before, and the transform made no new groups.
    """
    if after.groups is None:
        return after
    had_group = before.group_of_each() != ""
    members_were_labelled = not had_group[~before.labelled].any()
    are_same_groups = set(after.named_groups()) <= set(before.named_groups())
    if members_were_labelled and are_same_groups:
        return replace(after, groups=np.where(after.labelled, after.groups, ""))
    return after
