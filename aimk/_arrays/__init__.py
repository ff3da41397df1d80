"""Prepares a caller's data: checks it, converts it, and scales its features. Nothing here loads numba."""

from aimk._arrays.scaling import unit_ranges, z_scores
from aimk._arrays.validation import checked_array

__all__ = ["checked_array", "unit_ranges", "z_scores"]
