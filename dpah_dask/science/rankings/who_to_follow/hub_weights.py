"""Weighs the hubs of one circle, from the 10 x 10 matrix `shared` of the followees that each two have in common.

Sets of hubs are bit masks.
"""

import numpy as np

from ...intrinsics import LANES, mix_rows
from ...jit import inline, lean_kernel
from . import TOP
from .ten_best import key_of, score_to_beat, without_hash

Array = np.ndarray
_MAX_SQUARINGS = 50


@inline
def _component(shared: Array, hubs: int, start: int, members: Array) -> tuple[int, int]:
    """List the hubs joined to `start` by shared followees; return their number and their mask."""
    members[0] = start
    size = 1
    mask = 1 << start
    done = 0
    while done < size:
        for other in range(hubs):
            if shared[members[done], other] > 0 and not mask >> other & 1:
                mask |= 1 << other
                members[size] = other
                size += 1
        done += 1
    return size, mask


@inline
def _leading_eigenvalue(shared: Array, members: Array, size: int, power: Array, square: Array, vector: Array) -> float:
    """Return a component's leading eigenvalue, and put its eigenvector in `vector`, by repeated squaring."""
    # Copy the component's matrix, scaled to a trace of 1 and padded with zeros.
    trace = 0.0
    for i in range(size):
        trace += shared[members[i], members[i]]
    for i in range(size):
        for j in range(LANES):
            power[i, j] = shared[members[i], members[j]] / trace if j < size else 0.0

    # Square it and scale it again, until only the leading eigenvalue is left.
    for _ in range(_MAX_SQUARINGS):
        trace = 0.0
        for i in range(size):
            mix_rows(power, i, size, square)
            trace += square[i, i]
        scale = 1 / trace
        for i in range(size):
            for j in range(LANES):
                power[i, j] = square[i, j] * scale
        if trace > 1 - 1e-7:  # the other eigenvalues' part, just squared, is now rounding error
            break

    # Its row sums are now the eigenvector.
    for i in range(size):
        vector[i] = 0.0
        for j in range(size):
            vector[i] += power[i, j]

    # The eigenvalue is the factor by which the matrix stretches that vector.
    image = total = 0.0
    for i in range(size):
        total += vector[i]
        for j in range(size):
            image += shared[members[i], members[j]] * vector[j]
    return image / total


@lean_kernel
def weigh_hubs(
    shared: Array,
    authorities: Array,
    circle: Array,
    hubs: int,
    salsa: bool,
    salt: int,
    user: int,
    members: Array,
    scratch: Array,
    weights: Array,
) -> bool:
    """Set `weights` so that an authority's score is the sum over the hubs that follow it.

    `authorities` holds each hub's part of the authorities, one followed by k hubs counting 1 / k for each. Returns
    whether two components tied, so that another salt could give other weights.
    """
    power = scratch[0]
    square = scratch[1]
    vector = scratch[2, 0]
    visited = 0
    best_key = -1
    is_tied = False
    for hub in range(TOP):
        weights[hub] = 0.0

    for start in range(hubs):
        # Find the next component. A hub that follows no one is in none.
        if visited >> start & 1 or shared[start, start] == 0:
            continue
        size, mask = _component(shared, hubs, start, members)
        visited |= mask

        # Under SALSA, a component's hubs all weigh its number of authorities over its number of edges.
        if salsa:
            its_authorities = its_edges = 0.0
            for i in range(size):
                its_authorities += authorities[members[i]]
                its_edges += shared[members[i], members[i]]
            for i in range(size):
                weights[members[i]] = its_authorities / its_edges
            continue

        # Otherwise only the component with the largest eigenvalue has weights. The trace bounds that eigenvalue.
        trace = 0.0
        for i in range(size):
            trace += shared[members[i], members[i]]
        if trace < score_to_beat(best_key):
            continue
        eigenvalue = _leading_eigenvalue(shared, members, size, power, square, vector)
        key = key_of(eigenvalue, salt, user, circle[start])
        is_tied |= without_hash(key) == without_hash(best_key)
        if key > best_key:
            best_key = key
            for hub in range(hubs):
                weights[hub] = 0.0
            for i in range(size):
                weights[members[i]] = vector[i]
    return is_tied
