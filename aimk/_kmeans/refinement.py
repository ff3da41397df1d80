"""Our extension: a deterministic search that lowers the SSE of a k-means result.

Each attempt adds a few centres where the error is large, runs k-means, merges back to k clusters by Ward's
cost, and runs k-means and Hartigan's moves. Only a lower SSE is kept. Attempts alternate between two ways
to add centres: splitting clusters cures a centre that serves two groups, and placing centres on costly rows
gives outliers their own.
"""

import numpy as np

from aimk._kernels import squares_to_own, squares_to_panels, to_panels
from aimk._kmeans.hartigan import hartigan
from aimk._kmeans.rounds import Clustering, assign, lloyd, sse_of
from aimk._progress import stage
from aimk._types import Floats

# The search ends after this many attempts in a row without progress, or after so many in all.
_PATIENCE = 8
_MOST_ATTEMPTS = 200
# An SSE below this share of the best counts as progress.
_PROGRESS = 1 - 1e-4
# Hartigan's moves rarely gain 2%, so they are spared on a trial that is worse than this.
_PROMISING = 1.02
# An attempt adds 3 centres and one more for every 10 clusters. Beyond 40, most would be merged back unused.
_FEWEST_ADDED, _CLUSTERS_PER_ADDED, _MOST_ADDED = 3, 10, 40
# Once half of the patience is spent, costly rows get this many times the centres, to shake more loose.
_LATE_WIDENING = 3
# Rows that compete for each added centre.
_CANDIDATES = 4
# The two halves of a split centre start this many times closer than its farthest row.
_SPLIT_CLOSENESS = 100
# Rounds of k-means with the added centres, and after merging back. A trial need not converge to be judged.
_SPREAD_ROUNDS, _SETTLE_ROUNDS = 10, 30
# Multiples of the golden ratio fill [0, 1) evenly, and stand in for random draws.
_GOLDEN = (5**0.5 - 1) / 2


def _split_worst(X: Floats, best: Clustering, errors: Floats, count: int) -> Floats:
    """Replace each of the worst centres by two, a short way towards and away from its farthest row."""
    centers = best.centers.copy()
    worst = np.argsort(-np.bincount(best.labels, errors, len(centers)), kind="stable")[:count]
    farthest = [np.where(best.labels == cluster, errors, -1).argmax() for cluster in worst]
    steps = (X[farthest] - centers[worst]) / _SPLIT_CLOSENESS
    centers[worst] -= steps
    return np.vstack([centers, centers[worst] + 2 * steps])


def _add_costly_rows(
    X: Floats, panels: Floats, best: Clustering, errors: Floats, count: int, turn: int
) -> Floats:
    """Greedy k-means++, with evenly spread quantiles of the error in the place of random draws."""
    rows: list[int] = []
    for _ in range(count):
        offset = (turn + len(rows) + 1) * _GOLDEN % 1
        quantiles = (np.arange(_CANDIDATES) + offset) / _CANDIDATES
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


def _clusters_to_split(widest: int, failures: int) -> int:
    """After every second failure, about a quarter fewer: a small change succeeds where a large one fails."""
    quarters_given_up = failures // 2
    fewer = quarters_given_up * (widest + 3) // 4  # The 3 rounds one quarter up.
    return max(1, widest - fewer)


def _grown_centers(X: Floats, panels: Floats, best: Clustering, attempt: int, failures: int) -> Floats:
    """The best centres so far, with the extra ones of this attempt."""
    n_clusters = len(best.centers)
    room = min(n_clusters, len(X) - n_clusters)
    widest = min(room, _FEWEST_ADDED + n_clusters // _CLUSTERS_PER_ADDED, _MOST_ADDED)
    errors = squares_to_own(X, best.centers, best.labels)
    if attempt % 2 == 0:
        return _split_worst(X, best, errors, _clusters_to_split(widest, failures))
    count = widest if failures < _PATIENCE // 2 else min(room, _LATE_WIDENING * widest)
    return _add_costly_rows(X, panels, best, errors, count, attempt * widest)


def _search(X: Floats, start: Clustering) -> Clustering:
    panels = to_panels(X)
    best = _lower(start, hartigan(X, start))
    failures = 0
    with stage("Refining", None) as advance:
        for attempt in range(_MOST_ATTEMPTS):
            if failures == _PATIENCE or best.sse == 0:
                break
            grown = lloyd(X, _grown_centers(X, panels, best, attempt, failures), _SPREAD_ROUNDS)
            trial = lloyd(X, _merge_back(grown, len(start.centers)), _SETTLE_ROUNDS)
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
