"""The scikit-learn estimator."""

import warnings
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, ClusterMixin, TransformerMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from aimk._arrays import checked_array
from aimk._geometry import distinct_rows
from aimk._kernels import squares_to_panels, to_panels
from aimk._kmeans import assign, refine, sse_of
from aimk._progress import showing_progress
from aimk._seeding import Lambda, SampleSize, Seed, best_run, candidate_starts
from aimk._types import Floats, Ints

_PICKLE_FORMAT = 1


class AIMKMeans(ClassNamePrefixFeaturesOutMixin, TransformerMixin, ClusterMixin, BaseEstimator):
    """K-means from AIMK's start: one fit, and the same result every time.

    `AIMKMeans(k, lam=0, refine=False, sample_size=None)` is the paper's method, exactly.

    Parameters
    ----------
    n_clusters : int, default=8
    lam : float in [0, 1] or "auto", default="auto"
        As in `aimk_centers`.
    refine : bool, default=True
        Go on with a deterministic search that never raises the SSE. This is not part of the paper.
    sample_size : None, "sqrt", "auto" or int, default="auto"
        The rows from which the start is chosen, as in `aimk_centers`. K-means always uses all rows.
    random_state : int, RandomState, Generator or None, default=0
        Seeds that sample, and nothing else.
    threshold : {"max", "mean", "min"}, default="max"
        As in `aimk_centers`.
    verbose : bool, default=False
        Show progress on standard error.

    Attributes
    ----------
    cluster_centers_ : ndarray of shape (n_clusters, n_features)
    labels_ : ndarray of shape (n_samples,)
    inertia_ : float
        The sum of squared distances from the rows to their centres (SSE).
    n_iter_ : int
        The rounds of the k-means run that gave the result.
    lam_ : float
        The λ of the start that was kept.
    init_rows_ : ndarray of shape (n_clusters,)
        The rows of that start.
    n_features_in_ : int
    feature_names_in_ : ndarray of shape (n_features_in_,)
        Only if X has string column names.

    Examples
    --------
    >>> from aimk import AIMKMeans
    >>> model = AIMKMeans(2).fit([[0], [1], [10], [12]])
    >>> model.inertia_, sorted(model.cluster_centers_.ravel().tolist())
    (2.5, [0.5, 11.0])
    """

    def __init__(
        self,
        n_clusters: int = 8,
        lam: Lambda = "auto",
        refine: bool = True,
        sample_size: SampleSize = "auto",
        random_state: Seed = 0,
        *,
        threshold: str = "max",
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.lam = lam
        self.refine = refine
        self.sample_size = sample_size
        self.random_state = random_state
        self.threshold = threshold
        self.verbose = verbose

    def fit(self, X: Any, y: Any = None) -> Self:
        """Cluster the rows of X. `y` is ignored."""
        if not isinstance(self.refine, bool | np.bool_):
            raise ValueError(f"refine must be True or False, not {self.refine!r}.")
        X = checked_array(X, self)
        with showing_progress(self.verbose):
            starts = candidate_starts(
                X, self.n_clusters, self.lam, self.threshold, self.sample_size, self.random_state
            )
            (self.lam_, self.init_rows_), result = best_run(X, starts)
            if self.refine:
                result = refine(X, result)
        n_distinct = len(distinct_rows(X)[1])
        if n_distinct < self.n_clusters:
            warnings.warn(
                f"Number of distinct clusters ({n_distinct}) found smaller than n_clusters "
                f"({self.n_clusters}). Possibly due to duplicate points in X.",
                ConvergenceWarning,
                stacklevel=2,
            )
        self.cluster_centers_, self.labels_, self.inertia_, self.n_iter_ = result
        self._n_features_out = self.n_clusters
        self._format_version = _PICKLE_FORMAT
        return self

    def _data_and_centers(self, X: Any) -> tuple[Floats, Floats]:
        check_is_fitted(self)
        return checked_array(X, self, reset=False), np.array(self.cluster_centers_, np.float64, order="C")

    def predict(self, X: Any) -> Ints:
        """The nearest centre of each row, the lowest among equals."""
        return assign(*self._data_and_centers(X)).labels

    def transform(self, X: Any) -> Floats:
        """The distance from each row to each centre."""
        X, centers = self._data_and_centers(X)
        return np.sqrt(squares_to_panels(X, to_panels(centers), len(centers)))

    def score(self, X: Any, y: Any = None) -> float:
        """Minus the SSE of X about the fitted centres. `y` is ignored."""
        X, centers = self._data_and_centers(X)
        return -sse_of(X, centers, assign(X, centers).labels)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags
