"""Orders the rows by their values alone, and merges equal rows into one weighted point.

So neither the order of the rows nor a weight in the place of copies can change a result. The order is that of
a 64-bit hash, which also shuffles the points for sampling.
"""

import numpy as np

from aimk._kernels import hashes_of_rows
from aimk._types import Floats, Ints, Matrix


def canonical_rows(X: Matrix, weights: Floats | None) -> tuple[Ints, Floats]:
    """The first row of each distinct point of positive weight, and the point's weight."""
    hashes = hashes_of_rows(X)
    if weights is None:
        order = np.argsort(hashes).astype(np.int32)
    else:  # The weights of copies are added from the smallest up, as a sum depends on its order.
        order = np.lexsort((weights, hashes)).astype(np.int32)
        order = order[weights[order] > 0]
    hashes = hashes[order]
    is_first = np.concatenate([[True], hashes[1:] != hashes[:-1]])
    del hashes
    each = np.ones(len(order)) if weights is None else weights[order]
    if is_first.all():
        return order, each
    starts = np.flatnonzero(is_first)
    return np.minimum.reduceat(order, starts), np.add.reduceat(each, starts)
