"""Tree, skeleton, threshold and density: all of AIMK that depends on neither k nor λ."""

from dataclasses import dataclass

import numpy as np

from aimk._density import density_of
from aimk._geometry.space import Space
from aimk._skeleton import degrees_of, skeleton_degree, threshold_of
from aimk._types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Analysis:
    """What `analyze` returns.

    Attributes
    ----------
    edges : ndarray of shape (n_samples - 1, 2)
        The minimum spanning tree as (parent, child) rows, in the order in which Prim's algorithm adds them.
    weights : ndarray of shape (n_samples - 1,)
        The lengths of those edges.
    skeleton : ndarray of shape (n_skeleton_points,)
        The rows of the skeleton points, ascending.
    threshold : float
        The radius within which rows are neighbours.
    density : ndarray of shape (n_samples,)
        Each row's density. Its whole part is the number of neighbours.
    """

    edges: Ints
    weights: Floats
    skeleton: Ints
    threshold: float
    density: Floats


def analysis_of(space: Space, rule: str = "max") -> Analysis:
    edges, weights = space.tree
    degrees = degrees_of(edges)
    skeleton = np.flatnonzero(degrees >= skeleton_degree(edges, degrees))
    threshold = threshold_of(edges, weights, skeleton, rule)
    return Analysis(edges, weights, skeleton, threshold, density_of(space, threshold))
