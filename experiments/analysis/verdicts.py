"""A verdict on each printed value."""

import math

from experiments.analysis.ranks import rounded
from experiments.analysis.results import Score
from experiments.cells.job import Gap

VERDICTS = ("exact", "within-noise", "differs", "missing")
_STANDARD_ERRORS = 3


def verdict_on(ours: Score | Gap, paper: float, paper_runs: int) -> str:
    """The paper gives no deviations, so ours stands for both sides."""
    if isinstance(ours, Gap):
        return "missing"
    if rounded(ours.value) == paper:
        return "exact"
    standard_error = ours.sd * math.sqrt(1 / ours.runs + 1 / paper_runs)
    return "within-noise" if abs(ours.value - paper) <= _STANDARD_ERRORS * standard_error else "differs"
