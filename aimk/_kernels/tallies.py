"""Count a point's neighbours and add up their distances in row order, whatever order a search found."""

from typing import NamedTuple

import numpy as np

from aimk._kernels.jit import allocator, inlined
from aimk._kernels.simd import LANES, bit_count, lanes_below, lowest_bit
from aimk._types import Floats, Ints

_WORD_BITS = 64
_WORD_SHIFT = 6  # A row's word of marks is row // 64.
# Ranking m neighbours takes m² / 32 vector comparisons, and marking them scans one word for every 64 rows.
# This many words cost as much as one comparison.
_WORDS_PER_COMPARISON = 10


class Copies(NamedTuple):
    """Distinct point `p` stands for the rows `rows[starts[p]:starts[p + 1]]`, which are ascending."""

    starts: Ints
    rows: Ints


class Scratch(NamedTuple):
    """Work space of one thread. A search leaves the neighbours that it found in `found` and `squares`.

    `marks` has one bit for each of the n rows, and the others have room for n + 32 values.
    """

    found: Ints
    squares: Floats
    rows: Floats
    unordered: Floats
    distances: Floats
    marks: Ints


@allocator
def new_scratch(n_rows: int) -> Scratch:
    size, marks = n_rows + LANES, np.zeros(n_rows // _WORD_BITS + 1, np.int64)
    return Scratch(
        np.empty(size, np.int64), np.empty(size), np.empty(size), np.empty(size), np.empty(size), marks
    )


@inlined
def _has_no_copies(copies: Copies) -> bool:
    return len(copies.starts) > len(copies.rows)


@inlined
def _sum_by_ranking(n_found: int, copies: Copies, scratch: Scratch) -> float:
    """A row's place is the number of lower rows. Unlike a sort, counting them has no branch to mispredict."""
    rows, count = scratch.rows, 0
    if _has_no_copies(copies):
        count = n_found
        for at in range(n_found):
            rows[at], scratch.unordered[at] = copies.rows[scratch.found[at]], np.sqrt(scratch.squares[at])
    else:
        for at in range(n_found):
            point, distance = scratch.found[at], np.sqrt(scratch.squares[at])
            for copy in range(copies.starts[point], copies.starts[point + 1]):
                rows[count], scratch.unordered[count] = copies.rows[copy], distance
                count += 1
    for at in range(count):
        place = 0
        for first in range(0, count, LANES):
            in_use = (1 << min(count - first, LANES)) - 1
            place += bit_count(lanes_below(rows[first:], rows[at]) & in_use)
        scratch.distances[place] = scratch.unordered[at]
    total = 0.0
    for at in range(count):
        total += scratch.distances[at]
    return total


@inlined
def _sum_by_marking(n_found: int, copies: Copies, scratch: Scratch) -> float:
    """Set a bit for each neighbouring row, and then visit the set bits in order, clearing them."""
    marks, distances = scratch.marks, scratch.distances
    for at in range(n_found):
        point, distance = scratch.found[at], np.sqrt(scratch.squares[at])
        for copy in range(copies.starts[point], copies.starts[point + 1]):
            row = copies.rows[copy]
            distances[row] = distance
            marks[row >> _WORD_SHIFT] |= 1 << (row & (_WORD_BITS - 1))
    total = 0.0
    for word in range(len(marks)):
        bits, marks[word] = marks[word], 0
        while bits:
            total += distances[word * _WORD_BITS + lowest_bit(bits)]
            bits &= bits - 1
    return total


@inlined
def tally(point: int, n_found: int, copies: Copies, scratch: Scratch) -> tuple[int, float]:
    """The neighbouring rows of a point, its own copies included, and the sum of their distances."""
    count = n_found
    if not _has_no_copies(copies):
        for at in range(n_found):
            count += copies.starts[scratch.found[at] + 1] - copies.starts[scratch.found[at]] - 1
    if count * (count // LANES) * _WORDS_PER_COMPARISON < len(scratch.marks):
        total = _sum_by_ranking(n_found, copies, scratch)
    else:
        total = _sum_by_marking(n_found, copies, scratch)
    own_copies = copies.starts[point + 1] - copies.starts[point] - 1
    return count + own_copies, total
