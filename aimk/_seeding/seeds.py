"""Chooses the starting rows by hybrid distance (Section 2.4, and steps 4 to 8 of Section 2.5)."""

import numpy as np

from aimk._geometry import Space
from aimk._kernels import LANES, kernel, lanes_above, lowest_bit, panel_squares, to_panels
from aimk._progress import stage
from aimk._types import Floats, Ints

Scale = tuple[float, float]


def _scale(smallest: float, largest: float) -> Scale:
    """The offset and the divisor that map a range onto [0, 1]. An empty range maps to zero."""
    if largest == smallest:
        return float(smallest), np.inf
    return float(smallest), float(largest - smallest)


@kernel
def _next_seed(
    X: Floats, panels: Floats, density: Floats, seed: int, lam: float, scales: tuple[Scale, Scale],
    nearest: Floats,
) -> int:  # fmt: skip
    """Step 7: lower each row's smallest H by the newest seed, and return the row where it stays largest.

    `X` has shape (n, d), and `panels` holds the same rows. `density` and `nearest` have one value for each
    lane of the panels. `nearest` is each row's smallest H so far, and -inf for a seed or a spare lane.
    """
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
            hybrid = lam * (apart * apart) + (1 - lam) * (dense * dense)  # Equation 4
            smallest[lane] = hybrid if hybrid < smallest[lane] else smallest[lane]
        hits = lanes_above(smallest, largest)
        while hits:
            winner = panel * LANES + lowest_bit(hits)
            largest = nearest[winner]
            hits = lanes_above(smallest, largest)
    return winner


def choose_seeds(space: Space, density: Floats, n_clusters: int, lam: float) -> Ints:
    """The densest row, then again and again the row whose smallest H to the chosen ones is largest."""
    rows = [int(density.argmax())]  # Step 5
    if n_clusters == 1:
        return np.array(rows)
    X = space.X
    # The extreme sums of two densities are those of the two smallest and of the two largest.
    ends = np.partition(density, (1, -2))
    density_scale = _scale(ends[0] + ends[1], ends[-1] + ends[-2])
    if lam:
        scales = (_scale(*space.distance_range), density_scale)
        panels = to_panels(X)
    else:  # Distances have no weight, so these only stand in.
        scales = ((0.0, 1.0), density_scale)
        panels = to_panels(X[:1])
    spare_lanes = -len(X) % LANES
    padded = np.concatenate([density, np.zeros(spare_lanes)])
    nearest = np.concatenate([np.full(len(X), np.inf), np.full(spare_lanes, -np.inf)])
    with stage("Seeds", n_clusters - 1) as advance:
        while len(rows) < n_clusters:
            rows.append(_next_seed(X, panels, padded, rows[-1], float(lam), scales, nearest))
            advance(1)
    return np.array(rows)
