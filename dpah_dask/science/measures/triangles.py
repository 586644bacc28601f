"""Count triangles, each from its corner of least degree, so that no hub's neighbours are ever paired."""

import numpy as np

from ..jit import kernel

Array = np.ndarray


@kernel
def weighted_triangles(indptr: Array, indices: Array, weights: Array) -> Array:
    """Sum the product of the three weights over each node's triangles, in a symmetric CSR matrix."""
    n = len(indptr) - 1

    # Keep each link only at its end of lower degree, with ties broken by the nodes' numbers. The result is CSR again.
    starts = np.zeros(n + 1, np.int64)
    above = np.empty(len(indices), np.int32)
    its_weight = np.empty(len(indices))
    for node in range(n):
        starts[node + 1] = starts[node]
        degree = indptr[node + 1] - indptr[node]
        for link in range(indptr[node], indptr[node + 1]):
            other = indices[link]
            if (indptr[other + 1] - indptr[other]) * n + other > degree * n + node:
                above[starts[node + 1]] = other
                its_weight[starts[node + 1]] = weights[link]
                starts[node + 1] += 1

    triangles = np.zeros(n)
    from_corner = np.zeros(n)
    for corner in range(n):
        # Mark the corner's neighbours with the weights of their links.
        for link in range(starts[corner], starts[corner + 1]):
            from_corner[above[link]] = its_weight[link]

        # Follow each path of two links. Its product is 0 unless it ends at a marked node, and so closes a triangle.
        for link in range(starts[corner], starts[corner + 1]):
            middle = above[link]
            closed = 0.0
            for onward in range(starts[middle], starts[middle + 1]):
                product = its_weight[link] * its_weight[onward] * from_corner[above[onward]]
                triangles[above[onward]] += product
                closed += product
            triangles[corner] += closed
            triangles[middle] += closed

        # Clear the marks.
        for link in range(starts[corner], starts[corner + 1]):
            from_corner[above[link]] = 0.0
    return triangles
