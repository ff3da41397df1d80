"""All that `aimk cluster` found, from which each of its outputs is made."""

from dataclasses import dataclass
from functools import cached_property

from aimk._cli.analysis.choice import Choice
from aimk._cli.analysis.distances import distances_to_own
from aimk._cli.analysis.fitting import Fitted
from aimk._cli.analysis.profiles import Profiles
from aimk._cli.analysis.scaling import Scaling
from aimk._files import Data
from aimk._types import Floats, Ints, Matrix


@dataclass
class Result:
    data: Data
    variances: Floats
    scaling: Scaling
    X: Matrix
    """The scaled features."""
    fitted: Fitted
    choice: Choice | None
    is_scaled: bool

    @property
    def labels(self) -> Ints:
        return self.fitted.labels

    @property
    def centers(self) -> Floats:
        return self.fitted.centers

    @cached_property
    def distances(self) -> Floats:
        """From each row to its centre."""
        return distances_to_own(self.X, self.centers, self.labels)

    @cached_property
    def profiles(self) -> Profiles:
        return Profiles.of(self.data, self.labels, self.scaling.undo(self.centers), self.variances)
