"""AIMK, plain and refined, against the k-means that people use today."""

import numpy as np

from aimk._types import Floats
from experiments.analysis.study import Study
from experiments.cells.grids import Grid
from experiments.output.model import Entry, Finding, Section, Table
from experiments.parts._tables import grid_table, marked, method_notes

_REFERENCE, _OURS = "sklearn-10", "aimk-refined"
_CLOSE = 1.001


def _column(grid: Grid, method: str) -> int | None:
    return next((at for at, variant in enumerate(grid.variants) if variant.method.name == method), None)


def _relative(study: Study, grid: Grid, metric: str, reference: int) -> Floats:
    values = study.matrix(grid, metric)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(values == values[:, [reference]], 1.0, values / values[:, [reference]])


def _summary(study: Study, grid: Grid, reference: int) -> tuple[Table, list[Finding]]:
    sse, seconds = (_relative(study, grid, metric, reference) for metric in ("sse", "seconds"))
    close, speed = (sse <= _CLOSE).sum(axis=0), np.exp(np.log(seconds).mean(axis=0))
    # Only there are the class means the centres that k-means should find.
    shaped = Grid(
        [n for n in grid.datasets if n in study.config["sets"]["franti"] + study.config["sets"]["birch"]],
        grid.variants,
    )
    misplaced = study.matrix(shaped, "misplaced").sum(axis=0)
    columns = {
        "SSE ratio": marked(np.exp(np.log(sse).mean(axis=0)), ".4f", min),
        "Sets within 0.1% or below": marked(close, ".0f", max),
        f"Misplaced centres on {len(shaped.datasets)} Fränti sets": marked(misplaced, ".1f", min),
        "Mean ACC": marked(study.matrix(grid, "acc").mean(axis=0), ".4f", max),
        "Time ratio": marked(speed, ".2f", min),
    }
    rows = [[Entry(v.title), *entries] for v, *entries in zip(grid.variants, *columns.values(), strict=True)]
    peer = grid.variants[reference].title
    note = (
        f"Ratios are to the mean of {peer}, as geometric means over {len(grid.datasets)} sets, on one thread."
    )
    table = Table("initializers", "Summary", ["Method", *columns], rows, notes=[note, *method_notes(grid)])
    if (ours := _column(grid, _OURS)) is None or ours == reference:
        return table, []
    headline = (
        f"With our refinement, one fit matches or beats {peer} on {close[ours]} of {len(grid.datasets)} sets."
    )
    text = f"That is by SSE, to 0.1%, in {speed[ours]:.2f} times the time. Refinement is not in the paper."
    return table, [Finding(headline, text)]


def build(study: Study) -> Section:
    introduction = (
        "KMeans ×1 and ×10 are scikit-learn's, with one start and with ten. No method sees the labels."
    )
    section, whole = (
        Section("initializers", "Against today's k-means", introduction),
        study.grids["initializers"],
    )
    grid = study.complete(whole)
    if not grid.datasets:
        return section
    reference = _column(grid, _REFERENCE) or 0
    summary, section.findings = _summary(study, grid, reference)
    peer = grid.variants[reference]
    sse = _relative(study, whole, "sse", whole.variants.index(peer))
    details = [
        ("sse", f"SSE as a ratio to {peer.title}", sse, ".4f", min),
        ("misplaced", "Misplaced centres (centroid index against the class means)", None, ".1f", min),
        ("acc", "ACC", None, ".4f", max),
        ("seconds", "Seconds for one fit", None, ".4f", min),
    ]
    section.tables.append(summary)
    for metric, title, values, spec, best in details:
        values = study.matrix(whole, metric) if values is None else values
        section.tables.append(grid_table(study, whole, f"initializers_{metric}", title, values, spec, best))
    return section
