"""The best possible clustering of one feature, by dynamic programming.

Clusters on a line are runs of the sorted values. With S a run's weighted sum and W its weight, the SSE is a
constant less the sum of S² / W, which is called the *gain* here. The time grows as k n log n, and the memory
as n.
"""

from collections.abc import Callable

import numpy as np

from aimk._kernels import kernel
from aimk._progress import stage
from aimk._types import Floats, Ints


@kernel
def _add_a_run(sums: Floats, totals: Floats, gains: Floats, new_gains: Floats, cuts: Ints) -> None:
    """From the best gains of the first i values in r runs, those in r + 1 runs.

    All arrays have shape (n + 1,).

    The best start of the last run never falls as i grows. So each i is bracketed by two that are already
    solved.
    """
    n_values, step = len(sums) - 1, 1
    while 2 * step <= n_values:
        step *= 2
    while step:
        for stop in range(step, n_values + 1, 2 * step):
            low = cuts[stop - step]
            high = cuts[stop + step] if stop + step <= n_values else n_values
            best, best_cut = -np.inf, low
            for cut in range(low, high + 1 if high < stop else stop):
                run_sum, run_total = sums[stop] - sums[cut], totals[stop] - totals[cut]
                gain = gains[cut] + (run_sum * run_sum / run_total if run_total > 0 else 0.0)
                if gain > best:
                    best, best_cut = gain, cut
            new_gains[stop], cuts[stop] = best, best_cut
        step //= 2


def _best_gains(values: Floats, weights: Floats, n_runs: int, report: Callable[[int], None]) -> Floats:
    """For each i from 0 to n, of the first i values. It is -inf where they are too few."""
    sums, totals = np.append(0, np.cumsum(values * weights)), np.append(0, np.cumsum(weights))
    gains = np.append(-np.inf, sums[1:] ** 2 / totals[1:])
    for _ in range(n_runs - 1):
        gains, before = np.full(len(gains), -np.inf), gains
        _add_a_run(sums, totals, before, gains, np.zeros(len(gains), np.int64))
        report(len(values))
    return gains


def _run_starts(values: Floats, weights: Floats, n_runs: int, report: Callable[[int], None]) -> list[int]:
    """Finds the middle cut from both ends, and then each half by itself, so that no table of cuts is kept."""
    if n_runs == 1:
        return [0]
    values = values - (values * weights).sum() / weights.sum()
    n_left = n_runs // 2
    from_left = _best_gains(values, weights, n_left, report)
    from_right = _best_gains(values[::-1], weights[::-1], n_runs - n_left, report)[::-1]
    cut = int((from_left + from_right).argmax())
    left = _run_starts(values[:cut], weights[:cut], n_left, report)
    right = _run_starts(values[cut:], weights[cut:], n_runs - n_left, report)
    return left + [cut + start for start in right]


def _means(values: Floats, weights: Floats, starts: Ints) -> Floats:
    offsets = values - np.repeat(values[starts], np.diff(starts, append=len(values)))
    return values[starts] + np.add.reduceat(offsets * weights, starts) / np.add.reduceat(weights, starts)


def _with_narrowed_gaps(values: Floats, weights: Floats, n_runs: int) -> Floats:
    """Values with the same best cuts, on which a far outlier does not drown the others' sums in rounding.

    Cutting at the widest gaps gives some SSE. No best run can cross a gap that alone costs more, and so such
    a gap may shrink for as long as that stays true.
    """
    gaps = np.diff(values)
    starts = np.append(0, 1 + np.sort(np.argsort(-gaps, kind="stable")[: n_runs - 1]))
    offsets = values - np.repeat(_means(values, weights, starts), np.diff(starts, append=len(values)))
    unit = np.abs(offsets).max()
    sse = (weights * np.square(offsets / unit)).sum()
    with np.errstate(over="ignore"):
        widest_needed = 2 * np.sqrt(sse / weights[1:] + sse / weights[:-1])
        return np.append(0, np.cumsum(np.minimum(gaps / unit, widest_needed)))


def best_centers_on_a_line(values: Floats, weights: Floats, n_clusters: int) -> Floats:
    """The values are distinct, and more than the clusters. The result has shape (k, 1)."""
    order = np.argsort(values)
    values, weights = values[order], weights[order]
    with stage("Search", 2 * n_clusters * len(values)) as report:
        starts = _run_starts(_with_narrowed_gaps(values, weights, n_clusters), weights, n_clusters, report)
    return _means(values, weights, np.array(starts))[:, None]
