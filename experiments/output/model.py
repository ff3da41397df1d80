"""What a part of the paper produces, free of any format. All strings are plain text."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from experiments.analysis.verdicts import Comparison


class Entry(NamedTuple):
    text: str
    best: bool = False
    printed: str = ""
    verdict: str = ""
    detail: str = ""

    @property
    def printed_if_other(self) -> str:
        return self.printed if self.printed != self.text else ""


@dataclass
class Table:
    """`name` is the stem of its files. The first entry of a row is its heading."""

    name: str
    title: str
    columns: list[str]
    rows: list[list[Entry]]
    summary_rows: list[list[Entry]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def all_rows(self) -> list[list[Entry]]:
        return self.rows + self.summary_rows

    @property
    def shows_printed(self) -> bool:
        return any(entry.printed_if_other for row in self.rows for entry in row)


class Picture(NamedTuple):
    name: str
    caption: str
    figure: Any


class Finding(NamedTuple):
    headline: str
    text: str


@dataclass
class Section:
    name: str
    title: str
    introduction: str = ""
    tables: list[Table] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    comparisons: list[Comparison] = field(default_factory=list)


def plain_row(*texts: object) -> list[Entry]:
    return [Entry(str(text)) for text in texts]
