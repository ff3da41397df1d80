"""Self-tuning spectral clustering (Zelnik-Manor and Perona, 2005), with a dense affinity."""

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.linalg import eigsh

from aimk._kmeans import lloyd
from aimk._types import Floats, Ints
from baselines._pairs import square_blocks
from baselines._shared import shared
from baselines._starts import starting_rows

_SCALE_NEIGHBOR = 7
_DENSE_SOLVER_ROWS = 800
_SAME_EIGENVALUE = 1e-10
_DECIMALS = 8


def _local_scales(squares: Floats, scale: str) -> Floats:
    if scale == "mean":
        return np.sqrt(squares).sum(axis=1) / (squares.shape[1] - 1)
    if scale != "neighbor":
        raise ValueError(f'scale must be "mean" or "neighbor", not {scale!r}.')
    place = min(_SCALE_NEIGHBOR, squares.shape[1] - 1)
    return np.sqrt(np.partition(squares, place, axis=1)[:, place])


def normalised_affinity(X: Floats, scale: str) -> Floats:
    matrix, scales, blocks = np.empty((len(X), len(X))), np.empty(len(X)), []
    for rows, squares in square_blocks(X):
        matrix[rows], scales[rows] = squares, _local_scales(squares, scale)
        blocks.append(rows)
    scales[scales == 0] = scales[scales > 0].min() if scales.any() else 1.0  # A row with many copies.
    for rows in blocks:
        matrix[rows] = np.exp(matrix[rows] / (-2 * np.outer(scales[rows], scales)))
    np.fill_diagonal(matrix, 0.0)
    degrees = matrix.sum(axis=1)
    weights = 1 / np.sqrt(np.where(degrees > 0, degrees, np.inf))
    matrix *= weights
    matrix *= weights[:, None]
    return matrix


def _top_eigenvectors(matrix: Floats, k: int) -> Floats:
    probes = np.random.RandomState(0).standard_normal((len(matrix), k))
    if len(matrix) > max(_DENSE_SOLVER_ROWS, 2 * k):
        return eigsh(matrix, k, which="LA", v0=probes[:, 0], tol=1e-10)[1]
    values, vectors = eigh(matrix)
    # Symmetric data repeats the k-th eigenvalue. Fixed probes then choose in its space, rather than rounding.
    above = vectors[:, values > values[-k] + _SAME_EIGENVALUE]
    tied = vectors[:, np.abs(values - values[-k]) <= _SAME_EIGENVALUE]
    return np.hstack([above, np.linalg.qr(tied @ (tied.T @ probes[:, : k - above.shape[1]]))[0]])


def embedding(X: Floats, k: int, scale: str) -> Floats:
    vectors = _top_eigenvectors(normalised_affinity(X, scale), k)
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    # Rounded, or the last bits of the machine's LAPACK would decide the ties of symmetric data.
    return np.ascontiguousarray(vectors / np.where(lengths > 0, lengths, 1)).round(_DECIMALS)


def cluster(X: Floats, k: int, random_state: int, scale: str = "mean", init: str = "k-means++") -> Ints:
    """`scale` is each row's mean distance to the others, or with "neighbor" that to its seventh neighbour."""
    points = shared(X, ("embedding", k, scale), lambda: embedding(X, k, scale))
    return lloyd(points, points[starting_rows(points, k, random_state, init)]).labels
