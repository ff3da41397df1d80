"""Fuzzy c-means (Bezdek et al., 1984), hardened to each row's largest membership."""

import numpy as np
from skfuzzy.cluster import cmeans, cmeans_predict

from aimk import aimk_centers
from aimk._types import Floats, Ints

_EXPONENT, _TOLERANCE, _MOST_ROUNDS = 2.0, 1e-5, 100


def _first_memberships(X: Floats, k: int, random_state: int, init: str) -> Floats:
    # Always passed as `init=`: scikit-fuzzy's `seed=` would reseed NumPy for the whole process.
    weights = np.random.RandomState(random_state).random_sample((k, len(X)))
    memberships = weights / weights.sum(axis=0)
    if init == "aimk":
        return cmeans_predict(X.T, aimk_centers(X, k)[0], _EXPONENT, _TOLERANCE, 1, init=memberships)[0]
    if init != "random":
        raise ValueError(f'init must be "random" or "aimk", not {init!r}.')
    return memberships


def cluster(X: Floats, k: int, random_state: int, init: str = "random") -> Ints:
    start = _first_memberships(X, k, random_state, init)
    return cmeans(X.T, k, _EXPONENT, _TOLERANCE, _MOST_ROUNDS, init=start)[1].argmax(axis=0)
