"""A user's own data file."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from aimk._arrays import checked_array, z_scores
from aimk._errors import InputError
from aimk._files import Options, read_data
from experiments.config.reading import is_yaml, read_yaml, typed
from experiments.config.schema import DatasetConfig, as_list
from experiments.data.dataset import Dataset


@dataclass(frozen=True)
class OwnFile:
    name: str
    title: str
    path: Path
    options: Options
    scale: bool

    def load(self) -> tuple[Dataset, list[str]]:
        """The table, and the reader's notes on what it left out."""
        data = read_data(self.path, self.options)
        if data.classes is not None and not 1 < len(set(data.classes.tolist())) < len(data.classes):
            raise InputError(
                f"{self.path}: the label column must hold two or more classes, and fewer than rows."
            )
        try:
            X = checked_array(data.X)
        except ValueError as error:
            raise InputError(f"{self.path}: {error}") from error
        return Dataset.of(z_scores(X) if self.scale else X, data.classes), data.sheet.notes


def _from_mapping(entry: Mapping[str, Any], folder: Path, where: str) -> OwnFile:
    config = typed(DatasetConfig, entry, where)
    reading = {option.name: getattr(config, option.name) for option in fields(Options)}
    for key in ("ignore", "keep"):
        reading[key] = tuple(map(str, as_list(reading[key])))
    path = folder / Path(config.path).expanduser()
    name = config.name or path.name.split(".")[0]
    return OwnFile(name, config.title or name, path, Options(**reading), config.scale)


def own_file(entry: str | Mapping[str, Any]) -> OwnFile:
    """From a mapping, a YAML file that holds one, `FILE:LABEL_COLUMN`, or a file's path alone."""
    if not isinstance(entry, str):
        return _from_mapping(entry, Path(), "data set")
    if is_yaml(entry):
        path = Path(entry).expanduser()
        return _from_mapping({"name": path.stem, **read_yaml(path)}, path.parent, entry)
    file, _, label = entry.rpartition(":")
    has_label = bool(file) and not Path(entry).exists()
    return _from_mapping({"path": file, "label": label} if has_label else {"path": entry}, Path(), entry)
