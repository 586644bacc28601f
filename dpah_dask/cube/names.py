"""Make sure that each name in a cube has one meaning, and that no two on disk differ only by case."""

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
    """Refuse a name that the user has `chosen` if it is taken, or unfit for a folder and a variable.

    Both arguments have each name with what it stands for.
    """
    meanings = dict(built_in)
    for name, meaning in chosen:
        subject = meaning[0].upper() + meaning[1:]
        if not (isinstance(name, str) and name.isidentifier() and name.isascii()):
            raise InputError(f"{subject} needs a name of letters, digits and _, as a function has.")
        if name in meanings:
            raise InputError(f"{subject} needs another name: the cube uses the name {name} for {meanings[name]}.")
        meanings[name] = meaning


def disk_names(built_in: Collection[str], chosen: Collection[str]) -> dict[str, str]:
    """Return a name on disk for each of the user's names that differs from another only by case."""
    chosen = sorted(set(chosen) - DISK_NAMES.keys())
    taken = Counter(name.casefold() for name in {*built_in, *chosen})
    twins = [name for name in chosen if taken[name.casefold()] > 1]
    on_disk = {}
    for name in twins:
        spelt = _spelt_out(name)
        if spelt == name:
            continue
        while spelt.casefold() in taken:
            spelt += "_"
        taken[spelt.casefold()] = 1
        on_disk[name] = spelt
    return on_disk


def _spelt_out(name: str) -> str:
    """Put a name's case into words: `ego_M` is `ego_majority`, `K` is `K_upper`, and `k` stays as it is."""
    match = re.fullmatch(r"(.+)_(M+|m+)", name)
    if match:
        stem, suffix = match.groups()
        group = "majority" if suffix.isupper() else "minority"
        return f"{stem}_{group}"
    return name if name == name.casefold() else f"{name}_upper"
