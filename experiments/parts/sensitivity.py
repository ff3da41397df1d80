"""Tables 2 to 4: AIMK at five λ."""

import numpy as np

from experiments.analysis.ranks import as_printed
from experiments.analysis.results import Results
from experiments.output.model import Finding, Section, standing_by_count
from experiments.parts._tables import score_section
from experiments.plan.grids import Grid


def _findings(results: Results, grid: Grid) -> list[Finding]:
    grid = results.complete(Grid(grid.datasets, [v for v in grid.variants if v.method.name == "aimk"]))
    is_end = np.array([variant.lam in (0, 1) for variant in grid.variants])
    if not grid.datasets or is_end.sum() != 2 or is_end.all():
        return []
    scores = as_printed(results.matrix(grid, "acc"))
    shortfalls = scores.max(axis=1) - scores[:, is_end].max(axis=1)
    n_held = int(np.count_nonzero(shortfalls == 0))
    return [
        Finding(
            f"On {n_held} of {len(scores)} data sets, no other λ beats the better of 0 and 1.",
            f"The most that another λ gains is {shortfalls.max():.4f} in ACC." if shortfalls.any() else "",
            "It is enough to try λ=0 and λ=1.",
            standing_by_count(n_held, len(scores)),
        )
    ]


def build(number: int, metric: str, results: Results) -> Section:
    grid = results.grids["lambda"]
    section = score_section(results, grid, number, metric, "Sensitivity to λ")
    if metric == "acc":
        section.findings = _findings(results, grid)
    return section
