"""Whether methods differ over data sets (Demšar, 2006; Benavoli et al., 2016). Higher scores are better."""

from itertools import combinations

import numpy as np
from scipy import stats

from aimk._types import Floats
from experiments.analysis.ranks import rounded

ALPHA = 0.05


def _comparable(scores: Floats) -> Floats:
    return np.vectorize(rounded)(scores)


def average_ranks(scores: Floats) -> Floats:
    """Each column's mean rank over the rows, with ties averaged."""
    return stats.rankdata(-_comparable(scores), axis=1).mean(axis=0)


def friedman(scores: Floats) -> float | None:
    """The p-value, or None where the test does not apply."""
    scores = _comparable(scores)
    if scores.shape[1] < 3 or len(scores) < 2 or not np.ptp(scores, axis=1).any():
        return None
    return float(stats.friedmanchisquare(*scores.T).pvalue)


def wilcoxon(first: Floats, second: Floats) -> float:
    """The two-sided p-value, exact also with ties. Data sets on which both score the same drop out."""
    differences = _comparable(_comparable(first) - _comparable(second))
    differences = differences[differences != 0]
    # SciPy's exact test takes no ties, and its permutation test is too slow for all pairs of methods.
    doubled_ranks = (2 * stats.rankdata(np.abs(differences))).astype(int)
    chances = np.ones(1)
    for rank in doubled_ranks:
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    smaller = min(doubled_ranks[differences > 0].sum(), doubled_ranks[differences < 0].sum())
    return min(1.0, 2 * float(chances[: smaller + 1].sum()))


def holm(p_values: Floats) -> Floats:
    order, adjusted = np.argsort(p_values), np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(p_values), 0, -1))
    return np.minimum(adjusted, 1)


def pairwise(scores: Floats) -> Floats:
    """Holm-corrected Wilcoxon p-values between all columns, as a symmetric matrix."""
    pairs, matrix = list(combinations(range(scores.shape[1]), 2)), np.ones((scores.shape[1],) * 2)
    corrected = holm(np.array([wilcoxon(scores[:, a], scores[:, b]) for a, b in pairs]))
    for (a, b), p_value in zip(pairs, corrected, strict=True):
        matrix[a, b] = matrix[b, a] = p_value
    return matrix


def cliques(p_values: Floats) -> list[tuple[int, int]]:
    """With the methods in rank order, the longest runs (first, last) in which no two differ."""
    runs: list[tuple[int, int]] = []
    for first in range(len(p_values)):
        last = first
        while last + 1 < len(p_values) and (p_values[first : last + 1, last + 1] >= ALPHA).all():
            last += 1
        if last > first and (not runs or last > runs[-1][1]):
            runs.append((first, last))
    return runs
