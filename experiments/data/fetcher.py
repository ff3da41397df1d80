"""Gets a catalogue entry from the cache, the mirror or upstream, and keeps only what verifies."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from aimk._errors import InputError
from aimk._files import is_zip, read_bytes, replacing
from experiments.archive import load_arrays, save_arrays
from experiments.data.catalogue import Entry
from experiments.data.dataset import Dataset
from experiments.data.download import Downloader, UnavailableError
from experiments.data.generated import BUILTIN
from experiments.locations import cache_dir

HOW_TO_SUPPLY = (
    "To supply them, run with a network and without AIMK_OFFLINE; or, on a machine that has one, run "
    "`python -m experiments.fetch --mirror DIR`, bring DIR over and set AIMK_DATA_MIRROR=DIR."
)


def _is_offline() -> bool:
    return os.environ.get("AIMK_OFFLINE", "").lower() not in ("", "0", "false", "no")


class Fetcher:
    def __init__(self, bases: Mapping[str, str]) -> None:
        self._bases, self._downloader = bases, Downloader()
        self.downloads, self._tables = cache_dir() / "downloads", cache_dir() / "tables" / "v1"

    def load(self, entry: Entry) -> Dataset:
        """The verified table. Raises UnavailableError, with what each source said."""
        path = self._tables / f"{entry.name}.npz"
        if stored := load_arrays(path, "X", "classes"):
            with suppress(InputError):
                return entry.verified(Dataset(*stored))
        dataset = entry.verified(BUILTIN[entry.builtin]()) if entry.builtin else self.fetch(entry)
        save_arrays(path, X=dataset.X, classes=dataset.classes)
        return dataset

    def fetch(self, entry: Entry) -> Dataset:
        """Like `load`, but also leaves the entry's files in `downloads`, laid out as in a mirror."""
        with suppress(ValueError):
            return entry.parse([read_bytes(self.downloads / file["path"]) for file in entry.files])
        reasons = []
        for kind, sources in self._sources(entry):
            try:
                return self._take(entry, sources)
            except (UnavailableError, ValueError) as error:
                reasons.append(f"{kind}: {str(error).rstrip('.')}")
        if _is_offline():
            reasons.append("AIMK_OFFLINE is set")
        raise UnavailableError("; ".join(dict.fromkeys(reasons)))

    def _sources(self, entry: Entry) -> Iterator[tuple[str, list[str]]]:
        if mirror := os.environ.get("AIMK_DATA_MIRROR"):
            yield "mirror", [f"{mirror.rstrip('/')}/{file['path']}" for file in entry.files]
        for key in () if _is_offline() else ("path", "archive"):
            if all(key in file for file in entry.files):
                places = [file[key].split("/", 1) for file in entry.files]
                yield "upstream", [f"{self._bases[base].rstrip('/')}/{rest}" for base, rest in places]

    def _take(self, entry: Entry, sources: list[str]) -> Dataset:
        targets = [self.downloads / file["path"] for file in entry.files]
        with tempfile.TemporaryDirectory() as folder:
            drafts = [Path(folder, target.name) for target in targets]
            for source, draft in zip(sources, drafts, strict=True):
                self._downloader.copy(source, draft)
                if is_zip(draft.read_bytes()):
                    draft.write_bytes(read_bytes(draft, member=draft.name))
            dataset = entry.parse([read_bytes(draft) for draft in drafts])
            for draft, target in zip(drafts, targets, strict=True):
                copy_file(draft, target)
        return dataset


def copy_file(source: Path, target: Path) -> None:
    with replacing(target) as draft:
        draft.write_bytes(source.read_bytes())
