"""Groups the equal rows of a matrix. A hash brings them together, and their values decide."""

from typing import Any

import numpy as np

from aimk._kernels.hashing import hashes_of_rows
from aimk._kernels.jit import kernel_by_dtype
from aimk._kernels.memory import PREFETCHED_AHEAD, prefetch
from aimk._types import Ints, Matrix

# A sort key is a hash with the row's index in its lowest bits. Sorting such keys is quicker than an argsort.
_INDEX_BITS = np.uint64(31)
_INDEX_MASK = np.uint64(2**31 - 1)


@kernel_by_dtype
def _compare_dense_rows(X: Matrix, first: Ints, second: Ints, differs: Any) -> None:
    """Set `differs[i]` if the rows `first[i]` and `second[i]` of X (n, d) are unequal."""
    for pair in range(len(first)):
        if pair + PREFETCHED_AHEAD < len(first):
            prefetch(X, second[pair + PREFETCHED_AHEAD])
        for column in range(X.shape[1]):
            differs[pair] |= X[first[pair], column] != X[second[pair], column]


def _rows_differ(X: Matrix, first: Ints, second: Ints) -> Any:
    """For each pair of rows, whether any of their values differ."""
    if not isinstance(X, np.ndarray):
        return np.diff((X[first] != X[second]).indptr) > 0
    differs = np.zeros(len(first), bool)
    _compare_dense_rows(X, first, second, differs)
    return differs


def _values_as_key(X: Matrix, row: int) -> tuple[bytes, bytes]:
    """A sort key that is equal for equal rows only, and the same for a dense row and a sparse one."""
    if isinstance(X, np.ndarray):
        columns, values = np.arange(X.shape[1]), X[row]
    else:
        stored = slice(X.indptr[row], X.indptr[row + 1])
        columns, values = X.indices[stored], X.data[stored]
    return columns[values != 0].astype("<i8").tobytes(), values[values != 0].astype("<f8").tobytes()


def group_equal_rows(X: Matrix) -> tuple[Ints, Any]:
    """Return the rows' indices with equal rows side by side, and flags for where each group begins.

    Within a group the indices ascend. The order of the groups is pseudo-random, and depends on the values
    alone.
    """
    keys = hashes_of_rows(X) & ~_INDEX_MASK
    keys |= np.arange(len(keys), dtype=np.uint64)
    keys.sort()
    order = (keys & _INDEX_MASK).astype(np.int32)
    keys >>= _INDEX_BITS
    begins_group = np.concatenate([[True], keys[1:] != keys[:-1]])
    repeats = np.flatnonzero(~begins_group)
    collisions = repeats[_rows_differ(X, order[repeats - 1], order[repeats])]
    for key in np.unique(keys[collisions]):
        start, stop = keys.searchsorted(key, "left"), keys.searchsorted(key, "right")
        colliding = order[start:stop]
        colliding[:] = sorted(colliding.tolist(), key=lambda row: _values_as_key(X, row))
        begins_group[start + 1 : stop] = _rows_differ(X, colliding[:-1], colliding[1:])
    return order, begins_group
