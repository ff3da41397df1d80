"""Computes cells on a dask.distributed cluster, whose workers share no disk with the driver."""

import logging
import shutil
import tempfile
import uuid
from collections.abc import Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil
from distributed import Client, KilledWorker, LocalCluster, Reschedule, WorkerPlugin, as_completed, get_worker
from joblib import cpu_count

from aimk._errors import InputError
from experiments.cells.cell import Cell, Gap, Outcome
from experiments.cells.local import Work
from experiments.cells.sandbox import Sandboxes
from experiments.cells.sources import our_code_digest


class _Supplies(WorkerPlugin):
    """The data and the user's modules.

    The scheduler hands a plugin to each worker once, also to one that joins late. Scattered data, in
    contrast, dies with its workers, and is dropped and sent again as the memory manager sees fit.
    """

    def __init__(self, work: Work, time_limit: float | None) -> None:
        self.name = f"aimk-{uuid.uuid4().hex}"
        self._datasets, self._user_files, self._time_limit = work.datasets, work.user_files, time_limit
        self._driver_code = our_code_digest()

    def setup(self, worker: Any) -> None:
        self._same_code = our_code_digest() == self._driver_code
        self._folder = tempfile.mkdtemp(prefix="aimk-", dir=worker.local_directory)
        for name, code in self._user_files.items():
            Path(self._folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(self._folder, name).write_bytes(code)
        self._sandboxes = Sandboxes(self._time_limit)
        worker.log_event("aimk-datasets", sorted(self._datasets))

    def teardown(self, worker: Any) -> None:
        self._sandboxes.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def run(self, cell: Cell) -> Outcome | Gap:
        if not self._same_code:
            return Gap("failed", "the worker has another version of aimk than the driver")
        return self._sandboxes.run(cell._replace(folder=self._folder), self._datasets[cell.dataset])


def _run_cell(plugin: str, cell: Cell) -> Outcome | Gap:
    try:
        return get_worker().plugins[plugin].run(cell)
    except (KeyError, RuntimeError):
        raise Reschedule from None  # This worker is shutting down, as at the end of a SLURM job.


@contextmanager
def _client(config: Mapping[str, Any]) -> Iterator[Any]:
    address = config["executor"]["address"]
    with ExitStack() as stack:
        if address is None:
            # Any worker may get a large cell at the same time as the others.
            fitting = max(1, int(psutil.virtual_memory().total / 1e9 / config["memory_limit_gb"]))
            cluster = LocalCluster(
                n_workers=config["executor"]["workers"] or min(cpu_count(), fitting),
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                silence_logs=logging.ERROR,
            )
            address = stack.enter_context(cluster)
        try:
            client = stack.enter_context(Client(address))
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at {address}: {error}") from error
        yield client


def execute(work: Work, config: Mapping[str, Any]) -> None:
    supplies = _Supplies(work, config["cell_timeout"])
    with _client(config) as client:
        if not client.nthreads():
            print("Waiting for Dask workers to join.", flush=True)
        try:
            client.register_plugin(supplies)
            cells = {
                client.submit(_run_cell, supplies.name, cell, pure=False, priority=-place): cell
                for place, cell in enumerate(work.cells)
            }
            for future in as_completed(list(cells)):
                try:
                    result = future.result()
                except KilledWorker:
                    result = Gap("failed", "several workers died while they ran it")
                work.finished(cells.pop(future), result)
                future.release()
        except (ImportError, RuntimeError, OSError, CancelledError) as error:
            raise InputError(f"The Dask cluster failed: {error!r}. Finished cells are kept.") from error
        finally:
            with suppress(Exception):  # The scheduler may be gone, and then there is nothing to tidy.
                client.unregister_worker_plugin(supplies.name)
