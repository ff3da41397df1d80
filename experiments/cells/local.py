"""Computes cells on this machine's cores."""

from collections.abc import Callable, Mapping
from contextlib import closing
from typing import Any, NamedTuple

from joblib import Parallel, cpu_count, delayed

from experiments.cells.cell import Cell, Gap, Outcome
from experiments.cells.sandbox import Sandboxes
from experiments.data.dataset import Dataset


class Work(NamedTuple):
    """What an executor is given. It calls `finished` for each cell as soon as that ends."""

    cells: list[Cell]
    datasets: dict[str, Dataset]
    user_files: dict[str, bytes]
    finished: Callable[[Cell, Outcome | Gap], None]


def execute(work: Work, config: Mapping[str, Any]) -> None:
    batches: dict[str, list[Cell]] = {}
    for cell in work.cells:
        batches.setdefault(cell.batch, []).append(cell)
    with closing(Sandboxes(config["cell_timeout"])) as sandboxes:

        def run(batch: list[Cell]) -> None:
            for cell in batch:
                work.finished(cell, sandboxes.run(cell, work.datasets[cell.dataset]))

        workers = min(config["executor"]["workers"] or cpu_count(), len(batches))
        Parallel(workers, backend="threading", batch_size=1)(
            delayed(run)(batch) for batch in batches.values()
        )
