"""Turns a method's dotted name into labels."""

import importlib
import inspect
import random
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from aimk._types import Floats, Ints

_COUNT_PARAMETERS = ("n_clusters", "n_components")


def split_target(target: str) -> tuple[str, str]:
    """The module and the attribute in `module.attribute` or `module:attribute`."""
    module, _, attribute = target.rpartition(":" if ":" in target else ".")
    return module, attribute


def import_target(target: str, folder: str | None) -> Any:
    if folder and folder not in sys.path:
        sys.path.insert(0, folder)
    module, attribute = split_target(target)
    return getattr(importlib.import_module(module), attribute)


def parameter_names(method: Any) -> list[str]:
    """Of a class or function, or of a ready estimator and its parts."""
    if hasattr(method, "get_params") and not inspect.isclass(method):
        return list(method.get_params())
    return list(inspect.signature(method).parameters)


def is_clusterer(method: Any) -> bool:
    return hasattr(method, "fit")


def _fit(method: Any, X: Floats, k: int, seed: int, params: Mapping[str, Any]) -> Any:
    from sklearn.base import clone

    names = parameter_names(method)
    settings = {name: seed for name in names if name.rpartition("__")[2] == "random_state"}
    last_step = f"{method.steps[-1][0]}__" if hasattr(method, "steps") else ""
    counts = [last_step + name for name in _COUNT_PARAMETERS if last_step + name in names]
    settings |= dict.fromkeys(counts[:1], k) | dict(params)
    model: Any = method(**settings) if inspect.isclass(method) else clone(method).set_params(**settings)
    return model.fit_predict(X) if hasattr(model, "fit_predict") else model.fit(X).labels_


def labels_from(method: Any, X: Floats, k: int, seed: int, params: Mapping[str, Any]) -> Ints:
    """Fit a clusterer, or call a function; where that returns centres, run the paper's k-means from them."""
    from aimk._arrays import checked_array
    from aimk._kmeans import lloyd

    # Even a method that ignores its random state and draws from the global ones is then repeatable.
    np.random.seed(seed)  # noqa: NPY002
    random.seed(seed)
    own = X if getattr(method, "__module__", "").startswith("baselines.") else X.copy()
    result = _fit(method, own, k, seed, params) if is_clusterer(method) else method(own, k, seed, **params)
    result = np.asarray(result)
    if result.shape == (k, X.shape[1]):
        if not np.isfinite(result).all():
            raise ValueError("the centres hold NaN or infinity")
        return lloyd(X, checked_array(result)).labels
    if result.shape != (len(X),) or not (result == np.round(result)).all():
        raise ValueError(
            f"expected centres of shape {(k, X.shape[1])} or {len(X)} integer labels, "
            f"got {result.dtype} of shape {result.shape}"
        )
    return result.astype(np.int64)
