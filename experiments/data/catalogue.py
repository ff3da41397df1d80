"""The entries in `datasets/`: how to parse their files, and how to know that they are the right ones."""

import io
from dataclasses import dataclass, field

import numpy as np

from aimk._errors import InputError
from aimk._files import decode, read_libsvm
from experiments.data.dataset import Dataset
from experiments.locations import CATALOGUE
from experiments.settings import read_yaml


@dataclass(frozen=True)
class Entry:
    name: str
    title: str
    format: str
    files: list[dict[str, str]] = field(hash=False)
    rows: int
    features: int
    classes: int
    sha256: str | None
    credit: str
    note: str = ""
    builtin: str | None = None
    index_base: int = 1
    label_column: int = -1
    skip_columns: int = 0

    def parse(self, contents: list[bytes]) -> Dataset:
        """The verified table in these decompressed files. Raises ValueError for anything else."""
        texts = [decode(content)[0] for content in contents]
        if any(text.lstrip()[:1] in ("", "<") for text in texts):
            raise InputError("it is empty or a web page, not the data")
        if self.format == "libsvm":
            X, labels, _ = read_libsvm(texts[0], self.features, self.index_base)
        elif self.format == "matrix":
            X, labels = np.loadtxt(io.StringIO(texts[0]), ndmin=2), np.loadtxt(io.StringIO(texts[1]))
        else:
            cells = np.array([line.split(",")[self.skip_columns :] for line in texts[0].split()])
            if not cells.size:
                raise InputError("it has too few columns")
            X, labels = np.delete(cells, self.label_column, axis=1), cells[:, self.label_column]
        return self.verified(Dataset.of(X, labels))

    def verified(self, dataset: Dataset) -> Dataset:
        found, expected = (*dataset.X.shape, dataset.k), (self.rows, self.features, self.classes)
        if found != expected:
            raise InputError(f"its rows, features and classes are {found}, not {expected}")
        if self.sha256 not in (None, dataset.digest):
            raise InputError("its values differ from the catalogue's hash")
        return dataset


def read_entry(name: str) -> Entry:
    return Entry(name=name, **read_yaml(CATALOGUE / f"{name}.yaml"))
