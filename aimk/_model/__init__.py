"""The model that `aimk cluster --save` writes: columns, scaling and centres, and how they apply to rows."""

from aimk._model.distances import distances_to_own
from aimk._model.saved import READING, SavedModel, read_model
from aimk._model.scaling import Scaling, best_layout

__all__ = ["READING", "SavedModel", "Scaling", "best_layout", "distances_to_own", "read_model"]
