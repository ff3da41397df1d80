"""Runs cells in child processes, where a crash or an overrun costs one cell and no more."""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

from experiments.cells.cell import Cell, Gap, Outcome
from experiments.data.dataset import Dataset

# One thread each: BLAS rounds differently on more, and the tables must not depend on the number of workers.
_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class _Child:
    def __init__(self) -> None:
        environment = os.environ | dict.fromkeys(_THREAD_SETTINGS, "1")
        environment |= {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONHASHSEED": "0"}
        self.process: Any = subprocess.Popen(
            [sys.executable, "-u", "-P", "-m", "experiments.cells.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            start_new_session=True,  # Ctrl-C is for the driver to handle.
        )
        self._dataset: Dataset | None = None
        self._timer: threading.Timer | None = None
        self._overran = False

    def _set_timer(self, seconds: float | None) -> None:
        if self._timer is not None:
            self._timer.cancel()
        if seconds is not None:
            self._timer = threading.Timer(seconds, self._expire)
            self._timer.daemon = True
            self._timer.start()

    def _expire(self) -> None:
        self._overran = True
        self.kill()

    def kill(self) -> None:
        with suppress(
            AttributeError, OSError
        ):  # With any processes that a method started, except on Windows.
            os.killpg(self.process.pid, 9)
        self.process.kill()

    def close(self) -> None:
        self.kill()
        self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                pipe.close()

    @property
    def usable(self) -> bool:
        return not self._overran and self.process.poll() is None

    def run(self, cell: Cell, dataset: Dataset, limit: float | None) -> Outcome | Gap:
        data, self._dataset = None if dataset is self._dataset else (dataset.X, dataset.k), dataset
        try:
            pickle.dump((data, cell.target, cell.folder, cell.params, cell.seed), self.process.stdin)
            self.process.stdin.flush()
            while (reply := pickle.load(self.process.stdout))[0] == "spent":
                self._set_timer(None if limit is None or reply[1] is None else limit - reply[1])
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self.close()
            if self._overran:
                return Gap("timeout", f"took over cell_timeout={limit:g} seconds")
            return Gap("failed", f"its process died with status {self.process.returncode}")
        finally:
            self._set_timer(None)
        return Outcome(*reply[1:]) if reply[0] == "done" else Gap(*reply)


class Sandboxes:
    """Gives each calling thread a child process of its own, and replaces those that die."""

    def __init__(self, time_limit: float | None) -> None:
        self._time_limit, self._lock, self._closed = time_limit, threading.Lock(), False
        self._children: dict[int, _Child] = {}

    def run(self, cell: Cell, dataset: Dataset) -> Outcome | Gap:
        with self._lock:
            if self._closed:
                raise RuntimeError("The run is over.")
            child = self._children.get(threading.get_ident())
            if child is None or not child.usable:
                child = self._children[threading.get_ident()] = _Child()
        result = child.run(cell, dataset, self._time_limit)
        if self._closed:  # We killed the child ourselves, which is no failure of the method.
            raise RuntimeError("The run is over.")
        return result

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for child in self._children.values():
                child.close()
