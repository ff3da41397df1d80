"""Turns what a caller passes into the array that the kernels expect."""

import math
from typing import Any

import numpy as np

from aimk._types import Floats

MOST_SPARSE_CELLS = 1 << 30  # 8 GiB once dense.
# A difference is at most twice the largest value, and a bound may add two differences: (2 · 2)² = 16.
_SQUARE_HEADROOM = 16
_SPARSE_FORMATS = ("csr", "csc", "coo")


def _is_plain_table(X: Any) -> bool:
    return type(X) is np.ndarray and X.dtype.kind in "fiub" and X.ndim == 2 and X.size > 0


def checked_array(X: Any, estimator: Any = None, reset: bool = True) -> Floats:
    """X as a dense, finite, C-ordered float64 array. It may be the caller's own, so never write to it."""
    if estimator is not None:
        from sklearn.utils.validation import validate_data

        X = validate_data(estimator, X, reset=reset, accept_sparse=_SPARSE_FORMATS, dtype=np.float64)
    elif not _is_plain_table(X):
        from sklearn.utils import check_array  # Imported late, as it doubles the start-up time.

        X = check_array(X, accept_sparse=_SPARSE_FORMATS, dtype=np.float64, input_name="X")
    if hasattr(X, "toarray"):
        if X.shape[0] * X.shape[1] > MOST_SPARSE_CELLS:
            raise ValueError(
                f"Sparse input is made dense, and {X.shape[0]:,} x {X.shape[1]:,} is past the limit of "
                f"{MOST_SPARSE_CELLS:,} cells. Reduce the features first, with TruncatedSVD for example."
            )
        X = X.toarray()
    # Numba would compile every kernel a second time for a read-only array.
    X = np.require(X, np.float64, ["C_CONTIGUOUS", "ALIGNED", "WRITEABLE", "ENSUREARRAY"])
    _check_magnitude(X)
    return X


def _check_magnitude(X: Floats) -> None:
    largest = max(X.max(), -X.min())
    if not np.isfinite(largest):
        row, column = np.argwhere(~np.isfinite(X))[0]
        kind = "NaN" if np.isnan(X[row, column]) else "infinity"
        raise ValueError(f"X contains {kind}, first in row {row}, column {column}.")
    if largest > math.sqrt(np.finfo(np.float64).max / (_SQUARE_HEADROOM * X.size)):
        raise ValueError(f"X has values as large as {largest:.3g}, whose summed squares overflow. Rescale X.")
