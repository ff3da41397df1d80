"""Which rows AIMK looks at."""

import math
from typing import Literal

import numpy as np

from aimk._geometry.space import FEW_FEATURES
from aimk._types import Ints

SampleSize = int | Literal["auto", "sqrt"] | None
Seed = int | np.random.RandomState | np.random.Generator | None

# Sizes at which exact AIMK takes about a second. Fixed, so that results do not depend on the machine.
_CHEAP_WORK = 2e10
_CHEAP_ROWS_IN_FEW_FEATURES = 200_000


def _row_count(sample_size: SampleSize, n_rows: int, n_features: int, n_clusters: int) -> int:
    if sample_size == "sqrt":
        return max(round(math.sqrt(n_rows)), n_clusters)
    if sample_size == "auto":
        few = n_features <= FEW_FEATURES
        cheap = _CHEAP_ROWS_IN_FEW_FEATURES if few else math.isqrt(int(_CHEAP_WORK / n_features))
        return max(cheap, 10 * n_clusters)
    return n_rows if sample_size is None else sample_size


def sample_rows(shape: tuple[int, ...], n_clusters: int, sample_size: SampleSize, seed: Seed) -> Ints | None:
    """Ascending rows drawn without replacement, or None for all rows."""
    count = _row_count(sample_size, shape[0], shape[1], n_clusters)
    if count >= shape[0]:
        return None
    # NumPy promises that RandomState's stream, unlike Generator's, never changes.
    is_source = isinstance(seed, np.random.RandomState | np.random.Generator)
    source = seed if is_source else np.random.RandomState(seed)  # type: ignore[arg-type]
    return np.sort(source.choice(shape[0], count, replace=False))  # type: ignore[union-attr]
