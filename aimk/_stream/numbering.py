"""Numbers new clusters after the old ones that they replace."""

import numpy as np

from aimk._kmeans import nearest_centers
from aimk._stream.micro_clusters import MicroClusters
from aimk._types import Floats, Ints


def persistent_order(centers: Floats, old_points: MicroClusters) -> Ints:
    """Return the order of `centers` in which the earlier rows, `old_points`, tend to keep their labels.

    Pairs of an old and a new cluster are matched greedily, by the weight that they share. So the larger part
    of a split cluster keeps its number, as does the larger of two that merge. The rest get the free numbers.
    """
    n_clusters = len(centers)
    old, new = old_points.labels, nearest_centers(old_points.means, centers)
    pairs, pair_of_point = np.unique(old * n_clusters + new, return_inverse=True)
    overlaps = np.bincount(pair_of_point, old_points.weights)
    order, is_placed = np.full(n_clusters, -1), np.zeros(n_clusters, bool)
    for pair in pairs[np.argsort(-overlaps, kind="stable")].tolist():
        number, cluster = divmod(pair, n_clusters)
        if number < n_clusters and order[number] < 0 and not is_placed[cluster]:
            order[number], is_placed[cluster] = cluster, True
    order[order < 0] = np.flatnonzero(~is_placed)
    return order
