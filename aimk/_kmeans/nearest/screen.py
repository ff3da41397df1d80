"""Screens the centres in float32, a tile of rows at a time, and settles those in doubt exactly.

Rows and centres are moved into a `Frame`, and rounded to float32. With few features, the *score* of a centre
c for a row x is their squared distance. With more it is |c|² - 2 x·c, which takes half the operations and
lacks only |x|². Let u be the unit roundoff of float32, and D the true distance, so that |c| ≤ |x| + D. In any
order of summation, fused or not, the squared distance that a score stands for is off by at most

    2⁻¹³ D² + 2⁻³¹ |x|²      from rounding x and c, which moves D by at most u (2 |x| + D), and
    5 (d + 4) u (D² + |x|²)  from the sums, as |c|² + 2 |x| |c| + |x|² ≤ 5 (D² + |x|²).

The second |x|² arises only in the product. We allow a quarter more for the sums, which covers the terms of
higher order and the rounding of the exact distances. So a row's lowest score so far gives a *limit*, above
which no centre can be nearest. Only if two centres are within the limit are their exact distances computed.
"""

import math
from functools import lru_cache
from threading import get_ident
from typing import Any, NamedTuple

import numpy as np

from aimk._kernels import (
    PREFETCHED_AHEAD,
    in_chunks,
    inlined,
    kernel,
    kernel_by_dtype,
    lowest_bit,
    prefetch,
    squared_distance,
)
from aimk._kmeans.dense_scan import Frame
from aimk._kmeans.nearest.simd import (
    ROWS_AT_ONCE,
    WIDTH,
    add_in_any_order,
    boxes_within,
    lanes_at_most,
    scores_by_differences,
    scores_by_product,
    smallest,
)
from aimk._kmeans.nearest.tree import NO_TREE, Tree, build_tree
from aimk._types import Floats, Index, Ints, Matrix, Singles

# With more features, the product is worth its larger error.
_MAX_FEATURES_BY_DIFFERENCES = 8
# u in the bound above, with its extra quarter.
_ROUNDOFF = 1.25 * 2.0**-24
# The factors of D² and of |x|² in the error from rounding to float32.
_INPUT_ERROR_BY_DISTANCE, _INPUT_ERROR_BY_NORM = 2.0**-13, 2.0**-31
# This is added to the bound, to cover what underflows.
_UNDERFLOW_ERROR = 2.0**-100
# With millions of features, the factor of D² passes this, and the screen is not used.
_MAX_RELATIVE_ERROR = 0.25
# A row whose squared norm or last limit is not below this meets all centres exactly.
_MAX_SCREENED = 2.0**80
# Centres are clipped to this, so that no score overflows. That leaves their scores above `_MAX_SCREENED`.
_MAX_COORDINATE = 2.0**45
# This covers the rounding of the tree's axes, and of the distance to a box.
_RADIUS_MARGIN = 1 + 2.0**-12

# The rows of a tile are numbered in one byte.
_MAX_TILE_ROWS = 42 * ROWS_AT_ONCE
# With fewer rows, loading a panel would take longer than using it.
_MIN_TILE_ROWS = 4 * ROWS_AT_ONCE
# A tile of so many values stays in the second-level cache.
_TILE_VALUES = 1 << 16
_CACHE_LINE_BYTES = 64

# No label depends on the following. Their unit of work is one feature of one row against one panel.
# What a row's meeting with a panel takes besides its features: without the tree, and with it.
_MEETING_WORK, _QUEUED_MEETING_WORK = 5, 25
# What a row's way through the tree takes.
_TREE_SEARCH_WORK = 100
# A tree can repay its building from about so many rows, centres, and units of work without it.
_MIN_ROWS_FOR_TREE, _MIN_CENTERS_FOR_TREE, _MIN_WORK_FOR_TREE = 4000, 256, 1 << 24
# After a tile on which the tree did not pay, so many do without it.
_PAUSE = 15
# Less work would not repay handing it to a thread.
_MIN_CHUNK_WORK = 1 << 20

