"""A scatter plot of the clusters."""

import math
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from sklearn.decomposition import PCA

from aimk._files import replacing
from aimk._types import Floats, Ints

# More points would only cover each other, and more clusters would share colours.
_MOST_POINTS = 50_000
_MOST_LEGEND_ENTRIES = 20


def _flatten(X: Floats, centers: Floats, features: list[str]) -> tuple[Floats, Floats, list[str]]:
    """The rows and centres in two dimensions, and the names of those."""
    if X.shape[1] == 2:
        return X, centers, features
    if X.shape[1] == 1 or not np.ptp(X, axis=0).any():
        rows, middles = (np.column_stack([values[:, 0], np.zeros(len(values))]) for values in (X, centers))
        return rows, middles, [features[0], ""]
    pca = PCA(2, random_state=0).fit(X)
    shares = enumerate(pca.explained_variance_ratio_, 1)
    names = [f"Principal component {number} ({share:.0%} of the variance)" for number, share in shares]
    return pca.transform(X), pca.transform(centers), names


def plot_clusters(path: Path, X: Floats, features: list[str], labels: Ints, centers: Floats) -> None:
    stride = math.ceil(len(X) / _MOST_POINTS)
    rows, middles, names = _flatten(X[::stride], centers, features)
    figure = Figure(figsize=(7, 5), layout="constrained")
    axes, colours = figure.subplots(), colormaps["tab10" if len(centers) <= 10 else "tab20"]
    for label in range(len(centers)):
        x, y = rows[labels[::stride] == label].T
        axes.scatter(x, y, s=12, linewidths=0, color=colours(label % colours.N), label=str(label))
    x, y = middles.T
    axes.scatter(x, y, s=70, marker="X", color="black", edgecolors="white", label="centres")
    axes.set_xlabel(names[0], parse_math=False)
    axes.set_ylabel(names[1], parse_math=False)
    if len(centers) <= _MOST_LEGEND_ENTRIES:
        figure.legend(title="Cluster", loc="outside right upper")
    with replacing(path) as draft:
        figure.savefig(draft, dpi=150)
