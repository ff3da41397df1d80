"""From features in the file's own units to the space in which distances are measured."""

from typing import NamedTuple

import numpy as np

from aimk._arrays import is_better_dense
from aimk._errors import InputError
from aimk._files import Data, Doubt, is_sparse, quoted
from aimk._types import Floats, Matrix

_CELLS_AT_ONCE = 1 << 20
_DOMINANT_SHARE = 0.95  # With this share of the variance, one feature all but decides the clusters.


def row_batches(X: Matrix) -> list[slice]:
    """Stretches of a dense matrix whose copies take little memory."""
    step = max(1, _CELLS_AT_ONCE // X.shape[1])
    return [slice(start, start + step) for start in range(0, len(X), step)]


def best_layout(X: Matrix) -> Matrix:
    if not is_sparse(X):
        return np.ascontiguousarray(X)
    return X.toarray() if is_better_dense(X) else X


def _summed_squares(X: Matrix, means: Floats, weights: Floats) -> Floats:
    if not is_sparse(X):
        batches = [(np.square(X[rows] - means) * weights[rows, None]).sum(axis=0) for rows in row_batches(X)]
        return np.sum(batches, axis=0)
    entry_weights = np.repeat(weights, np.diff(X.indptr))
    stored = np.bincount(X.indices, entry_weights * np.square(X.data - means[X.indices]), X.shape[1])
    weight_of_zeros = weights.sum() - np.bincount(X.indices, entry_weights, X.shape[1])
    return stored + np.maximum(weight_of_zeros, 0) * np.square(means)


def _varies(X: Matrix) -> np.ndarray:
    if is_sparse(X):
        return (X.max(axis=0).toarray() > X.min(axis=0).toarray()).ravel()
    return X.max(axis=0) > X.min(axis=0)


def variances_of(data: Data) -> Floats:
    """Sample variances. Whole weights count as repeated rows, and others as shares of the rows."""
    weights = np.ones(data.X.shape[0]) if data.weights is None else data.weights
    count = weights.sum() if (weights % 1 == 0).all() else np.count_nonzero(weights)
    with np.errstate(over="ignore", invalid="ignore"):
        squares = _summed_squares(data.X, data.recipe.means, weights)
    for place in np.flatnonzero(~np.isfinite(squares))[:1]:
        raise InputError(f"{quoted(data.features[place])} has values so large that their squares overflow.")
    varies = _varies(data.X if weights.all() else data.X[weights > 0])
    return np.where(varies, squares * (count / weights.sum()) / max(count - 1, 1), 0)


class Scaling(NamedTuple):
    """A feature x becomes (x - offset) / divisor."""

    offsets: Floats
    divisors: Floats

    @classmethod
    def of(cls, data: Data, variances: Floats, scale_numbers: bool) -> "Scaling":
        offsets, divisors = np.zeros(len(variances)), np.ones(len(variances))
        start = len(data.recipe.numbers)
        if scale_numbers:
            divisors[:start] = np.sqrt(variances[:start])
            if not is_sparse(data.X):  # A shift changes no distance, and would fill a sparse matrix.
                offsets[:start] = data.recipe.means[:start]
        for category in data.recipe.categories:
            levels = slice(start, start + len(category.levels))
            divisors[levels] = np.sqrt(variances[levels].sum())  # Together they then have a variance of 1.
            start = levels.stop
        return cls(offsets, np.where(divisors > 0, divisors, 1))

    def apply(self, X: Matrix) -> Matrix:
        if not self.offsets.any() and (self.divisors == 1).all():
            return X
        if is_sparse(X) and not self.offsets.any():
            X = X.copy()
            X.data /= self.divisors[X.indices]
            return X
        with np.errstate(over="ignore"):  # The estimator refuses what overflows.
            scaled = (X.toarray() if is_sparse(X) else X) - self.offsets
            scaled /= self.divisors
        return scaled

    def undo(self, centers: Floats) -> Floats:
        return centers * self.divisors + self.offsets


def doubts_on_balance(data: Data, variances: Floats, is_scaled: bool) -> list[str]:
    """A feature's share of the variance is its share of the mean squared distance between rows."""
    n_numbers, n_categories = len(data.recipe.numbers), len(data.recipe.categories)
    if is_scaled or not n_numbers or n_numbers + n_categories < 2:
        return []
    largest, total = variances[:n_numbers].argmax(), variances[:n_numbers].sum() + n_categories
    if variances[largest] > _DOMINANT_SHARE * total:
        found = f"{quoted(data.features[largest])} decides {variances[largest] / total:.1%} of the distance"
        return [Doubt(f"{found}. Pass --scale, or --ignore it if it is an id.")]
    if n_categories:
        found = (
            f"The categories decide {n_categories / total:.1%} of the distance, as the numbers are not scaled"
        )
        return [Doubt(f"{found}. With --scale, each column counts alike.")]
    return []
