"""Searches the k-d tree with 32 queries at a time.

One vector operation tests a node's box against the whole batch, and a bit mask says which queries go on.
In few dimensions that prunes nearly everything. Where it prunes little, what remains is a blocked loop:
each leaf is loaded once for 32 queries.
"""

from typing import NamedTuple

import numpy as np

from aimk._geometry import kdtree
from aimk._geometry.kdtree import MAX_DEPTH, KDTree
from aimk._kernels import (
    LANES,
    SHORT,
    Copies,
    Scratch,
    Shortlists,
    allocator,
    bit_count,
    box_farthest,
    box_nearest,
    fill_panel,
    in_chunks,
    inlined,
    insert,
    kernel,
    lanes_above,
    lanes_below,
    lanes_other_than,
    lowest_bit,
    new_scratch,
    panel_squares,
    tally,
    tie_limit,
)
from aimk._types import Floats, Ints

# The fewest queries that are worth handing to a thread.
_STEP = 16 * LANES
# A first bound is found by halving a range this often. A closer one saves less than it costs.
_HALVINGS = 8
# Queries that stand side by side in the tree share such a bound.
_QUERIES_PER_GUESS = 4
_MOST_FEATURES_WITH_TIGHT_BOXES = 10


class _Walk(NamedTuple):
    """One thread's batch of queries, a lane each, and its stack of (node, mask of active lanes).

    `panel` has shape (1, d, 32) and `stack` (MAX_DEPTH, 2). The others have one value for each lane.
    """

    panel: Floats
    stack: Ints
    squares: Floats
    bounds: Floats
    components: Ints


@allocator
def _new_walk(tree: KDTree) -> _Walk:
    panel, stack = np.empty((1, tree.points.shape[1], LANES)), np.empty((MAX_DEPTH, 2), np.int64)
    return _Walk(panel, stack, np.empty(LANES), np.zeros(LANES), np.zeros(LANES, np.int32))


@inlined
def _begin(tree: KDTree, batch: Ints, walk: _Walk) -> int:
    fill_panel(walk.panel, 0, tree.points, batch)
    walk.stack[0, 0], walk.stack[0, 1] = 0, (1 << len(batch)) - 1
    return 1


@inlined
def _descend(tree: KDTree, node: int, active: int, walk: _Walk, depth: int) -> int:
    """Push both children, with the one on the side of most active queries on top."""
    right = active & ~lanes_below(walk.panel[0, tree.axes[node]], tree.cuts[node])
    right_first = 2 * bit_count(right) > bit_count(active)
    left = tree.lefts[node]
    first, second = (left + 1, left) if right_first else (left, left + 1)
    walk.stack[depth, 0], walk.stack[depth, 1] = second, active
    walk.stack[depth + 1, 0], walk.stack[depth + 1, 1] = first, active
    return depth + 2


@kernel
def _node_components(tree: KDTree, components: Ints) -> Ints:
    """For each node, the component that holds all of its points, or -1. `components` has shape (n,)."""
    owners = np.empty(len(tree.lefts), np.int64)
    for node in range(len(owners) - 1, -1, -1):
        left = tree.lefts[node]
        if left >= 0:
            owners[node] = owners[left] if owners[left] == owners[left + 1] else -1
            continue
        first = tree.panel_starts[~left]
        in_leaf = (1 << (tree.panel_starts[~left + 1] - first)) - 1
        owners[node] = (
            -1 if lanes_other_than(components, first, components[first]) & in_leaf else components[first]
        )
    return owners


@inlined
def _scan_leaf(
    tree: KDTree, leaf: int, query: int, components: Ints, bound: float, lists: Shortlists, slot: int,
    squares: Floats,
) -> float:  # fmt: skip
    """Offer a leaf's points to one list. Returns the square that a further candidate must beat."""
    panel_squares(tree.panels, leaf, tree.points, query, squares)
    hits = lanes_below(squares, bound) & lanes_other_than(
        components, tree.panel_starts[leaf], components[query]
    )
    while hits:  # Inserting a loser costs less than mispredicting which ones lose.
        lane = lowest_bit(hits)
        hits &= hits - 1
        insert(lists.points, lists.squares, slot, tree.panel_starts[leaf] + lane, squares[lane])
    return min(bound, lists.squares[slot, -1])


