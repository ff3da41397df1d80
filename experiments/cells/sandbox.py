"""Runs cells in child processes, where a crash or an overrun costs one method its score and no more."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from experiments.cells.code import Marks
from experiments.cells.job import Done, Gap, Job
from experiments.cells.wire import JobWriter

# One thread each: BLAS rounds differently on more, and the tables must not depend on the number of workers.
THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_START = "import aimk._cli as cli; cli.claim_package_names(); import experiments.cells.worker as w; w.main()"
# A process takes seconds to start, so a few that serve other code may wait for their next job.
_MOST_IDLE = 2


class RunOverError(RuntimeError):
    """The sandboxes were closed while a job was waiting or running."""


class _Child:
    def __init__(self, process_key: tuple[str, ...]) -> None:
        self.process_key = process_key
        environment = os.environ | dict.fromkeys(THREAD_SETTINGS, "1")
        environment |= {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONHASHSEED": "0"}
        self._process: Any = subprocess.Popen(
            [sys.executable, "-u", "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            start_new_session=True,  # Ctrl-C is for the driver to handle.
        )
        self._writer = JobWriter()
        self._timer: threading.Timer | None = None
        self._overran = False

    def _set_timer(self, seconds: float | None) -> None:
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None
        if seconds is not None:
            self._timer = threading.Timer(seconds, self._expire)
            self._timer.daemon = True
            self._timer.start()

    def _expire(self) -> None:
        self._overran = True
        self._kill()

    def _kill(self) -> None:
        # The group holds any processes that a method started. Windows has no such groups.
        with suppress(AttributeError, OSError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()

    def close(self) -> None:
        if self._process.returncode is None:  # Else its number may by now be another process's.
            self._kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                pipe.close()

    @property
    def is_usable(self) -> bool:
        return not self._overran and self._process.poll() is None

    def _replies(self, job: Job, limit: float | None) -> Iterator[Any]:
        try:
            pickle.dump((self._writer.write(job), limit is not None), self._process.stdin)
            self._process.stdin.flush()
            while (reply := pickle.load(self._process.stdout))[0] != "end":
                yield reply
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self.close()
            if self._overran:
                yield ("gap", "timeout", f"took over cell_timeout={limit:g} seconds")
            else:
                yield ("gap", "failed", f"its process died with status {self._process.returncode}")

    def run(self, job: Job, limit: float | None) -> Iterator[Done | Gap]:
        marks: Marks = {}
        for kind, *content in self._replies(job, limit):
            self._set_timer(None)
            if kind == "gap":
                yield Gap(*content)
            elif kind == "done":
                item, value, new_marks = content
                marks = new_marks or marks
                yield Done(item, value, marks)
            elif limit is not None and content[0] is not None:
                self._set_timer(limit - content[0])


class Sandboxes:
    """Lends each job a child process that serves its code, and replaces those that die."""

    def __init__(self, time_limit: float | None) -> None:
        self._time_limit = time_limit
        self._lock = threading.Lock()
        self._is_closed = False
        self._idle: list[_Child] = []
        self._busy: set[_Child] = set()

    def _borrow(self, process_key: tuple[str, ...]) -> _Child:
        with self._lock:
            if self._is_closed:
                raise RunOverError
            fitting = [child for child in self._idle if child.process_key == process_key and child.is_usable]
            if fitting:
                child = fitting[-1]
                self._idle.remove(child)
            else:
                while len(self._idle) > _MOST_IDLE:
                    self._idle.pop(0).close()
                child = _Child(process_key)
            self._busy.add(child)
            return child

    def _give_back(self, child: _Child) -> None:
        with self._lock:
            self._busy.discard(child)
            self._idle.append(child)

    def run(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Done | Gap]]:
        """The results of a batch, whose jobs stay in one process for as long as that lives."""
        child = None
        for job in jobs:
            if child is None or not child.is_usable:
                child = self._borrow(job.series.code.process_key)
            for result in child.run(job, self._time_limit):
                if self._is_closed:  # We killed the child ourselves, which is no failure of the method.
                    raise RunOverError
                yield job, result
        if child is not None:
            self._give_back(child)

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for child in (*self._idle, *self._busy):
                child.close()
