"""The density of each row (Definition 2.5)."""

import numpy as np

from aimk._extremes import group_extremes
from aimk._geometry.space import Space
from aimk._types import Floats

_EPSILON = 1e-10


def density_of(space: Space, threshold: float) -> Floats:
    """The number of neighbours, plus a fraction that puts closer neighbourhoods of equal size first."""
    counts, totals = space.neighbours(threshold)
    means = totals / np.maximum(counts, 1)
    smallest, largest = group_extremes(counts, means, counts.max() + 1)
    return counts + (largest[counts] - means) / (largest - smallest + _EPSILON)[counts]