_ROW_STATE = np.dtype(
    [
        ("squared_norm", np.float64),  # In the frame.
        ("margin", np.float64),  # The limit that a score of 0 would give.
        ("distance", np.float64),  # The exact one to the best centre so far, or `_UNKNOWN`.
        ("score", np.float32),  # Of that centre.
        ("label", np.int32),
        ("leaf", np.int32),  # The panel of the tree's leaf in which the row lies.
    ],
    align=True,
)
_UNKNOWN = -1.0
_ZERO_OFFSETS = np.zeros((1, WIDTH), np.float32)


class _Screen(NamedTuple):
    """The centres as the kernel needs them. `_pack` fills the panels and the offsets."""

    centers: Floats
    origin: Floats
    scale: float
    order: Ints
    """(k,) The centre in each lane of the panels."""
    panels: Singles
    """(p, d, 16) The centres in the frame, times -2 for the product."""
    offsets: Singles
    """(p, 16) What a score starts from: |c|² for the product, or else 0. Spare lanes have infinity."""
    shuffled_panels: Ints
    """The order in which rows meet all panels. In that of sorted centres, half would lower a row's limit."""


class _Tile(NamedTuple):
    """One thread's work space, for m rows at a time."""

    values: Singles
    """(m, d) The rows in the frame."""
    states: Any
    limits: Singles
    scores: Singles
    """(6, 16)"""
    queues: Any
    """For each panel, the rows that are to meet it. A last queue lists all rows."""
    lengths: Ints
    """Of the queues."""
    waiting: Ints
    """The panels whose queues are not empty."""
    projections: Singles
    """(m, 16) The rows along the tree's axes."""
    pause: Ints
    """(1,) How many more tiles of rows are to do without the tree."""


@inlined
def _is_by_product(n_features: int) -> bool:
    return n_features > _MAX_FEATURES_BY_DIFFERENCES


@inlined
def _error_factors(n_features: int) -> tuple[float, float]:
    """Return the factors of D² and of |x|² in the bound above."""
    of_sums = 5 * (n_features + 4) * _ROUNDOFF
    return _INPUT_ERROR_BY_DISTANCE + of_sums, _INPUT_ERROR_BY_NORM + of_sums * _is_by_product(n_features)


@inlined
def _limit_per_score(n_features: int) -> float:
    relative_error, _ = _error_factors(n_features)
    return (1 + relative_error) / (1 - relative_error)


@kernel
def _pack(screen: _Screen, values: Singles) -> None:
    """Fill the panels and the offsets. `values` (d,) is work space."""
    centers, origin, scale, order, panels, offsets, _ = screen
    by_product = _is_by_product(len(origin))
    factor = np.float32(-2 if by_product else 1)
    for slot in range(len(panels) * WIDTH):
        panel, lane, is_spare = slot // WIDTH, slot % WIDTH, slot >= len(order)
        center, squared_norm = order[0 if is_spare else slot], 0.0
        for feature in range(len(origin)):
            value = (centers[center, feature] - origin[feature]) * scale
            rounded = np.float32(value if abs(value) < _MAX_COORDINATE else _MAX_COORDINATE)
            values[feature] = factor * rounded
            squared_norm = add_in_any_order(squared_norm, np.float64(rounded) * np.float64(rounded))
        for feature in range(len(origin)):  # Apart, or the loop above would not become vector code.
            panels[panel, feature, lane] = values[feature]
        offsets[panel, lane] = np.inf if is_spare else squared_norm if by_product else 0.0


@inlined
def _load_rows(X: Matrix, rows: Ints, screen: _Screen, tile: _Tile) -> None:
    """Fill the tile with these rows of X, none of which has met a centre."""
    n_features, values, origin, scale = X.shape[1], tile.values, screen.origin, screen.scale
    relative_error, error_by_norm = _error_factors(n_features)
    growth = _limit_per_score(n_features)
    for row in range(len(rows)):
        if _is_by_product(n_features) and row + PREFETCHED_AHEAD < len(rows):
            prefetch(X, rows[row + PREFETCHED_AHEAD])
        source, total = Index(rows[row]), np.float32(0)
        for feature in range(n_features):
            value = np.float32((X[source, feature] - origin[feature]) * scale)
            values[row, feature] = value
            total = add_in_any_order(total, value * value)
        state, error = tile.states[row], error_by_norm * total + _UNDERFLOW_ERROR
        state.squared_norm, state.score = total, np.inf
        state.margin = (growth + 1) * error + (growth - 1) * total * _is_by_product(n_features)
        # No score is at most NaN.
        is_screened = total < _MAX_SCREENED and relative_error < _MAX_RELATIVE_ERROR
        tile.limits[row] = _MAX_SCREENED if is_screened else np.nan


