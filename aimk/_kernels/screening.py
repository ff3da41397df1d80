"""Finds the two cheapest clusters for 16 rows at a time, in float32.

Each lane does the same operations in the same order, and none is fused. So the results are the same bits on
every processor, whatever rows share a batch. They only screen: `aimk/_kmeans/dense_scan.py` bounds their
error.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from aimk._kernels.simd import Emitter, generator

# 16 rows by 4 centres make eight sums of 256 bits, which fill the adders and still fit in registers.
BATCH, CENTERS_AT_ONCE = 16, 4

_FLOATS, _INTS = ir.VectorType(ir.FloatType(), BATCH), ir.VectorType(cgutils.int32_t, BATCH)
_BATCH, _LANES, _OWN, _CENTERS, _FACTS, _COSTS, _WINNERS = range(7)  # The places of the arguments.


def _all_lanes(value: float) -> Any:
    return ir.Constant(_FLOATS, [value] * BATCH)


def _address(code: Emitter, position: int, row: Any, kind: Any = _FLOATS) -> Any:
    index = cgutils.intp_t(row) if isinstance(row, int) else row
    return code.builder.bitcast(code.pointer(position, index), kind.as_pointer())


def _load(code: Emitter, position: int, row: Any, kind: Any = _FLOATS) -> Any:
    return code.builder.load(_address(code, position, row, kind), align=4)


def _item(code: Emitter, position: int, *indices: Any) -> Any:
    return code.spread(code.builder.load(code.pointer(position, *indices)), BATCH)


def _squares(code: Emitter, centers: list[Any], by_product: bool) -> list[Any]:
    """The squared distances from the batch to each of these centres."""
    builder = code.builder
    totals = [cgutils.alloca_once_value(builder, _all_lanes(0)) for _ in centers]
    with cgutils.for_range(builder, builder.extract_value(code.array(_BATCH).shape, 0)) as loop:
        values = _load(code, _BATCH, loop.index)
        for center, total in zip(centers, totals, strict=True):
            first, second = values, _item(code, _CENTERS, center, loop.index)
            if not by_product:
                first = second = builder.fsub(first, second)
            builder.store(builder.fadd(builder.load(total), builder.fmul(first, second)), total)
    sums = [builder.load(total) for total in totals]
    if not by_product:
        return sums
    squares = []
    for center, product in zip(centers, sums, strict=True):
        norms = builder.fadd(_load(code, _LANES, 0), _item(code, _FACTS, center, cgutils.intp_t(0)))
        squares.append(builder.fsub(norms, builder.fadd(product, product)))
    return squares


def _cost(code: Emitter, center: Any, number: Any, square: Any) -> Any:
    """Hartigan's cost, square / (1 ± weight / total), with the minus for the row's own cluster."""
    builder = code.builder
    is_own = builder.icmp_signed("==", _load(code, _OWN, 0, _INTS), number)
    weight = builder.select(is_own, _load(code, _LANES, 2), _load(code, _LANES, 1))
    share = builder.fmul(weight, _item(code, _FACTS, center, cgutils.intp_t(1)))
    return builder.fdiv(square, builder.fadd(_all_lanes(1), share))


def _keep_two(builder: Any, slots: list[Any], value: Any, beats: list[Any]) -> None:
    """Put a value into the first or the second slot, in the lanes where it beats that slot's cost."""
    first, second = (builder.load(slot) for slot in slots)
    builder.store(builder.select(beats[0], value, first), slots[0])
    builder.store(builder.select(beats[0], first, builder.select(beats[1], value, second)), slots[1])


def _two_cheapest_intrinsic(by_product: bool) -> Any:
    def emit(code: Emitter, *_: Any) -> None:
        builder = code.builder
        costs = [cgutils.alloca_once_value(builder, _all_lanes(float("inf"))) for _ in range(2)]
        winners = [cgutils.alloca_once_value(builder, ir.Constant(_INTS, [0] * BATCH)) for _ in range(2)]
        n_centers = builder.extract_value(code.array(_CENTERS).shape, 0)
        step = cgutils.intp_t(CENTERS_AT_ONCE)
        with cgutils.for_range_slice(builder, cgutils.intp_t(0), n_centers, step) as (first, _count):
            centers = [builder.add(first, cgutils.intp_t(offset)) for offset in range(CENTERS_AT_ONCE)]
            for center, square in zip(centers, _squares(code, centers, by_product), strict=True):
                number = code.spread(builder.trunc(center, cgutils.int32_t), BATCH)
                cost = _cost(code, center, number, square)
                beats = [builder.fcmp_ordered("<", cost, builder.load(slot)) for slot in costs]
                _keep_two(builder, costs, cost, beats)
                _keep_two(builder, winners, number, beats)
        for place in range(2):
            builder.store(builder.load(costs[place]), _address(code, _COSTS, place), align=4)
            builder.store(builder.load(winners[place]), _address(code, _WINNERS, place, _INTS), align=4)

    def define(
        _: Any, batch: Any, lanes: Any, own: Any, centers: Any, facts: Any, costs: Any, winners: Any
    ) -> Any:
        return types.void(batch, lanes, own, centers, facts, costs, winners), generator(emit)

    return intrinsic(define)


# Both take these arrays, of float32 or int32:
#   batch (d, 16)    the rows, transposed
#   lanes (3, 16)    each row's squared norm, its weight, and minus its weight
#   own (16,)        each row's cluster
#   centers (k, d)   k is a multiple of 4, and spare centres are NaN
#   facts (k, 2)     each centre's squared norm, and 1 / the total weight of its cluster
#   costs, winners   (2, 16) each: the results, the cheapest first
two_cheapest_by_differences = _two_cheapest_intrinsic(by_product=False)
two_cheapest_by_product = _two_cheapest_intrinsic(by_product=True)


@intrinsic
def squared_norms(_: Any, batch: Any, lanes: Any) -> Any:
    """Fill `lanes[0]` with the squared norms of the rows in `batch` (d, 16)."""

    def emit(code: Emitter, *_: Any) -> None:
        builder = code.builder
        total = cgutils.alloca_once_value(builder, _all_lanes(0))
        with cgutils.for_range(builder, builder.extract_value(code.array(_BATCH).shape, 0)) as loop:
            values = _load(code, _BATCH, loop.index)
            builder.store(builder.fadd(builder.load(total), builder.fmul(values, values)), total)
        builder.store(builder.load(total), _address(code, _LANES, 0), align=4)

    return types.void(batch, lanes), generator(emit)
