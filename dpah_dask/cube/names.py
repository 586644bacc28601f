"""The names in a cube: each has one meaning, and on disk no two differ only by case."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from ..errors import InputError

# The paper's names differ only by case, which macOS and Windows disks ignore.
DISK_NAMES = {"h_MM": "h_majority", "h_mm": "h_minority", "gamma_M": "gamma_majority", "gamma_m": "gamma_minority"}
# Dimensions of other cubes, and columns of the tables that are made from cubes.
RESERVED = {
    **dict.fromkeys(("recommender", "step"), "a dimension of feedback loops"),
    **dict.fromkeys(("outcome", "r2", "r2_sd", "random", "note"), "a column in the table of forests"),
    **{on_disk: f"{name} on disk" for name, on_disk in DISK_NAMES.items()},
}


def check_names(built_in: Mapping[str, str], chosen: Iterable[tuple[Any, str]]) -> None:
    """Both have each name with what it stands for. Those that the user has `chosen` become folders and variables."""
    meanings = dict(built_in)
    for name, meaning in chosen:
        subject = meaning[0].upper() + meaning[1:]
        if not (isinstance(name, str) and name.isidentifier() and name.isascii()):
            raise InputError(f"{subject} needs a name of letters, digits and _, as a function has.")
        if name in meanings:
            raise InputError(f"{subject} needs another name: the cube uses the name {name} for {meanings[name]}.")
        meanings[name] = meaning


def disk_names(built_in: Collection[str], chosen: Collection[str]) -> dict[str, str]:
    """For each of the user's names that differs from another only by case."""
    chosen = sorted(set(chosen) - DISK_NAMES.keys())
    taken = Counter(name.casefold() for name in {*built_in, *chosen})
    twins = [name for name in chosen if taken[name.casefold()] > 1]
    on_disk = {}
    for name in twins:
        if (spelt := _spelt_out(name)) == name:
            continue
        while spelt.casefold() in taken:
            spelt += "_"
        taken[spelt.casefold()] = 1
        on_disk[name] = spelt
    return on_disk


def _spelt_out(name: str) -> str:
    """Only a name without capitals may stay as it is."""
    if found := re.fullmatch(r"(.+)_(M+|m+)", name):
        return f"{found[1]}_{'majority' if found[2].isupper() else 'minority'}"
    return name if name == name.casefold() else f"{name}_upper"
