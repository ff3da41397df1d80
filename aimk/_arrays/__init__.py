"""Checks the arrays that callers pass, scales them, and moves between sparse and dense."""

from aimk._arrays.scaling import unit_ranges, z_scores
from aimk._arrays.sparsity import (
    dense_rows,
    hashed_columns,
    is_better_dense,
    only_columns,
    used_columns,
    without_empty_columns,
)
from aimk._arrays.underflow import check_separation, check_spread
from aimk._arrays.validation import (
    checked_array,
    checked_centers,
    checked_matrix,
    checked_weights,
    is_dask_collection,
    nonnegative_weights,
    refuse_overflow,
)

__all__ = [
    "check_separation",
    "check_spread",
    "checked_array",
    "checked_centers",
    "checked_matrix",
    "checked_weights",
    "dense_rows",
    "hashed_columns",
    "is_better_dense",
    "is_dask_collection",
    "nonnegative_weights",
    "only_columns",
    "refuse_overflow",
    "unit_ranges",
    "used_columns",
    "without_empty_columns",
    "z_scores",
]
