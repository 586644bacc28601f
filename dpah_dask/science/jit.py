"""The one policy for compiled kernels: serial, free of the GIL, cached on disk where that is possible."""

from collections.abc import Callable
from typing import Any

import numba


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    try:
        return numba.njit(nogil=True, error_model="numpy", cache=True)(function)
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        return numba.njit(nogil=True, error_model="numpy")(function)


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """A small helper of a hot loop: a real call would count references to each array it is given."""
    return numba.njit(inline="always", error_model="numpy")(function)
