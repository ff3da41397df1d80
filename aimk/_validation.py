"""Checks the arguments of the public functions."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np

from aimk._skeleton import THRESHOLD_RULES
from aimk._types import Floats

MOST_SPARSE_CELLS = 1 << 30
_SPARSE_FORMATS = ("csr", "csc", "coo")


def _is_integer(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def checked_array(X: Any, estimator: Any = None, reset: bool = True) -> Floats:
    """X as a dense, finite, C-ordered float64 array. It may be the caller's own, so never write to it."""
    if estimator is not None:
        from sklearn.utils.validation import validate_data

        X = validate_data(estimator, X, reset=reset, accept_sparse=_SPARSE_FORMATS, dtype=np.float64)
    elif not (type(X) is np.ndarray and X.dtype.kind in "fiub" and X.ndim == 2 and X.size):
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
    X = np.require(X, np.float64, ["C", "A", "W", "E"])
    _check_magnitude(X)
    return X


def _check_magnitude(X: Floats) -> None:
    largest = max(X.max(), -X.min())
    if not np.isfinite(largest):
        row, column = np.argwhere(~np.isfinite(X))[0]
        kind = "NaN" if np.isnan(X[row, column]) else "infinity"
        raise ValueError(f"X contains {kind}, first in row {row}, column {column}.")
    if largest > math.sqrt(np.finfo(np.float64).max / (16 * X.size)):
        raise ValueError(f"X has values as large as {largest:.3g}, whose summed squares overflow. Rescale X.")


def check_n_clusters(n_clusters: Any, n_rows: int) -> None:
    if not _is_integer(n_clusters) or n_clusters < 1:
        raise ValueError(f"n_clusters must be a positive integer, not {n_clusters!r}.")
    if n_clusters > n_rows:
        raise ValueError(f"n_samples={n_rows} should be >= n_clusters={n_clusters}.")


def check_threshold(threshold: Any) -> None:
    if threshold not in THRESHOLD_RULES:
        raise ValueError(f"threshold must be one of {THRESHOLD_RULES}, not {threshold!r}.")


def check_lam(lam: Any) -> None:
    if not (0 <= float(lam) <= 1 if isinstance(lam, Real) else isinstance(lam, str) and lam == "auto"):
        raise ValueError(f'lam must be a number in [0, 1] or "auto", not {lam!r}.')


def check_sample_size(sample_size: Any, n_clusters: int) -> None:
    if _is_integer(sample_size):
        if sample_size < n_clusters:
            raise ValueError(f"sample_size={sample_size} should be >= n_clusters={n_clusters}.")
    elif sample_size not in (None, "auto", "sqrt"):
        raise ValueError(f'sample_size must be None, "auto", "sqrt" or an integer, not {sample_size!r}.')