@inlined
def _guess_bounds(tree: KDTree, batch: Ints, walk: _Walk) -> None:
    """Start each query with a square within which its own leaf can fill a list. Any guess is safe."""
    leaf, stop = 0, len(tree.panels)
    while stop - leaf > 1:
        middle = (leaf + stop) // 2
        leaf, stop = (middle, stop) if tree.panel_starts[middle] <= batch[0] else (leaf, middle)
    for lane, query in enumerate(batch):
        if lane % _QUERIES_PER_GUESS:
            walk.bounds[lane] = walk.bounds[lane - 1]
            continue
        while tree.panel_starts[leaf + 1] <= query:
            leaf += 1
        panel_squares(tree.panels, leaf, tree.points, query, walk.squares)
        # A generous range, from three arbitrary points of the leaf.
        high = 4 * (walk.squares[0] + walk.squares[1] + walk.squares[SHORT])
        if bit_count(lanes_below(walk.squares, high)) <= SHORT:
            high = np.inf
        low = 0.0
        for _ in range(_HALVINGS):
            half = (low + high) / 2
            enough = bit_count(lanes_below(walk.squares, half)) > SHORT
            low, high = (low if enough else half), (half if enough else high)
        walk.bounds[lane] = high


@inlined
def _shortlist_batch(
    tree: KDTree, owners: Ints, components: Ints, caps: Floats, lists: Shortlists, batch: Ints, slots: Ints,
    walk: _Walk,
) -> None:  # fmt: skip
    squares, bounds, own = walk.squares, walk.bounds, walk.components
    for lane in range(len(batch)):
        own[lane] = components[batch[lane]]
        lists.squares[slots[lane]] = np.inf
        if len(caps):
            bounds[lane] = caps[own[lane]]
    if not len(caps):
        _guess_bounds(tree, batch, walk)
    depth = _begin(tree, batch, walk)
    while depth:
        depth -= 1
        node, active = walk.stack[depth, 0], walk.stack[depth, 1]
        if owners[node] >= 0:
            active &= lanes_other_than(own, 0, owners[node])
        if active:
            box_nearest(walk.panel, tree.lows, tree.highs, node, squares)
            active &= lanes_below(squares, bounds)
        if active and tree.lefts[node] >= 0:
            depth = _descend(tree, node, active, walk, depth)
            continue
        while active:
            lane = lowest_bit(active)
            active &= active - 1
            slot, leaf = slots[lane], ~tree.lefts[node]
            bounds[lane] = _scan_leaf(tree, leaf, batch[lane], components, bounds[lane], lists, slot, squares)
            if len(caps):
                # Threads may overwrite each other here: any value written is a valid cap.
                if tie_limit(lists.squares[slot, 0]) < caps[own[lane]]:
                    caps[own[lane]] = tie_limit(lists.squares[slot, 0])
                bounds[lane] = min(bounds[lane], caps[own[lane]])
    for lane in range(len(batch)):
        lists.floors[slots[lane]] = bounds[lane]


@kernel
def _shortlist(
    tree: KDTree, owners: Ints, components: Ints, caps: Floats, lists: Shortlists, queries: Ints, slots: Ints
) -> None:
    """`Search.shortlist`. `owners` has shape (n_nodes,), and empty `caps` stand for none."""
    walk = _new_walk(tree)
    for at in range(0, len(queries), LANES):
        _shortlist_batch(tree, owners, components, caps, lists, queries[at : at + LANES], slots[at:], walk)


@inlined
def _find_leaves(tree: KDTree, batch: Ints, limit: float, walk: _Walk, leaves: Ints, n_leaves: Ints) -> None:
    """For each query, the leaves whose box is within reach: 32 lists of the neighbours could be huge."""
    n_leaves[:] = 0
    depth = _begin(tree, batch, walk)
    while depth:
        depth -= 1
        node = walk.stack[depth, 0]
        box_nearest(walk.panel, tree.lows, tree.highs, node, walk.squares)
        active = walk.stack[depth, 1] & lanes_below(walk.squares, limit)
        if active and tree.lefts[node] >= 0:
            depth = _descend(tree, node, active, walk, depth)
            continue
        while active:
            lane = lowest_bit(active)
            active &= active - 1
            leaves[lane, n_leaves[lane]] = ~tree.lefts[node]
            # Where boxes prune little, a leaf is tested now, while it is in the cache for the whole batch.
            if tree.points.shape[1] > _MOST_FEATURES_WITH_TIGHT_BOXES:
                panel_squares(tree.panels, ~tree.lefts[node], tree.points, batch[lane], walk.squares)
                n_leaves[lane] += 1 if lanes_below(walk.squares, limit) else 0
            else:
                n_leaves[lane] += 1


