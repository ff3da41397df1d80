"""Chooses the starting rows by hybrid distance (Definition 2.6, steps 5 to 8)."""

import numpy as np

from aimk._geometry.space import Space
from aimk._kernels.distance import to_panels
from aimk._kernels.jit import kernel
from aimk._kernels.simd import LANES, lanes_above, lowest_bit, panel_squares
from aimk._progress import stage
from aimk._types import Floats, Ints

Scale = tuple[float, float]


def _scale(smallest: float, largest: float) -> Scale:
    """Offset and divisor that map a range onto [0, 1]; an empty range maps to zero."""
    return float(smallest), float(largest - smallest) or np.inf


@kernel
def _next_seed(
    X: Floats, panels: Floats, density: Floats, seed: int, lam: float, scales: tuple[Scale, Scale],
    nearest: Floats,
) -> int:  # fmt: skip
    """Lower each row's smallest H by the newest seed, and return the row where it stays largest."""
    (d_min, d_range), (p_min, p_range) = scales
    squares, seed_density = np.zeros(LANES), density[seed]
    nearest[seed] = -np.inf
    winner, largest = 0, -1.0
    for panel in range(len(nearest) // LANES):
        if lam:
            panel_squares(panels, panel, X, seed, squares)
        densities, smallest = density[panel * LANES :], nearest[panel * LANES :]
        for lane in range(len(squares)):
            apart = (np.sqrt(squares[lane]) - d_min) / d_range if lam else 0.0
            dense = ((densities[lane] + seed_density) - p_min) / p_range
            hybrid = lam * (apart * apart) + (1 - lam) * (dense * dense)
            smallest[lane] = hybrid if hybrid < smallest[lane] else smallest[lane]
        hits = lanes_above(smallest, largest)
        while hits:
            winner = panel * LANES + lowest_bit(hits)
            largest = nearest[winner]
            hits = lanes_above(smallest, largest)
    return winner


def choose_seeds(space: Space, density: Floats, n_clusters: int, lam: float) -> Ints:
    """The densest row, then again and again the row whose smallest H to the chosen ones is largest."""
    rows = [int(density.argmax())]
    if n_clusters == 1:
        return np.array(rows)
    X, spare = space.X, -len(density) % LANES
    ends = np.partition(density, (1, -2))
    scales = (
        _scale(*space.distance_range) if lam else (0.0, 1.0),
        _scale(ends[0] + ends[1], ends[-1] + ends[-2]),
    )
    panels = to_panels(X if lam else X[:1])
    padded = np.concatenate([density, np.zeros(spare)])
    nearest = np.concatenate([np.full(len(X), np.inf), np.full(spare, -np.inf)])
    with stage("Seeds", n_clusters - 1) as advance:
        while len(rows) < n_clusters:
            rows.append(_next_seed(X, panels, padded, rows[-1], float(lam), scales, nearest))
            advance(1)
    return np.array(rows)
