"""Finished cells on disk, a file each."""

from pathlib import Path

import numpy as np

from experiments.archive import load_arrays, save_arrays
from experiments.cells.cell import Outcome
from experiments.locations import cache_dir

FORMAT_VERSION = 1


def _path(key: str) -> Path:
    return cache_dir() / "cells" / f"v{FORMAT_VERSION}" / key[:2] / f"{key}.npz"


def save(key: str, outcome: Outcome) -> None:
    save_arrays(_path(key), labels=outcome.labels, seconds=outcome.seconds)


def load(key: str) -> Outcome | None:
    stored = load_arrays(_path(key), "labels", "seconds")
    return None if stored is None else Outcome(np.asarray(stored[0]), float(stored[1]))
