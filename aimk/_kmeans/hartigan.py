"""Hartigan's single-row moves, which count the shift of both means and so escape where Lloyd stops."""

import numpy as np

from aimk._kernels import kernel, square
from aimk._kmeans.rounds import Clustering, assign, lloyd, means_of
from aimk._types import Floats, Ints

# Nearly all of the gain comes in the first few passes. This bounds a long tail of single moves.
_MOST_PASSES = 30
# A move must gain more than rounding can, or a row could go back and forth for ever.
_WORTHWHILE = 1 - 1e-9
# Rows that just miss the border are tried too, so that one move can set off another in the same pass.
_GENEROSITY = 1.01


@kernel
def _move_rows(X: Floats, rows: Ints, labels: Ints, centers: Floats, sizes: Ints) -> int:
    """Move each of these rows to the cluster where it adds least to the SSE. Returns how many moved.

    X has shape (n, d). `labels` (n,), `centers` (k, d) and `sizes` (k,) are kept up to date.
    """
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
            labels[row] = new
            moved += 1
            sizes[old] -= 1
            sizes[new] += 1
            for feature in range(X.shape[1]):
                centers[old, feature] -= (X[row, feature] - centers[old, feature]) / sizes[old]
                centers[new, feature] += (X[row, feature] - centers[new, feature]) / sizes[new]
    return moved


def hartigan(X: Floats, start: Clustering, passes: int = _MOST_PASSES) -> Clustering:
    """Move single rows while that lowers the SSE, then let Lloyd settle the result."""
    labels, centers = start.labels.copy(), start.centers.copy()
    n_clusters = len(centers)
    sizes = np.bincount(labels, minlength=n_clusters)
    for done in range(passes):
        nearest = assign(X, centers)
        # Only a row near a border can gain: its distances must differ by less than Hartigan's two factors.
        leaving_factor = 1 + 1 / np.maximum(sizes - 1, 1)
        joining_factor = 1 + 1 / sizes.min()
        slack = np.sqrt(leaving_factor * joining_factor) * _GENEROSITY
        rows = np.flatnonzero((nearest.upper * slack[labels] > nearest.lower) | (nearest.labels != labels))
        if not _move_rows(X, rows, labels, centers, sizes):
            if not done:
                return start
            break
    return lloyd(X, means_of(X, labels, n_clusters))
