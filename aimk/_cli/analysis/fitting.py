"""Calls the library's fit, and words the warnings about a fit.

`AIMKMeans` is not used, as loading scikit-learn would take longer than all else that a small file needs. Even
the kernels are imported late, so that a bad file is refused at once.
"""

from typing import TYPE_CHECKING, Any

from aimk._arrays import checked_matrix
from aimk._files import Doubt, counted
from aimk._model import nearest
from aimk._types import Floats, Matrix

if TYPE_CHECKING:
    from aimk._fit import Fit


def fit_rows(X: Matrix, weights: Floats | None, k: int, /, **settings: Any) -> "Fit":
    """Cluster the rows of X. The keywords are fields of `Settings`."""
    from aimk._fit import Settings, fit_kmeans

    return fit_kmeans(checked_matrix(X), weights, Settings(k, **settings))


def doubts_on_fit(fit: "Fit") -> list[str]:
    doubts: list[str] = []
    if fit.n_distinct < (k := len(fit.centers)):
        doubts.append(Doubt(f"The data has only {counted(fit.n_distinct, 'distinct row')} for {k} clusters."))
    if not fit.has_converged:
        doubts.append(
            Doubt("The paper's k-means stopped before it converged. Without --no-refine, it goes on.")
        )
    return doubts


def as_predicted(fit: "Fit", X: Matrix, weights: Floats | None, notes: list[str]) -> "Fit":
    """Give each row the label that a saved model would, and add a warning to `notes` if any changes.

    The paper's k-means breaks ties its own way, and may stop early.
    """
    from aimk._kmeans import sse_to_nearest

    labels = nearest(X, fit.centers)
    if (labels == fit.labels).all():
        return fit
    moved = counted(int((labels != fit.labels).sum()), "row")
    notes.append(Doubt(f"Moved {moved} to the nearest centre, where the saved model puts them."))
    return fit._replace(labels=labels, sse=sse_to_nearest(checked_matrix(X), fit.centers, weights))
