"""A ranking in which no method sees the labels: each λ of AIMK is a method of its own."""

from functools import partial

import numpy as np

from aimk._files import counted
from aimk._types import Floats
from experiments.analysis import significance
from experiments.analysis.ranks import as_printed
from experiments.analysis.results import METRIC_TITLES, Results
from experiments.analysis.significance import ALPHA, Duel
from experiments.output.duels import (
    DUEL_COLUMNS,
    HOW_DUELS_ARE_TESTED,
    duel_cells,
    duel_sentence,
    too_few_sets,
)
from experiments.output.model import (
    FAILS,
    HOLDS,
    PARTLY,
    UNCLEAR,
    Entry,
    Finding,
    Picture,
    Section,
    Table,
    marked,
    plain_row,
)
from experiments.parts._control import controls_of, duels_of
from experiments.parts._rank_diagram import rank_diagram
from experiments.parts._tables import METRIC_MEANINGS, grid_table, left_out_notes, method_notes, spelled_out
from experiments.plan.grids import Grid
from experiments.plan.variants import Variant

_INTRODUCTION = (
    "The paper's rank lets AIMK try two λ and keep the one that agrees better with the true labels. Here "
    "λ=0, λ=1 and auto each compete alone, and tied ranks are averaged. Auto keeps the λ of the lower SSE. "
    f"{METRIC_MEANINGS['sse']} {METRIC_MEANINGS['ari']}"
)

Duels = dict[tuple[Variant, Variant], Duel]


def _ranks(results: Results, grid: Grid, metric: str) -> Floats:
    return significance.average_ranks(as_printed(results.matrix(grid, metric)))


def _summary(results: Results, grid: Grid, floored: Grid) -> Table:
    """`floored` is the grid with the floor as its last variant."""
    sse, acc = results.matrix(floored, "sse"), results.matrix(floored, "acc")
    lowest = sse.min(axis=1, keepdims=True)
    ratios = np.divide(sse, lowest, out=np.ones_like(sse), where=lowest > 0)
    above_floor = (acc[:, :-1] > acc[:, -1:]).sum(axis=0)
    columns = {}
    for metric, title in METRIC_TITLES.items():
        columns[f"{title} rank"] = marked([*_ranks(results, grid, metric), np.nan], ".2f", min)
    for metric in ("acc", "ari"):
        columns[f"Mean {METRIC_TITLES[metric]}"] = marked(
            results.matrix(floored, metric).mean(axis=0), ".4f", max
        )
    columns["Sets with ACC above floor"] = marked([*above_floor, np.nan], ".0f", max)
    columns["SSE / lowest"] = marked(np.exp(np.log(ratios).mean(axis=0)), ".3f", min)
    columns["Seconds"] = marked([*results.matrix(grid, "seconds").sum(axis=0), np.nan], ".2f", min)
    rows = [
        [Entry(v.title), *entries] for v, *entries in zip(floored.variants, *columns.values(), strict=True)
    ]
    note = (
        f"Over {counted(len(grid.datasets), 'data set')}. SSE is the geometric mean of the ratio to the "
        "lowest on each set. Seconds is one run on one thread, with any work that runs share counted in "
        "full, summed over the sets. The floor is one cluster of all rows."
    )
    notes = [note, *left_out_notes(results, results.grids["fair"], grid, "this ranking"), *method_notes(grid)]
    return Table("fair", "Ranks without the labels", ["Method", *columns], rows[:-1], rows[-1:], notes)


def _control_table(grid: Grid, all_duels: list[Duels]) -> Table:
    table = Table(
        "fair_control", "One method against each other one, by ACC", ["Control", "Against", *DUEL_COLUMNS], []
    )
    table.notes = [f"{HOW_DUELS_ARE_TESTED} Each control is corrected by itself."]
    for duels in all_duels:
        for (control, other), duel in duels.items():
            table.rows.append([*plain_row(control.title, other.title), *duel_cells(duel, "{:+.4f}".format)])
        if (warning := too_few_sets(len(grid.datasets), len(duels))) and warning not in table.notes:
            table.notes.append(warning)
    table.notes += method_notes(grid)
    return table


