"""Numbers as they are typed: decimal commas, digit groups, currency signs and per cent."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from aimk._errors import InputError
from aimk._types import Floats

_MISSING = {"", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "–", "—", "."}
_CURRENCY = re.compile(r"^([-+]?)[$€£¥₹] ?| ?[$€£¥₹]$")


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    thousands, lakhs = rf"(?:[{group} '’]\d{{3}})+", rf"(?:[{group}]\d\d)+[{group}]\d{{3}}"
    whole = rf"[1-9]\d{{0,2}}(?:{thousands}|{lakhs})|\d*"
    return re.compile(rf"([-+]?)({whole})(?:[{decimal}](\d*))?(?:[eE]([-+]?\d{{1,4}}))?( ?%)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def parse(cell: str, decimal: str) -> float:
    """The cell's value with that decimal mark, or NaN."""
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").strip(" \t\u200b\ufeff").removeprefix("'")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    match = _PATTERNS[decimal].fullmatch(_CURRENCY.sub(r"\1", text))
    if match is None or not (match[2] or match[3]):
        return np.nan
    sign, grouped, fraction, written_exponent, per_cent = match.groups()
    whole = "".join(filter(str.isdigit, grouped))
    exponent = int(written_exponent or 0)
    if per_cent:
        exponent -= 2  # Unlike a division by 100, this rounds only once.
    value = float(f"{sign}0{whole}.{fraction or 0}e{exponent}")
    return value if np.isfinite(value) else np.nan


def is_number(cell: str) -> bool:
    return not (np.isnan(parse(cell, ".")) and np.isnan(parse(cell, ",")))


def _parse_column(cells: Sequence[str], decimal: str) -> Floats:
    if decimal == "." and "_" not in "".join(cells):  # Python would read 1_000.
        try:
            values = np.array(cells, dtype=np.float64)
            return np.where(np.isfinite(values), values, np.nan)
        except ValueError:
            pass
    known = {cell: parse(cell, decimal) for cell in set(cells)}
    return np.array([known[cell] for cell in cells])


def parse_columns(
    columns: list[Sequence[str]], names: list[str], decimal: str | None, delimiter: str
) -> Floats:
    """All cells as numbers or NaN. A column's cells decide its decimal mark, or else the other columns."""
    if decimal or not any("," in "".join(column) for column in columns):
        return np.column_stack([_parse_column(column, decimal or ".") for column in columns])
    readings = [{mark: _parse_column(column, mark) for mark in ".,"} for column in columns]
    marks = [_evident_mark(reading) for reading in readings]
    fallback = _mark_of_file({mark for mark in marks if mark}, delimiter)
    for column, name, reading, mark in zip(columns, names, readings, marks, strict=True):
        if mark is None and fallback is None:
            for row in np.flatnonzero(np.abs(reading["."] - reading[","]) > 0).tolist():
                if "," in column[row]:
                    raise InputError(
                        f"column {name!r}: the comma in {column[row]!r} may mark decimals or thousands. "
                        "Say which with --decimal , or --decimal ."
                    )
    return np.column_stack(
        [read[mark or fallback or "."] for read, mark in zip(readings, marks, strict=True)]
    )


def _mark_of_file(evident: set[str], delimiter: str) -> str | None:
    """The mark on which the columns agree. Without any evidence, semicolons suggest a decimal comma."""
    if len(evident) == 1:
        return next(iter(evident))
    if not evident and delimiter == ";":
        return ","
    return None


def _evident_mark(reading: dict[str, Floats]) -> str | None:
    """The decimal mark under which more of a mostly numeric column can be read."""
    points, commas = (np.count_nonzero(~np.isnan(reading[mark])) for mark in ".,")
    if points == commas or 2 * max(points, commas) < len(reading["."]):
        return None
    return "." if points > commas else ","
