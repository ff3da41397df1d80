"""Distances that the profiles and the choice of k need, for dense and sparse rows alike."""

import numpy as np

from aimk._files import is_sparse, row_batches
from aimk._types import Floats, Ints, Matrix


def distances_to_own(X: Matrix, centers: Floats, labels: Ints) -> Floats:
    """From each row to its own centre."""
    if not is_sparse(X):
        gaps = (X[rows] - centers[labels[rows]] for rows in row_batches(X))
        return np.sqrt(np.concatenate([np.einsum("ij,ij->i", gap, gap) for gap in gaps]))
    rows = np.repeat(np.arange(X.shape[0]), np.diff(X.indptr))
    opposite = centers[labels[rows], X.indices]
    corrections = np.bincount(rows, np.square(X.data - opposite) - np.square(opposite), X.shape[0])
    return np.sqrt(np.maximum(np.square(centers).sum(axis=1)[labels] + corrections, 0))


def inner_products(X: Matrix) -> Floats:
    """Between all rows, measured from their mean."""
    if not is_sparse(X):
        centred = X - X.mean(axis=0, dtype=np.float64)
        return centred @ centred.T
    products = (X @ X.T).toarray()
    means = products.mean(axis=0)
    return products - means - means[:, None] + means.mean()


def distances_from(products: Floats) -> Floats:
    lengths = products.diagonal()
    squares = -2 * products
    squares += lengths
    squares += lengths[:, None]
    np.fill_diagonal(squares, 0)
    return np.sqrt(np.maximum(squares, 0, out=squares), out=squares)
