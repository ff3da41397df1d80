"""Our extension: a deterministic search that lowers the SSE of a k-means result.

Each attempt adds a few centres where the error is large, runs k-means, merges back to k clusters by Ward's
cost, and runs k-means and Hartigan's moves. Only a lower SSE is kept. Attempts alternate between two ways
to add centres: splitting clusters cures a centre that serves two groups, and placing centres on costly rows
gives outliers their own.
"""

import numpy as np

from aimk._hartigan import hartigan
from aimk._kernels.distance import squares_to_own, squares_to_panels, to_panels
from aimk._kmeans import Clustering, assign, lloyd, sse_of
from aimk._progress import stage
from aimk._types import Floats

_PATIENCE = 8
_MOST_ADDED = 40
_MOST_ATTEMPTS = 200
_PROGRESS = 1 - 1e-4
_PROMISING = 1.02
_CANDIDATES = 4
_SPREAD_ROUNDS = 10
_SETTLE_ROUNDS = 30
_GOLDEN = (5**0.5 - 1) / 2


def _split_worst(X: Floats, best: Clustering, errors: Floats, count: int) -> Floats:
    """Replace each of the worst centres by two, a short way towards and away from its farthest row."""
    centers = best.centers.copy()
    worst = np.argsort(-np.bincount(best.labels, errors, len(centers)), kind="stable")[:count]
    farthest = [np.where(best.labels == cluster, errors, -1).argmax() for cluster in worst]
    steps = (X[farthest] - centers[worst]) / 100
    centers[worst] -= steps
    return np.vstack([centers, centers[worst] + 2 * steps])


def _add_costly_rows(
    X: Floats, panels: Floats, best: Clustering, errors: Floats, count: int, turn: int
) -> Floats:
    """Greedy k-means++, with evenly spread quantiles of the error in the place of random draws."""
    rows: list[int] = []
    for _ in range(count):
        quantiles = (np.arange(_CANDIDATES) + (turn + len(rows) + 1) * _GOLDEN % 1) / _CANDIDATES
        running = np.cumsum(errors)
        candidates = np.searchsorted(running, quantiles * running[-1])
        remaining = np.minimum(squares_to_panels(X[candidates], panels, len(X)), errors)
        choice = remaining.sum(axis=1).argmin()
        rows.append(candidates[choice])
        errors = remaining[choice]
    return np.vstack([best.centers, X[rows]])


def _merge_back(grown: Clustering, n_clusters: int) -> Floats:
    """Join the pairs of clusters that cost least by Ward's rule until `n_clusters` are left."""
    centers, sizes = grown.centers.copy(), np.bincount(grown.labels).astype(float)
    costs = squares_to_panels(centers, to_panels(centers), len(centers)) / np.add.outer(1 / sizes, 1 / sizes)
    np.fill_diagonal(costs, np.inf)
    alive = np.ones(len(centers), bool)
    for _ in range(len(centers) - n_clusters):
        kept, gone = divmod(int(costs.argmin()), len(centers))
        sizes[kept] += sizes[gone]
        centers[kept] += (centers[gone] - centers[kept]) * (sizes[gone] / sizes[kept])
        alive[gone] = False
        fresh = np.square(centers - centers[kept]).sum(axis=1) / (1 / sizes + 1 / sizes[kept])
        costs[kept] = costs[:, kept] = np.where(alive, fresh, np.inf)
        costs[gone] = costs[:, gone] = costs[kept, kept] = np.inf
    return centers[alive]


def _lower(first: Clustering, second: Clustering) -> Clustering:
    return second if second.sse < first.sse else first


def _search(X: Floats, start: Clustering) -> Clustering:
    n_clusters, panels = len(start.centers), to_panels(X)
    best, failures = _lower(start, hartigan(X, start)), 0
    widest = min(n_clusters, len(X) - n_clusters, 3 + n_clusters // 10, _MOST_ADDED)
    with stage("Refining", None) as advance:
        for attempt in range(_MOST_ATTEMPTS):
            if failures == _PATIENCE or best.sse == 0:
                break
            errors = squares_to_own(X, best.centers, best.labels)
            if attempt % 2:
                count = (
                    widest if failures < _PATIENCE // 2 else min(n_clusters, len(X) - n_clusters, 3 * widest)
                )
                centers = _add_costly_rows(X, panels, best, errors, count, attempt * widest)
            else:
                centers = _split_worst(X, best, errors, max(1, widest - failures // 2 * (widest + 3) // 4))
            trial = lloyd(X, _merge_back(lloyd(X, centers, _SPREAD_ROUNDS), n_clusters), _SETTLE_ROUNDS)
            if trial.sse < best.sse * _PROMISING and trial.sse != best.sse:
                trial = hartigan(X, trial)
            failures = 0 if trial.sse < best.sse * _PROGRESS else failures + 1
            best = _lower(best, trial)
            advance(1)
    return best


def refine(X: Floats, start: Clustering) -> Clustering:
    """A clustering with the same number of centres and an SSE no higher."""
    best = _search(X, start) if 1 < len(start.centers) < len(X) else start
    # K-means may have stopped at its last round, or kept ties: hand back the labels that `predict` gives.
    labels = assign(X, best.centers).labels
    return _lower(best._replace(labels=labels, sse=sse_of(X, best.centers, labels)), start)
