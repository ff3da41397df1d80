"""Reads the file of a command: by its flags, or as a saved model's own file was read."""

import re
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

from aimk._cli.analysis.scaling import best_layout
from aimk._cli.messages import tell_notes, working
from aimk._cli.saved import READING, SavedModel
from aimk._errors import InputError
from aimk._files import Data, Options, Selection, blaming, read_bytes, select, sheet_in

if TYPE_CHECKING:
    from aimk._files import Sheet

Selector = Callable[["Sheet", Options], Data]
# For `aimk assign`, which has neither option.
_ADVICE_ON_ROWS = re.compile(r"[.;] --(ignore|keep) '?row:.*")


def _given(options: Namespace) -> dict[str, Any]:
    values = {field.name: getattr(options, field.name, None) for field in fields(Options)}
    values |= {"na": tuple(values["na"] or ()) or None, "strict": values["strict"] or None}
    return {name: value for name, value in values.items() if value is not None}


def read_by_flags(options: Namespace) -> tuple[Data, Options]:
    """Return the features that the flags select, and the options with which they were read."""
    sheet, reading = None, Options(**_given(options))
    try:
        with blaming(options.file), working("Finding the table"):
            sheet = sheet_in(read_bytes(options.file), reading)
            data = select(sheet, reading, Selection(options.columns, options.categories, options.weights))
    finally:  # What was left out may be the cause of an error.
        tell_notes(sheet.notes if sheet else [])
    data.X = best_layout(data.X)
    return data, reading


def _flag(name: str, value: Any) -> str:
    if name == "header":
        return "--header" if value else "--no-header"
    if name == "na":
        return " ".join(f"--na={mark}" for mark in value)
    return "--strict" if name == "strict" else f"--{name} {value}"


def _read_like(options: Namespace, model: SavedModel, select_from: Selector) -> tuple[Data, Options]:
    given, content = _given(options), read_bytes(options.file)
    detected = replace(Options(missing=model.reading.missing), **given)
    remembered = replace(model.reading, **given)

    def read(reading: Options) -> Data:
        return select_from(sheet_in(content, reading, model.recipe.columns), reading)

    if remembered != detected:
        with suppress(InputError):
            data = read(remembered)
            names = [name for name in READING if getattr(remembered, name) != getattr(detected, name)]
            flags = " ".join(_flag(name, getattr(remembered, name)) for name in names)
            data.sheet.notes.append(f"Read as the model's own file was, with {flags}")
            return data, remembered
    return read(detected), detected


def read_like_model(options: Namespace, model: SavedModel, select_from: Selector) -> tuple[Data, Options]:
    """Return the features that `select_from` takes from the file, and the options with which it was read.

    Those are the model's own, if they work. Next month's file may be saved another way.
    """
    with blaming(options.file), working("Finding the table"):
        data, reading = _read_like(options, model, select_from)
    notes = data.sheet.notes
    tell_notes(notes if "keep" in options else [type(note)(_ADVICE_ON_ROWS.sub(".", note)) for note in notes])
    data.X = best_layout(data.X)
    return data, reading
