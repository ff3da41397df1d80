"""Writes files whole or not at all, and tables in which text stays text."""

import csv
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from aimk._errors import InputError
from aimk._files.numbers import is_number

_XLSX_ROWS, _XLSX_COLUMNS = 1_048_576, 16_384


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path beside the target, and move it into place if all goes well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def _inert(cell: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running the cell as a formula."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) and not is_number(cell):
        return f"'{cell}"
    return cell


def write_csv(path: Path, rows: Iterable[Sequence[Any]], delimiter: str = ",") -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, delimiter=delimiter, lineterminator="\n")
        writer.writerows([_inert(cell) for cell in row] for row in rows)


def check_fits_xlsx(n_rows: int, n_columns: int) -> None:
    if n_rows > _XLSX_ROWS or n_columns > _XLSX_COLUMNS:
        raise InputError(f"A sheet holds {_XLSX_ROWS:,} rows and {_XLSX_COLUMNS:,} columns. Write a .csv.")


def write_xlsx(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("clusters")

    def typed(value: Any) -> Any:
        if not isinstance(value, str):
            return None if np.isnan(value) else value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        cell.data_type = "s"  # Else a leading "=" makes a formula.
        return cell if value else None

    for row in rows:
        sheet.append([typed(value) for value in row])
    with replacing(path) as draft:
        book.save(draft)
