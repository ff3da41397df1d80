"""A labelled table, and the hash of its contents."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from aimk._types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Dataset:
    X: Floats
    classes: Ints

    @classmethod
    def of(cls, X: Any, labels: Any) -> Self:
        """Classes are numbered by sorted label. Adding zero turns -0.0 into 0.0, for the hash."""
        return cls(np.ascontiguousarray(X, np.float64) + 0.0, np.unique(labels, return_inverse=True)[1])

    @cached_property
    def k(self) -> int:
        return int(self.classes.max()) + 1

    @cached_property
    def digest(self) -> str:
        """Of the parsed table: copies of one file differ in line ends, signs and compression."""
        digest = hashlib.sha256(repr(self.X.shape).encode())
        digest.update(self.X.astype("<f8", copy=False).data)
        digest.update(self.classes.astype("<i8").data)
        return digest.hexdigest()
