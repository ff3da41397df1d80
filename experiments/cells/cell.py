"""A cell, and what comes of it."""

import hashlib
import json
from itertools import product
from typing import Any, NamedTuple

from aimk._types import Ints
from experiments.cells.grids import Variant
from experiments.data.dataset import Dataset


class Cell(NamedTuple):
    key: str
    """Hashes all that the labels depend on: data, code, parameters and seed."""
    dataset: str
    method: str
    target: str
    folder: str | None
    params: dict[str, Any]
    seed: int
    batch: str
    """Cells with equal `batch` share a costly first step, so they run best in a row on one worker."""


class Outcome(NamedTuple):
    labels: Ints
    seconds: float


class Gap(NamedTuple):
    """Why there is no score. `status` is missing, skipped, failed or timeout."""

    status: str
    reason: str


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=repr).encode()).hexdigest()


def cells_of(name: str, dataset: Dataset, variant: Variant, base_seed: int) -> list[Cell]:
    method, cells = variant.method, []
    for values, repetition in product(product(*method.average_over.values()), range(variant.runs)):
        params = variant.params | dict(zip(method.average_over, values, strict=True))
        seed = int(_digest(base_seed, name, method.name, params, repetition)[:8], 16) >> 1
        key = _digest(dataset.digest, method.target, method.sources.digest, params, seed)
        shares = method.bytes_per_pair or (method.axes and variant.runs == 1)
        batch = f"{name} {method.target}" if shares else key
        cells.append(Cell(key, name, method.name, method.target, method.folder, params, seed, batch))
    return cells
