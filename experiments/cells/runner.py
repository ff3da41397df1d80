"""Plans the cells of a run, computes those that are not stored, and stores each as it ends."""

import importlib.util
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from aimk._errors import InputError
from aimk._progress import stage
from experiments.cells import local, store
from experiments.cells.cell import Cell, Gap, Outcome, cells_of
from experiments.cells.grids import Grid, Variant
from experiments.data.library import Library

Slot = tuple[str, Variant]


def _obstacle(name: str, variant: Variant, library: Library, memory_limit_gb: float) -> Gap | None:
    if name in library.missing:
        return Gap("missing", library.missing[name])
    method = variant.method
    if method.requires and importlib.util.find_spec(method.requires) is None:
        return Gap("skipped", f"needs the {method.requires} package")
    needed_gb = method.bytes_per_pair * len(library.loaded[name].X) ** 2 / 1e9
    if needed_gb > memory_limit_gb:
        return Gap("skipped", f"needs {needed_gb:.3g} GB, over memory_limit_gb={memory_limit_gb:g}")
    return None


def _plan(grids: Iterable[Grid], library: Library, config: Mapping[str, Any]) -> dict[Slot, list[Cell] | Gap]:
    slots = dict.fromkeys(
        (name, variant) for grid in grids for name in grid.datasets for variant in grid.variants
    )
    return {
        (name, variant): _obstacle(name, variant, library, config["memory_limit_gb"])
        or cells_of(name, library.loaded[name], variant, config["seed"])
        for name, variant in slots
    }


def _executor(name: str) -> Callable[[local.Work, Mapping[str, Any]], None]:
    if name == "local":
        return local.execute
    if importlib.util.find_spec("distributed") is None:
        raise InputError('executor=dask needs the dask extra: in the checkout, pip install ".[dask]".')
    from experiments.cells import cluster

    return cluster.execute


def run_cells(
    grids: Iterable[Grid], library: Library, config: Mapping[str, Any], tell: Callable[[str], None]
) -> dict[Slot, list[Outcome] | Gap]:
    """For each data set and variant, all of its runs, or else the first reason why one has no result."""
    plan = _plan(grids, library, config)
    cells = {cell.key: cell for planned in plan.values() if isinstance(planned, list) for cell in planned}
    results: dict[str, Outcome | Gap] = {key: found for key in cells if (found := store.load(key))}
    # The longest first, so that no worker is left alone with one at the end.
    pending = [cell for key, cell in cells.items() if key not in results]
    pending.sort(
        key=lambda cell: (
            -len(library.loaded[cell.dataset].X),
            cell.dataset,
            cell.batch == cell.key,
            cell.target,
        )
    )
    tell(f"{len(cells)} cells: {len(results)} stored, {len(pending)} to compute.")
    if pending:
        datasets = {cell.dataset: library.loaded[cell.dataset] for cell in pending}
        files = {
            name: code for _, variant in plan for name, code in variant.method.sources.user_files.items()
        }
        with stage("Cells", len(pending)) as advance:

            def finished(cell: Cell, result: Outcome | Gap) -> None:
                if isinstance(result, Outcome):
                    store.save(cell.key, result)
                results[cell.key] = result
                advance(1)

            _executor(config["executor"]["name"])(local.Work(pending, datasets, files, finished), config)
    return {
        slot: planned if isinstance(planned, Gap) else _gather(planned, results)
        for slot, planned in plan.items()
    }


def _gather(cells: list[Cell], results: Mapping[str, Outcome | Gap]) -> list[Outcome] | Gap:
    outcomes = []
    for cell in cells:
        if isinstance(result := results[cell.key], Gap):
            return result
        outcomes.append(result)
    return outcomes
