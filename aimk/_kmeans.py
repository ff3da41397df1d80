"""Batch Lloyd as MATLAB runs it, which is the paper's k-means.

Hamerly's bounds skip the rows that provably stay. The margins cover all rounding, and centres are summed in
row order, so the result is that of the plain loop, bit for bit, on any number of threads.
"""

from typing import NamedTuple

import numpy as np

from aimk._kernels.distance import fill_panel, square, squares_to_own
from aimk._kernels.jit import inlined, kernel
from aimk._kernels.simd import LANES, panel_squares
from aimk._threads import in_chunks
from aimk._types import EPS, Floats, Ints

MAX_ROUNDS = 100
_UNDERFLOW = 1e-150
_CELLS_PER_CHUNK = 1 << 22


class Clustering(NamedTuple):
    centers: Floats
    labels: Ints
    sse: float
    rounds: int


class Assignment(NamedTuple):
    """Labels (-1 at first), and bounds on each row's distance to its own and to any other centre."""

    labels: Ints
    upper: Floats
    lower: Floats


@inlined
def _margin(X: Floats) -> float:
    return (2 * X.shape[1] + 16) * EPS


@inlined
def _settle_tie(X: Floats, row: int, centers: Floats, label: int, distance: float) -> int:
    """Of the centres at that distance, the row's own if it is among them, else the lowest."""
    if label < 0 or np.sqrt(square(X, row, centers, label)) != distance:
        label = 0
        while np.sqrt(square(X, row, centers, label)) != distance:
            label += 1
    return label


@kernel
def _reassign(X: Floats, centers: Floats, rows: Ints, state: Assignment, changed: Ints) -> None:
    panel, squares = np.empty((1, X.shape[1], LANES)), np.empty(LANES)
    best, second, winners = np.empty(LANES), np.empty(LANES), np.zeros(LANES, np.int64)
    for first in range(0, len(rows), LANES):
        batch = rows[first : first + LANES]
        fill_panel(panel, 0, X, batch)
        best[:] = second[:] = np.inf
        for center in range(len(centers)):
            panel_squares(panel, 0, centers, center, squares)
            for lane in range(LANES):
                value, leader, runner_up = squares[lane], best[lane], second[lane]
                loser = leader if value < leader else value
                second[lane] = loser if loser < runner_up else runner_up
                winners[lane] = center if value < leader else winners[lane]
                best[lane] = value if value < leader else leader
        for lane, row in enumerate(batch):
            near, far, old = np.sqrt(best[lane]), np.sqrt(second[lane]), state.labels[row]
            new = winners[lane] if near < far else _settle_tie(X, row, centers, old, near)
            if new != old:
                state.labels[row], changed[new], changed[old] = new, 1, 1
            state.upper[row] = near * (1 + _margin(X)) + _UNDERFLOW
            state.lower[row] = far * (1 - _margin(X)) - _UNDERFLOW


@kernel
def _doubtful_rows(X: Floats, before: Floats, centers: Floats, state: Assignment) -> Ints:
    """Loosen the bounds by the centres' moves, and list the rows that might now change cluster."""
    shifts, mover, largest, next_largest = np.empty(len(centers)), 0, 0.0, 0.0
    for center in range(len(centers)):
        shift = np.sqrt(square(before, center, centers, center)) * (1 + _margin(X)) + _UNDERFLOW
        shifts[center], next_largest = shift, max(next_largest, min(shift, largest))
        if shift > largest:
            mover, largest = center, shift
    rows, count = np.empty(len(X), np.int64), 0
    for row, label in enumerate(state.labels):
        upper = (state.upper[row] + shifts[label]) * (1 + 2 * EPS)
        lower = (state.lower[row] - (next_largest if label == mover else largest)) * (1 - 2 * EPS)
        state.upper[row], state.lower[row], rows[count] = upper, lower, row
        count += upper >= lower
    return rows[:count]


@kernel
def update_means(X: Floats, labels: Ints, changed: Ints, centers: Floats) -> Ints:
    """Set the centres of the changed clusters that have rows, and return every cluster's size."""
    sums, sizes = np.zeros(centers.shape), np.zeros(len(centers), np.int64)
    for row, label in enumerate(labels):
        sizes[label] += 1
        if changed[label]:
            for feature in range(X.shape[1]):
                sums[label, feature] += X[row, feature]
    for center in range(len(centers)):
        if changed[center] and sizes[center]:
            for feature in range(X.shape[1]):
                centers[center, feature] = sums[center, feature] / sizes[center]
    return sizes


def means_of(X: Floats, labels: Ints, n_clusters: int) -> Floats:
    """Each cluster's mean; zeros for one without rows."""
    centers = np.zeros((n_clusters, X.shape[1]))
    update_means(X, labels, np.ones(n_clusters, np.int64), centers)
    return centers


def sse_of(X: Floats, centers: Floats, labels: Ints) -> float:
    return float(squares_to_own(X, centers, labels).sum())


def _fill_empty(X: Floats, centers: Floats, state: Assignment, sizes: Ints) -> None:
    """Each empty cluster takes the row farthest from its centre, unless that row is alone in its own."""
    for empty in np.flatnonzero(sizes == 0):
        distances = np.sqrt(squares_to_own(X, centers, state.labels))
        row = np.where(sizes[state.labels] > 1, distances, -1).argmax()
        changed = np.zeros(len(centers), np.int64)
        changed[[empty, state.labels[row]]] = 1
        state.labels[row], state.upper[row] = empty, np.inf
        sizes = update_means(X, state.labels, changed, centers)


def _assign_rows(X: Floats, centers: Floats, rows: Ints, state: Assignment) -> Ints:
    """Reassign these rows, and flag the clusters that gained or lost one."""
    changed = np.zeros(len(centers) + 1, np.int64)  # The last flag absorbs label -1.
    step = max(LANES, _CELLS_PER_CHUNK // ((len(centers) + 16) * (X.shape[1] + 4)))
    in_chunks(lambda a, b: _reassign(X, centers, rows[a:b], state, changed), len(rows), step)
    return changed[:-1]


def assign(X: Floats, centers: Floats) -> Assignment:
    """Give each row its nearest centre, the lowest among equals."""
    state = Assignment(np.full(len(X), -1), np.empty(len(X)), np.empty(len(X)))
    _assign_rows(X, centers, np.arange(len(X)), state)
    return state


def lloyd(X: Floats, start: Floats, max_rounds: int = MAX_ROUNDS) -> Clustering:
    """K-means from these centres: no tolerance, and a row moves only to a strictly nearer centre."""
    centers = np.array(start, dtype=np.float64, order="C")
    state, changed = assign(X, centers), np.ones(len(centers), np.int64)
    rounds = 0
    while changed.any():
        before = centers.copy()
        sizes = update_means(X, state.labels, changed, centers)
        if not sizes.all():
            _fill_empty(X, centers, state, sizes)
        rounds += 1
        if rounds == max_rounds:
            break
        changed = _assign_rows(X, centers, _doubtful_rows(X, before, centers, state), state)
    return Clustering(centers, state.labels, sse_of(X, centers, state.labels), rounds)
