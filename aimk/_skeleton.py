"""The skeleton of a spanning tree, and the threshold drawn from it (Definitions 2.1 to 2.3)."""

import math

import numpy as np

from aimk._extremes import group_extremes
from aimk._kernels.jit import kernel
from aimk._types import Floats, Ints

THRESHOLD_RULES = ("max", "mean", "min")


def degrees_of(edges: Ints) -> Ints:
    return np.bincount(edges.ravel(), minlength=len(edges) + 1)


@kernel
def _adjacent_counts(edges: Ints, degrees: Ints, n_degrees: int) -> Ints:
    """f_i: the distinct vertices of another degree that touch a vertex of degree i."""
    # Each vertex's neighbours form a linked list of edge ends.
    heads, links = np.full(len(degrees), -1), np.empty(2 * len(edges), np.int64)
    for end in range(len(links)):
        vertex = edges[end // 2, end % 2]
        links[end], heads[vertex] = heads[vertex], end
    counts, last_counted = np.zeros(n_degrees, np.int64), np.full(n_degrees, -1)
    for vertex, end in enumerate(heads):
        while end >= 0:
            degree = degrees[edges[end // 2, 1 - end % 2]]
            if degree != degrees[vertex] and last_counted[degree] != vertex:
                counts[degree] += 1
                last_counted[degree] = vertex
            end = links[end]
    return counts


def skeleton_degree(edges: Ints, degrees: Ints) -> int:
    """F: the skeleton is every vertex of at least this degree."""
    if not len(edges):
        return 0
    # Numbered in the order of joining, the ends of an edge are close in memory.
    place = np.zeros(len(degrees), np.int64)
    place[edges[:, 1]] = np.arange(1, len(degrees))
    joined = place[edges]
    return int(_adjacent_counts(joined, degrees_of(joined), int(degrees.max()) + 1)[1:].argmax()) + 1


def _mean(values: Floats) -> float:
    """Correctly summed, and clamped so that equal values give that value."""
    return float(min(max(math.fsum(values.tolist()) / len(values), values.min()), values.max()))


def threshold_of(edges: Ints, weights: Floats, skeleton: Ints, rule: str) -> float:
    """The mean, over the skeleton, of each point's largest, mean or smallest tree edge."""
    if not len(edges):
        return 0.0
    ends, lengths = edges.ravel(), np.repeat(weights, 2)
    if rule == "mean":
        incident = np.split(lengths[np.argsort(ends)], np.cumsum(degrees_of(edges)))
        return _mean(np.array([_mean(incident[point]) for point in skeleton]))
    smallest, largest = group_extremes(ends, lengths, len(edges) + 1)
    return _mean((largest if rule == "max" else smallest)[skeleton])
