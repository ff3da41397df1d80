"""K-means from given centres: the paper's Lloyd, which is frozen, and our search for a lower SSE."""

from aimk._kmeans.lloyd import MAX_ROUNDS, Clustering, assign, lloyd, means_of, sse_of
from aimk._kmeans.refine import refine

__all__ = ["MAX_ROUNDS", "Clustering", "assign", "lloyd", "means_of", "refine", "sse_of"]
