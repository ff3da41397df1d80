"""Reads one sheet of an xlsx workbook."""

import io
import warnings
from typing import Any

from aimk._errors import InputError
from aimk._files.model import Row
from aimk._files.numbers import is_number


def _rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # Some writers state too small a size.
    rows = []
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = ["" if value is None else str(value) for value in values]
        if any(map(str.strip, cells)):
            rows.append(Row(line, cells))
    return rows


def _load(content: bytes, wanted: str | None) -> tuple[list[str], dict[str, list[Row]]]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which we do not read.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            chosen = [sheet for sheet in book.worksheets if wanted in (None, sheet.title)]
            return book.sheetnames, {sheet.title: _rows(sheet) for sheet in chosen}
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise.
        raise InputError(f"the workbook is damaged ({error}).") from error


def read_workbook(content: bytes, wanted: str | None) -> tuple[list[Row], list[str]]:
    """The named sheet, or else the one with the most rows of numbers, and a note on that choice."""
    titles, sheets = _load(content, wanted)
    if not sheets:
        raise InputError(f"there is no sheet {wanted!r}. The sheets are: {', '.join(titles)}.")
    title = max(sheets, key=lambda name: sum(any(map(is_number, row.cells)) for row in sheets[name]))
    notes = [f"Read sheet {title!r} of {len(sheets)}; --sheet chooses another."] if len(sheets) > 1 else []
    return sheets[title], notes
