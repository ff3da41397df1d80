"""Finds the table among rows of cells: past titles, under its header, above totals and footnotes."""

from collections import Counter

from aimk._errors import InputError
from aimk._files.model import Options, Row, Sheet
from aimk._files.numbers import is_missing, is_number, parse_columns

_SAMPLE = 50  # So many rows are enough to tell what a column holds.
_YEARS = range(1901, 2100)
_MOST_LINES_SHOWN = 10
_TOTALS = {"total", "totals", "grand total", "sum"}


def _filled(row: Row) -> list[str]:
    return [cell.strip() for cell in row.cells if cell.strip()]


def _is_text(cell: str) -> bool:
    return not is_missing(cell) and not is_number(cell)


def _numeric_columns(sample: list[Row]) -> list[int]:
    votes: Counter[int] = Counter()
    for row in sample:
        for column, cell in enumerate(row.cells):
            if is_number(cell):
                votes[column] += 1
            elif _is_text(cell):
                votes[column] -= 1
    return [column for column, vote in votes.items() if vote > 0]


def _is_numbered_header(row: Row, numeric: list[int], sample: list[Row]) -> bool:
    """Years, or pandas' default names 0, 1, 2 ... above fractions or beside its blank index name."""
    cells = [cell for cell in _filled(row) if is_number(cell)]
    if len(cells) < 2 or not all(map(str.isdecimal, cells)):
        return False
    first = int(cells[0])
    if cells != [str(first + step) for step in range(len(cells))]:
        return False
    fractions = any("." in other.cells[at] for other in sample for at in numeric if at < len(other.cells))
    return first in _YEARS or (first == 0 and (fractions or not row.cells[0]))


def _is_heading(row: Row, numeric: list[int]) -> bool:
    cells = [row.cells[at] for at in numeric if at < len(row.cells)]
    return sum(map(_is_text, cells)) > sum(map(is_number, cells)) or all(map(_is_text, _filled(row)))


def _likeliest_header(candidates: list[Row], width: int) -> Row:
    """The row whose number of cells is nearest to the table's.

    Of equals it is the first, as a row of units may follow. Above a table of one or two columns it is the
    last, as a title is then as wide as a header.
    """
    ordered = candidates if width > 2 else candidates[::-1]
    return min(ordered, key=lambda row: abs(len(_filled(row)) - width))


def _find_header(rows: list[Row], options: Options) -> tuple[Row | None, int]:
    """The header, if there is one, and the position of the first row of data."""
    sample = rows[len(rows) // 2 :][:_SAMPLE]
    numeric, width = _numeric_columns(sample), max(len(_filled(row)) for row in sample)
    if not numeric:
        raise InputError("no column holds numbers.")

    def is_title(row: Row) -> bool:
        short = 2 * len(_filled(row)) <= width and any(map(_is_text, row.cells))
        return short or _is_heading(row, numeric)

    start = next((at for at, row in enumerate(rows) if not is_title(row)), len(rows))
    wide = [row for row in rows[:start] if 2 * len(_filled(row)) > width]
    if options.header is False or start == len(rows):
        return None, start
    if wide:
        named = [row for row in wide if options.label in _filled(row)]
        return _likeliest_header(named or wide, width), start
    is_header = options.header or _is_numbered_header(rows[start], numeric, sample)
    return (rows[start], start + 1) if is_header else (None, start)


def _data_rows(rows: list[Row], header: Row | None) -> list[Row]:
    """Without comments, repeated headers, and the totals and notes at the end."""
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0] if rows else 0
    wide = max((len(_filled(row)) for row in rows[:_SAMPLE]), default=0) > 1

    def is_remark(row: Row) -> bool:
        is_comment = row.cells[0].startswith("#") and len(row.cells) != width
        return is_comment or (header is not None and row.cells == header.cells)

    def is_footer(cells: list[str]) -> bool:
        return cells[0].lower().rstrip(":") in _TOTALS or (wide and len(cells) == 1 and _is_text(cells[0]))

    rows = [row for row in rows if not is_remark(row)]
    while rows and is_footer(_filled(rows[-1])):
        rows.pop()
    return rows


def _column_names(header: Row | None, body: list[Row], is_grid: bool) -> list[str]:
    """One name a column, empty where the file gives none."""
    lengths = Counter(len(row.cells) for row in body)
    width = max(lengths) if is_grid else lengths.most_common(1)[0][0]
    names = [cell.strip() for cell in header.cells] if header else []
    if names and names[0].startswith("#") and names[0] != "#":  # NumPy writes its header as a comment.
        names[0] = names[0].lstrip("# ")
    elif names[:1] == ["#"] and len(names) > width:
        del names[0]
    if header and not is_grid and len(names) == width - 1 and body[0].cells[-1].strip():
        names.insert(0, "")  # R leaves the column of row names without a heading.
    return names + [""] * (width - len(names))


def to_sheet(rows: list[Row], options: Options, delimiter: str | None) -> Sheet:
    """Rows from a workbook, whose ragged ends are just empty cells, have no delimiter."""
    if not rows:
        raise InputError("it is empty.")
    header, start = _find_header(rows, options)
    body = _data_rows(rows[start:], header)
    if not body:
        raise InputError("it has no rows of data.")
    names = _column_names(header, body, delimiter is None)
    for row in body:
        if len(row.cells) != len(names):
            if any(map(str.strip, row.cells[len(names) :])):
                raise InputError(f"line {row.line} has {len(row.cells)} cells, and the table {len(names)}.")
            row.cells[:] = (row.cells + [""] * len(names))[: len(names)]
    cells, lines = [row.cells for row in body], [row.line for row in body]
    values = parse_columns(list(zip(*cells, strict=True)), names, options.decimal, delimiter or "")
    sheet = Sheet(names, values, lines, cells, ";" if delimiter == ";" else ",")
    skipped = sorted({row.line for row in rows if row is not header}.difference(lines))
    if skipped:
        shown = ", ".join(map(str, skipped[:_MOST_LINES_SHOWN]))
        sheet.notes.append(f"Skipped as titles, totals or remarks: line {shown}.")
    return sheet
