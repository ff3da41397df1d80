"""Numba's cache of compiled code on disk, made fit for read-only installs and container images.

Numba reads only a folder that it can write. This one also reads the read-only folders that come before it.
"""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from numba.core import caching, config
from numba.core.runtime import rtsys
from numba.misc.appdirs import AppDirs


def _usual_folders(source_file: Path) -> Iterator[Path]:
    """Yield numba's own three choices, in its order."""
    subfolder = caching._CacheLocator.get_suitable_cache_subpath(source_file)
    if config.CACHE_DIR:
        yield Path(config.CACHE_DIR, subfolder).absolute()
    yield source_file.parent / "__pycache__"
    yield Path(AppDirs(appname="numba", appauthor=False).user_cache_dir, subfolder)


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


class _AnyFolder(caching._CacheLocator):
    """Takes the place of numba's locators, which refuse a read-only folder."""

    def __init__(self, line: int) -> None:
        self._line = line

    @classmethod
    def from_function(cls, function: Any, source_file: str) -> "_AnyFolder":
        return cls(function.__code__.co_firstlineno)

    def ensure_cache_path(self) -> None:
        """`_is_writable` has made the folder."""

    def get_cache_path(self) -> str:
        return ""  # `_FolderCache` names its own.

    def get_source_stamp(self) -> None:
        """A kernel's name has a hash of its source. Older numbas use a file's time, which images change."""

    def get_disambiguator(self) -> str:
        return str(self._line)


class _InAnyFolder(caching.CompileResultCacheImpl):
    _locator_classes = (_AnyFolder,)


class _FolderCache(caching.FunctionCache):
    """One kernel's files in one folder. A damaged file or a full disk costs only a compilation."""

    _impl_class = _InAnyFolder

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        super().__init__(function)
        self._cache_path = folder
        self._cache_file = caching.IndexDataCacheFile(folder, self._impl.filename_base, source_stamp=None)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's own method first imports all that its compiler knows, with SciPy's linear algebra.
        # Code that is compiled already needs only the runtime.
        rtsys.initialize(context)
        try:
            with self._guard_against_spurious_io_errors():
                return self._load_overload(signature, context)
        except Exception:  # Unpickling damaged bytes can raise nearly anything.
            self._forget()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception:  # Saving reads the index first, so this is not always an OSError.
            self._forget()  # The index may name a file that was not written.
            raise

    def _forget(self) -> None:
        with suppress(OSError):
            self.flush()


class DiskCache(caching.NullCache):
    """One kernel's cache. It writes to the first writable folder, and reads that one and those before it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self.folder: Path | None = None
        """Where the code was last loaded from or stored."""
        self.failure: str | None = None
        """Why code that was compiled could not be stored."""

    @cached_property
    def _folders(self) -> list[_FolderCache]:
        source_file, folders = Path(self._function.__code__.co_filename), []
        if not source_file.exists():  # As in a zip archive. Nothing would show that the code changed.
            return []
        for folder in _usual_folders(source_file):
            with suppress(RuntimeError):  # NUMBA_CACHE_LOCATOR_CLASSES names only locators that refuse.
                folders.append(_FolderCache(self._function, folder))
            if _is_writable(folder):
                break
        return folders

    def load_overload(self, signature: Any, context: Any) -> Any:
        for folder in self._folders:
            if (compiled := folder.load_overload(signature, context)) is not None:
                self.folder = folder.cache_path
                return compiled
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        paths = [folder.cache_path for folder in self._folders]
        if not paths or not _is_writable(paths[-1]):
            self.failure = f"no folder for it is writable (tried {', '.join(map(str, paths)) or 'none'})"
            return
        try:
            self._folders[-1].save_overload(signature, compiled)
        except Exception as error:
            self.failure = f"writing to {paths[-1]} failed ({error})"
        else:
            self.folder = paths[-1]
