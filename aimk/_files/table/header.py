"""Finds the row that names the columns, and the row where the data begins."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from aimk._files.cells import EMPTY, PLAIN, TEXT
from aimk._files.grid import Grid
from aimk._files.model import Options
from aimk._files.numbers import DASHES
from aimk._files.table.census import Census, filled_cells, is_rule, opens_remark
from aimk._files.wording import Doubt, folded
from aimk._types import Floats, Ints

_TOP_ROWS = 300  # Titles, and the settings that instruments write, end within so many rows.
_BODY_ROWS = 200  # So many rows are enough to tell what the rows below a header look like.
_FIRST_YEAR, _LAST_YEAR = 1800, 2100
_MOSTLY = 0.8
_BRACKETED = re.compile(r"\(.*\)|\[.*\]|units?:?", re.IGNORECASE)


class Top(NamedTuple):
    header: int | None
    start: int
    """The first row that may hold data."""


def _looks_like_units(cells: list[str]) -> bool:
    return all(cell in DASHES or _BRACKETED.fullmatch(cell) for cell in filled_cells(cells))


class _TopRows:
    """The first rows that are not blank."""

    def __init__(self, grid: Grid, census: Census) -> None:
        self.grid, self.census = grid, census
        self.rows: list[int] = np.flatnonzero(census.filled)[:_TOP_ROWS].tolist()
        self._cells: dict[int, list[str]] = {}

    def cells(self, row: int) -> list[str]:
        if row not in self._cells:
            self._cells[row] = self.grid.cells([row])[0]
        return self._cells[row]

    def is_wide(self, row: int) -> bool:
        has_blank_corner = self.census.kinds[row, 0] == EMPTY and self.census.kinds[:, 0].any()
        return 2 * (self.census.filled[row] + has_blank_corner) > self.census.width

    def is_solid_data(self, row: int) -> bool:
        """True if the row is no title or heading, whatever stands around it."""
        census = self.census
        if census.numbers[row] < max(census.words[row], 1):
            return False
        has_text = (census.kinds[row] == TEXT).any()
        is_partial = census.filled[row] < census.width
        return not (has_text and is_partial and (not self.is_wide(row) or opens_remark(self.cells(row))))

    def first_solid_data(self) -> int | None:
        """Settings such as `Year,2024` look like data, but a full row of names stands below them."""
        census, rows = self.census, self.rows
        widest_above = 0
        for place, row in enumerate(rows[:-1]):
            is_heading = not census.numbers[row] and census.words[row] and census.filled[row] >= census.width
            if is_heading and census.filled[row] > widest_above:
                rows = rows[place:]
                break
            if not opens_remark(self.cells(row)):
                widest_above = max(widest_above, census.filled[row])
            if widest_above >= census.width:
                break
        return next((row for row in rows if self.is_solid_data(row)), None)

    def could_name_columns(self, row: int) -> bool:
        census = self.census
        names_numbers = census.words[row] > 0 or not census.numeric.any()
        is_setting = census.numbers[row] > 0 and opens_remark(self.cells(row))
        return self.is_wide(row) and names_numbers and not is_setting and not is_rule(self.cells(row))

    def likeliest_header(self, candidates: list[int], expected: Collection[str]) -> int:
        """The tests are in order of weight, and the row that fails the fewest wins."""
        lines, width = self.grid.lines, self.census.width

        def faults(row: int) -> tuple[int, ...]:
            names = filled_cells(self.cells(row))
            is_comment = names[0].startswith("#")
            n_names = len(names) + (self.census.kinds[row, 0] == EMPTY and len(names) == width - 1)
            is_detached = (
                row + 1 >= len(lines) or lines[row + 1] > lines[row] + 1 or not self.census.filled[row + 1]
            )
            return (
                -sum(folded(name) in expected for name in names),
                _looks_like_units(names),
                max(width - n_names, 0),
                is_comment,
                is_detached,
                len(set(names)) < len(names),
                max(n_names - width, 0),
                # Units may follow the header. But above one or two columns, a title is as wide as it.
                row if width > 2 and not is_comment else -row,
            )

        return min(candidates, key=faults)

    def is_subheading(self, row: int) -> bool:
        """True for units or further headings under the header. A row of gaps is data."""
        cells, census = self.cells(row), self.census
        if census.numbers[row] or not census.numeric.any():
            return _looks_like_units(cells) and not census.numbers[row]
        return bool(census.words[row]) or _looks_like_units(cells)

    def is_data_with_gaps(self, row: int) -> bool:
        is_bare = self.census.filled[row] < 2 and (self.census.kinds[row] == TEXT).any()
        return not (self.census.words[row] or is_bare or opens_remark(self.cells(row)))


def _share(flags: np.ndarray) -> float:
    return float(flags.mean()) if flags.size else 0.0


def _stands_apart(first: Floats, body: Floats) -> bool:
    """True if, in most columns, the number lies farther from all below it than those lie from each other."""
    low, high = np.fmin.reduce(body), np.fmax.reduce(body)
    return len(body) > 2 and _share((first < 2 * low - high) | (first > 2 * high - low)) > 0.5


def _label_differs(top: _TopRows, row: int, body: Ints) -> bool:
    """True if a word stands above codes such as `g17`, or nothing above a column that is otherwise full."""
    for column in np.flatnonzero(~top.census.numeric)[:1].tolist():
        own, *others = top.grid.source.text([column], np.append(row, body))[0].to_pylist()
        has_digits = [any(map(str.isdigit, cell)) for cell in (own, *others)]
        return (not own.strip() and all(others)) or (not has_digits[0] and all(has_digits[1:]))
    return False


def _signs_of_numeric_header(top: _TopRows, row: int) -> int:
    """Two or more signs make a header such as `gene,0,15,30,60`. One is a reason to warn."""
    census, grid = top.census, top.grid
    body = (np.flatnonzero(census.numbers[row + 1 : row + 1 + _BODY_ROWS]) + row + 1).astype(np.int64)
    columns = np.flatnonzero(census.numeric & (census.kinds[row] >= PLAIN))
    first, below = grid.values[row, columns], grid.values[np.ix_(body, columns)]
    if len(columns) < 2 or not len(body):
        return 0
    steps, cells = np.diff(first), top.cells(row)
    is_whole = all(cells[column].strip().lstrip("-").isdecimal() for column in columns)
    is_year = (first >= _FIRST_YEAR) & (first <= _LAST_YEAR)
    is_ascending = bool((steps > 0).all())
    is_ordered = is_ascending or bool((steps < 0).all())
    is_even = bool(np.allclose(steps, steps[0])) and (len(columns) > 2 or abs(steps[0]) == 1)
    years_below = _share((below >= _FIRST_YEAR) & (below <= _LAST_YEAR))
    has_fractions_below = _share(below % 1 > 0) > _MOSTLY
    has_blank_corner = census.kinds[row, 0] == EMPTY and census.kinds[body, 0].all()
    label_differs = bool(census.words[row] or has_blank_corner or _label_differs(top, row, body))
    is_axis = is_ordered and len(columns) > 2 and _share((np.diff(below) * steps > 0).all(axis=1)) < _MOSTLY
    # Years, and the names 0, 1, 2 that pandas gives, are known for what they are.
    if is_whole and is_ordered and is_year.all() and years_below < 0.5:
        return 2
    if is_whole and np.array_equal(first, np.arange(len(first))) and (has_fractions_below or label_differs):
        return 2
    signs = [
        is_whole and has_fractions_below and len(columns) > 2,
        _stands_apart(first, below),
        label_differs,
    ]
    if not (is_ascending or is_axis):
        return min(sum(signs) // 2 + signs[0], 1)
    if len(columns) == 2:
        return min(sum(signs), 1)
    return sum(signs) + (is_axis and (is_even or len(columns) > 3 or any(signs))) + (is_even and signs[0])


def _numeric_header(top: _TopRows, row: int, expected: Collection[str]) -> bool:
    line, notes = top.grid.lines[row], top.grid.notes
    if len(expected) > 1 and set(expected) <= set(map(folded, top.cells(row))):
        return True
    signs = _signs_of_numeric_header(top, row)
    if signs > 1:
        notes.append(f"Read the numbers in row {line} as the columns' names; --no-header makes them data.")
    elif signs:
        notes.append(
            Doubt(f"Row {line} was read as data, but is unlike the others. If it is a header, pass --header.")
        )
    return signs > 1


def _has_sizes_line(grid: Grid, census: Census, row: int) -> bool:
    """True if the row only says how many rows and columns follow, as in `150 4`."""
    n_below = np.count_nonzero(census.numbers[row + 1 :])
    sizes = ([n_below, np.count_nonzero(census.numeric)], [n_below, census.width])
    return bool(census.filled[row] == 2 and n_below > 2 and grid.values[row, :2].tolist() in sizes)


def find_top(grid: Grid, census: Census, options: Options, expected: Collection[str]) -> Top:
    """`expected` has folded names that the header is known to hold."""
    top = _TopRows(grid, census)
    solid = top.first_solid_data()
    above = [row for row in top.rows if solid is None or row < solid]
    candidates = list(filter(top.could_name_columns, above))
    if solid is None and census.numeric.any():  # The first numbers come late, below rows with gaps.
        solid = int(np.flatnonzero(census.numbers)[0])
    elif solid is None:
        candidates = [row for row in candidates if census.filled[row] >= census.width][:1]
    if candidates and (options.header is not False or solid is not None):
        header = top.likeliest_header(candidates, expected)
        below = (row for row in top.rows if row > header and not top.is_subheading(row))
        return Top(None if options.header is False else header, next(below, top.rows[-1] + 1))
    if solid is None:
        return Top(None, top.rows[0])
    if _has_sizes_line(grid, census, solid) and options.header is None:
        return Top(None, solid + 1)
    if options.header or (options.header is None and _numeric_header(top, solid, expected)):
        return Top(solid, solid + 1)
    return Top(None, next(filter(top.is_data_with_gaps, above), solid))
