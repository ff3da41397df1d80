"""The smallest and largest value of each group."""

import numpy as np

from aimk._kernels.jit import kernel
from aimk._types import Floats, Ints


@kernel
def group_extremes(groups: Ints, values: Floats, n_groups: int) -> tuple[Floats, Floats]:
    """`groups` and `values` have shape (m,), and both results (n_groups,).

    This is several times quicker than `np.minimum.at` and `np.maximum.at`.
    """
    smallest, largest = np.full(n_groups, np.inf), np.full(n_groups, -np.inf)
    for at, group in enumerate(groups):
        smallest[group] = min(smallest[group], values[at])
        largest[group] = max(largest[group], values[at])
    return smallest, largest
