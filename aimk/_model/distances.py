"""The distance from each row to its centre, for dense and sparse rows alike."""

import numpy as np

from aimk._files import is_sparse, row_batches
from aimk._types import Floats, Ints, Matrix


def distances_to_own(X: Matrix, centers: Floats, labels: Ints) -> Floats:
    if not is_sparse(X):
        differences = (X[rows] - centers[labels[rows]] for rows in row_batches(X))
        return np.sqrt(np.concatenate([np.einsum("ij,ij->i", batch, batch) for batch in differences]))
    rows = np.repeat(np.arange(X.shape[0]), np.diff(X.indptr))
    opposite = centers[labels[rows], X.indices]
    corrections = np.bincount(rows, np.square(X.data - opposite) - np.square(opposite), X.shape[0])
    return np.sqrt(np.maximum(np.square(centers).sum(axis=1)[labels] + corrections, 0))
