"""For each point, its few nearest points in other components."""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from aimk._kernels.jit import inlined
from aimk._kernels.simd import Emitter, generator
from aimk._types import EPS, Floats, Index, Ints

# The width of a short list, which one or two vector registers can hold.
SHORT = 8
_SMALLEST = 5e-324  # The smallest positive float, so that the bound also lies above a square of zero.


class Shortlists(NamedTuple):
    """Candidates by rising squared distance; unused places hold infinity.

    Every point of another component that is not in list `i` lies at a square of at least `floors[i]`.
    `points` and `squares` have shape (lists, SHORT), and `floors` (lists,).
    """

    points: Ints
    squares: Floats
    floors: Floats


def empty_shortlists(count: int) -> Shortlists:
    return Shortlists(np.empty((count, SHORT), Index), np.empty((count, SHORT)), np.empty(count))


@inlined
def tie_limit(square: float) -> float:
    """A bound strictly above every square that has the same square root as this one."""
    return square * (1 + 4 * EPS) + _SMALLEST


@inlined
def insert(points: Ints, squares: Floats, slot: int, point: int, square: float) -> None:
    """Put a candidate into its place in a list, if it beats the last entry, which drops out."""
    at = SHORT - 1
    if square >= squares[slot, at]:
        return
    while at > 0 and squares[slot, at - 1] > square:
        points[slot, at], squares[slot, at] = points[slot, at - 1], squares[slot, at - 1]
        at -= 1
    points[slot, at], squares[slot, at] = point, square


@intrinsic
def insert_lanes(_: Any, points: Any, squares: Any, slot: Any, first: Any, panel: Any, lanes: Any) -> Any:
    """`insert` the point `first + lane` with the square `panel[lane]`, for each lane that is set in the mask.

    The list stays in registers, and no branch is needed to find a place.
    """

    def emit(
        code: Emitter, _points: Any, _squares: Any, slot: Any, first: Any, _panel: Any, lanes: Any
    ) -> None:
        builder = code.builder
        shift = [SHORT, *range(SHORT - 1)]  # The new entry, then all old ones but the last.
        addresses = [
            builder.bitcast(code.pointer(position, slot), ir.VectorType(kind, SHORT).as_pointer())
            for position, kind in enumerate((cgutils.int32_t, ir.DoubleType()))
        ]
        held = [cgutils.alloca_once_value(builder, builder.load(address, align=4)) for address in addresses]
        remaining = cgutils.alloca_once_value(builder, lanes)
        with cgutils.for_range(builder, builder.ctpop(lanes)):
            bits = builder.load(remaining)
            lane = builder.cttz(bits, cgutils.true_bit)
            builder.store(builder.and_(bits, builder.sub(bits, bits.type(1))), remaining)
            point = code.spread(builder.trunc(builder.add(first, lane), cgutils.int32_t), SHORT)
            square = code.spread(builder.load(code.pointer(4, lane)), SHORT)
            old_points, old_squares = builder.load(held[0]), builder.load(held[1])
            # Each place keeps its entry, or takes the later one of the candidate and the entry before it.
            squares_before = code.shuffle(old_squares, square, shift)
            is_behind = builder.fcmp_ordered(">", squares_before, square)
            incoming = builder.select(is_behind, code.shuffle(old_points, point, shift), point)
            is_displaced = builder.fcmp_ordered(">", old_squares, square)
            builder.store(builder.select(is_displaced, incoming, old_points), held[0])
            builder.store(code.smaller(code.larger(square, squares_before), old_squares), held[1])
        for values, address in zip(held, addresses, strict=True):
            builder.store(builder.load(values), address, align=4)

    return types.void(points, squares, types.intp, types.intp, panel, types.int64), generator(emit)
