"""Hartigan's single-row moves, which count the shift of both means and so escape where Lloyd stops."""

import numpy as np

from aimk._kernels.distance import square
from aimk._kernels.jit import kernel
from aimk._kmeans import Clustering, assign, lloyd, means_of
from aimk._types import Floats, Ints

_MOST_PASSES = 30
_WORTHWHILE = 1 - 1e-9


@kernel
def _move_rows(X: Floats, rows: Ints, labels: Ints, centers: Floats, sizes: Ints) -> int:
    """Move each of these rows to the cluster where it adds least to the SSE. Returns how many moved."""
    moved = 0
    for row in rows:
        old = new = labels[row]
        if sizes[old] == 1:
            continue
        cheapest = square(X, row, centers, old) * sizes[old] / (sizes[old] - 1) * _WORTHWHILE
        for center in range(len(centers)):
            if center != old:
                cost = square(X, row, centers, center) * sizes[center] / (sizes[center] + 1)
                if cost < cheapest:
                    new, cheapest = center, cost
        if new != old:
            labels[row], moved = new, moved + 1
            sizes[old] -= 1
            sizes[new] += 1
            for feature in range(X.shape[1]):
                centers[old, feature] -= (X[row, feature] - centers[old, feature]) / sizes[old]
                centers[new, feature] += (X[row, feature] - centers[new, feature]) / sizes[new]
    return moved


def hartigan(X: Floats, start: Clustering, passes: int = _MOST_PASSES) -> Clustering:
    """Move single rows while that lowers the SSE, then let Lloyd settle the result."""
    labels, centers, n_clusters = start.labels.copy(), start.centers.copy(), len(start.centers)
    sizes = np.bincount(labels, minlength=n_clusters)
    for done in range(passes):
        nearest = assign(X, centers)
        # Only a row near a border can gain: a generous radius lets the moves cascade within one pass.
        slack = np.sqrt((1 + 1 / np.maximum(sizes - 1, 1)) * (1 + 1 / sizes.min())) * 1.01
        rows = np.flatnonzero((nearest.upper * slack[labels] > nearest.lower) | (nearest.labels != labels))
        if not _move_rows(X, rows, labels, centers, sizes):
            if not done:
                return start
            break
    return lloyd(X, means_of(X, labels, n_clusters))
