"""Finds in the k-d tree each query's nearest points outside its own component."""

import numpy as np

from aimk._geometry.kdtree import KDTree
from aimk._geometry.kdwalk import MOST_FEATURES_WITH_TIGHT_BOXES, Walk, begin, descend, new_walk, within_reach
from aimk._kernels import (
    LANES,
    SHORT,
    Shortlists,
    bit_count,
    inlined,
    insert_lanes,
    kernel,
    lanes_below,
    lanes_maybe_below,
    lanes_other_than,
    lowest_bit,
    panel_squares,
    tie_limit,
)
from aimk._types import Floats, Ints

# A first bound is found by halving a range this often. A closer one saves less than it costs.
_HALVINGS = 8
# Queries that stand side by side in the tree share such a bound.
_QUERIES_PER_GUESS = 4


@kernel
def node_components(tree: KDTree, components: Ints) -> Ints:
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
def _guess_bounds(tree: KDTree, batch: Ints, walk: Walk) -> None:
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
def _promising(tree: KDTree, leaf: int, batch: Ints, active: int, components: Ints, walk: Walk) -> int:
    """Those of the active queries that may find something in this leaf.

    The loop has no branch that waits for a result, so the processor works on several queries at once.
    """
    promising = 0
    while active:
        lane = lowest_bit(active)
        active &= active - 1
        hits = lanes_maybe_below(tree.panels, leaf, tree.points, batch[lane], walk.bounds[lane], walk.squares)
        hits &= lanes_other_than(components, tree.panel_starts[leaf], walk.components[lane])
        promising |= (1 if hits else 0) << lane
    return promising


@inlined
def _scan_leaf(
    tree: KDTree, leaf: int, batch: Ints, active: int, components: Ints, caps: Floats, lists: Shortlists,
    first_slot: int, walk: Walk,
) -> None:  # fmt: skip
    """Offer a leaf's points to the lists of the active queries, and lower their bounds and caps."""
    first, bounds = tree.panel_starts[leaf], walk.bounds
    while active:
        lane = lowest_bit(active)
        active &= active - 1
        slot, own = first_slot + lane, walk.components[lane]
        if len(caps):  # The query before may just have lowered it.
            bounds[lane] = min(bounds[lane], caps[own])
        panel_squares(tree.panels, leaf, tree.points, batch[lane], walk.squares)
        hits = lanes_below(walk.squares, bounds[lane]) & lanes_other_than(components, first, own)
        if not hits:
            continue
        insert_lanes(lists, slot, first, walk.squares, hits)
        bounds[lane] = min(bounds[lane], lists.squares[slot, -1])
        # Threads may overwrite each other here: any value written is a valid cap.
        if len(caps) and tie_limit(lists.squares[slot, 0]) < caps[own]:
            caps[own] = tie_limit(lists.squares[slot, 0])


@inlined
def _apply_caps(caps: Floats, n_queries: int, walk: Walk) -> None:
    for lane in range(n_queries):
        walk.bounds[lane] = min(walk.bounds[lane], caps[walk.components[lane]])


@inlined
def _shortlist_batch(
    tree: KDTree, owners: Ints, components: Ints, caps: Floats, lists: Shortlists, batch: Ints,
    first_slot: int, walk: Walk,
) -> None:  # fmt: skip
    for lane, query in enumerate(batch):
        walk.components[lane], walk.bounds[lane] = components[query], np.inf
    if len(caps):
        _apply_caps(caps, len(batch), walk)
    else:
        _guess_bounds(tree, batch, walk)
    are_hits_rare = len(caps) > 0 or tree.points.shape[1] > MOST_FEATURES_WITH_TIGHT_BOXES
    depth = begin(tree, batch, walk)
    while depth:
        depth -= 1
        node, active = walk.stack[depth, 0], walk.stack[depth, 1]
        if owners[node] >= 0:
            active &= lanes_other_than(walk.components, 0, owners[node])
        active = within_reach(tree, walk, depth, active)
        if active and tree.lefts[node] >= 0:
            depth = descend(tree, node, active, walk, depth)
            continue
        if are_hits_rare:
            active = _promising(tree, ~tree.lefts[node], batch, active, components, walk)
        _scan_leaf(tree, ~tree.lefts[node], batch, active, components, caps, lists, first_slot, walk)
        if active and len(caps):
            _apply_caps(caps, len(batch), walk)
    for lane in range(len(batch)):
        lists.floors[first_slot + lane] = walk.bounds[lane]


@kernel
def fill_shortlists(
    tree: KDTree, owners: Ints, components: Ints, caps: Floats, lists: Shortlists, queries: Ints, start: int,
    stop: int,
) -> None:  # fmt: skip
    """`Search.shortlist` for `queries[start:stop]`. `owners` has shape (n_nodes,). Empty `caps` mean none."""
    walk = new_walk(tree)
    for at in range(start, stop, LANES):
        end = min(at + LANES, stop)
        lists.squares[at:end] = np.inf
        _shortlist_batch(tree, owners, components, caps, lists, queries[at:end], at, walk)
