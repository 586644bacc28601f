"""Which values of an attribute are the minority."""

import re
import shlex
from collections import Counter
from collections.abc import Collection, Iterable

from ...errors import InputError, listing
from ..values.spelling import MISSING, loosely

LIKE_UNKNOWN = re.compile(
    r"unk(nown)?|unspecified|undisclosed|undefined|missing|none|n\.?a\.?|n/a|\?+|-+|\.|-1|-9+|99+|refused|dk"
    r"|not (known|specified|stated|given|available|reported|applicable)"
    r"|(no|prefer not to) (answer|say|data)|don.t know",
    re.IGNORECASE,
)
_SAME_TRUTH = {"true": "1", "false": "0", "1": "true", "0": "false"}


def unknown_note(values: Iterable[str]) -> str:
    """About values that count as a group, though they seem to stand for none."""
    if not (found := sorted(value for value in values if LIKE_UNKNOWN.fullmatch(value))):
        return ""
    flags = " ".join(f"--missing {shlex.quote(value)}" for value in found[:5])
    return f"Counted {listing(map(repr, found), 5)} as a value like any other. If it means no value, give {flags}."


def choose_minority(counts: Counter[str], wanted: Collection[str], attribute: str, each_group: bool) -> set[str]:
    """`counts` has the number of nodes with each value. With `each_group`, none need be named."""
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
    elif not has_a_minority(counts) and each_group:
        chosen = counts.keys() - {_ranked(counts)[0][0]}
    elif not has_a_minority(counts):
        reason = f"has {len(counts):,} values" if len(counts) > 2 else "has two equally common values"
        raise InputError(
            f"{attribute} {reason}, so name the minority with --minority, once for each, or judge them all with "
            f"--each-group: {present}. {unknown_note(counts)}".strip()
        )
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


def has_a_minority(counts: Counter[str]) -> bool:
    return len(counts) == len(set(counts.values())) == 2


def _ranked(counts: Counter[str]) -> list[tuple[str, int]]:
    return sorted(counts.items(), key=lambda item: (-item[1], item[0]))


def _find(value: str, counts: Counter[str], attribute: str, present: str) -> str:
    matches = [value] if value in counts else sorted(other for other in counts if loosely(other) == loosely(value))
    matches = matches or [other for other in counts if loosely(other) == _SAME_TRUTH.get(loosely(value))]
    if not matches:
        raise InputError(
            f"No node has {attribute} = {value!r}. The values are: {present}. Give --minority one of them."
        )
    return matches[0]


def group_names(counts: Counter[str], minority: set[str]) -> tuple[str, str]:
    rest = sorted(counts.keys() - minority)
    return listing(rest, 3) if len(rest) <= 3 else "all others", listing(sorted(minority), 3)
