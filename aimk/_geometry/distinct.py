"""Collapses equal rows, so that heavy duplication costs nothing."""

import numpy as np

from aimk._kernels import PREFETCHED_AHEAD, Copies, hashes_of_rows, kernel, prefetch
from aimk._types import Floats, Ints


@kernel
def _number_rows(X: Floats, table: Ints, point_of_row: Ints, first_rows: Ints) -> int:
    """Fills the last two arrays, and returns the number of points. `point_of_row` comes in holding hashes.

    `table` has shape (slots, 2), with a power of two of slots. Each holds a part of a hash and a point, or
    -1.
    """
    codes = point_of_row
    count, last_slot = 0, len(table) - 1
    for row in range(len(X)):
        if row + PREFETCHED_AHEAD < len(X):
            prefetch(table, codes[row + PREFETCHED_AHEAD] & last_slot)
        slot, check = codes[row] & last_slot, codes[row] >> 32
        while table[slot, 1] >= 0:
            if table[slot, 0] == check:
                other, feature = first_rows[table[slot, 1]], 0
                while feature < X.shape[1] and X[other, feature] == X[row, feature]:
                    feature += 1
                if feature == X.shape[1]:
                    break
            slot = (slot + 1) & last_slot
        if table[slot, 1] < 0:
            table[slot, 0], table[slot, 1], first_rows[count] = check, count, row
            count += 1
        point_of_row[row] = table[slot, 1]
    return count


def distinct_rows(X: Floats) -> tuple[Ints, Ints]:
    """Number the distinct rows as they appear. Returns each row's number, and each number's first row."""
    n_slots = 1 << (2 * len(X)).bit_length()  # The table stays less than half full.
    table = np.full((n_slots, 2), -1, np.int32)
    point_of_row, first_rows = hashes_of_rows(X).view(np.int64), np.empty(len(X), np.int64)
    return point_of_row, first_rows[: _number_rows(X, table, point_of_row, first_rows)]


@kernel
def _place_rows(point_of_row: Ints, starts: Ints, rows: Ints) -> None:
    """A counting sort of the n rows by their point. `starts` comes in holding where each point's rows end."""
    for row in range(len(point_of_row) - 1, -1, -1):
        starts[point_of_row[row]] -= 1
        rows[starts[point_of_row[row]]] = row


def group_copies(point_of_row: Ints, n_points: int) -> Copies:
    copies = Copies(
        np.bincount(point_of_row, minlength=n_points + 1).cumsum(), np.empty(len(point_of_row), np.int64)
    )
    _place_rows(point_of_row, *copies)
    return copies
