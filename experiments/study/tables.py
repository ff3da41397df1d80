"""A study's tables of means and ranks."""

import math
from typing import NamedTuple

import numpy as np

from aimk._types import Floats
from experiments.analysis.significance import average_ranks, without_noise
from experiments.cells.job import Gap
from experiments.output.model import Entry, Table, listed, marked
from experiments.study.metrics import Metric
from experiments.study.runs import Study, applies

_SHOWN_DIGITS = 4
_LARGEST_PLAIN, _SMALLEST_PLAIN = 1e7, 1e-3  # Beyond these, numbers are shown with an exponent.


class Ranked(NamedTuple):
    """The part of a study in which every variant has a value for every case, by their places."""

    cases: list[int]
    variants: list[int]
    scores: Floats
    """Cases × variants, negated if lower is better."""

    @property
    def ranks(self) -> Floats:
        return average_ranks(self.scores)


def ranked_part(study: Study, metric: Metric) -> Ranked:
    means = study.summary(metric)
    variants = np.flatnonzero(~np.isnan(means).all(axis=0))
    cases = np.flatnonzero(~np.isnan(means[:, variants]).any(axis=1)) if len(variants) else variants
    scores = without_noise(means[np.ix_(cases, variants)])
    return Ranked(cases.tolist(), variants.tolist(), scores if metric.higher_is_better else -scores)


def file_stem(*words: str) -> str:
    """A user's names can hold anything, and a file's name cannot."""
    return "_".join("".join(c if c.isalnum() or c in "-+" else "_" for c in word) for word in words)


def _number_format(values: Floats) -> str:
    """One for a whole row: four decimals for scores, and fewer as the numbers grow."""
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    if largest >= _LARGEST_PLAIN or 0 < largest < _SMALLEST_PLAIN:
        return f".{_SHOWN_DIGITS - 1}e"
    whole_digits = int(math.log10(largest)) if largest >= 1 else 0
    return f".{max(0, _SHOWN_DIGITS - whole_digits)}f"


def _rank_entries(study: Study, ranked: Ranked) -> list[Entry]:
    ranks = np.full(len(study.variants), np.nan)
    if ranked.cases:
        ranks[ranked.variants] = ranked.ranks
    return marked(ranks, ".2f", min)


def left_out_notes(study: Study, metric: Metric, ranked: Ranked) -> list[str]:
    titles = [case.title for place, case in enumerate(study.cases) if place not in ranked.cases]
    if not titles:
        return []
    return [
        f"Left out of the ranks and tests by {metric.title}, as not every method has a value there: "
        f"{listed(titles)}."
    ]


def _gap_entry(study: Study, metric: Metric, case: int, variant: int) -> Entry:
    if gap := study.gap(study.cases[case], study.variants[variant], metric):
        return Entry(gap.status, verdict="missing", detail="" if gap.is_failure else gap.reason)
    return Entry("undefined" if applies(metric, study.cases[case]) else "no labels", verdict="missing")


def mean_table(study: Study, metric: Metric, ranked: Ranked) -> Table:
    means, deviations = study.summary(metric), study.summary(metric, "std")
    columns = ["Dataset", *(variant.title for variant in study.variants)]
    table = Table(file_stem("study", metric.name), f"{metric.title}: mean ± standard deviation", columns, [])
    for row, case in enumerate(study.cases):
        spec = _number_format(means[row])
        entries = marked(means[row], spec, max if metric.higher_is_better else min)
        for column, entry in enumerate(entries):
            if not entry.text:
                entries[column] = _gap_entry(study, metric, row, column)
            elif not np.isnan(deviations[row, column]):
                entries[column] = entry._replace(text=f"{entry.text} ± {deviations[row, column]:{spec}}")
        table.rows.append([Entry(case.title), *entries])
    table.summary_rows.append([Entry("Mean rank"), *_rank_entries(study, ranked)])
    table.notes = [
        f"{metric.direction} The best of a row is bold. A method that ran once shows no deviation."
    ]
    table.notes += left_out_notes(study, metric, ranked)
    for (case, variant), gap in study.outcomes.items():
        if isinstance(gap, Gap) and gap.status == "skipped":
            table.notes.append(f"{variant.method.title} on {case.title}, skipped: {gap.reason}.")
    table.notes = list(dict.fromkeys(table.notes))
    return table


def rank_table(study: Study, ranked: dict[Metric, Ranked]) -> Table:
    columns = [_rank_entries(study, part) for part in ranked.values()]
    rows = [
        [Entry(variant.title), *entries] for variant, *entries in zip(study.variants, *columns, strict=True)
    ]
    counts = [Entry(str(len(part.cases))) for part in ranked.values()]
    table = Table("study_ranks", "Mean ranks", ["Method", *(metric.title for metric in ranked)], rows)
    table.summary_rows.append([Entry("Cases ranked"), *counts])
    table.notes = [
        "In each case the methods are ranked by their mean, with 1 for the best and ties averaged. Every "
        "setting of a method is ranked by itself."
    ]
    for metric, part in ranked.items():
        table.notes += left_out_notes(study, metric, part)
    return table
