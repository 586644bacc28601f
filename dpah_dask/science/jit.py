"""The one policy for compiled kernels: serial, free of the GIL, cached on disk where that is possible."""

import multiprocessing
import os
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache

from ..console import COMPILING, notice_once

CACHE_LINE = 64


def announce() -> None:
    """Tell the user that a kernel is about to be compiled. A worker replaces this, to tell its driver instead."""
    if multiprocessing.parent_process() is None:
        notice_once(COMPILING)


class _OptionalCache(FunctionCache):
    """A cache whose faults, such as a full quota, only cost the time to compile again."""

    def load_overload(self, *arguments: Any) -> Any:
        with suppress(Exception):
            compiled = super().load_overload(*arguments)
            if compiled is not None:
                return compiled
        announce()
        return None

    def save_overload(self, *arguments: Any) -> None:
        try:
            super().save_overload(*arguments)
        except Exception:
            # The index is written first, and must not point to an older version's code.
            with suppress(OSError):
                os.unlink(self._cache_file._index_path)


def kernel(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Make a function a kernel, which numba compiles at its first call. `options` go to `numba.njit`."""
    compiled: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(RuntimeError, OSError):  # neither the install nor the user's cache folder can be written
        compiled._cache = _OptionalCache(function)
    return compiled


def lean_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Make a kernel that counts no references, and so may allocate no array.

    In a kernel that is split into inner functions, counting references can take half the time.
    """
    return kernel(function, _nrt=False)


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """Have numba inline a small helper of a hot loop. A real call would count references to each array it is given."""
    return numba.njit(inline="always", error_model="numpy")(function)


def aligned_rows(count: int, width: int) -> np.ndarray:
    """Make a matrix of zeros that starts on a cache line.

    NumPy's own arrays need not, and a vector load then reads two lines.

    Large arrays are best made here and not in a kernel: NumPy asks for huge pages, which random access needs.
    """
    size = count * width * np.dtype(np.float64).itemsize
    memory = np.zeros(size + CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    return memory[start : start + size].view(np.float64).reshape(count, width)
