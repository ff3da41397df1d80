"""Reads JSON: a list of records, one record a line, or a table as pandas writes it."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa

from aimk._errors import InputError
from aimk._files.cells import texts_of
from aimk._files.formats.columnar import TableSource, grid_of_table
from aimk._files.grid import Grid
from aimk._files.limits import check_table
from aimk._files.wording import quoted

# A comment or a code fence may come first. Both are errors, but errors in JSON and not in CSV.
_OPENING = re.compile(rb'(?:\s*+(?://|```)[^\n]*+\n)?\s*+(?:\{\s*+["\'}]|\[\s*+[\[{\]]|\[[-+.\d\s,eE]++\])')
_NOT_SPACE = re.compile(r"\S")
_SAMPLE_BYTES, _SAMPLE_RECORDS = 1 << 22, 100
_DEEPEST = 16
_VALUE = "value"


def looks_like_json(content: bytes) -> bool:
    return bool(_OPENING.match(content))


def _documents(text: str) -> Iterator[Any]:
    """The values in the text, which may be one or a sequence."""
    decoder, position = json.JSONDecoder(), 0
    while start := _NOT_SPACE.search(text, position):
        try:
            document, position = decoder.raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            found = quoted(text[error.pos : error.pos + 20].partition("\n")[0])
            raise InputError(
                f"line {error.lineno}: it is not valid JSON at {found} ({error.msg})."
            ) from error
        except (RecursionError, ValueError) as error:
            raise InputError("its JSON is nested too deeply, or holds a number that is too long.") from error
        yield document


def _records_in_object(document: dict[str, Any], notes: list[str]) -> list[Any]:
    """The table in an object: in one of the layouts of pandas' `to_json`, or under some key."""
    parts = list(document.values())
    names, rows = document.get("columns"), document.get("data")
    if isinstance(names, list) and isinstance(rows, list):
        if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
            raise InputError("the rows in its 'data' do not match its 'columns'.")
        return [dict(zip(map(str, names), row, strict=True)) for row in rows]
    lists = [key for key, part in document.items() if isinstance(part, list) and part]
    tables = [key for key in lists if isinstance(document[key][0], dict)]
    if len(tables) == 1:
        notes.append(f"Read the records under {quoted(tables[0])}.")
        return list(document[tables[0]])
    if not tables and len(lists) == len(parts) and len({len(part) for part in parts}) == 1:
        notes.append("Read each key of the JSON object as a column.")
        return [dict(zip(document, row, strict=True)) for row in zip(*parts, strict=True)]
    if parts and all(isinstance(part, dict) for part in parts):
        inner_keys = dict.fromkeys(key for part in parts for key in part)
        check_table(len(inner_keys), min(len(parts), len(inner_keys)))
        if all(map(str.isdecimal, inner_keys)):
            notes.append("Read each key of the JSON object as a column.")
            return [{name: part.get(key) for name, part in document.items()} for key in inner_keys]
        if all(map(str.isdecimal, document)):
            return parts
    if len(lists) > 1 or all(isinstance(part, dict) for part in parts):
        raise InputError("it is a JSON object in which the rows are not evident. Save a list of records.")
    return [document]


def records_in(content: bytes, notes: list[str]) -> Iterator[dict[str, Any]]:
    documents = _documents(content.decode())
    first = list(islice(documents, 2))
    records: Iterable[Any] = chain(first, documents)
    if len(first) == 1:
        records = first[0] if isinstance(first[0], list) else _records_in_object(first[0], notes)
    for record in records:
        yield record if isinstance(record, dict) else {_VALUE: record}


def _flattened(record: dict[str, Any], prefix: str = "", depth: int = 0) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict) and depth < _DEEPEST:
            yield from _flattened(value, f"{prefix}{key}.", depth + 1)
        else:
            yield prefix + key, _packed(value)


def _packed(value: Any) -> Any:
    """A list of numbers as an array, which takes a quarter of the memory. Other lists become text."""
    if not isinstance(value, list | dict):
        return value
    kinds = set(map(type, value)) if isinstance(value, list) else {dict}
    if kinds <= {int, float, type(None)}:
        try:
            return np.array(value, np.int64 if kinds == {int} else np.float64)
        except OverflowError:
            pass
    return json.dumps(value, ensure_ascii=False) if value else None


def _column(name: str, values: list[Any]) -> Any:
    kinds = set(map(type, values)) - {type(None)}
    if np.ndarray in kinds:
        vectors = [value for value in values if isinstance(value, np.ndarray) and len(value)]
        has_fractions = any(vector.dtype == np.float64 for vector in vectors)
        if kinds == {np.ndarray}:
            kind = np.float64 if has_fractions else np.int64
            lists = [None if value is None else value.astype(kind, copy=False) for value in values]
            return pa.array(lists, pa.large_list(pa.from_numpy_dtype(kind)))
        if has_fractions:
            row = next(row for row, value in enumerate(values, 1) if not isinstance(value, np.ndarray | None))
            raise InputError(f"row {row}: {quoted(name)} is not a list of numbers, as in other rows.")
    elif len(kinds) <= 1 or kinds == {int, float}:
        try:
            return pa.array(values)
        except (pa.ArrowInvalid, OverflowError):
            pass  # A whole number is too long for Arrow, and is read from its digits below.
    values = [value.tolist() if isinstance(value, np.ndarray) else value for value in values]
    return texts_of(["" if value is None else str(value) for value in values])


def _table_of(records: Iterable[dict[str, Any]]) -> Any:
    columns: dict[str, None] = {}
    rows = []
    for record in records:
        rows.append(dict(_flattened(record)))
        columns |= dict.fromkeys(rows[-1])
        check_table(len(rows), len(columns))
    try:
        return pa.table({name: _column(name, [row.get(name) for row in rows]) for name in columns})
    except UnicodeEncodeError as error:
        raise InputError("its JSON holds half of a surrogate pair, which is no text.") from error


def _read_regular_lines(content: bytes) -> Any:
    """Arrow's quick reading, if all lines have the keys and types that the first ones have. Else None."""
    import pyarrow.json

    lines = content[:_SAMPLE_BYTES].split(b"\n")[:-1][:_SAMPLE_RECORDS]
    if len(lines) < _SAMPLE_RECORDS or not content.startswith(b"{"):
        return None
    try:
        schema = _table_of(json.loads(line) for line in lines).schema
        check_table(content.count(b"\n"), len(schema))
        # Left to find the types itself, Arrow would turn some texts into timestamps.
        fields = [
            part.with_type(pa.list_(part.type.value_type)) if pa.types.is_large_list(part.type) else part
            for part in schema
        ]
        return pyarrow.json.read_json(
            pa.BufferReader(content),
            pyarrow.json.ReadOptions(use_threads=False, block_size=_SAMPLE_BYTES),
            pyarrow.json.ParseOptions(explicit_schema=pa.schema(fields), unexpected_field_behavior="error"),
        )
    except (ValueError, AttributeError, RecursionError, pa.ArrowNotImplementedError):
        return None


def read_json(content: bytes) -> Grid:
    notes: list[str] = []
    table = _read_regular_lines(content)
    try:
        grid = grid_of_table(_table_of(records_in(content, notes)) if table is None else table)
    except RecursionError as error:
        raise InputError("its JSON is nested too deeply.") from error
    assert isinstance(grid.source, TableSource)
    grid.source.json = content
    grid.notes += notes
    return grid
