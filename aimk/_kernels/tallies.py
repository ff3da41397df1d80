"""Count a point's neighbours and add up their distances in row order, whatever order a search found."""

from typing import NamedTuple

import numpy as np

from aimk._kernels.jit import allocator, inlined
from aimk._kernels.simd import lowest_bit
from aimk._types import Floats, Ints

_WORD_BITS = 64
_WORD_SHIFT = 6  # A row's word of marks is row // 64.
# Marking must scan one word for every 64 rows. Sorting is quicker for up to 8 neighbours, and one more for
# every 32 of those words.
_ALWAYS_SORTED, _WORDS_PER_SORTED = 8, 32


class Copies(NamedTuple):
    """Distinct point `p` stands for the rows `rows[starts[p]:starts[p + 1]]`, which are ascending."""

    starts: Ints
    rows: Ints


class Scratch(NamedTuple):
    """Work space of one thread. A search leaves the neighbours that it found in `found` and `squares`.

    Those, `rows` and `distances` have shape (n,). `marks` has one bit for each row.
    """

    found: Ints
    squares: Floats
    rows: Ints
    distances: Floats
    marks: Ints


@allocator
def new_scratch(n_rows: int) -> Scratch:
    marks = np.zeros(n_rows // _WORD_BITS + 1, np.int64)
    return Scratch(
        np.empty(n_rows, np.int64), np.empty(n_rows), np.empty(n_rows, np.int64), np.empty(n_rows), marks
    )


@inlined
def _sum_by_sorting(n_found: int, copies: Copies, scratch: Scratch) -> float:
    rows, distances, count = scratch.rows, scratch.distances, 0
    for at in range(n_found):
        point = scratch.found[at]
        for copy in range(copies.starts[point], copies.starts[point + 1]):
            rows[count], distances[count] = copies.rows[copy], np.sqrt(scratch.squares[at])
            count += 1
    gap = 1  # Knuth's gaps are 1, 4, 13, 40 and so on.
    while gap < count // 9:
        gap = 3 * gap + 1
    while gap:  # Shell sort: in place, and quick on the short lists that come here.
        for at in range(gap, count):
            row, distance, place = rows[at], distances[at], at
            while place >= gap and rows[place - gap] > row:
                rows[place], distances[place] = rows[place - gap], distances[place - gap]
                place -= gap
            rows[place], distances[place] = row, distance
        gap //= 3
    total = 0.0
    for at in range(count):
        total += distances[at]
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
    count = 0
    for at in range(n_found):
        count += copies.starts[scratch.found[at] + 1] - copies.starts[scratch.found[at]]
    if count < _ALWAYS_SORTED + len(scratch.marks) // _WORDS_PER_SORTED:
        total = _sum_by_sorting(n_found, copies, scratch)
    else:
        total = _sum_by_marking(n_found, copies, scratch)
    own_copies = copies.starts[point + 1] - copies.starts[point] - 1
    return count + own_copies, total
