"""Which values of an attribute are the minority."""

from collections import Counter
from collections.abc import Collection

from ..errors import InputError, listing
from .text import loosely

MISSING = ("NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NAN", "NULL", "null")


def choose_minority(counts: Counter[str], wanted: Collection[str], attribute: str) -> set[str]:
    """`counts` has the number of nodes with each value."""
    present = listing((f"{value!r} ({count:,})" for value, count in _ranked(counts)), 50)
    if len(counts) < 2:
        raise InputError(
            f"{attribute} needs at least two values among the nodes, but has: {present or 'none'}. "
            f"Empty cells and {listing(MISSING, 3)} count as no value, unless --missing names others."
        )
    if wanted:
        chosen = {_find(value, counts, attribute, present) for value in wanted}
        if len(chosen) == len(counts):
            raise InputError(f"--minority names every value of {attribute}, which leaves no majority: {present}.")
    elif len(counts) > 2 or len(set(counts.values())) == 1:
        reason = f"has {len(counts):,} values" if len(counts) > 2 else "has two equally common values"
        raise InputError(f"{attribute} {reason}, so name the minority with --minority, once for each: {present}.")
    else:
        chosen = {_ranked(counts)[-1][0]}
    spellings = {loosely(value): value for value in chosen}
    for value in counts.keys() - chosen:
        if twin := spellings.get(loosely(value)):
            raise InputError(
                f"{attribute} has both {twin!r} and {value!r}, which would be in different groups. "
                "Write them alike, or name both with --minority."
            )
    return chosen


def _ranked(counts: Counter[str]) -> list[tuple[str, int]]:
    return sorted(counts.items(), key=lambda item: (-item[1], item[0]))


def _find(value: str, counts: Counter[str], attribute: str, present: str) -> str:
    matches = [value] if value in counts else sorted(other for other in counts if loosely(other) == loosely(value))
    if not matches:
        raise InputError(f"No node has {attribute} = {value!r}. The values are: {present}.")
    return matches[0]


def group_names(counts: Counter[str], minority: set[str]) -> tuple[str, str]:
    rest = sorted(counts.keys() - minority)
    return listing(rest, 3) if len(rest) <= 3 else "all others", listing(sorted(minority), 3)
