"""For each point, its few nearest points in other components."""

from typing import NamedTuple

import numpy as np

from aimk._kernels.jit import inlined
from aimk._kernels.simd import SHORT, insert_short
from aimk._types import EPS, Floats, Ints

_SMALLEST = 5e-324  # The smallest positive float, so that the bound also lies above a square of zero.


class Shortlists(NamedTuple):
    """Candidates by rising squared distance; unused places hold infinity.

    Every point of another component that is not in list `i` lies at a square of at least `floors[i]`.
    `points` and `squares` have shape (lists, width), and `floors` (lists,).
    """

    points: Ints
    squares: Floats
    floors: Floats


def empty_shortlists(count: int, width: int) -> Shortlists:
    return Shortlists(np.empty((count, width), np.int32), np.empty((count, width)), np.empty(count))


@inlined
def tie_limit(square: float) -> float:
    """A bound strictly above every square that has the same square root as this one."""
    return square * (1 + 4 * EPS) + _SMALLEST


@inlined
def insert(points: Ints, squares: Floats, slot: int, point: int, square: float) -> None:
    """Put a candidate into its place in a list, if it beats the last entry, which drops out."""
    if squares.shape[1] == SHORT:
        insert_short(points, squares, slot, point, square)
        return
    at = squares.shape[1] - 1
    if square >= squares[slot, at]:
        return
    while at > 0 and squares[slot, at - 1] > square:
        points[slot, at], squares[slot, at] = points[slot, at - 1], squares[slot, at - 1]
        at -= 1
    points[slot, at], squares[slot, at] = point, square