@inlined
def _distance(X: Matrix, row: int, centers: Floats, center: int) -> float:
    """The distance that decides. Two squared distances that differ can have one root, and then they tie."""
    return np.sqrt(squared_distance(X, row, centers, center))


@inlined
def _nearest_of_all(X: Matrix, row: int, centers: Floats) -> int:
    label, nearest = 0, np.inf
    for center in range(len(centers)):
        distance = _distance(X, row, centers, center)
        if distance < nearest:
            label, nearest = center, distance
    return label


@inlined
def _meet_panel(
    X: Matrix, rows: Ints, screen: _Screen, tile: _Tile, panel: int, queue: int, length: int
) -> None:
    """Update the best centre and the limit of the queued rows with the centres of one panel."""
    panels, offsets, centers = screen.panels, screen.offsets, screen.centers
    values, queues, limits, scores = tile.values, tile.queues, tile.limits, tile.scores
    growth = _limit_per_score(X.shape[1])
    for first in range(0, length, ROWS_AT_ONCE):
        if _is_by_product(X.shape[1]):
            hits = scores_by_product(panels, offsets, panel, values, queues, queue, first, limits, scores)
        else:
            hits = scores_by_differences(panels, offsets, panel, values, queues, queue, first, limits, scores)
        if length - first < ROWS_AT_ONCE:  # Past its end, a queue holds rows from earlier use.
            hits &= (1 << (length - first)) - 1
        while hits:
            hit = lowest_bit(hits)
            hits &= hits - 1
            row = queues[Index(queue), Index(first + hit)]
            state = tile.states[row]
            limit = np.float32(smallest(scores, hit) * growth + state.margin)
            limit = limits[row] = limit if limit < limits[row] else limits[row]
            lanes = lanes_at_most(scores, hit, limit)
            while lanes:
                lane = Index(lowest_bit(lanes))
                lanes &= lanes - 1
                center, distance = screen.order[Index(panel * WIDTH + lane)], _UNKNOWN
                if state.score <= limit:
                    if state.distance == _UNKNOWN:
                        state.distance = _distance(X, rows[row], centers, state.label)
                    distance = _distance(X, rows[row], centers, center)
                    if distance > state.distance or (distance == state.distance and center > state.label):
                        continue
                state.label, state.score, state.distance = center, scores[Index(hit), lane], distance


@inlined
def _enqueue(tile: _Tile, row: int, panel: int, n_waiting: int) -> int:
    """Add a row to a panel's queue, and return how many panels are waiting then."""
    length = tile.lengths[Index(panel)]
    tile.queues[Index(panel), Index(length)], tile.lengths[Index(panel)] = row, length + 1
    tile.waiting[Index(n_waiting)] = panel
    return n_waiting + (length == 0)


@inlined
def _enqueue_at_leaves(tree: Tree, tile: _Tile, n_rows: int) -> int:
    """Project the rows, and queue each for the panel of its leaf. Return how many panels are waiting."""
    all_rows, n_nodes, n_waiting = len(tile.queues) - 1, len(tree.split_axes), 0
    for first in range(0, n_rows, ROWS_AT_ONCE):
        out, zeros = tile.projections[first:], _ZERO_OFFSETS
        scores_by_product(tree.axes, zeros, 0, tile.values, tile.queues, all_rows, first, tile.limits, out)
    for row in range(n_rows):
        tile.states[row].leaf = 1
    # All rows descend a level together, as each step of one row has to wait for its last.
    while tile.states[0].leaf < n_nodes:
        for row in range(n_rows):
            node = Index(tile.states[row].leaf)
            is_above = tile.projections[row, tree.split_axes[node]] > tree.split_values[node]
            tile.states[row].leaf = 2 * node + is_above
    for row in range(n_rows):
        tile.states[row].leaf -= n_nodes
        n_waiting = _enqueue(tile, row, tile.states[row].leaf, n_waiting)
    return n_waiting


