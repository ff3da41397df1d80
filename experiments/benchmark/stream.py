"""`partial_fit` on a hundred batches, beside `MiniBatchKMeans`, as ratios to our fit of all rows at once."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from sklearn.cluster import MiniBatchKMeans
from sklearn.datasets import load_sample_image
from sklearn.feature_extraction.image import extract_patches_2d

from aimk import AIMKMeans
from aimk._kmeans import sse_to_nearest
from aimk._types import Floats, Matrix
from aimk.bench._output.model import Table, plain_row
from experiments.benchmark.timing import best_seconds
from experiments.benchmark.workloads import Workload, workload

_BATCHES = 100
# Small data gets fewer batches, as MiniBatchKMeans chooses all its centres in the first.
_FEWEST_ROWS_PER_CLUSTER = 10
_PATCHES, _PATCH_CLUSTERS = 250_000, 64
_BRIGHTEST = 255


def stream_workloads(most_rows: int) -> Iterator[Workload]:
    yield workload("tall", {}, most_rows)
    n_patches = min(most_rows, _PATCHES)
    patches = extract_patches_2d(
        load_sample_image("china.jpg"), (4, 4), max_patches=n_patches, random_state=0
    )
    yield Workload("small patches", patches.reshape(n_patches, -1) / _BRIGHTEST, _PATCH_CLUSTERS)


def _batches(X: Matrix, k: int) -> list[Matrix]:
    n_batches = min(_BATCHES, 1 + X.shape[0] // (_FEWEST_ROWS_PER_CLUSTER * k))
    bounds = np.linspace(0, X.shape[0], n_batches + 1).astype(int)
    return [X[start:stop] for start, stop in pairwise(bounds)]


def _streamed_centers(kind: Any, k: int, batches: list[Matrix]) -> Floats:
    model = kind(k, random_state=0)
    for batch in batches:
        model.partial_fit(batch)
    return model.cluster_centers_.astype(np.float64)


def stream_table(workloads: Iterable[Workload]) -> Table:
    columns = ["Stream", "Whole fit (s)", "Time", "SSE", "MiniBatchKMeans: time", "MiniBatchKMeans: SSE"]
    table = Table("stream", "partial_fit, as a ratio to our fit of all rows at once", columns, [])
    table.notes.append("Sorted rows are in the order of the sum of their features.")
    for name, X, k in workloads:
        whole = AIMKMeans(k).fit(X)  # That fit compiles, as do the first streams below.
        for order, rows in ("as given", X), ("sorted", X[np.argsort(X.sum(axis=1), kind="stable")]):
            batches = _batches(rows, k)
            streams = [partial(_streamed_centers, kind, k, batches) for kind in (AIMKMeans, MiniBatchKMeans)]
            sses = [sse_to_nearest(X, stream(), None) for stream in streams]
            whole_seconds, *seconds = best_seconds(partial(whole.fit, X), *streams)
            ratios = []
            for taken, sse in zip(seconds, sses, strict=True):
                ratios += [f"{taken / whole_seconds:.2f}", f"{sse / whole.inertia_:.4f}"]
            table.rows.append(plain_row(f"{name}, {order}", f"{whole_seconds:.2f}", *ratios))
    return table
