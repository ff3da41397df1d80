"""A verdict on each printed value."""

import math
from typing import NamedTuple

from experiments.analysis.printed import PRINTED_RUNS, Key, known_cause, printed_scores
from experiments.analysis.ranks import rounded
from experiments.analysis.study import Score
from experiments.cells.cell import Gap

VERDICTS = ("exact", "within-noise", "differs", "missing")
_STANDARD_ERRORS = 3


class Comparison(NamedTuple):
    """One row of scores.csv. Where the paper prints no value, `paper` is None and `verdict` empty."""

    key: Key
    ours: Score | Gap
    paper: float | None
    verdict: str

    @property
    def cause(self) -> str:
        if isinstance(self.ours, Gap):
            return f"{self.ours.status}: {self.ours.reason}"
        return known_cause(self.key) if self.verdict == "differs" else ""


def verdict_on(ours: Score | Gap, paper: float, paper_runs: int) -> str:
    """The paper gives no deviations, so ours stands for both sides."""
    if isinstance(ours, Gap):
        return "missing"
    if rounded(ours.value) == paper:
        return "exact"
    standard_error = ours.sd * math.sqrt(1 / ours.runs + 1 / paper_runs)
    return "within-noise" if abs(ours.value - paper) <= _STANDARD_ERRORS * standard_error else "differs"


def compare(key: Key, ours: Score | Gap) -> Comparison:
    paper = printed_scores().get(key)
    verdict = "" if paper is None else verdict_on(ours, paper, PRINTED_RUNS.get(key[2], 1))
    return Comparison(key, ours, paper, verdict)
