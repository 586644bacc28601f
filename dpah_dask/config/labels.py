"""Parse and join the labels of the dimensions along which measures have their values."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from ..science.measures.labelled import Label, are_texts, as_labels
from .grid import expand_range

GROUP = "group"
# What a node in no group has for its name. A value for those nodes is not stored.
NO_GROUP = ""
Labels = dict[str, list[Label]]


def parse_labels(table: Mapping[str, Any]) -> Labels:
    """Return the labels that a config lists, by dimension. Its key `groups` lists those of the dimension `group`."""
    given = table.get("labels", {})
    if not isinstance(given, Mapping):
        raise InputError(f"labels = {given!r} is not allowed: give a table such as {{ degree = [1, 2, 3] }}.")
    labels = {dim: _parse_entry(f"labels.{dim}", entry) for dim, entry in given.items()}
    groups = _parse_entry("groups", table.get("groups", []))
    if groups:
        labels[GROUP] = join_labels(GROUP, [str(name) for name in groups], labels.get(GROUP, []))
    return {dim: each for dim, each in labels.items() if each}


def _parse_entry(key: str, entry: Any) -> list[Label]:
    if isinstance(entry, Mapping):
        entry = expand_range(key, entry)
    if not isinstance(entry, list | tuple | range | np.ndarray):
        raise InputError(f"{key} = {entry!r} is not allowed: it must be a list of labels.")
    return join_labels(key, [], as_labels(entry))


def join_labels(dim: str, old: Sequence[Label], new: Sequence[Label]) -> list[Label]:
    """Return the distinct labels of both lists: numbers in ascending order, and texts as they come."""
    if are_texts(old):
        return list(dict.fromkeys([*old, *map(str, new)]))
    if old and are_texts(new):
        raise InputError(
            f"The dimension {dim} has numbers such as {old[0]!r} for labels, and cannot take the text {new[0]!r}."
        )
    distinct = list(dict.fromkeys([*old, *new]))
    return distinct if are_texts(distinct) else sorted(distinct)
