"""Tables of data sets × methods, which most parts are made of."""

from collections.abc import Callable, Iterable

import numpy as np

from aimk._types import Floats
from experiments.analysis.study import METRIC_TITLES, Score, Study
from experiments.analysis.verdicts import Comparison, compare
from experiments.cells.cell import Gap
from experiments.cells.grids import Grid
from experiments.output.model import Entry, Section, Table

Best = Callable[[Iterable[float]], float] | None


def marked(values: Iterable[float], spec: str, best: Best = None) -> list[Entry]:
    """Formatted values, with those in bold that read the same as the best. NaN is left blank."""
    texts = ["" if np.isnan(value) else format(value, spec) for value in values]
    top = best(float(text) for text in texts if text) if best and any(texts) else None
    return [Entry(text, bool(text) and float(text) == top) for text in texts]


def spelled_out(title: str) -> str:
    """A method's title for a sentence, which has no footnote under it."""
    return title.replace("†", " (a reconstruction)")


def method_notes(grid: Grid) -> list[str]:
    return [method.note for method in grid.methods if method.note]


def _gap_notes(study: Study, grid: Grid) -> list[str]:
    places: dict[tuple[str, Gap], dict[str, None]] = {}
    for name in grid.datasets:
        for variant in grid.variants:
            if isinstance(gap := study.outcomes[name, variant], Gap) and gap.status != "missing":
                places.setdefault((variant.method.title, gap), {})[study.library.title(name)] = None
    return [
        f"{title} on {', '.join(names)}, {gap.status}: {gap.reason}."
        for (title, gap), names in places.items()
    ]


def grid_table(
    study: Study, grid: Grid, name: str, title: str, values: Floats, spec: str, best: Best
) -> Table:
    rows = []
    for dataset, row in zip(grid.datasets, values, strict=True):
        results = [study.outcomes[dataset, variant] for variant in grid.variants]
        entries = [
            Entry(result.status, verdict="missing", detail=result.reason)
            if isinstance(result, Gap)
            else entry
            for entry, result in zip(marked(row, spec, best), results, strict=True)
        ]
        rows.append([Entry(study.library.title(dataset)), *entries])
    columns = ["Dataset", *(variant.title for variant in grid.variants)]
    return Table(name, title, columns, rows, notes=method_notes(grid) + _gap_notes(study, grid))


def _with_verdict(entry: Entry, comparison: Comparison) -> Entry:
    if comparison.paper is None:
        return entry
    ours = comparison.ours
    spread = f"sd {ours.sd:.4f} over {ours.runs} runs. " if isinstance(ours, Score) and ours.runs > 1 else ""
    detail = (spread + comparison.cause).strip()
    return entry._replace(printed=f"{comparison.paper:.4f}", verdict=comparison.verdict, detail=detail)


def score_section(study: Study, grid: Grid, number: int, metric: str, subject: str) -> Section:
    """One of the paper's Tables 2 to 11, with a verdict on each value that the paper prints."""
    title = f"Table {number}. {subject}, by {METRIC_TITLES[metric]}"
    table = grid_table(study, grid, f"table{number}", title, study.matrix(grid, metric), ".4f", max)
    section = Section(table.name, title, tables=[table])
    for name, row in zip(grid.datasets, table.rows, strict=True):
        for column, variant in enumerate(grid.variants, 1):
            comparison = compare(
                (str(number), name, *variant.key, metric), study.score(name, variant, metric)
            )
            row[column] = _with_verdict(row[column], comparison)
            section.comparisons.append(comparison)
    return section
