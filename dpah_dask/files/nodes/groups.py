"""Choose which values of an attribute are the minority."""

import re
import shlex
from collections import Counter
from collections.abc import Collection, Iterable

from ...errors import InputError, listing
from ..values.spelling import MISSING, loose_key

LIKE_UNKNOWN = re.compile(
    r"unk(nown)?|unspecified|undisclosed|undefined|missing|none|n\.?a\.?|n/a|\?+|-+|\.|-1|-9+|99+|refused|dk"
    r"|not (known|specified|stated|given|available|reported|applicable)"
    r"|(no|prefer not to) (answer|say|data)|don.t know",
    re.IGNORECASE,
)
_BOOLEAN_SYNONYMS = {"true": "1", "false": "0", "1": "true", "0": "false"}
_MAX_UNKNOWNS_SHOWN = 5
_MAX_VALUES_IN_NAME = 3


def unknown_note(values: Iterable[str]) -> str:
    """Return a note on the values that count as a group though they seem to mean no value, or "" if there are none."""
    unknowns = sorted(value for value in values if LIKE_UNKNOWN.fullmatch(value))
    if not unknowns:
        return ""
    shown = listing(map(repr, unknowns), _MAX_UNKNOWNS_SHOWN)
    flags = " ".join(f"--missing {shlex.quote(value)}" for value in unknowns[:_MAX_UNKNOWNS_SHOWN])
    return f"Counted {shown} as a value like any other. If it means no value, give {flags}."


def choose_minority(counts: Counter[str], wanted: Collection[str], attribute: str, each_group: bool) -> set[str]:
    """Return the values that make up the minority: those that are `wanted`, or else the rarer of two.

    `counts` has the number of nodes with each value. With `each_group` none need be named: where there is no rarer
    of two, all values but the commonest are returned.
    """
    ranked = _commonest_first(counts)
    present = listing((f"{value!r} ({counts[value]:,})" for value in ranked), 50)
    if len(counts) < 2:
        raise InputError(
            f"{attribute} needs at least two values among the nodes, but has: {present or 'none'}. "
            f"Empty cells and {listing(MISSING, 3)} count as no value, unless --missing names others."
        )
    if wanted:
        chosen = {_find_value(value, counts, attribute, present) for value in wanted}
        if len(chosen) == len(counts):
            raise InputError(f"--minority names every value of {attribute}, which leaves no majority: {present}.")
    elif has_a_minority(counts):
        chosen = {ranked[-1]}
    elif each_group:
        chosen = counts.keys() - {ranked[0]}
    else:
        reason = f"has {len(counts):,} values" if len(counts) > 2 else "has two equally common values"
        raise InputError(
            f"{attribute} {reason}, so name the minority with --minority, once for each, or judge them all with "
            f"--each-group: {present}. {unknown_note(counts)}".strip()
        )
    _refuse_split_spellings(counts, chosen, attribute)
    return chosen


def has_a_minority(counts: Counter[str]) -> bool:
    """Tell whether there are just two values, of which one is the rarer."""
    return len(counts) == 2 and len(set(counts.values())) == 2


def group_names(counts: Counter[str], minority: set[str]) -> tuple[str, str]:
    """Return the names of the majority and of the minority, which list their values."""
    majority = sorted(counts.keys() - minority)
    majority_name = listing(majority) if len(majority) <= _MAX_VALUES_IN_NAME else "all others"
    minority_name = listing(sorted(minority), _MAX_VALUES_IN_NAME)
    return majority_name, minority_name


def _commonest_first(counts: Counter[str]) -> list[str]:
    return sorted(counts, key=lambda value: (-counts[value], value))


def _find_value(wanted: str, counts: Counter[str], attribute: str, present: str) -> str:
    """Return the value that the user means: the same text, else another spelling of it, else 1 for true or the like."""
    if wanted in counts:
        return wanted
    spelling = loose_key(wanted)
    spelt_alike = [value for value in counts if loose_key(value) == spelling]
    if spelt_alike:
        return min(spelt_alike)
    for value in counts:
        if loose_key(value) == _BOOLEAN_SYNONYMS.get(spelling):
            return value
    raise InputError(f"No node has {attribute} = {wanted!r}. The values are: {present}. Give --minority one of them.")


def _refuse_split_spellings(counts: Counter[str], minority: set[str], attribute: str) -> None:
    """Refuse two spellings of one value, such as f and F, if only one is in the minority."""
    spellings = {loose_key(value): value for value in minority}
    for value in counts.keys() - minority:
        if twin := spellings.get(loose_key(value)):
            raise InputError(
                f"{attribute} has both {twin!r} and {value!r}, which would be in different groups. "
                "Write them alike, or name both with --minority."
            )
