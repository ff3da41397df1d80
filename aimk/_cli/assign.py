"""`aimk assign`: label the rows of a file with a saved model."""

from argparse import Namespace
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from aimk._cli.messages import tell_notes, working
from aimk._cli.reading import read_like_model
from aimk._cli.targets import Targets
from aimk._cli.views.summary import assignment_summary
from aimk._files import Data, Options, select_like, write_labelled
from aimk._model import FAR_ROWS_ARE_LABELLED, assigned, doubts_on_far_rows, read_model, refuse_negatives

if TYPE_CHECKING:
    from aimk._files import Sheet


def assign(options: Namespace) -> None:
    targets = Targets(options)
    model = read_model(options.model)

    def select(sheet: "Sheet", reading: Options) -> Data:
        data = select_like(sheet, model.recipe, reading.missing)
        refuse_negatives(data, model.scaling.logs)
        return data

    data, _ = read_like_model(options, model, select)
    with working("Assigning"):
        labels, distances = assigned(model.scaling.apply(data.X), model.centers)
    tell_notes(doubts_on_far_rows(data.lines[distances > model.far], len(labels), FAR_ROWS_ARE_LABELLED))

    def out(stream: BinaryIO, suffix: str | None) -> list[str]:
        return write_labelled(stream, suffix, data, labels, distances if options.distance else None)

    targets.write({"out": out}, assignment_summary(data, np.bincount(labels, minlength=len(model.centers))))
