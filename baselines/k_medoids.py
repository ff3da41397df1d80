"""K-medoids (Kaufman and Rousseeuw): PAM on squared distances, which is MATLAB's default."""

import kmedoids
import numpy as np

from aimk._types import Floats, Ints
from baselines._pairs import square_matrix
from baselines._shared import shared
from baselines._starts import starting_rows


def _faster_pam(squares: Floats, start: Ints) -> Ints:
    return kmedoids.fasterpam(squares, start, n_cpu=1).medoids.astype(np.int64)


def _classic_pam(squares: Floats, start: Ints) -> Ints:
    from sklearn_extra.cluster import KMedoids  # Imports only with numpy<2.

    class FromStart(KMedoids):
        # Its own `init=` looks the rows up by value, which goes wrong on duplicates.
        def _initialize_medoids(self, *_: object) -> Ints:
            return start.copy()

    return FromStart(len(start), metric="precomputed", method="pam").fit(squares).medoid_indices_


BACKENDS = {"kmedoids": _faster_pam, "sklearn-extra": _classic_pam}


def cluster(X: Floats, k: int, random_state: int, init: str = "k-means++", backend: str = "kmedoids") -> Ints:
    if backend not in BACKENDS:
        raise ValueError(f"backend must be one of {', '.join(BACKENDS)}, not {backend!r}.")
    squares = shared(X, "squares", lambda: square_matrix(X))
    medoids = BACKENDS[backend](squares, starting_rows(X, k, random_state, init))
    return squares[np.sort(medoids)].argmin(axis=0)
