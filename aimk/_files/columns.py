"""Decides which columns of a sheet are features, and what becomes of rows with gaps."""

import re

import numpy as np

from aimk._errors import InputError
from aimk._files.model import Data, Options, Sheet
from aimk._files.numbers import is_missing
from aimk._types import Floats, Ints, Mask

MISSING_RULES = ("error", "drop", "mean")
_ID_NAME = re.compile(r"(?i:(.*[ _.-])?id|id[ _.-].*|index|idx|row|unnamed: 0|#)|.*[a-z](ID|Id)")
# Fewer values than this can count up by one by chance.
_SHORTEST_COUNTER = 8
# A message shows no more than this of a file.
_MOST_NAMES_SHOWN, _MOST_CHARACTERS_SHOWN = 30, 40


def title_of(sheet: Sheet, column: int) -> str:
    return sheet.names[column] or f"column {column + 1}"


def _find(sheet: Sheet, wanted: str) -> int:
    titles = [title_of(sheet, column) for column in range(len(sheet.names))]
    for form in (str, str.casefold):
        matches = [column for column, title in enumerate(titles) if form(title) == form(wanted.strip())]
        if len(matches) > 1:
            raise InputError(f"{len(matches)} columns are named {wanted!r}. Give its number from 1 instead.")
        if matches:
            return matches[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(titles):
        return int(wanted) - 1
    shown = ", ".join(titles[:_MOST_NAMES_SHOWN])
    raise InputError(f"there is no column {wanted!r}. The columns are: {shown}.")


def _gaps(sheet: Sheet, column: int) -> Mask:
    gaps = np.isnan(sheet.values[:, column])
    if sheet.rows is not None:
        gaps[gaps] = [is_missing(sheet.rows[row][column]) for row in np.flatnonzero(gaps)]
    return gaps


def _place(sheet: Sheet, row: int, column: int) -> str:
    name = f" ({sheet.names[column]!r})" if sheet.names[column] else ""
    return f"row {sheet.lines[row]}, column {column + 1}{name}"


def _is_id(sheet: Sheet, column: int) -> bool:
    values = sheet.values[:, column]
    is_pandas_index = column == 0 and not sheet.names[0] and any(sheet.names)
    counts_rows = (len(values) >= _SHORTEST_COUNTER or is_pandas_index) and (np.diff(values) == 1).all()
    return bool(_ID_NAME.fullmatch(sheet.names[column]) or counts_rows)


def _numeric_columns(sheet: Sheet, candidates: list[int], kept: set[int]) -> list[int]:
    """The columns with at least as many numbers as words. Each other one gets a note."""
    numeric = []
    for column in candidates:
        gaps = _gaps(sheet, column)
        n_numbers = np.count_nonzero(~np.isnan(sheet.values[:, column]))
        n_words = len(gaps) - n_numbers - np.count_nonzero(gaps)
        if column in kept or (n_numbers > 0 and n_numbers >= n_words):
            numeric.append(column)
        elif not gaps.all():
            sheet.notes.append(f"Left out {title_of(sheet, column)!r}: text.")
        elif sheet.names[column]:
            sheet.notes.append(f"Left out {title_of(sheet, column)!r}: empty.")
    return numeric


def _id_columns(sheet: Sheet, numeric: list[int], kept: set[int]) -> list[int]:
    """The ids among these columns, but never all of them. An array file has none."""
    if len(numeric) < 2 or not sheet.rows:
        return []
    ids = [column for column in numeric if column not in kept and _is_id(sheet, column)]
    return ids[:1] if len(ids) == len(numeric) else ids


def _refuse_stray_text(sheet: Sheet, column: int) -> None:
    stray = np.flatnonzero(np.isnan(sheet.values[:, column]) & ~_gaps(sheet, column))
    if len(stray) and sheet.rows is not None:
        cell = sheet.rows[stray[0]][column][:_MOST_CHARACTERS_SHOWN]
        raise InputError(
            f"{_place(sheet, stray[0], column)}: {cell!r} is not a finite number. "
            "Correct it, or leave the column out with --ignore. If the row is a header, pass --header."
        )


def _feature_columns(sheet: Sheet, candidates: list[int], kept: set[int]) -> list[int]:
    """The numeric columns that are no ids. Stray text among numbers is an error, not a text column."""
    numeric = _numeric_columns(sheet, candidates, kept)
    ids = _id_columns(sheet, numeric, kept)
    for column in ids:
        sheet.notes.append(f"Left out {title_of(sheet, column)!r}: it looks like an id; --keep uses it.")
    features = [column for column in numeric if column not in ids]
    for column in features:
        _refuse_stray_text(sheet, column)
    if not features:
        raise InputError("no column of numbers is left to cluster.")
    return features


def _classes(sheet: Sheet, column: int, used: Mask) -> Ints:
    values = sheet.values[used, column]
    if n_gaps := np.count_nonzero(_gaps(sheet, column)[used]):
        sheet.notes.append(f"{n_gaps:,} rows have no label. What they hold counts as a class.")
    if sheet.rows is not None and np.isnan(values).any():
        values = np.array([sheet.rows[row][column].strip() for row in np.flatnonzero(used)])
    return np.unique(values, return_inverse=True)[1]


def _fill_gaps(sheet: Sheet, features: list[int], rule: str) -> tuple[Floats, Mask]:
    X = sheet.values.take(features, axis=1)
    gaps, used = np.isnan(X), np.ones(len(X), bool)
    if not gaps.any():
        return X, used
    if rule == "error":
        row, column = np.argwhere(gaps)[0]
        raise InputError(
            f"{_place(sheet, row, features[column])} has no value. Pass --missing drop to leave such rows "
            "out, or --missing mean to fill them."
        )
    if rule == "mean":
        sheet.notes.append(f"Filled {gaps.sum():,} empty cells with their column's mean.")
        return np.where(gaps, np.nanmean(X, axis=0), X), used
    used[:] = ~gaps.any(axis=1)
    if not used.any():
        raise InputError("every row has an empty cell. Try --missing mean, or --ignore a column.")
    sheet.notes.append(f"Dropped {np.count_nonzero(~used):,} rows with empty cells.")
    return X[used], used


def select(sheet: Sheet, options: Options) -> Data:
    if options.missing not in MISSING_RULES:
        raise InputError(f"missing must be one of {', '.join(MISSING_RULES)}, not {options.missing!r}.")
    labels = [_find(sheet, name) for name in (options.label, sheet.label) if name is not None]
    aside = {*labels, *(_find(sheet, name) for name in options.ignore)}
    candidates = [column for column in range(len(sheet.names)) if column not in aside]
    features = _feature_columns(sheet, candidates, {_find(sheet, name) for name in options.keep})
    X, used = _fill_gaps(sheet, features, options.missing)
    classes = _classes(sheet, labels[0], used) if labels else None
    return Data(X, [title_of(sheet, column) for column in features], classes, used, sheet)
