"""From an array and settings to a clustering, for the estimator and the command alike.

`fit_kmeans` checks the settings, and takes one of three ways: `unrefined` is the paper's, `refined` runs our
search, and `lloyd` runs Lloyd's algorithm as `KMeans` does. `initialisation` has `KMeans`' kinds of `init`.
"""

from aimk._fit.fitting import check_fit_settings, fit_kmeans, runs_search, search_effort
from aimk._fit.model import Fit, Settings

__all__ = ["Fit", "Settings", "check_fit_settings", "fit_kmeans", "runs_search", "search_effort"]
