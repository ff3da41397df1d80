"""The child process that computes cells. `sandbox.py` is the other end of its pipes.

It receives (data or None, target, folder, params, seed). It answers ("spent", seconds or None) whenever the
cell's clock starts or stops, and then ("done", labels, seconds) or ("failed", reason).
"""

import os
import pickle
import queue
import threading
import traceback
from collections.abc import Callable
from typing import Any, BinaryIO

import numpy as np
from numba.core import event

from baselines._shared import clock
from experiments.cells.target import import_target, labels_from

Send = Callable[..., None]


class _Stopwatch(event.Listener):
    """Times a cell without numba's compilation, which a machine pays for once."""

    def __init__(self, send: Send) -> None:
        self._send, self._depth, self._paused_at, self._began = send, 0, 0.0, clock.now()
        send("spent", 0.0)

    def seconds(self) -> float:
        return clock.now() - self._began

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._paused_at = clock.now()
            self._send("spent", None)

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            clock.offset -= clock.now() - self._paused_at
            self._send("spent", self.seconds())


def _compute(send: Send, X: Any, k: int, target: str, folder: str | None, params: Any, seed: int) -> None:
    try:
        method = import_target(target, folder)
        stopwatch = _Stopwatch(send)
        with event.install_listener("numba:compiler_lock", stopwatch):
            labels = labels_from(method, X, k, seed, params)
        seconds = stopwatch.seconds()
    except (Exception, SystemExit) as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        file = place.filename.replace("\\", "/").rpartition("/")[2]
        send("failed", f"{type(error).__name__}: {error} ({file}, line {place.lineno})")
    else:
        send("done", labels.astype(np.min_scalar_type(-1 - int(np.abs(labels).max()))), seconds)


def _listen(requests: BinaryIO, inbox: queue.SimpleQueue[Any]) -> None:
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        os._exit(0)  # The driver is gone, perhaps killed: do not compute on as an orphan.


def main() -> None:
    # The pipes move aside, so that a method's own printing and reading cannot corrupt them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def send(*message: Any) -> None:
        pickle.dump(message, replies)
        replies.flush()

    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    # Imported now, so that no cell's time includes them.
    for name in ("aimk._estimator.AIMKMeans", "aimk._functions.aimk_centers", "sklearn.cluster.KMeans"):
        import_target(name, None)
    data: Any = None
    while True:
        fresh, *job = inbox.get()
        data = fresh or data
        _compute(send, *data, *job)


if __name__ == "__main__":
    main()
