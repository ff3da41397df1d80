"""Our extension of the paper: from a matrix to centres of a low SSE, the same on every machine.

`canonical` turns rows into weighted points, `ladder` spends a `budget` on them, and `line` solves one feature
exactly.
"""

import math
from collections.abc import Callable
from functools import cmp_to_key
from typing import NamedTuple

import numpy as np

from aimk._arrays import is_better_dense, only_columns, used_columns
from aimk._kmeans.canonical import canonical_rows
from aimk._kmeans.dense import DensePoints
from aimk._kmeans.labelling import nearest_centers
from aimk._kmeans.ladder import Ladder, Solution, mean_of
from aimk._kmeans.line import best_centers_on_a_line
from aimk._kmeans.matlab import Clustering
from aimk._kmeans.points import Points
from aimk._types import Floats, Ints, Matrix

# Given all distinct rows, and the places among them of those that the search begins on: the places of some
# starts.
StartsAmong = Callable[[Ints, Ints], list[Ints]]

# A weight this far below the largest changes no sum, and one that underflowed to 0 would be divided by.
_LIGHTEST = 1e-100
# Rounds that refill a cluster which the last labelling has emptied. One nearly always does.
_MOST_REFILLS = 3
# NumPy sorts once for each feature, which is slow for a vocabulary.
_MOST_FEATURES_SORTED_AT_ONCE = 1000


class Optimum(NamedTuple):
    clustering: Clustering
    start: int
    """Which of the starts was kept."""
    n_distinct: int


def _points_of(X: Matrix, rows: Ints, weights: Floats) -> tuple[Points, Ints | slice]:
    """Also returns the columns that the points have."""
    if isinstance(X, np.ndarray):
        return DensePoints.gathered(X, rows, weights), slice(None)
    matrix = X[rows]
    if is_better_dense(matrix):
        return DensePoints(matrix.toarray(), np.arange(len(rows)), weights), slice(None)
    from aimk._kmeans.sparse import SparsePoints  # Imported late, as most programs never need its kernels.

    columns = used_columns(matrix)
    return SparsePoints(only_columns(matrix, columns), weights), columns


def _solve(
    points: Points, n_clusters: int, effort: float, offset: float, starts_on: Callable[[Ints], list[Ints]]
) -> Solution:
    n_points = len(points.weights)
    if 1 < n_clusters < n_points and points.n_features > 1:
        return Ladder(points, n_clusters, effort, offset).solve(starts_on)
    places = np.arange(n_points)
    starts_on(places)  # These cases need no start, but the caller reports one.
    if n_points <= n_clusters:
        return Solution(points.dense(np.resize(places, n_clusters)), 0, 1)
    if points.n_features == 1:
        return Solution(best_centers_on_a_line(points.dense(places)[:, 0], points.weights, n_clusters), 0, 1)
    return Solution(mean_of(points), 0, 1)


def _in_order(centers: Floats) -> Floats:
    """Sorted by the first feature, then by the second, and so on."""
    if centers.shape[1] <= _MOST_FEATURES_SORTED_AT_ONCE:
        return centers[np.lexsort(centers.T[::-1])]

    def compare(first: Floats, second: Floats) -> int:
        feature = (first != second).argmax()
        return int(np.sign(first[feature] - second[feature]))

    return np.array(sorted(centers, key=cmp_to_key(compare)))


def optimise(
    X: Matrix,
    weights: Floats | None,
    n_clusters: int,
    effort: float,
    offset: float,
    starts_among: StartsAmong,
) -> Optimum:
    """Clusters are numbered by their centres, and the labels are those that `nearest_centers` gives."""
    rows, weights = canonical_rows(X, weights)
    weight_unit = 2.0 ** (math.frexp(weights.max())[1] - 1)  # A power of two, so that no weight is rounded.
    weights /= weight_unit
    np.maximum(weights, _LIGHTEST, out=weights)
    points, columns = _points_of(X, rows, weights)
    found, start, rounds = _solve(
        points, n_clusters, effort, offset, lambda places: starts_among(rows, places)
    )
    centers = np.zeros((n_clusters, X.shape[1]))
    for _ in range(_MOST_REFILLS + 1):
        ordered = _in_order(found)
        centers[:, columns] = ordered
        labels = nearest_centers(X, centers)
        own_labels = labels[rows].astype(np.int32)
        squares = points.squares(ordered, own_labels)
        squares *= weights
        empty = np.flatnonzero(np.bincount(own_labels, minlength=n_clusters) == 0)
        if not len(empty) or not squares.any():
            break
        found = ordered.copy()
        found[empty] = points.dense(np.resize(np.argsort(-squares, kind="stable"), len(empty)))
    return Optimum(Clustering(centers, labels, float(squares.sum()) * weight_unit, rounds), start, len(rows))
