"""The files that a command writes: checked before any work, and put in place only when all are whole."""

import errno
import io
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from aimk._cli.messages import tell, tell_notes, working
from aimk._errors import InputError
from aimk._files import STANDARD_STREAM, drafting, final_target, provisionally_in_place

Writer = Callable[[BinaryIO, str | None], list[str] | None]
"""Takes the stream and the file's suffix, which is None for standard output. It may return notes."""

_SUFFIXES = {
    "out": (".csv", ".tsv", ".txt", ".xlsx", ".parquet", ".json", ".jsonl", ""),
    "centers": (".csv", ".tsv", ".txt", ""),
    "report": (".html", ".htm"),
    "plot": (".png", ".pdf", ".svg"),
    "save": (".json", ""),
}


@contextmanager
def _naming(flag: str, target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        is_locked = isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY)
        advice = " It may be write-protected, or open in a program such as Excel." if is_locked else ""
        raise InputError(
            f"--{flag} {target} cannot be written: {error.strerror or error}.{advice}"
        ) from error


def _check_unlocked(flag: str, target: Path) -> None:
    if target.is_file():
        with _naming(flag, target):
            target.open("r+b").close()


def _check_file(flag: str, target: Path, inputs: list[Path]) -> None:
    if target.suffix.lower() not in _SUFFIXES[flag]:
        raise InputError(
            f"--{flag} must end in one of {' '.join(_SUFFIXES[flag]).strip()}, not {target.suffix!r}."
        )
    if target.exists() and not target.is_file():
        raise InputError(f"--{flag} {target} is not a regular file. Give a file name.")
    if target.exists() and any(_is_same_file(target, source) for source in inputs):
        raise InputError(f"--{flag} {target} is the input file. Give another name.")
    if final_target(target).is_symlink():
        raise InputError(f"--{flag} {target} is a symbolic link that leads back to itself.")
    _check_unlocked(flag, target)
    folder = next(parent for parent in final_target(target).parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(
            f"--{flag} {target} cannot be written, as {folder} is no folder that you may write to."
        )


def _is_same_file(target: Path, source: Path) -> bool:
    if source != STANDARD_STREAM:
        return source.exists() and target.samefile(source)
    try:
        return os.path.samestat(target.stat(), os.fstat(sys.stdin.fileno()))
    except (AttributeError, io.UnsupportedOperation):  # Standard input is closed, or is no file.
        return False


class Targets:
    def __init__(self, options: Namespace) -> None:
        """Refuses a target that cannot be written, or that would destroy an input or another target."""
        if options.model == options.file == STANDARD_STREAM:
            raise InputError("the model and the file cannot both come from standard input.")
        self.paths: dict[str, Path] = {
            flag: path for flag in _SUFFIXES if (path := getattr(options, flag, None))
        }
        flags: dict[Path, str] = {}
        for flag, target in self.paths.items():
            if target != STANDARD_STREAM or flag == "plot":
                keeps_model = options.model is not None and flag != "save"  # A refit may replace its model.
                _check_file(flag, target, [options.file, options.model] if keeps_model else [options.file])
            if flags.setdefault(final_target(target), flag) != flag:
                raise InputError(f"--{flags[final_target(target)]} and --{flag} both name {target}.")

    def _put_in_place(self, drafts: Mapping[str, Path]) -> None:
        """Replace all targets, or none. The model is last, as it may replace the refit's input."""
        for flag in drafts:  # A file may have been opened during the fit.
            _check_unlocked(flag, self.paths[flag])
        with ExitStack() as placed:
            for flag, draft in drafts.items():
                with _naming(flag, self.paths[flag]):
                    placed.enter_context(provisionally_in_place(draft, final_target(self.paths[flag])))

    def write(self, writers: Mapping[str, Writer], summary: str) -> None:
        """Writes each target with the writer for its flag, and prints the summary."""
        files = {flag: path for flag, path in self.paths.items() if path != STANDARD_STREAM}
        piped = self.paths.keys() - files.keys()
        notes: list[str] = []
        with ExitStack() as cleanup:
            drafts: dict[str, Path] = {}
            for flag, path in files.items():
                with _naming(flag, path), working(f"Writing --{flag}"):
                    drafts[flag] = cleanup.enter_context(drafting(final_target(path)))
                    with drafts[flag].open("wb") as stream:
                        notes += writers[flag](stream, path.suffix.lower()) or []
            try:
                for flag in piped:
                    notes += writers[flag](sys.stdout.buffer, None) or []
                    sys.stdout.buffer.flush()
            except BrokenPipeError:  # As after `| head`, which is no reason to give up the files.
                self._put_in_place(drafts)
                raise
            self._put_in_place(drafts)
        print(summary, file=sys.stderr if piped else sys.stdout, flush=True)
        tell_notes(notes)
        for path in files.values():
            tell("wrote", path)