@inlined
def _squared_radius(state: Any, limit: float, n_features: int, scale: float) -> float:
    """Return how far from the row, in the computed projection, the nearest centre can be."""
    distance = np.sqrt(limit + state.squared_norm * _is_by_product(n_features))
    if state.score <= limit and 0 <= state.distance * scale < distance:
        distance = state.distance * scale
    # Each of 16 coordinates of a point v is off by at most (d + 4) u |v|, and |x| + |c| ≤ 2 |x| + D.
    error = 4 * (n_features + 4) * _ROUNDOFF * (2 * np.sqrt(state.squared_norm) + distance)
    return (distance + error) ** 2 * _RADIUS_MARGIN + 2 * _UNDERFLOW_ERROR


@inlined
def _enqueue_within_reach(screen: _Screen, tree: Tree, tile: _Tile, n_rows: int) -> int:
    """Queue each row for the other panels that may hold its nearest centre. Return how many are waiting."""
    n_waiting = 0
    for row in range(n_rows):
        state, limit = tile.states[row], tile.limits[row]
        reach = np.float32(_squared_radius(state, limit, len(screen.origin), screen.scale))
        for node in range(len(tree.group_boxes)):
            groups = boxes_within(tree.group_boxes, node, tile.projections, row, reach)
            while groups:
                group = node * WIDTH + lowest_bit(groups)
                groups &= groups - 1
                panels = boxes_within(tree.panel_boxes, group, tile.projections, row, reach)
                if group == state.leaf // WIDTH:
                    panels &= ~(1 << state.leaf % WIDTH)
                while panels:
                    n_waiting = _enqueue(tile, row, group * WIDTH + lowest_bit(panels), n_waiting)
                    panels &= panels - 1
    return n_waiting


@inlined
def _has_tree_paid(n_meetings: int, n_rows: int, n_panels: int, n_features: int) -> bool:
    """Return whether the tree saved time, if it had the rows meet so many panels in all."""
    with_tree = n_meetings * (n_features + _QUEUED_MEETING_WORK) + n_rows * (n_features + _TREE_SEARCH_WORK)
    return with_tree < n_rows * n_panels * (n_features + _MEETING_WORK)


@kernel_by_dtype
def _fill_nearest(X: Matrix, rows: Ints, screen: _Screen, tree: Tree, tile: _Tile, out: Ints) -> None:
    for first in range(0, len(rows), len(tile.values)):
        some_rows = rows[first : first + len(tile.values)]
        n_rows, n_meetings = len(some_rows), 0
        _load_rows(X, some_rows, screen, tile)
        uses_tree = len(tree.axes) > 0 and tile.pause[0] <= 0
        # With the tree, a row first meets the panel of its leaf, and then those that are still within reach.
        for turn in range(1 + uses_tree):
            if not uses_tree:
                n_panels = len(screen.panels)
            elif turn == 0:
                n_panels = _enqueue_at_leaves(tree, tile, n_rows)
            else:
                n_panels = _enqueue_within_reach(screen, tree, tile, n_rows)
            for index in range(n_panels):
                panel, queue, length = screen.shuffled_panels[index], len(tile.queues) - 1, n_rows
                if uses_tree:
                    panel = queue = tile.waiting[index]
                    length, tile.lengths[panel] = tile.lengths[panel], 0
                _meet_panel(X, some_rows, screen, tile, panel, queue, length)
                n_meetings += length
        tile.pause[0] -= 1
        if uses_tree and not _has_tree_paid(n_meetings, n_rows, len(screen.panels), X.shape[1]):
            tile.pause[0] = _PAUSE
        for row in range(n_rows):
            if tile.limits[row] < _MAX_SCREENED:
                out[first + row] = tile.states[row].label
            else:
                out[first + row] = _nearest_of_all(X, some_rows[row], screen.centers)


