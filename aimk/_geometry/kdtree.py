"""Builds a k-d tree whose leaves are panels."""

from typing import NamedTuple

import numpy as np

from aimk._kernels.distance import to_panels
from aimk._kernels.jit import inlined, kernel
from aimk._kernels.simd import LANES
from aimk._types import Floats, Ints

_SAMPLE = 64
_PACKED_BELOW = 8 * LANES
_MOST_LOPSIDED = 16
# Each split leaves at most 15/16 of a node on one side, which bounds the depth for any int32 size.
MAX_DEPTH = 320


class KDTree(NamedTuple):
    """Node 0 is the root. A node's children are `lefts[node]` and the next; `~lefts[leaf]` is its panel."""

    lefts: Ints
    axes: Ints
    cuts: Floats
    lows: Floats
    highs: Floats
    panel_starts: Ints
    panels: Floats
    points: Floats


@inlined
def _widest_axis(points: Floats, order: Ints, sums: Floats) -> tuple[int, float]:
    """The feature of largest variance and its mean, both judged on a sample."""
    stride, count = max(1, len(order) // _SAMPLE), 0
    sums[:] = 0.0
    for at in range(0, len(order), stride):
        count += 1
        for feature in range(points.shape[1]):
            step = points[order[at], feature] - points[order[0], feature]
            sums[0, feature] += step
            sums[1, feature] += step * step
    axis, widest = 0, -1.0
    for feature in range(points.shape[1]):
        spread = sums[1, feature] - sums[0, feature] / count * sums[0, feature]
        if spread > widest:
            axis, widest = feature, spread
    return axis, points[order[0], axis] + sums[0, axis] / count


@inlined
def _partition(keys: Floats, order: Ints, start: int, stop: int, cut: float, inclusive: bool) -> int:
    """Move the keys below the cut to the front, without a branch to mispredict."""
    middle = start
    for at in range(start, stop):
        key, point = keys[at], order[at]
        keys[at], order[at] = keys[middle], order[middle]
        keys[middle], order[middle] = key, point
        middle += (key < cut) | (inclusive & (key == cut))
    return middle


@inlined
def _select(keys: Floats, order: Ints, start: int, stop: int, middle: int) -> float:
    """Quickselect: put the smallest keys before `middle`, and return the key that lands there."""
    while True:
        pivot = keys[start + (start * 40503 + stop * 2654435761) // 128 % (stop - start)]
        below = _partition(keys, order, start, stop, pivot, False)
        if middle < below:
            stop = below
            continue
        start = _partition(keys, order, below, stop, pivot, True)
        if middle < start:
            return pivot


@kernel
def _split(points: Floats) -> tuple[Ints, Ints, Ints, Floats, Ints]:
    n_points = len(points)
    order, keys, sums = np.arange(n_points), np.empty(n_points), np.empty((2, points.shape[1]))
    most = n_points // 4 + 4
    lefts, axes, cuts = np.zeros(most, np.int64), np.zeros(most, np.int64), np.zeros(most)
    panel_starts, stack = np.empty(most, np.int64), np.zeros((MAX_DEPTH, 3), np.int64)
    stack[0, 2], depth, n_nodes, n_panels = n_points, 1, 1, 0
    while depth:
        depth -= 1
        node, start, stop = stack[depth, 0], stack[depth, 1], stack[depth, 2]
        size = stop - start
        if size <= LANES:
            lefts[node], panel_starts[n_panels] = ~n_panels, start
            n_panels += 1
            continue
        axis, cut = _widest_axis(points, order[start:stop], sums)
        for at in range(start, stop):
            keys[at] = points[order[at], axis]
        # The mean follows gaps in the data; near the leaves, full panels matter more.
        middle = _partition(keys, order, start, stop, cut, False) if size > _PACKED_BELOW else start
        if min(middle - start, stop - middle) * _MOST_LOPSIDED < size:
            middle = start + (size + LANES - 1) // LANES // 2 * LANES
            cut = _select(keys, order, start, stop, middle)
        lefts[node], axes[node], cuts[node] = n_nodes, axis, cut
        stack[depth, 0], stack[depth, 1], stack[depth, 2] = n_nodes + 1, middle, stop
        stack[depth + 1, 0], stack[depth + 1, 1], stack[depth + 1, 2] = n_nodes, start, middle
        depth, n_nodes = depth + 2, n_nodes + 2
    panel_starts[n_panels] = n_points
    return order, lefts[:n_nodes], axes[:n_nodes], cuts[:n_nodes], panel_starts[: n_panels + 1]


@kernel
def _boxes(points: Floats, lefts: Ints, panel_starts: Ints) -> tuple[Floats, Floats]:
    shape = (len(lefts), points.shape[1])
    lows, highs = np.full(shape, np.inf), np.full(shape, -np.inf)
    for node in range(len(lefts) - 1, -1, -1):
        left = lefts[node]
        if left >= 0:
            for feature in range(shape[1]):
                lows[node, feature] = min(lows[left, feature], lows[left + 1, feature])
                highs[node, feature] = max(highs[left, feature], highs[left + 1, feature])
            continue
        for point in range(panel_starts[~left], panel_starts[~left + 1]):
            for feature in range(shape[1]):
                lows[node, feature] = min(lows[node, feature], points[point, feature])
                highs[node, feature] = max(highs[node, feature], points[point, feature])
    return lows, highs


def build(points: Floats) -> tuple[KDTree, Ints]:
    """The tree, which holds the points in leaf order, and that order."""
    order, lefts, axes, cuts, panel_starts = _split(points)
    points = points.take(order, axis=0)
    lows, highs = _boxes(points, lefts, panel_starts)
    panels = to_panels(points, panel_starts)
    return KDTree(lefts, axes, cuts, lows, highs, panel_starts, panels, points), order
