"""The errors that users see, and the checks that word them alike."""

import difflib
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any


class InputError(ValueError):
    """A mistake in the user's input. The command line prints it and exits with status 2."""


class SweepError(RuntimeError):
    """Work that started and could not finish. What was finished is saved."""


class TrialError(InputError, SweepError):
    """The user's code failed in the cell that was tried first. Programs catch a failing cell as a SweepError."""


def damaged(fault: str) -> InputError:
    """For a file that breaks the rules of its own format."""
    return InputError(f"{fault.rstrip('. ')}. Mend the file, or export it again.")


def listing(values: Iterable[object], most: int = 12) -> str:
    words = [str(value) for value in values]
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def check_choice(key: str, value: Any, allowed: Collection[str]) -> str:
    if isinstance(value, str) and value in allowed:
        return value
    close = difflib.get_close_matches(str(value), allowed, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    raise InputError(f"Unknown {key} {value!r}.{hint} Allowed: {listing(allowed, 30)}.")


def is_number(value: Any) -> bool:
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return -1e300 < value < 1e300  # type: ignore[operator]


def check_whole(key: str, value: Any, least: int) -> int:
    whole = isinstance(value, Integral) or (is_number(value) and value == int(value))
    if isinstance(value, bool) or not whole or int(value) < least:
        raise InputError(f"{key} = {value!r} is not allowed: it must be a whole number, {least} or more.")
    return int(value)


def check_share(key: str, value: Any, *, ends: bool = True) -> float:
    if not is_number(value) or not (0 <= value <= 1 if ends else 0 < value < 1):
        allowed = "from 0 to 1" if ends else "above 0 and below 1"
        raise InputError(f"{key} = {value!r} is not allowed: it must be a number {allowed}.")
    return float(value)
