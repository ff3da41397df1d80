"""`aimk cluster`: read, fit, report."""

import sys
import warnings
from argparse import Namespace
from dataclasses import fields

import numpy as np

from aimk._arrays import checked_array, z_scores
from aimk._cli import output
from aimk._errors import InputError
from aimk._estimator import AIMKMeans
from aimk._files import Data, Options, read_data
from aimk._scores import agreement
from aimk._types import Floats

# With this share of the variance, one feature all but decides the clusters.
_DOMINANT_SHARE = 0.95
_SCORE_NAMES = {"acc": "ACC", "ri": "RI", "f": "F-measure", "ari": "ARI"}


def _tell(kind: str, message: object) -> None:
    print(f"{kind}: {message}", file=sys.stderr)


def _warn_of_dominance(X: Floats, features: list[str]) -> None:
    # A feature's share of the variance is its share of the mean squared distance between rows.
    variances = X.var(axis=0)
    if len(features) > 1 and variances.max() > _DOMINANT_SHARE * variances.sum():
        _tell(
            "warning",
            f"{features[variances.argmax()]!r} decides {variances.max() / variances.sum():.1%} of the "
            "distance. Pass --scale, or --ignore it if it is an id.",
        )


def _summary(data: Data, model: AIMKMeans) -> str:
    lines = [
        f"{len(data.X):,} rows, {len(data.features):,} features, {model.n_clusters} clusters",
        f"SSE {model.inertia_:.8g} (lambda {model.lam_:g}{', refined' if model.refine else ''})",
    ]
    if data.classes is not None:
        scores = agreement(data.classes, model.labels_)
        lines.append("  ".join(f"{_SCORE_NAMES[name]} {value:.4f}" for name, value in scores.items()))
    sizes = np.bincount(model.labels_, minlength=model.n_clusters)
    lines += ["", "cluster      rows   share"]
    lines += [f"{label:7d} {size:9,d} {size / len(data.X):7.1%}" for label, size in enumerate(sizes)]
    return "\n".join(lines)


def cluster(options: Namespace) -> None:
    output.check_targets(options.file, options.out, options.plot)
    data = read_data(options.file, Options(**{f.name: getattr(options, f.name) for f in fields(Options)}))
    for note in data.sheet.notes:
        _tell("note", note)
    if not 1 <= options.k <= len(data.X):
        raise InputError(f"-k must be from 1 to the number of rows, {len(data.X):,}, not {options.k}.")
    X = checked_array(data.X)
    X = z_scores(X) if options.scale else X
    _warn_of_dominance(X, data.features)
    model = AIMKMeans(
        options.k, options.lam, options.refine, options.sample_size, verbose=sys.stderr.isatty()
    )
    with warnings.catch_warnings(record=True) as caught:
        model.fit(X)
    for warning in caught:
        _tell("warning", warning.message)
    if options.out:
        output.write_rows(options.out, data, model.labels_)
    if options.plot:
        from aimk._cli.plot import plot_clusters

        plot_clusters(options.plot, X, data.features, model.labels_, model.cluster_centers_)
    print(_summary(data, model))
    for path in filter(None, (options.out, options.plot)):
        _tell("wrote", path)
