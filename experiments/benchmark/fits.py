"""Whole fits on the workloads: SSE against time, beside scikit-learn and faiss."""

import importlib.util
import math
import statistics
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from sklearn.cluster import KMeans

from aimk import AIMKMeans
from aimk._types import Ints, Matrix
from experiments.benchmark.timing import timed
from experiments.benchmark.workloads import Workload
from experiments.output.figures import BLUE, GREY, ORANGE, new_figure
from experiments.output.model import Picture, Table, plain_row

EFFORTS = (0.03, 0.1, 0.3, 1, 3)
_USUAL_EFFORT, _LOW_EFFORT = 1, 0.1
_PLOTS_IN_A_ROW = 4


class Run(NamedTuple):
    seconds: float
    sse: float


class Race(NamedTuple):
    workload: Workload
    ours: dict[float, Run]
    scikit_learn: list[Run]
    faiss: Run | None
    """None for sparse data, which faiss does not take."""

    @property
    def reference(self) -> Run:
        """The mean run of scikit-learn."""
        return Run(*map(statistics.fmean, zip(*self.scikit_learn, strict=True)))


def sse_about_means(X: Matrix, labels: Ints) -> float:
    """The same measure for all: of the labels about their own means, in float64."""
    total = 0.0
    for label in np.unique(labels):
        rows = X[labels == label].astype(np.float64)
        if sparse.issparse(rows):
            total += rows.multiply(rows).sum() - np.square(rows.sum(axis=0)).sum() / rows.shape[0]
        else:
            total += np.square(rows - rows.mean(axis=0)).sum()
    return total


def _faiss_labels(X: Matrix, k: int) -> Ints:
    import faiss

    rows = np.ascontiguousarray(X, np.float32)
    model = faiss.Kmeans(rows.shape[1], k, min_points_per_centroid=1)  # That setting only silences a warning.
    model.train(rows)
    return model.assign(rows)[1]


def race(workload: Workload, n_seeds: int) -> Race:
    _, X, k = workload

    def run(fit_predict: Callable[[Matrix], Ints]) -> Run:
        seconds, labels = timed(partial(fit_predict, X))
        return Run(seconds, sse_about_means(X, labels))

    AIMKMeans(k, effort=EFFORTS[0]).fit(X)  # Compiles what this input needs.
    ours, theirs = {}, []
    for turn in range(
        max(n_seeds, len(EFFORTS))
    ):  # In turns, so that both meet the same load on the machine.
        if turn < n_seeds:
            theirs.append(run(KMeans(k, random_state=turn).fit_predict))
        if turn < len(EFFORTS):
            ours[EFFORTS[turn]] = run(AIMKMeans(k, effort=EFFORTS[turn]).fit_predict)
    has_faiss = not sparse.issparse(X) and importlib.util.find_spec("faiss") is not None
    return Race(workload, ours, theirs, run(partial(_faiss_labels, k=k)) if has_faiss else None)


def _ratios(race: Race) -> list[float]:
    usual, low, reference = race.ours[_USUAL_EFFORT], race.ours[_LOW_EFFORT], race.reference
    faiss = race.faiss or Run(math.nan, math.nan)
    best = min(run.sse for run in race.scikit_learn)
    ratios = [usual.seconds / reference.seconds, usual.sse / reference.sse, usual.sse / best]
    for run in (low, faiss):
        ratios += [run.seconds / reference.seconds, run.sse / reference.sse]
    return ratios


def fits_table(races: list[Race]) -> Table:
    formats = {
        "Time": ".2f",
        "SSE": ".4f",
        "SSE to its best": ".4f",
        f"Effort {_LOW_EFFORT}: time": ".2f",
        f"Effort {_LOW_EFFORT}: SSE": ".4f",
        "faiss: time": ".2f",
        "faiss: SSE": ".4f",
    }

    def cells(ratios: Any) -> list[str]:
        return [
            "" if math.isnan(ratio) else format(ratio, spec)
            for ratio, spec in zip(ratios, formats.values(), strict=True)
        ]

    columns = ["Workload", "Shape", "k", "KMeans (s)", *formats]
    table = Table("workloads", "A fit, as a ratio to the mean of scikit-learn's single runs", columns, [])
    for each in races:
        name, X, k = each.workload
        shape = f"{X.shape[0]:,} × {X.shape[1]:,}"
        table.rows.append(plain_row(name, shape, k, f"{each.reference.seconds:.2f}", *cells(_ratios(each))))
    means = np.exp(np.log([_ratios(each) for each in races]).mean(axis=0))
    table.summary_rows.append(plain_row("Geometric mean", "", "", "", *cells(means)))
    return table


def fits_picture(races: list[Race]) -> Picture:
    def draw() -> Any:
        n_columns = min(_PLOTS_IN_A_ROW, len(races) + 1)
        n_rows = math.ceil((len(races) + 1) / n_columns)  # The last place holds the legend.
        figure = new_figure(2.1 * n_rows)
        plots = figure.subplots(n_rows, n_columns, squeeze=False).ravel()
        for axes, each in zip(plots, races, strict=False):
            series = [
                (list(each.ours.values()), "o-", BLUE, f"aimk, effort\n{EFFORTS[0]} to {EFFORTS[-1]}"),
                (each.scikit_learn, "x", GREY, "scikit-learn,\none run each"),
                ([each.faiss] if each.faiss else [], "s", ORANGE, "faiss"),
            ]
            for runs, style, colour, label in series:
                percents = [100 * (run.sse / each.reference.sse - 1) for run in runs]
                axes.semilogx([run.seconds for run in runs], percents, style, color=colour, ms=4, label=label)
            axes.set_title(each.workload.name)
            axes.xaxis.set_major_formatter("{x:g}")
            axes.tick_params(which="minor", labelbottom=False)
            axes.grid(alpha=0.3)
        for axes in plots[len(races) :]:
            axes.set_axis_off()
        plots[len(races)].legend(*plots[0].get_legend_handles_labels(), loc="center", frameon=False)
        figure.supxlabel("Seconds", fontsize="medium")
        figure.supylabel("SSE above scikit-learn's mean (%)", fontsize="medium")
        return figure

    return Picture("workloads", "SSE against time", draw)
