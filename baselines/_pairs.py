"""Exact distances between all pairs of rows, a block at a time."""

from collections.abc import Iterator

import numpy as np

from aimk._kernels import squares_to_panels, to_panels
from aimk._types import Floats

_BLOCK_CELLS = 1 << 20


def square_blocks(X: Floats) -> Iterator[tuple[slice, Floats]]:
    """Consecutive rows of the matrix of squared distances."""
    panels, height = to_panels(X), max(16, _BLOCK_CELLS // len(X))
    for first in range(0, len(X), height):
        rows = slice(first, min(first + height, len(X)))
        yield rows, squares_to_panels(X[rows], panels, len(X))


def square_matrix(X: Floats) -> Floats:
    matrix = np.empty((len(X), len(X)))
    for rows, block in square_blocks(X):
        matrix[rows] = block
    return matrix


def pair_count(X: Floats) -> int:
    return len(X) * (len(X) - 1) // 2


def smallest_distances(X: Floats, count: int) -> Floats:
    """The `count` smallest distances between two rows, ascending."""
    pieces, cutoff = [np.empty(0)], np.inf
    for rows, block in square_blocks(X):
        later = block[:, rows.start :]
        pieces.append(later[np.triu(later < cutoff, 1)])
        if sum(map(len, pieces)) > 2 * count:
            pieces = [np.partition(np.concatenate(pieces), count - 1)[:count].copy()]
            cutoff = pieces[0].max()
    return np.sqrt(np.sort(np.concatenate(pieces))[:count])
