"""Times calls in this process, and start-up and memory in fresh ones."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from aimk._types import Floats

# A call is timed up to nine times, but gets no further turn once it has taken six seconds in all.
_MOST_TURNS, _SECONDS_FOR_EACH = 9, 6.0
_OPENMP_SPIN_SECONDS = 0.03  # A peer's idle threads keep their cores busy for a moment.
# Linux's ru_maxrss starts from the parent's size, so it is only the fallback.
_SEEDING = """
import pathlib, re, sys, numpy
from aimk import aimk_centers
aimk_centers(numpy.load(sys.argv[1]), int(sys.argv[2]), lam=0.5)
if sys.platform == "linux":
    print(1024 * int(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]))
elif sys.platform == "darwin":
    import resource
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    """The seconds that a call takes, and its result."""
    time.sleep(_OPENMP_SPIN_SECONDS)
    began = time.perf_counter()
    result = call()
    return time.perf_counter() - began, result


def best_seconds(*calls: Callable[[], object]) -> list[float]:
    """The shortest time of each call. They take turns, so that all meet the same load on the machine."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(_MOST_TURNS):
        for call, taken in zip(calls, times, strict=True):
            if sum(taken) < _SECONDS_FOR_EACH:
                taken.append(timed(call)[0])
    return [min(taken) for taken in times]


def seed_in_new_process(X: Floats, k: int, compiled_code: str | None = None) -> tuple[float, float]:
    """Its seconds and peak bytes (NaN on Windows). `compiled_code` replaces numba's cache folder."""
    environment = os.environ | ({"NUMBA_CACHE_DIR": compiled_code} if compiled_code else {})
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "X.npy"), X)
        began = time.perf_counter()
        output = subprocess.check_output([sys.executable, "-c", _SEEDING, path, str(k)], env=environment)
        return time.perf_counter() - began, float(output or "nan")
