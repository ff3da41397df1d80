"""DBSCAN (Ester et al., 1996) with a radius found from the data. It ignores k, and labels noise -1."""

import numpy as np
from sklearn.cluster import DBSCAN
from sklearn.neighbors import NearestNeighbors

from aimk import analyze
from aimk._types import Floats, Ints


def knee_radius(X: Floats, min_samples: int) -> float:
    """The usual choice: where the sorted k-th neighbour distances lie farthest below their chord."""
    search = NearestNeighbors(n_neighbors=min(min_samples, len(X))).fit(X)
    distances = np.sort(search.kneighbors(X)[0][:, -1])
    return float(distances[(np.linspace(distances[0], distances[-1], len(X)) - distances).argmax()])


def cluster(X: Floats, k: int, random_state: int, radius: str = "knee", min_samples: int = 5) -> Ints:
    if radius not in ("knee", "aimk"):
        raise ValueError(f'radius must be "knee" or "aimk", not {radius!r}.')
    eps = analyze(X).threshold if radius == "aimk" else knee_radius(X, min_samples)
    # scikit-learn rounds distances its own way, so a row exactly at the radius needs a hair of room.
    return DBSCAN(eps=eps * (1 + 1e-9) or 1e-150, min_samples=min_samples).fit_predict(X)
