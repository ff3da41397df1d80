"""K-means from given centres: the paper's Lloyd, which is frozen, and our search for a lower SSE."""

from aimk._kmeans.refinement import refine
from aimk._kmeans.rounds import MAX_ROUNDS, Clustering, assign, lloyd, means_of, sse_of

__all__ = ["MAX_ROUNDS", "Clustering", "assign", "lloyd", "means_of", "refine", "sse_of"]
