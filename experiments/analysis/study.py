"""One run's grids, data and labels, with scores computed on demand."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from aimk._scores import agreement
from aimk._types import Floats, Ints
from experiments.cells.cell import Gap, Outcome
from experiments.cells.grids import Grid, Variant
from experiments.cells.runner import Slot
from experiments.data.dataset import Dataset
from experiments.data.library import Library

METRIC_TITLES = {"acc": "ACC", "ri": "RI", "f": "F-measure", "ari": "ARI"}


class Score(NamedTuple):
    """The mean over the runs, and their sample deviation, which is zero for a deterministic method."""

    value: float
    sd: float
    runs: int


def centroid_index(centers: Floats, truth: Floats) -> int:
    """Misplaced centres (Fränti et al., 2014): those of one set that are nearest to none of the other."""
    distances = cdist(centers, truth)
    return max(
        len(truth) - len(set(distances.argmin(axis=1))), len(centers) - len(set(distances.argmin(axis=0)))
    )


def _geometry(dataset: Dataset, labels: Ints) -> dict[str, float]:
    from aimk._kmeans import means_of, sse_of

    labels = np.unique(labels, return_inverse=True)[1]
    centers = means_of(dataset.X, labels, labels.max() + 1)
    truth = means_of(dataset.X, dataset.classes, dataset.k)
    return {"sse": sse_of(dataset.X, centers, labels), "misplaced": centroid_index(centers, truth)}


def _measure(dataset: Dataset, outcome: Outcome, metric: str) -> Mapping[str, float]:
    if metric in METRIC_TITLES:
        return agreement(dataset.classes, outcome.labels)
    return {"seconds": outcome.seconds} if metric == "seconds" else _geometry(dataset, outcome.labels)


@dataclass
class Study:
    config: Mapping[str, Any]
    library: Library
    grids: Mapping[str, Grid]
    outcomes: Mapping[Slot, list[Outcome] | Gap]
    scores: dict[tuple[str, Variant, str], Score] = field(default_factory=dict)

    def score(self, name: str, variant: Variant, metric: str) -> Score | Gap:
        """`metric` is acc, ri, f, ari, sse, misplaced or seconds."""
        outcomes = self.outcomes[name, variant]
        if isinstance(outcomes, Gap):
            return outcomes
        if (name, variant, metric) not in self.scores:
            measured = [_measure(self.library.loaded[name], outcome, metric) for outcome in outcomes]
            for key in measured[0]:
                runs = np.array([values[key] for values in measured]).reshape(-1, variant.runs).mean(axis=0)
                sd = float(runs.std(ddof=1)) if np.ptp(runs) else 0.0
                self.scores[name, variant, key] = Score(float(runs.mean()), sd, variant.runs)
        return self.scores[name, variant, metric]

    def matrix(self, grid: Grid, metric: str) -> Floats:
        """Mean scores, data sets × variants, with NaN for gaps."""
        scores = [self.score(name, variant, metric) for name in grid.datasets for variant in grid.variants]
        values = [np.nan if isinstance(score, Gap) else score.value for score in scores]
        return np.array(values).reshape(len(grid.datasets), len(grid.variants))

    def complete(self, grid: Grid) -> Grid:
        """The variants that have any score, on the data sets where all of those have one."""

        def ran(name: str, variant: Variant) -> bool:
            return not isinstance(self.outcomes[name, variant], Gap)

        variants = [variant for variant in grid.variants if any(ran(name, variant) for name in grid.datasets)]
        return Grid(
            [name for name in grid.datasets if variants and all(ran(name, v) for v in variants)], variants
        )

    def failures(self) -> list[str]:
        """One line for each method and reason."""
        places: dict[tuple[str, str], dict[str, None]] = {}
        for (name, variant), result in self.outcomes.items():
            if isinstance(result, Gap) and result.status in ("failed", "timeout"):
                places.setdefault((variant.method.name, result.reason), {})[name] = None
        return [
            f"{method} failed on {', '.join(names)}: {reason}" for (method, reason), names in places.items()
        ]
