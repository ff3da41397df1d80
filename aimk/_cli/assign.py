"""`aimk assign`: label the rows of a file with a saved model."""

from argparse import Namespace
from typing import BinaryIO

import numpy as np

from aimk._cli.analysis.far_rows import are_far, doubts_on_far_rows
from aimk._cli.analysis.fitting import nearest
from aimk._cli.messages import tell_notes, working
from aimk._cli.reading import read_like_model
from aimk._cli.targets import Targets
from aimk._cli.views.summary import assignment_summary
from aimk._files import select_like, write_labelled
from aimk._model import read_model


def assign(options: Namespace) -> None:
    targets = Targets(options)
    model = read_model(options.model)
    data, _ = read_like_model(
        options, model, lambda sheet, reading: select_like(sheet, model.recipe, reading.missing)
    )
    with working("Assigning"):
        X = model.scaling.apply(data.X)
        labels = nearest(X, model.centers)
        is_far = are_far(model, X, labels)
    tell_notes(doubts_on_far_rows(data, is_far, "Each has its nearest cluster."))

    def out(stream: BinaryIO, suffix: str | None) -> list[str]:
        return write_labelled(stream, suffix, data, labels)

    targets.write({"out": out}, assignment_summary(data, np.bincount(labels, minlength=len(model.centers))))
