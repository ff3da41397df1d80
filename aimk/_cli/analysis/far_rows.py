"""Finds the rows that are unlike those that a saved model was fitted to."""

from aimk._files import Data, Doubt, counted, rows_named
from aimk._model import SavedModel, distances_to_own
from aimk._types import Ints, Mask, Matrix


def are_far(model: SavedModel, X: Matrix, labels: Ints) -> Mask:
    """X is in the model's scaled space, and `labels` are its nearest centres."""
    return distances_to_own(X, model.centers, labels) > model.far


def doubts_on_far_rows(data: Data, is_far: Mask, consequence: str) -> list[str]:
    if not len(lines := data.lines[is_far]):
        return []
    found = f"Far from every centre, and so unlike the rows of the fit: {counted(len(lines), 'row')}"
    return [Doubt(f"{found} of {len(is_far):,} ({rows_named(lines)}). {consequence}")]
