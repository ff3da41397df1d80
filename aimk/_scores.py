"""Agreement between clusters and true classes."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from aimk._types import Ints


def _pairs(counts: Ints) -> int:
    return int((counts * (counts - 1) // 2).sum())


def agreement(classes: Ints, labels: Ints) -> dict[str, float]:
    """ACC (best one-to-one matching), and by counting pairs RI, F-measure and adjusted RI."""
    classes, labels = (np.unique(values, return_inverse=True)[1] for values in (classes, labels))
    height, width = classes.max() + 1, labels.max() + 1
    table = np.bincount(classes * width + labels, minlength=height * width).reshape(height, width)
    both, by_class, by_label = _pairs(table), _pairs(table.sum(axis=1)), _pairs(table.sum(axis=0))
    total, either = len(labels) * (len(labels) - 1) // 2, by_class + by_label
    chance = 2 * by_class * by_label
    return {
        "acc": float(table[linear_sum_assignment(table, maximize=True)].sum() / len(labels)),
        "ri": (total - either + 2 * both) / total if total else 1.0,
        "f": 2 * both / either if either else 1.0,
        "ari": (2 * both * total - chance) / (either * total - chance) if either * total != chance else 1.0,
    }
