"""What the readers take and give."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from aimk._types import Floats, Ints, Mask


@dataclass(frozen=True)
class Options:
    """How to read a file. A column is given by its name or its number from 1."""

    label: str | None = None
    ignore: Sequence[str] = ()
    keep: Sequence[str] = ()
    missing: str = "error"
    header: bool | None = None
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None


class Row(NamedTuple):
    """The cells of a record, and the line or sheet row where it begins."""

    line: int
    cells: list[str]


@dataclass
class Sheet:
    """A file as columns. `values[:, j]` is NaN where column j holds no number."""

    names: list[str]
    values: Floats
    lines: Sequence[int]
    rows: list[list[str]] | None = None
    """The cells as typed, if the file holds text."""
    delimiter: str = ","
    label: str | None = None
    """The column that the format itself sets aside for classes."""
    notes: list[str] = field(default_factory=list)

    def records(self) -> Iterable[Sequence[Any]]:
        return self.rows if self.rows is not None else (row.tolist() for row in self.values)


@dataclass
class Data:
    """The features and classes in the `used` rows of a sheet."""

    X: Floats
    features: list[str]
    classes: Ints | None
    used: Mask
    sheet: Sheet
