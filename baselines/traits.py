"""What the harness must know about a baseline before it runs one. Importing this loads no library."""

import importlib.util
from collections.abc import Mapping
from typing import Any

_K_MEDOIDS = "baselines.k_medoids.cluster"
# MATLAB's kmedoids runs PAM below this many rows, and otherwise searches without a matrix of distances.
PAM_BELOW_ROWS = 3000


def has_kmedoids_package() -> bool:
    return importlib.util.find_spec("kmedoids") is not None


def runs_in_linear_memory(target: str, params: Mapping[str, Any], n_rows: int) -> bool:
    """Whether the method's `bytes_per_pair` does not apply to data of this size."""
    return target == _K_MEDOIDS and params.get("backend", "matlab") == "matlab" and n_rows >= PAM_BELOW_ROWS


def stand_in_note(target: str, params: Mapping[str, Any]) -> str:
    """A footnote for the tables if other code runs than the parameters ask for, and else an empty string."""
    if target == _K_MEDOIDS and params.get("backend") == "kmedoids" and not has_kmedoids_package():
        return (
            "K-medoids ran on this project's own PAM, as backend=kmedoids needs the kmedoids extra, "
            "which is not installed."
        )
    return ""
