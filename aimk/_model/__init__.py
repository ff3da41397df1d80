"""The model that `aimk cluster --save` writes: columns, scaling and centres, and how they apply to rows.

The public `load_model` is in `public`, which is not imported here, as the command must not load pandas.
"""

from aimk._model.applying import (
    FAR_ROWS_ARE_LABELLED,
    Assignment,
    assigned,
    doubts_on_far_rows,
    nearest,
    without_advice_on_rows,
)
from aimk._model.distances import distances_to_own
from aimk._model.logarithms import NEGATIVE, dense_columns, logged, refuse_negatives, unlogged
from aimk._model.saved import READING, SavedModel, read_model
from aimk._model.scaling import Scaling, best_layout

__all__ = [
    "FAR_ROWS_ARE_LABELLED",
    "NEGATIVE",
    "READING",
    "Assignment",
    "SavedModel",
    "Scaling",
    "assigned",
    "best_layout",
    "dense_columns",
    "distances_to_own",
    "doubts_on_far_rows",
    "logged",
    "nearest",
    "read_model",
    "refuse_negatives",
    "unlogged",
    "without_advice_on_rows",
]
