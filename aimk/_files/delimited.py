"""Splits text into rows of cells, finding the delimiter."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from aimk._errors import InputError
from aimk._files.model import Row
from aimk._files.numbers import is_number

# The delimiter is judged on the start of the file, and on both ends of each row there.
_SAMPLE_CHARACTERS, _SAMPLE_ROWS, _SAMPLE_CELLS = 2_000_000, 100, 50
_EXCEL_HINT = re.compile(r'"?sep=(.)"?(?=[\r\n])')
_WORD = re.compile(r'"([^"]*)"|(\S+)')


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not blank. A space as the delimiter stands for any run of white space."""
    stream = io.StringIO(text, newline="")
    if delimiter == " ":
        for number, words in enumerate(map(_WORD.findall, stream), 1):
            if words:
                yield Row(number, [quoted or bare for quoted, bare in words])
        return
    reader, line = csv.reader(stream, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}. Is a quote left open?") from error


def _numeric_share(text: str, delimiter: str) -> float:
    """The share of numbers among the cells of typical rows; zero if the delimiter does not split them."""
    try:
        rows = [row.cells for row in islice(_rows(text, delimiter), _SAMPLE_ROWS)]
    except InputError:
        return 0.0
    rows = rows[len(rows) // 3 :]  # Titles and headers sit at the top.
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    cells = [cell for row in rows if len(row) == width for cell in row[:_SAMPLE_CELLS] + row[-_SAMPLE_CELLS:]]
    return sum(map(is_number, cells)) / len(cells) if width > 1 else 0.0


def _find_delimiter(text: str) -> str:
    shares = {delimiter: _numeric_share(text, delimiter) for delimiter in "\t;|, "}
    for delimiter in "\t;|":
        if shares[delimiter]:
            return delimiter
    only_spaces_fit_fully = shares[" "] == 1 and shares[","] < 1
    only_spaces_fit_at_all = shares[" "] > 0 and shares[","] == 0
    return " " if only_spaces_fit_fully or only_spaces_fit_at_all else ","


def read_rows(text: str) -> tuple[list[Row], str]:
    """The rows that are not blank, and the delimiter."""
    hint = _EXCEL_HINT.match(text)
    delimiter = hint[1] if hint else _find_delimiter(text[:_SAMPLE_CHARACTERS])
    return list(_rows(text[hint.end() :] if hint else text, delimiter)), delimiter
