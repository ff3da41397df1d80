"""K-means: the paper's, which is frozen (`matlab`), and our search for a lower SSE.

To read the search, begin with `optimiser`, and go down through `ladder`, `search`, `swaps` and `moves` to
`partition`. `dense` and `sparse` are the two kinds of `points` that it runs on.
"""

from aimk._kmeans.canonical import canonical_rows
from aimk._kmeans.labelling import distances_to, nearest_centers, sse_to_nearest
from aimk._kmeans.matlab import MAX_ROUNDS, UNWEIGHTED, Clustering, assign, lloyd, means_of, sse_of
from aimk._kmeans.optimiser import optimise

__all__ = [
    "MAX_ROUNDS",
    "UNWEIGHTED",
    "Clustering",
    "assign",
    "canonical_rows",
    "distances_to",
    "lloyd",
    "means_of",
    "nearest_centers",
    "optimise",
    "sse_of",
    "sse_to_nearest",
]
