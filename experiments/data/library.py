"""The data sets of one run: those at hand, and why the others are not."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from aimk._errors import InputError
from experiments.data.catalogue import Entry, read_entry
from experiments.data.dataset import Dataset
from experiments.data.download import UnavailableError
from experiments.data.fetcher import HOW_TO_SUPPLY, Fetcher
from experiments.data.generated import scaling_set
from experiments.data.own import OwnFile, own_file
from experiments.locations import CATALOGUE
from experiments.settings import names_in, unknown


class Library:
    def __init__(self, groups: Mapping[str, list[str]]) -> None:
        self._groups, self._catalogue = groups, names_in(CATALOGUE)
        self.entries: dict[str, Entry | OwnFile] = {}
        self.loaded: dict[str, Dataset] = {}
        self.missing: dict[str, str] = {}

    def resolve(self, items: Iterable[Any]) -> list[str]:
        """The names of these catalogue entries, groups and own files, which are now known by them."""
        names: list[str] = []
        for item in items:
            item = item if isinstance(item, Mapping) else str(item)
            if isinstance(item, str) and item in self._groups:
                names += self.resolve(self._groups[item])
                continue
            entry = self._entry(item)
            if self.entries.setdefault(entry.name, entry) != entry:
                raise InputError(f"Two data sets are named {entry.name!r}. Give one a `name` of its own.")
            names.append(entry.name)
        return list(dict.fromkeys(names))

    def _entry(self, item: str | Mapping[str, Any]) -> Entry | OwnFile:
        if isinstance(item, str):
            if item.lower() in self._catalogue:
                return self.entries.get(item.lower()) or read_entry(item.lower())
            if not (set(item) & set("./\\:") or Path(item).is_file()):
                raise unknown("data set", item, self._catalogue, "A file of your own is FILE:LABEL_COLUMN.")
        entry = own_file(item)
        # Else it would be compared with the printed scores of its namesake.
        return (
            replace(entry, name=f"{entry.name}-own", title=f"{entry.title} (own)")
            if entry.name in self._catalogue
            else entry
        )

    def generate(self, sizes: Iterable[int], seed: int) -> list[str]:
        sets = {f"mixture-{size}": scaling_set(size, seed) for size in sizes}
        self.loaded |= sets
        return list(sets)

    def load(self, names: Iterable[str], fetcher: Fetcher, tell: Callable[[str], None]) -> None:
        for name in names:
            if name in self.loaded or name in self.missing:
                continue
            entry = self.entries[name]
            if isinstance(entry, OwnFile):
                self.loaded[name], notes = entry.load()
                for note in notes:
                    tell(f"{entry.title}: {note}")
                continue
            try:
                self.loaded[name] = fetcher.load(entry)
            except UnavailableError as error:
                self.missing[name] = str(error)

    def title(self, name: str) -> str:
        return self.entries[name].title

    def missing_message(self) -> str:
        by_reason: dict[str, list[str]] = {}
        for name, reason in self.missing.items():
            by_reason.setdefault(reason, []).append(name)
        details = "; ".join(f"{', '.join(names)} ({reason})" for reason, names in by_reason.items())
        wanted = len(self.entries.keys() & {*self.loaded, *self.missing})
        return f"{len(self.missing)} of {wanted} data sets are missing: {details}. {HOW_TO_SUPPLY}"
