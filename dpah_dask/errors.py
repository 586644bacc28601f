"""The errors that users see, and the checks that word them alike."""

import difflib
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any

_MAX_MAGNITUDE = 1e300
_MAX_LISTED_CHOICES = 30


class InputError(ValueError):
    """A mistake in the user's input.

    It is a `ValueError`. The command `dpah` prints it and exits with status 2.

    A function of yours that fails in the first cell of a sweep raises an error that is both an `InputError` and a
    `SweepError`, with status 2.
    """


class SweepError(RuntimeError):
    """Work that started and could not finish.

    What was finished is saved. It is a `RuntimeError`. The command `dpah` prints it and exits with status 1.

    Ctrl-C or SIGTERM during a sweep raises a `KeyboardInterrupt` instead, after saving.
    """


class TrialError(InputError, SweepError):
    """The user's code failed in the cell that was tried first. Programs catch a failing cell as a SweepError."""


def damaged(fault: str) -> InputError:
    """Make the error for a file that breaks the rules of its own format."""
    return InputError(f"{fault.rstrip('. ')}. Mend the file, or export it again.")


def listing(values: Iterable[object], limit: int = 12) -> str:
    """Join the first `limit` values with commas, and say how many more there are."""
    words = [str(value) for value in values]
    more = f" and {len(words) - limit:,} more" if len(words) > limit else ""
    return ", ".join(words[:limit]) + more


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, as in "1 node" and "2,000 nodes"."""
    ending = "" if count == 1 else "s"
    return f"{count:,} {noun}{ending}"


def check_choice(key: str, value: Any, allowed: Collection[str]) -> str:
    """Return the value if it is one of those allowed. Otherwise raise an InputError that suggests the closest."""
    if isinstance(value, str) and value in allowed:
        return value
    close = difflib.get_close_matches(str(value), allowed, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    raise InputError(f"Unknown {key} {value!r}.{hint} Allowed: {listing(allowed, _MAX_LISTED_CHOICES)}.")


def is_number(value: Any) -> bool:
    """Tell whether the value is a real number that fits a float. Booleans, NaN and the infinities do not count."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return -_MAX_MAGNITUDE < value < _MAX_MAGNITUDE  # type: ignore[operator]


def check_whole(key: str, value: Any, minimum: int) -> int:
    """Return the value as an int if it is a whole number, `minimum` or more. A float such as 1e6 will do."""
    is_whole = isinstance(value, Integral) or (is_number(value) and value == int(value))
    if isinstance(value, bool) or not is_whole or int(value) < minimum:
        raise InputError(f"{key} = {value!r} is not allowed: it must be a whole number, {minimum} or more.")
    return int(value)


def check_share(key: str, value: Any, *, ends: bool = True) -> float:
    """Return the value as a float if it is from 0 to 1. Without `ends`, 0 and 1 themselves are refused."""
    if ends:
        is_allowed = is_number(value) and 0 <= value <= 1
        allowed = "from 0 to 1"
    else:
        is_allowed = is_number(value) and 0 < value < 1
        allowed = "above 0 and below 1"
    if not is_allowed:
        raise InputError(f"{key} = {value!r} is not allowed: it must be a number {allowed}.")
    return float(value)
