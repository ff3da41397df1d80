"""Visits all pairs: for small inputs, and for a radius so wide that a search would find most of them."""

import numpy as np

from aimk._kernels import (
    LANES,
    add_distances_below,
    in_chunks,
    kernel,
    lanes_below,
    panel_squares,
    squares_to_panels,
    to_panels,
)
from aimk._types import Floats, Ints

# About a millisecond of work. A pair costs its features and 8 more.
_CELLS_PER_CHUNK, PAIR_OVERHEAD = 1 << 24, 8
_SQUARES_AT_A_TIME = 1 << 16


@kernel
def _add_neighbours(
    panels: Floats, X: Floats, limit: float, squares: Floats, counts: Floats, totals: Floats
) -> None:
    """From each lane of `panels` (p, d, 32) to the rows of X (n, d) in order, into arrays of (p, 32)."""
    for panel in range(len(panels)):
        for row in range(len(X)):
            panel_squares(panels, panel, X, row, squares)
            if lanes_below(squares, limit):
                add_distances_below(squares, limit, counts[panel], totals[panel])


def neighbours_among_all(points: Floats, X: Floats, limit: float) -> tuple[Ints, Floats]:
    """As `Search.neighbours`. Each point is a row of X, and it is quickest if near points stand together."""
    panels = to_panels(points)
    counts, totals = np.zeros((2, len(panels), LANES))

    def work(start: int, stop: int) -> None:
        _add_neighbours(panels[start:stop], X, limit, np.empty(LANES), counts[start:stop], totals[start:stop])

    cells_per_panel = LANES * len(X) * (X.shape[1] + PAIR_OVERHEAD)
    in_chunks(work, len(panels), 1 + _CELLS_PER_CHUNK // cells_per_panel, "Density")
    others = counts.ravel()[: len(points)].astype(np.int64) - 1  # A point has also found its own row.
    return others, totals.ravel()[: len(points)]


def largest_square_among_all(points: Floats, queries: Ints, known: float) -> float:
    """As `Search.largest_square`."""
    panels, height = to_panels(points), 1 + _SQUARES_AT_A_TIME // len(points)
    for first in range(0, len(queries), height):
        squares = squares_to_panels(points[queries[first : first + height]], panels, len(points))
        known = max(known, float(squares.max()))
    return known
