"""The skeleton points of a minimum spanning tree (Section 2.1).

A tree over n rows is given as `edges` of shape (n - 1, 2): (parent, child) pairs in any order.
"""

import numpy as np

from aimk._kernels import kernel
from aimk._types import Ints


def degrees_of(edges: Ints) -> Ints:
    return np.bincount(edges.ravel(), minlength=len(edges) + 1)


@kernel
def _adjacent_counts(edges: Ints, degrees: Ints, n_degrees: int) -> Ints:
    """Definition 2.1: f_i counts the distinct vertices of another degree that touch a vertex of degree i.

    `degrees` has shape (n,). The result has shape (n_degrees,), and holds f_i at place i.
    """
    # Each vertex's neighbours form a linked list of edge ends. Edge e has the ends 2e and 2e + 1.
    heads = np.full(len(degrees), -1)
    links = np.empty(2 * len(edges), np.int64)
    for end in range(len(links)):
        vertex = edges[end // 2, end % 2]
        links[end] = heads[vertex]
        heads[vertex] = end
    counts = np.zeros(n_degrees, np.int64)
    last_counted = np.full(n_degrees, -1)
    for vertex, end in enumerate(heads):
        while end >= 0:
            neighbour = edges[end // 2, 1 - end % 2]
            degree = degrees[neighbour]
            if degree != degrees[vertex] and last_counted[degree] != vertex:
                counts[degree] += 1
                last_counted[degree] = vertex
            end = links[end]
    return counts


def skeleton_degree(edges: Ints, degrees: Ints) -> int:
    """F of Definition 2.2: the degree i with the largest f_i, the lowest among equals."""
    if not len(edges):
        return 0
    counts = _adjacent_counts(edges, degrees, int(degrees.max()) + 1)
    return int(counts[1:].argmax()) + 1  # No vertex has degree 0.


def skeleton_of(edges: Ints) -> Ints:
    """Definition 2.2: the rows whose degree is at least F, ascending."""
    degrees = degrees_of(edges)
    return np.flatnonzero(degrees >= skeleton_degree(edges, degrees))
