"""Writes the input's rows back with their cluster."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from aimk._errors import InputError
from aimk._files import Data, Sheet, check_fits_xlsx, title_of, write_csv, write_xlsx
from aimk._types import Ints

_SUFFIXES = {"--out": (".csv", ".tsv", ".txt", ".xlsx", ""), "--plot": (".png", ".pdf", ".svg")}
_COLUMN = "cluster"


def check_targets(source: Path, out: Path | None, plot: Path | None) -> None:
    """Refuse, before any work, a target that we cannot write or that would destroy the input."""
    for (flag, suffixes), target in zip(_SUFFIXES.items(), (out, plot), strict=True):
        if target is None:
            continue
        if target.suffix.lower() not in suffixes:
            raise InputError(
                f"{flag} must end in one of {' '.join(suffixes).strip()}, not {target.suffix!r}."
            )
        if target.exists() and not target.is_file():
            raise InputError(f"{flag} {target} is not a regular file. Give a file name.")
        if target.exists() and source.exists() and target.samefile(source):
            raise InputError(f"{flag} {target} is the input file. Give another name.")


def _header(sheet: Sheet) -> list[str]:
    names = [title_of(sheet, column) for column in range(len(sheet.names))]
    spare = f"{_COLUMN}_input"
    while spare in names:
        spare += "_"
    return [*(spare if name == _COLUMN else name for name in names), _COLUMN]


def _typed_records(data: Data) -> Iterator[list[Any]]:
    """Features as numbers and the rest as typed, so that an id such as 007 survives."""
    sheet = data.sheet
    is_feature = np.isin([title_of(sheet, column) for column in range(len(sheet.names))], data.features)
    for cells, values in zip(sheet.records(), sheet.values, strict=True):
        numeric = is_feature & ~np.isnan(values)
        yield [value if use else cell for cell, value, use in zip(cells, values, numeric, strict=True)]


def write_rows(path: Path, data: Data, labels: Ints) -> None:
    """Every row of the table; one that was dropped gets an empty cluster."""
    remaining = iter(labels.tolist())

    def table(records: Iterable[Sequence[Any]]) -> Iterator[Sequence[Any]]:
        yield _header(data.sheet)
        for record, used in zip(records, data.used, strict=True):
            yield [*record, next(remaining) if used else ""]

    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        check_fits_xlsx(len(data.used) + 1, len(data.sheet.names) + 1)
        write_xlsx(path, table(_typed_records(data)))
    else:
        write_csv(path, table(data.sheet.records()), "\t" if suffix == ".tsv" else data.sheet.delimiter)