@inlined
def _tally_batch(
    tree: KDTree, batch: Ints, limit: float, copies: Copies, leaves: Ints, n_leaves: Ints, squares: Floats,
    scratch: Scratch, counts: Ints, totals: Floats,
) -> None:  # fmt: skip
    for slot, query in enumerate(batch):
        n_found = 0
        for leaf in leaves[slot, : n_leaves[slot]]:
            panel_squares(tree.panels, leaf, tree.points, query, squares)
            hits = lanes_below(squares, limit)
            while hits:
                lane = lowest_bit(hits)
                hits &= hits - 1
                point = tree.panel_starts[leaf] + lane
                scratch.found[n_found], scratch.squares[n_found] = point, squares[lane]
                n_found += 1 if point != query else 0
        counts[query], totals[query] = tally(query, n_found, copies, scratch)


@kernel
def _neighbours(
    tree: KDTree, limit: float, copies: Copies, queries: Ints, counts: Ints, totals: Floats
) -> None:
    """`Search.neighbours` for these queries, into `counts` and `totals` of shape (n,)."""
    walk, scratch = _new_walk(tree), new_scratch(len(copies.rows))
    leaves, n_leaves = np.empty((LANES, len(tree.panels)), np.int32), np.empty(LANES, np.int64)
    for at in range(0, len(queries), LANES):
        batch = queries[at : at + LANES]
        _find_leaves(tree, batch, limit, walk, leaves, n_leaves)
        _tally_batch(tree, batch, limit, copies, leaves, n_leaves, walk.squares, scratch, counts, totals)


@inlined
def _largest_of_batch(tree: KDTree, batch: Ints, largest: float, walk: _Walk) -> float:
    squares, depth = walk.squares, _begin(tree, batch, walk)
    while depth:
        depth -= 1
        node = walk.stack[depth, 0]
        box_farthest(walk.panel, tree.lows, tree.highs, node, squares)
        active = walk.stack[depth, 1] & lanes_above(squares, largest)
        if active and tree.lefts[node] >= 0:
            depth = _descend(tree, node, active, walk, depth)
            continue
        while active:
            panel_squares(tree.panels, ~tree.lefts[node], tree.points, batch[lowest_bit(active)], squares)
            active &= active - 1
            while lanes_above(squares, largest):
                largest = squares[lowest_bit(lanes_above(squares, largest))]
    return largest


@kernel
def _largest_square(tree: KDTree, queries: Ints, largest: float) -> float:
    """`Search.largest_square`, for `queries` of shape (m,)."""
    walk = _new_walk(tree)
    for at in range(0, len(queries), LANES):
        largest = _largest_of_batch(tree, queries[at : at + LANES], largest, walk)
    return largest


class KDSearch:
    """The `Search` for few and middling numbers of features."""

    def __init__(self, points: Floats) -> None:
        self._tree, self.order = kdtree.build(points)
        self.points = self._tree.points

    def shortlist(
        self, queries: Ints, components: Ints, caps: Floats | None, lists: Shortlists, slots: Ints
    ) -> None:
        owners = _node_components(self._tree, components)
        known_caps = np.empty(0) if caps is None else caps

        def work(start: int, stop: int) -> None:
            part = slice(start, stop)
            _shortlist(self._tree, owners, components, known_caps, lists, queries[part], slots[part])

        in_chunks(work, len(queries), _STEP, "Tree")

    def neighbours(self, limit: float, copies: Copies) -> tuple[Ints, Floats]:
        counts, totals = np.empty(len(self.points), np.int64), np.empty(len(self.points))

        def work(start: int, stop: int) -> None:
            _neighbours(self._tree, limit, copies, np.arange(start, stop), counts, totals)

        in_chunks(work, len(counts), _STEP, "Density")
        return counts, totals

    def largest_square(self, queries: Ints, known: float) -> float:
        found = [known]

        def work(start: int, stop: int) -> None:
            found.append(_largest_square(self._tree, queries[start:stop], found[-1]))

        in_chunks(work, len(queries), _STEP, "Diameter")
        return max(found)
