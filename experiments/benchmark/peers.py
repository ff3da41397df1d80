"""The k-means of vector search. Each trains, labels all rows as our fit does, and returns the centres."""

import importlib.util
from collections.abc import Callable

import numpy as np

from aimk._kernels import thread_count
from aimk._types import Floats, Matrix

FAISS, SUPERKMEANS = "faiss", "SuperKMeans"


def faiss_centers(X: Matrix, k: int, **settings: int) -> Floats:
    import faiss

    rows = np.ascontiguousarray(X, np.float32)
    # That setting only silences a warning.
    model = faiss.Kmeans(rows.shape[1], k, min_points_per_centroid=1, **settings)
    model.train(rows)
    model.assign(rows)
    return np.asarray(model.centroids, np.float64)


def superkmeans_centers(X: Matrix, k: int) -> Floats:
    from superkmeans import SuperKMeans

    rows = np.ascontiguousarray(X, np.float32)
    model = SuperKMeans(k, rows.shape[1], hierarchical=True, n_threads=thread_count())
    centers = model.train(rows)
    model.assign(rows, centers)
    return np.asarray(centers, np.float64)


def installed_peers() -> dict[str, Callable[..., Floats]]:
    """By name. Not every system has a wheel of each."""
    peers: dict[str, Callable[..., Floats]] = {FAISS: faiss_centers, SUPERKMEANS: superkmeans_centers}
    return {name: fit for name, fit in peers.items() if importlib.util.find_spec(name.lower()) is not None}
