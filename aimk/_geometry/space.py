"""Chooses a path for the data, and answers in terms of the caller's rows."""

import math
from functools import cached_property
from typing import Literal

import numpy as np

from aimk._geometry import prim
from aimk._geometry.boruvka import candidate_graph
from aimk._geometry.distinct import distinct_rows, group_copies
from aimk._geometry.kdsearch import KDSearch
from aimk._geometry.product import ProductSearch
from aimk._geometry.search import Search
from aimk._kernels import squares_to_own
from aimk._types import EPS, Floats, Ints

Path = Literal["tree", "blocked", "product"]

# Up to this many features, the k-d tree prunes well on any data, and time grows little faster than the rows.
FEW_FEATURES = 6
# With more, time can grow as rows² × features. Work beyond this would take many minutes, and is refused.
EXACT_WORK_LIMIT = 5e12
# From here on, a matrix product rules pairs out faster than a tree.
_MANY_FEATURES = 200
# Below this work, visiting all pairs is quicker than any search. A pair costs its features and 8 more.
_BLOCKED_WORK, _PAIR_OVERHEAD = 1e8, 8
_UNDERFLOW = 1e-150  # Squares of smaller distances lose their precision.


def choose_path(n_points: int, n_features: int) -> Path:
    """All paths give the same bits, so this is a matter of speed alone."""
    if n_features >= _MANY_FEATURES:
        return "product"
    return "blocked" if n_points**2 * (n_features + _PAIR_OVERHEAD) <= _BLOCKED_WORK else "tree"


def _refuse_if_too_large(n_points: int, n_features: int) -> None:
    if n_features > FEW_FEATURES and n_points**2 * n_features > EXACT_WORK_LIMIT:
        raise ValueError(
            f"Exact AIMK takes at most {math.isqrt(int(EXACT_WORK_LIMIT / n_features)):,} distinct rows of "
            f'{n_features} features, and X has {n_points:,}. Pass sample_size="auto" to `aimk_centers`, '
            "`AIMKInit` or `AIMKMeans` to work on a repeatable sample."
        )


def _first_square_beyond(radius: float) -> float:
    """The smallest float whose square root exceeds the radius."""
    square = radius * radius
    while square > 0 and math.sqrt(square) > radius:
        square = math.nextafter(square, 0)
    while math.sqrt(square) <= radius:
        square = math.nextafter(square, math.inf)
    return square


class Space:
    """The rows of a validated array, indexed for exact queries."""

    def __init__(self, X: Floats, path: Path | None = None) -> None:
        self.X = X
        numbers, first_rows = distinct_rows(X)
        _refuse_if_too_large(len(first_rows), X.shape[1])
        self.path = path or choose_path(len(first_rows), X.shape[1])
        points = X if len(first_rows) == len(X) else X[first_rows]
        self._search: Search = ProductSearch(points) if self.path == "product" else KDSearch(points)
        renumbered = np.empty_like(first_rows)
        renumbered[self._search.order] = np.arange(len(points))
        self._point_of_row = renumbered[numbers]
        self._first_rows = first_rows[self._search.order]
        self._copies = group_copies(self._point_of_row, len(points))

    @cached_property
    def tree(self) -> tuple[Ints, Floats]:
        """The (parent, child) edges of Prim's tree in the order of joining, and their lengths."""
        points, rows = self._search.points, self._first_rows
        graph = None
        if self.path != "blocked" and len(points) > 1:
            graph = candidate_graph(self._search)
        growth = prim.over_all_pairs(points, rows) if graph is None else prim.over_graph(graph, rows)
        if len(points) < len(self.X) and np.count_nonzero(growth.keys == 0) > 1:
            # Unequal rows whose distance underflows to zero compete with true copies for a parent.
            rows = np.arange(len(self.X))
            return prim.edges_of_rows(prim.over_all_pairs(self.X, rows), group_copies(rows, len(rows)))
        return prim.edges_of_rows(growth, self._copies)

    def neighbours(self, radius: float) -> tuple[Ints, Floats]:
        """For each row, how many others lie within the radius, and their distances summed in row order."""
        counts, totals = self._search.neighbours(_first_square_beyond(radius), self._copies)
        return counts[self._point_of_row], totals[self._point_of_row]

    @cached_property
    def distance_range(self) -> tuple[float, float]:
        """The smallest and the largest distance between two rows, of which there must be two or more."""
        points = self._search.points
        centre = points.mean(axis=0, keepdims=True)
        radii = np.sqrt(squares_to_own(points, centre, np.zeros(len(points), np.int64)))
        known = self._search.largest_square(np.array([radii.argmax()]), 0.0)
        # By the triangle inequality, only points far from the centre can end a longer pair.
        rounding = (2 * points.shape[1] + 16) * EPS  # A few roundings for each feature, and the roots.
        reach = (radii + radii.max()) * (1 + rounding) + _UNDERFLOW
        largest = self._search.largest_square(np.flatnonzero(reach >= math.sqrt(known)), known)
        return float(self.tree[1].min()), math.sqrt(largest)
