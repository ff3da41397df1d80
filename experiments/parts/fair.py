"""A ranking in which no method sees the labels: each λ of AIMK is a method of its own."""

import numpy as np

from aimk._types import Floats
from experiments.analysis import significance
from experiments.analysis.significance import ALPHA
from experiments.analysis.study import METRIC_TITLES, Study
from experiments.cells.grids import Grid
from experiments.cells.methods import Method
from experiments.output.model import Entry, Finding, Picture, Section, Table, plain_row
from experiments.parts._rank_diagram import rank_diagram
from experiments.parts._tables import grid_table, marked, method_notes, spelled_out

_INTRODUCTION = (
    "The paper's rank lets AIMK try two λ and keep the one that agrees better with the true labels. Here "
    "λ=0, λ=1 and auto (the lower SSE of the two) each compete alone, and tied ranks are averaged."
)


def _summary(study: Study, grid: Grid, floored: Grid) -> Table:
    sse, acc = study.matrix(floored, "sse"), study.matrix(floored, "acc")
    lowest = sse.min(axis=1, keepdims=True)
    ratios = np.divide(sse, lowest, out=np.ones_like(sse), where=lowest > 0)
    columns = {}
    for metric, title in METRIC_TITLES.items():
        ranks = significance.average_ranks(study.matrix(grid, metric))
        columns[f"{title} rank"] = marked([*ranks, np.nan], ".2f", min)
    columns |= {
        f"Mean {METRIC_TITLES[m]}": marked(study.matrix(floored, m).mean(0), ".4f", max)
        for m in ("acc", "ari")
    }
    columns["Sets with ACC above floor"] = marked(
        [*(acc[:, :-1] > acc[:, -1:]).sum(axis=0), np.nan], ".0f", max
    )
    columns["SSE / lowest"] = marked(np.exp(np.log(ratios).mean(axis=0)), ".3f", min)
    columns["Seconds"] = marked([*study.matrix(grid, "seconds").sum(axis=0), np.nan], ".2f", min)
    rows = [
        [Entry(v.title), *entries] for v, *entries in zip(floored.variants, *columns.values(), strict=True)
    ]
    note = (
        f"Over {len(grid.datasets)} data sets. SSE is the geometric mean of the ratio to the lowest on each "
        "set. Seconds is one run on one thread, summed over the sets. The floor is one cluster of all rows."
    )
    return Table(
        "fair",
        "Ranks without the labels",
        ["Method", *columns],
        rows[:-1],
        rows[-1:],
        [note, *method_notes(grid)],
    )


def _tests(grid: Grid, p_values: Floats) -> Table:
    titles = [variant.title for variant in grid.variants]
    rows = [
        [Entry(title), *(Entry("" if a == b else f"{p:.3f}", p < ALPHA) for b, p in enumerate(p_values[a]))]
        for a, title in enumerate(titles)
    ]
    title = f"Wilcoxon signed-rank tests on ACC: Holm-corrected p-values, bold below {ALPHA}"
    return Table("fair_wilcoxon", title, ["Method", *titles], rows, notes=method_notes(grid))


def _friedman(study: Study, grid: Grid) -> Table:
    p_values = {
        title: significance.friedman(study.matrix(grid, metric)) for metric, title in METRIC_TITLES.items()
    }
    rows = [plain_row(title, "does not apply" if p is None else f"{p:.3g}") for title, p in p_values.items()]
    return Table("fair_friedman", "Friedman test that all methods rank alike", ["Score", "p-value"], rows)


def _finding(grid: Grid, method: Method, ranks: Floats, p_values: Floats) -> Finding:
    own = np.array([variant.method == method for variant in grid.variants])
    differs, ahead = p_values[own][:, ~own] < ALPHA, ranks[own, None] < ranks[~own]
    wins, losses = ((differs & side).any(axis=0).sum() for side in (ahead, ~ahead))
    listed = ", ".join(f"{ranks[at]:.2f} for {grid.variants[at].title}" for at in np.flatnonzero(own))
    rival = np.where(own, np.inf, ranks).argmin()
    return Finding(
        f"Without the labels, {method.title} is significantly better than {wins or 'none'} and worse than "
        f"{losses or 'none'} of the {np.count_nonzero(~own)} other entries.",
        f"The mean ACC rank is {listed}. The best of the others, {spelled_out(grid.variants[rival].title)}, "
        f"has {ranks[rival]:.2f}.",
    )


def build(study: Study) -> Section:
    section, whole = Section("fair", "A fair ranking", _INTRODUCTION), study.grids["fair"]
    grid, floor = study.complete(whole), study.grids["floor"].variants
    if not grid.datasets:
        return section
    section.tables.append(_summary(study, grid, Grid(grid.datasets, grid.variants + floor)))
    if len(grid.variants) > 1:
        acc = study.matrix(grid, "acc")
        ranks, p_values = significance.average_ranks(acc), significance.pairwise(acc)
        section.tables += [_friedman(study, grid), _tests(grid, p_values)]
        caption = (
            "Mean ACC ranks. A bar joins methods of which no two differ by the corrected Wilcoxon tests."
        )
        figure = rank_diagram([variant.title for variant in grid.variants], ranks, p_values)
        section.pictures.append(Picture("fair_ranks", " ".join([caption, *method_notes(grid)]), figure))
        subjects = [m for m in grid.methods if len(grid.methods) > 1 and (m.name == "aimk" or m.is_own)]
        section.findings = [_finding(grid, method, ranks, p_values) for method in subjects]
    floored = Grid(
        [name for name in whole.datasets if name in study.grids["floor"].datasets], whole.variants + floor
    )
    for metric in ("acc", "ari"):
        title = f"{METRIC_TITLES[metric]} on each data set, beside the floor"
        section.tables.append(
            grid_table(study, floored, f"fair_{metric}", title, study.matrix(floored, metric), ".4f", max)
        )
    return section