def _all_pairs_table(grid: Grid, p_values: Floats) -> Table:
    titles = [variant.title for variant in grid.variants]
    rows = []
    for place, title in enumerate(titles):
        entries = [Entry(f"{p_value:.3f}", p_value < ALPHA) for p_value in p_values[place]]
        entries[place] = Entry("")
        rows.append([Entry(title), *entries])
    title = (
        "All pairs of methods, by ACC: Wilcoxon's p-values with Holm's correction over all, bold below "
        f"{ALPHA}"
    )
    return Table("fair_wilcoxon", title, ["Method", *titles], rows, notes=method_notes(grid))


def _friedman(results: Results, grid: Grid) -> Table:
    table = Table("fair_friedman", "Friedman test that all methods rank alike", ["Score", "p-value"], [])
    for metric, title in METRIC_TITLES.items():
        p_value = significance.friedman(as_printed(results.matrix(grid, metric)))
        table.rows.append(plain_row(title, "does not apply" if p_value is None else f"{p_value:.3g}"))
    return table


def _standing(outcomes: list[str]) -> str:
    if "worse" in outcomes:
        return FAILS
    if "better" not in outcomes:
        return UNCLEAR
    return HOLDS if set(outcomes) == {"better"} else PARTLY


def _findings(grid: Grid, duels: Duels, ranks: dict[Variant, float]) -> list[Finding]:
    findings = []
    for control in dict.fromkeys(control for control, _ in duels):
        own = {other: duel for (first, other), duel in duels.items() if first == control}
        rival = min(own, key=ranks.__getitem__)
        sentence = duel_sentence(
            control.title, {spelled_out(other.title): duel for other, duel in own.items()}
        )
        text = (
            f"Without the labels its mean rank by ACC is {ranks[control]:.2f}, and that of the best other "
            f"method, {spelled_out(rival.title)}, is {ranks[rival]:.2f}. "
            f"{too_few_sets(len(grid.datasets), len(duels))}"
        )
        finding = Finding(sentence, text.strip())
        if control.method.name == "aimk" and control.lam == "auto":
            claim = (
                "AIMK beats them too when it picks its λ without the labels (λ=auto), as it must in practice."
            )
            finding = finding._replace(claim=claim, standing=_standing([d.outcome for d in own.values()]))
        findings.append(finding)
    return findings


def _add_tests(section: Section, results: Results, grid: Grid) -> None:
    ranks = _ranks(results, grid, "acc")
    all_duels = [
        duels for control in controls_of(results, grid) if (duels := duels_of(results, grid, control))
    ]
    if all_duels:
        section.tables.append(_control_table(grid, all_duels))
    for duels in all_duels:
        section.findings += _findings(grid, duels, dict(zip(grid.variants, ranks, strict=True)))
    p_values = significance.pairwise(as_printed(results.matrix(grid, "acc")))
    section.tables += [_friedman(results, grid), _all_pairs_table(grid, p_values)]
    caption = "Mean ACC ranks. A bar joins methods of which no two differ in the tests of all pairs."
    draw = partial(rank_diagram, [variant.title for variant in grid.variants], ranks, p_values)
    section.pictures.append(Picture("fair_ranks", " ".join([caption, *method_notes(grid)]), draw))


def build(results: Results) -> Section:
    section, whole = Section("fair", "A fair ranking", _INTRODUCTION), results.grids["fair"]
    grid, floor = results.complete(whole), results.grids["floor"]
    if grid.datasets:
        section.tables.append(_summary(results, grid, Grid(grid.datasets, grid.variants + floor.variants)))
        if len(grid.variants) > 1:
            _add_tests(section, results, grid)
    floored = Grid(
        [name for name in whole.datasets if name in floor.datasets], whole.variants + floor.variants
    )
    for metric in ("acc", "ari"):
        title = f"{METRIC_TITLES[metric]} on each data set, beside the floor"
        values = results.matrix(floored, metric)
        section.tables.append(grid_table(results, floored, f"fair_{metric}", title, values, ".4f", max))
    return section
