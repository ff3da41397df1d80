"""Our search from another start than AIMK's, which shows what that start adds to it."""

import numpy as np

from aimk._kmeans import optimise
from aimk._types import Floats, Ints
from baselines._settings import check_choice
from baselines._starts import starting_rows


def cluster(X: Floats, k: int, random_state: int, init: str = "k-means++") -> Ints:
    check_choice("init", init, ("k-means++", "random"))
    random = np.random.RandomState(random_state)
    coreset_offset = random.random()  # The first draw, as in `AIMKMeans`, so that both get the same coresets.

    def starts(distinct_rows: Ints, _coreset: Ints) -> list[Ints]:
        count = min(k, len(distinct_rows))
        if init == "random":
            return [random.choice(len(distinct_rows), count, replace=False)]
        return [starting_rows(X[distinct_rows], count, random_state, init)]

    return optimise(X, None, k, 1.0, coreset_offset, starts).clustering.labels
