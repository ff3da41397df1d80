"""Finds a sparse graph that holds every edge of every minimum spanning tree.

Borůvka's rounds, with one change: a component joins along one lightest outgoing edge, but *records* all
that tie with it. No tied edge (u, v) escapes. Take the tree path from u to v and, of its edges as heavy as
(u, v), those added last. A component that chose one of them and holds neither u nor v is crossed by a
second such edge, chosen by its neighbour on the path; so the chain ends at a component that holds u or v,
and that one recorded (u, v). Prim's algorithm on this graph thus meets the same ties as on all pairs.
"""

from typing import NamedTuple

import numpy as np

from aimk._geometry.search import Search
from aimk._kernels import SHORT, Shortlists, empty_shortlists, inlined, kernel, tie_limit
from aimk._types import Floats, Ints

# Past this many candidates a point, ties are so rife that the graph would not be sparse.
_EDGES_PER_POINT = 64
_EDGES_ALWAYS_ALLOWED = 1 << 20
# Each new search for cut-off ties makes the lists this many times wider, so that few searches are needed.
_WIDENING = 3


class Graph(NamedTuple):
    """Edges between points, with their squared lengths. All three arrays have shape (n_edges,)."""

    sources: Ints
    targets: Ints
    squares: Floats


class _Lightest(NamedTuple):
    """For each component, its lightest known outgoing edge: where to, and the tie limit of its square."""

    targets: Ints
    limits: Floats


@kernel
def _offer(points: Ints, lists: Shortlists, components: Ints, lightest: _Lightest, nearest: Floats) -> None:
    """Note each point's first listed edge out of its component. A list that was used up stays so.

    `components` and `nearest` have shape (n,). `nearest` gets that edge's square, or infinity for none.
    """
    for point in points:
        own = components[point]
        if nearest[point] == np.inf or lightest.limits[own] == 0:
            continue
        nearest[point] = np.inf
        for place in range(lists.points.shape[1]):
            square = lists.squares[point, place]
            if square == np.inf:
                break
            other = components[lists.points[point, place]]
            if other != own:
                nearest[point] = square
                if tie_limit(square) < lightest.limits[own]:
                    lightest.targets[own], lightest.limits[own] = other, tie_limit(square)
                break


@kernel
def _ties(
    points: Ints, slots: Ints, lists: Shortlists, components: Ints, limits: Floats
) -> tuple[Ints, Ints, Floats]:
    """The listed edges from these points that tie with the lightest of their component.

    The list of `points[i]` is `slots[i]`. `components` has shape (n,), and `limits` (n_components,).
    """
    most = len(points) * lists.points.shape[1]
    sources, targets, squares = np.empty(most, np.int32), np.empty(most, np.int32), np.empty(most)
    count = 0
    for at, point in enumerate(points):
        for place in range(lists.points.shape[1]):
            other, square = lists.points[slots[at], place], lists.squares[slots[at], place]
            if square >= limits[components[point]]:
                break
            if components[other] != components[point]:
                sources[count], targets[count], squares[count] = point, other, square
                count += 1
    return sources[:count].copy(), targets[:count].copy(), squares[:count].copy()


@inlined
def _root(parents: Ints, item: int) -> int:
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


@kernel
def _merge(components: Ints, targets: Ints) -> int:
    """Join each component to its target, and renumber the components from zero.

    `components` has shape (n,), and `targets` (n_components,). Returns how many components are left.
    """
    parents = np.arange(len(targets))
    for component, target in enumerate(targets):
        first, second = _root(parents, component), _root(parents, target)
        parents[max(first, second)] = min(first, second)
    numbers, count = np.empty(len(targets), np.int64), 0
    for component in range(len(targets)):
        root = _root(parents, component)
        if root == component:
            numbers[component] = count
            count += 1
        else:
            numbers[component] = numbers[root]
    for point in range(len(components)):
        components[point] = numbers[components[point]]
    return count


def _lightest_edges(
    search: Search, lists: Shortlists, nearest: Floats, components: Ints, count: int
) -> tuple[_Lightest, Ints]:
    """Each component's lightest outgoing edge, and the points that have an edge tied with it."""
    lightest = _Lightest(np.arange(count), np.full(count, np.inf))
    # The largest component would be the dearest to search from, and the others make progress without it.
    resting = np.bincount(components).argmax()
    lightest.limits[resting] = 0.0
    _offer(np.arange(len(components)), lists, components, lightest, nearest)
    stale = np.flatnonzero((lists.floors < nearest) & (lists.floors < lightest.limits[components]))
    if len(stale):
        nearest[stale] = 0.0
        search.shortlist(stale, components, lightest.limits.copy(), lists, stale)
        _offer(stale, lists, components, lightest, nearest)
    return lightest, np.flatnonzero(nearest < lightest.limits[components])


def _tied_edges(
    search: Search, points: Ints, lists: Shortlists, components: Ints, limits: Floats, allowed: int
) -> list[Graph] | None:
    """All tied edges from these points. A list that may have cut ties off is searched again, wider."""
    slots, width = points, SHORT
    found = []
    while True:
        whole = lists.floors[slots] >= limits[components[points]]
        found.append(Graph(*_ties(points[whole], slots[whole], lists, components, limits)))
        points, width = points[~whole], _WIDENING * width
        allowed -= len(found[-1].sources)
        if len(points) * width > allowed:
            return None
        if not len(points):
            return found
        lists, slots = empty_shortlists(len(points), width), np.arange(len(points))
        search.shortlist(points, components, limits.copy(), lists, slots)


def candidate_graph(search: Search) -> Graph | None:
    """The graph over two or more points, or None if it would not fit in linear memory."""
    count = len(search.points)
    allowed = _EDGES_PER_POINT * count + _EDGES_ALWAYS_ALLOWED
    components, lists = np.arange(count), empty_shortlists(count, SHORT)
    search.shortlist(components, components, None, lists, components)
    nearest = np.zeros(count)
    pieces: list[Graph] = []
    while count > 1:
        lightest, points = _lightest_edges(search, lists, nearest, components, count)
        tied = _tied_edges(search, points, lists, components, lightest.limits, allowed)
        if tied is None:
            return None
        pieces += tied
        allowed -= sum(len(piece.sources) for piece in tied)
        count = _merge(components, lightest.targets)
    return Graph(*(np.concatenate(column) for column in zip(*pieces, strict=True)))
