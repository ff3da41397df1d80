"""Tables 9 to 11: AIMK-RS on the large sets."""

import numpy as np

from experiments.analysis.ranks import as_printed
from experiments.analysis.results import Results
from experiments.output.model import Finding, Section, standing_by_count
from experiments.parts._tables import score_section
from experiments.plan.grids import Grid


def _findings(results: Results, grid: Grid) -> list[Finding]:
    grid = results.complete(Grid(grid.datasets, [v for v in grid.variants if not v.method.is_own]))
    is_ours = np.array([variant.method.name == "aimk-rs" for variant in grid.variants])
    if not grid.datasets or not is_ours.any() or is_ours.all():
        return []
    scores = as_printed(results.matrix(grid, "acc"))
    n_held = int(np.count_nonzero(scores[:, is_ours].max(axis=1) > scores[:, ~is_ours].max(axis=1)))
    return [
        Finding(
            f"It has the best mean ACC on {n_held} of the {len(scores)} large data sets at hand.",
            "That is with its λ picked by the true labels.",
            "On large data, AIMK on a small sample of the rows (AIMK-RS) beats the usual starts of k-means.",
            standing_by_count(n_held, len(scores)),
        )
    ]


def build(number: int, metric: str, results: Results) -> Section:
    grid = results.grids["large"]
    section = score_section(results, grid, number, metric, "Large data sets")
    if metric == "acc":
        section.introduction += (
            " AIMK-RS runs AIMK on √n random rows out of n, and then k-means on all of them."
        )
        section.findings = _findings(results, grid)
    return section
