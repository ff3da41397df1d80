"""HD (Yang et al., 2017), **reconstructed**: the source's threshold and its CVN index could not be had.

It uses AIMK's density and hybrid distance with the 2% quantile of all distances as the threshold, and picks
one of five λ by the CVNN index (Liu et al., 2013), which needs no labels.
"""

import numpy as np

from aimk._geometry import Space
from aimk._kmeans import lloyd
from aimk._seeding import choose_seeds, density_of
from aimk._types import Floats, Ints
from baselines._pairs import pair_count, smallest_distances, square_blocks

_LAMBDAS = (0.0, 0.25, 0.5, 0.75, 1.0)


def distance_quantile(X: Floats, quantile: float) -> float:
    position = quantile * (pair_count(X) - 1)
    distances = smallest_distances(X, int(position) + 2)
    return float(np.interp(position, np.arange(len(distances)), distances))


def _nearest(distances: Floats, count: int) -> Ints:
    """For each row, the columns of its `count` smallest values, the lowest among equals."""
    cutoffs = np.partition(distances, count - 1, axis=1)[:, count - 1]
    rows, columns = np.nonzero(distances <= cutoffs[:, None])
    ordered = columns[np.lexsort((distances[rows, columns], rows))]
    return ordered[np.searchsorted(rows, np.arange(len(distances)))[:, None] + np.arange(count)]


def cvnn(X: Floats, partitions: list[Ints], k: int, n_neighbors: int) -> Floats:
    """Each partition's separation plus compactness, both relative to the worst. Lower is better."""
    count = min(n_neighbors, len(X) - 1)
    members = np.hstack([np.eye(k)[labels] for labels in partitions])
    neighbours, sums = np.empty((len(X), count), np.int64), np.empty_like(members)
    for rows, block in square_blocks(X):
        distances = np.sqrt(block)
        sums[rows] = distances @ members
        np.fill_diagonal(distances[:, rows], np.inf)
        neighbours[rows] = _nearest(distances, count)
    sizes = members.sum(axis=0)
    compactness = (
        ((sums * members).sum(axis=0) / np.maximum(sizes * (sizes - 1), 1)).reshape(-1, k).sum(axis=1)
    )
    foreign = [np.bincount(p, (p[neighbours] != p[:, None]).mean(axis=1), k) for p in partitions]
    separation = (np.array(foreign) / np.maximum(sizes.reshape(-1, k), 1)).max(axis=1)
    return separation / (separation.max() or 1) + compactness / (compactness.max() or 1)


def cluster(X: Floats, k: int, random_state: int, quantile: float = 0.02, n_neighbors: int = 10) -> Ints:
    space = Space(X)
    density = density_of(space, distance_quantile(X, quantile))
    partitions = [lloyd(X, X[choose_seeds(space, density, k, lam)]).labels for lam in _LAMBDAS]
    return partitions[int(cvnn(X, partitions, k, n_neighbors).argmin())]