def _new_tile(n_rows: int, n_features: int, n_queues: int) -> _Tile:
    """Return a tile of `n_rows`, a multiple of six, with `n_queues` besides that of all rows."""
    queues = np.zeros((n_queues + 1, n_rows), np.uint8)
    queues[-1] = np.arange(n_rows)
    return _Tile(
        values=np.zeros((n_rows, n_features), np.float32),
        states=np.empty(n_rows, _ROW_STATE),
        limits=np.empty(n_rows, np.float32),
        scores=np.empty((ROWS_AT_ONCE, WIDTH), np.float32),
        queues=queues,
        lengths=np.zeros(n_queues, np.int32),
        waiting=np.empty(n_queues + 1, np.int32),
        projections=np.empty((n_rows, WIDTH), np.float32),
        pause=np.zeros(1, np.int64),
    )


def _empty_panels(n_panels: int, n_features: int) -> Singles:
    """Panels start on a cache line, or half of the vector loads would touch two."""
    size = n_panels * n_features * WIDTH
    buffer = np.empty(size + WIDTH, np.float32)
    start = -buffer.ctypes.data % _CACHE_LINE_BYTES // buffer.itemsize
    return buffer[start : start + size].reshape(n_panels, n_features, WIDTH)


@lru_cache
def _shuffled(count: int) -> Ints:
    return np.random.default_rng(0).permutation(count).astype(np.int32)


def _packed(centers: Floats, frame: Frame, order: Ints) -> _Screen:
    n_panels = math.ceil(len(centers) / WIDTH)
    panels, offsets = _empty_panels(n_panels, centers.shape[1]), np.empty((n_panels, WIDTH), np.float32)
    screen = _Screen(centers, frame.origin, frame.scale, order, panels, offsets, _shuffled(n_panels))
    _pack(screen, np.empty(centers.shape[1], np.float32))
    return screen


def _in_frame(centers: Floats, frame: Frame) -> Singles:
    """Return the centres as `_pack` rounds and clips them."""
    values = np.empty(centers.shape, np.float32)
    height = 1 + _TILE_VALUES // centers.shape[1]
    with np.errstate(all="ignore"):
        for first in range(0, len(centers), height):
            values[first : first + height] = (centers[first : first + height] - frame.origin) * frame.scale
    values[~(np.abs(values) < _MAX_COORDINATE)] = _MAX_COORDINATE
    return values


def _is_worth_a_tree(n_rows: int, n_centers: int, n_features: int) -> bool:
    work = n_rows * n_centers / WIDTH * (n_features + _MEETING_WORK)
    return n_rows >= _MIN_ROWS_FOR_TREE and n_centers >= _MIN_CENTERS_FOR_TREE and work >= _MIN_WORK_FOR_TREE


def nearest_of_rows(X: Matrix, rows: Ints, centers: Floats, frame: Frame) -> Ints:
    """Return the nearest of `centers` (k, d) to each of these rows of X, the lowest among equals.

    `rows` and the result are int32. The frame affects only the speed.
    """
    n_centers, n_features = centers.shape
    has_tree = _is_worth_a_tree(len(rows), n_centers, n_features)
    if has_tree:
        tree, order = build_tree(_in_frame(centers, frame))
    else:
        tree, order = NO_TREE, np.arange(n_centers, dtype=np.int32)
    screen, labels = _packed(centers, frame, order), np.empty(len(rows), np.int32)
    height = min(max(_TILE_VALUES // n_features, _MIN_TILE_ROWS), _MAX_TILE_ROWS, max(len(rows), 1))
    height = math.ceil(height / ROWS_AT_ONCE) * ROWS_AT_ONCE
    tiles: dict[int, _Tile] = {}

    def work(start: int, stop: int) -> None:
        if (thread := get_ident()) not in tiles:
            tiles[thread] = _new_tile(height, n_features, len(screen.panels) if has_tree else 0)
        _fill_nearest(X, rows[start:stop], screen, tree, tiles[thread], labels[start:stop])

    # Loading a row, and settling it, take about as long as a few panels.
    work_per_tile = height * (len(screen.panels) + 4) * (n_features + _MEETING_WORK)
    in_chunks(work, len(rows), height * math.ceil(_MIN_CHUNK_WORK / work_per_tile))
    return labels
