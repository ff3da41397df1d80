"""`aimk cluster`: read, fit, report."""

from argparse import Namespace
from functools import partial
from typing import BinaryIO

import numpy as np

from aimk._cli.analysis.fitting import as_predicted, doubts_on_fit, fit_rows
from aimk._cli.analysis.skew import doubts_on_skew, fill_in_logs, in_logs, log_features
from aimk._cli.arguments import SEARCH_FLAGS
from aimk._cli.messages import tell_notes, working
from aimk._cli.reading import read_by_flags
from aimk._cli.refit import refit
from aimk._cli.result import Result
from aimk._cli.targets import Targets, Writer
from aimk._cli.views.summary import centers_text, summary_of
from aimk._errors import InputError
from aimk._files import (
    Data,
    Options,
    blaming,
    doubts_on_balance,
    variances_of,
    write_labelled,
)
from aimk._model import SavedModel, Scaling, read_model, refuse_negatives
from aimk._types import MOST_EFFORT

_MOST_KS = 100
_MOST_CENTER_CELLS = 1 << 27  # 1 GiB, of which the fit and the profiles hold several copies.
_FAR_FACTOR = (
    1.5  # A new row is far if it lies this many times as far from its centre as is usual in the fit.
)


def _checked_k(k: int | range, data: Data, notes: list[str]) -> int | range:
    n_rows = data.X.shape[0] if data.weights is None else int(np.count_nonzero(data.weights))
    rows = f"the number of rows{'' if n_rows == data.X.shape[0] else ' with a weight'}, {n_rows:,}"
    if isinstance(k, range):
        if k.start >= n_rows:
            raise InputError(f"a range for -k must start below {rows}.")
        if k[-1] >= n_rows:
            notes.append(f"Tried k only up to {n_rows - 1}, as a silhouette needs more rows than clusters.")
            k = range(k.start, n_rows)
    elif not 1 <= k <= n_rows:
        raise InputError(f"-k must be from 1 to {rows}, not {k}.")
    largest = k[-1] if isinstance(k, range) else k
    if largest * data.X.shape[1] > _MOST_CENTER_CELLS:
        found = f"{largest:,} centres x {data.X.shape[1]:,} features"
        raise InputError(f"{found} is past the limit of {_MOST_CENTER_CELLS:,} values.")
    return k


def _analyse(options: Namespace, data: Data, missing: str) -> Result:
    notes: list[str] = []
    k = _checked_k(options.k, data, notes)
    with blaming(options.file):
        logs = log_features(data.sheet, data.recipe.numbers, options.log)
        refuse_negatives(data, logs)
    recipe = fill_in_logs(data, logs, missing)
    transformed = in_logs(data, logs)
    variances = variances_of(transformed)
    notes += doubts_on_balance(transformed, variances, options.scale)
    tell_notes(notes)
    scaling = Scaling.of(transformed, variances, options.scale, logs)
    del transformed
    X, choice = scaling.apply(data.X), None
    settings = {name: getattr(options, name) for name in SEARCH_FLAGS if name in options}
    is_refined = settings.get("refine", True)
    fit_k = partial(fit_rows, X, data.weights, **settings)
    with working("Clustering"):
        if isinstance(k, range):
            from aimk._choice import compare_ks  # Imported late, as it loads the kernels.

            choice, fit = compare_ks(X, data.weights, k, fit_k)
        else:
            fit = fit_k(k)
        doubts = doubts_on_fit(fit)
        if options.save and not is_refined:
            fit = as_predicted(fit, X, data.weights, doubts)
    tell_notes(doubts)
    data.sheet.notes.extend(notes + doubts)
    return Result(data, recipe, variances, scaling, X, fit, options.scale, is_refined, choice)


def _weights_title(result: Result, given: str | None) -> str | None:
    """Return the title of the column that weighted the fit, which `--weights` may give by its number."""
    sheet = result.data.sheet
    if given is not None:
        return sheet.titles[sheet.find(given)]
    return None if result.drift is None or result.data.weights is None else result.drift.model.weights


def _saved_model(result: Result, options: Namespace, reading: Options) -> SavedModel:
    far = _FAR_FACTOR * result.usual_distance()
    weights = _weights_title(result, options.weights)
    return SavedModel(
        result.recipe, result.scaling, result.centers, far, reading, result.profiles.shares, weights
    )


def _writers(result: Result, options: Namespace, reading: Options) -> dict[str, Writer]:
    def out(stream: BinaryIO, suffix: str | None) -> list[str]:
        distances = result.distances if options.distance else None
        return write_labelled(stream, suffix, result.data, result.labels, distances)

    def centers(stream: BinaryIO, suffix: str | None) -> None:
        text = centers_text(result.profiles, "\t" if suffix == ".tsv" else ",", stream.isatty())
        stream.write(text.encode())

    def save(stream: BinaryIO, suffix: str | None) -> None:
        stream.write(_saved_model(result, options, reading).as_json().encode())

    def plot(stream: BinaryIO, suffix: str | None) -> None:
        from aimk._cli.views.plot import write_plot

        write_plot(stream, result, suffix or "")

    def report(stream: BinaryIO, suffix: str | None) -> None:
        from aimk._cli.views.report import report_of

        stream.write(report_of(result, options.file).encode())

    return {"out": out, "centers": centers, "save": save, "plot": plot, "report": report}


def cluster(options: Namespace) -> None:
    if isinstance(options.k, range) and len(options.k) > _MOST_KS:
        raise InputError(f"a range for -k may have at most {_MOST_KS} values, not {len(options.k):,}.")
    if "effort" in options and not 0 < options.effort <= MOST_EFFORT:
        raise InputError(f"--effort must be above 0 and at most {MOST_EFFORT:,}, not {options.effort:g}.")
    targets = Targets(options)
    if options.model is None:
        data, reading = read_by_flags(options)
        result = _analyse(options, data, reading.missing)
    else:
        result, reading = refit(options, read_model(options.model))
    doubts = doubts_on_skew(result)
    tell_notes(doubts)
    result.data.sheet.notes.extend(doubts)
    targets.write(_writers(result, options, reading), summary_of(result))
