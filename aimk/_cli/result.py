"""All that `aimk cluster` found, from which each of its outputs is made."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from aimk._cli.analysis.drift import Drift
from aimk._cli.analysis.profiles import Profiles
from aimk._files import Data
from aimk._model import Scaling, distances_to_own
from aimk._types import Floats, Ints, Matrix

if TYPE_CHECKING:
    from aimk._choice import Comparison
    from aimk._fit import Fit


@dataclass
class Result:
    data: Data
    variances: Floats
    scaling: Scaling
    X: Matrix
    """The scaled features."""
    fit: "Fit"
    is_scaled: bool
    is_refined: bool = False
    choice: "Comparison | None" = None
    drift: Drift | None = None
    """Only for a refit."""

    @property
    def labels(self) -> Ints:
        return self.fit.labels

    @property
    def centers(self) -> Floats:
        return self.fit.centers

    @cached_property
    def distances(self) -> Floats:
        """From each row to its centre."""
        return distances_to_own(self.X, self.centers, self.labels)

    @cached_property
    def profiles(self) -> Profiles:
        return Profiles.of(self.data, self.labels, self.scaling.undo(self.centers), self.variances)

    def typical_rows(self, label: int, columns: list[int], most: int) -> list[tuple[int, list[str]]]:
        """The line and these cells of the rows nearest to a centre, the nearest first."""
        sheet, is_member = self.data.sheet, self.labels == label
        if self.data.weights is not None:
            is_member &= self.data.weights > 0
        members = np.flatnonzero(is_member)
        nearest = members[np.argsort(self.distances[members], kind="stable")[:most]]
        typical = []
        for row in sheet.rows[self.data.used][nearest]:
            texts = sheet.grid.source.text(columns, np.array([row]))
            typical.append(
                (int(sheet.grid.lines[row]), [" ".join(cells[0].as_py().split()) for cells in texts])
            )
        return typical
