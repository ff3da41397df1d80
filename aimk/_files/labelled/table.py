"""The rows and columns that are written back, whatever the format."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from aimk._files.model import Data, is_sparse
from aimk._files.sheet import Sheet
from aimk._files.wording import quoted
from aimk._progress import stage
from aimk._types import Ints

COLUMN = "cluster"
NO_LABEL = -1
_CELLS_AT_ONCE = 1 << 20
_WIDEST_SPARSE = 10_000  # A wider sparse table would be written as little but zeros.


@dataclass
class Labelled:
    sheet: Sheet
    rows: Ints
    """The rows of the grid: those of data, and the summaries."""
    labels: Ints
    columns: list[int]
    names: list[str]
    """Of those columns."""
    spare_name: str
    """For a column that is already called like the new one."""
    notes: list[str]

    def batches(self) -> Iterator[slice]:
        """Stretches of rows that are small enough to hold as Python objects."""
        step = max(1, _CELLS_AT_ONCE // (len(self.columns) + 1))
        with stage("Writing", len(self.rows)) as advance:
            for start in range(0, len(self.rows), step):
                yield slice(start, start + step)
                advance(step)

    def labels_in(self, batch: slice) -> list[int | None]:
        return [None if label == NO_LABEL else label for label in self.labels[batch].tolist()]


def labelled_table(data: Data, labels: Ints) -> Labelled:
    sheet, notes = data.sheet, []
    by_row = np.full(len(sheet.grid.lines), NO_LABEL)
    by_row[sheet.rows[data.used]] = labels
    rows = np.sort(np.concatenate([sheet.rows, sheet.summaries]))
    columns = list(range(len(sheet.names)))
    if is_sparse(sheet.grid.values) and len(columns) > _WIDEST_SPARSE:
        columns = [] if sheet.grid.label is None else [sheet.grid.label]
        notes.append(f"The rows are written in order, without their {len(data.columns):,} sparse features.")
    names = sheet.names if any(sheet.names) else sheet.titles
    spare = f"{COLUMN}_input"
    while spare in names:
        spare += "_"
    if COLUMN in names:
        notes.append(f"The file's own column {quoted(COLUMN)} is written as {quoted(spare)}.")
    names = [spare if names[column] == COLUMN else names[column] for column in columns]
    return Labelled(sheet, rows, by_row[rows], columns, names, spare, notes)
