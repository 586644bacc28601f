"""Count triangles, each from its corner of least degree, so that no hub's neighbours are ever paired."""

import numpy as np

from ..jit import kernel

Array = np.ndarray


@kernel
def weighted_triangles(indptr: Array, indices: Array, weights: Array) -> Array:
    """For each node of a symmetric matrix, the sum over its triangles of the product of the three weights."""
    n = len(indptr) - 1
    starts, above, its_weight = np.zeros(n + 1, np.int64), np.empty(len(indices), np.int32), np.empty(len(indices))
    for node in range(n):  # keep each link only at its end of lower degree
        starts[node + 1], degree = starts[node], indptr[node + 1] - indptr[node]
        for link in range(indptr[node], indptr[node + 1]):
            other = indices[link]
            if (indptr[other + 1] - indptr[other]) * n + other > degree * n + node:
                above[starts[node + 1]], its_weight[starts[node + 1]] = other, weights[link]
                starts[node + 1] += 1

    triangles, from_corner = np.zeros(n), np.zeros(n)
    for corner in range(n):
        for link in range(starts[corner], starts[corner + 1]):
            from_corner[above[link]] = its_weight[link]
        for link in range(starts[corner], starts[corner + 1]):
            middle, closed = above[link], 0.0
            for onward in range(starts[middle], starts[middle + 1]):
                product = its_weight[link] * its_weight[onward] * from_corner[above[onward]]
                triangles[above[onward]] += product
                closed += product
            triangles[corner] += closed
            triangles[middle] += closed
        for link in range(starts[corner], starts[corner + 1]):
            from_corner[above[link]] = 0.0
    return triangles
