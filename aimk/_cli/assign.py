"""`aimk assign`: label the rows of a file with a saved model."""

from argparse import Namespace
from contextlib import suppress
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from aimk._cli.analysis.distances import distances_to_own
from aimk._cli.analysis.fitting import nearest
from aimk._cli.analysis.scaling import best_layout
from aimk._cli.messages import tell_notes, working
from aimk._cli.saved import READING, SavedModel, load_model
from aimk._cli.targets import Targets
from aimk._cli.views.summary import assignment_summary
from aimk._errors import InputError
from aimk._files import (
    STANDARD_STREAM,
    Data,
    Doubt,
    Options,
    blaming,
    counted,
    read_bytes,
    rows_named,
    select_like,
    sheet_in,
    write_labelled,
)


def _flag(name: str, value: object) -> str:
    if name == "header":
        return "--header" if value else "--no-header"
    return f"--{name} {value}"


def _read(options: Namespace, model: SavedModel) -> Data:
    """As the model's own file was read, if that works. Next month's file may be saved another way."""
    given = {name: value for name in READING if (value := getattr(options, name)) is not None}
    detected = replace(Options(missing=model.reading.missing), **given)
    remembered, content = replace(model.reading, **given), read_bytes(options.file)

    def read(reading: Options) -> Data:
        return select_like(sheet_in(content, reading, model.recipe.columns), model.recipe, reading.missing)

    if remembered != detected:
        with suppress(InputError):
            data = read(remembered)
            names = [name for name in READING if getattr(remembered, name) != getattr(detected, name)]
            flags = " ".join(_flag(name, getattr(remembered, name)) for name in names)
            data.sheet.notes.append(f"Read as the model's own file was, with {flags}")
            return data
    return read(detected)


def assign(options: Namespace) -> None:
    if options.model == options.file == STANDARD_STREAM:
        raise InputError("the model and the file cannot both come from standard input.")
    targets = Targets(options, [options.model, options.file])
    model = load_model(options.model)
    with blaming(options.file), working("Finding the table"):
        data = _read(options, model)
    tell_notes(data.sheet.notes)
    with working("Assigning"):
        X = model.scaling.apply(best_layout(data.X))
        labels = nearest(X, model.centers)
        far = data.lines[distances_to_own(X, model.centers, labels) > model.far]
    if len(far):
        found = f"Far from every centre, and so unlike the rows of the fit: {counted(len(far), 'row')}"
        tell_notes([Doubt(f"{found} of {len(labels):,} ({rows_named(far)}). Each has its nearest cluster.")])

    def out(stream: BinaryIO, suffix: str | None) -> list[str]:
        return write_labelled(stream, suffix, data, labels)

    targets.write({"out": out}, assignment_summary(data, np.bincount(labels, minlength=len(model.centers))))
