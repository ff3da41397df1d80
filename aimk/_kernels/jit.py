"""The one way in which this project compiles a function."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from types import FunctionType
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import is_jitted

from aimk._kernels.disk_cache import DiskCache

Function = TypeVar("Function", bound=Callable[..., Any])

_HASH_DIGITS = 12
# Division by zero gives infinity, as in NumPy. Wrappers for callers that do not exist would only slow
# compilation.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_HELPER_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True}


@cache
def _hash_of_code_near(folder: Path) -> str:
    """Of all the files whose helpers a kernel in this folder may call."""
    files = sorted({*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")})
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:_HASH_DIGITS]


class _Announcer(event.Listener):
    """Tells a terminal, once, why the first run on a machine takes longer."""

    has_spoken = False

    def on_start(self, started: Any) -> None:
        is_ours = (started.data["dispatcher"].py_func.__module__ or "").startswith("aimk.")
        if is_ours and not self.has_spoken and sys.__stderr__ is not None and sys.__stderr__.isatty():
            self.has_spoken = True
            print("aimk is compiling code for this machine. That takes some seconds, once.", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        """There is nothing more to say."""


event.register("numba:compile", _Announcer())  # It is not raised for code that comes from the cache.


class KernelState(NamedTuple):
    """What this process has done with one kernel of the library."""

    signatures: list[str]
    """The types with which it was called."""
    was_compiled: bool
    folder: Path | None
    failure: str | None
    """Both as in `DiskCache`."""


_dispatchers: dict[str, Any] = {}


def kernel_states() -> dict[str, KernelState]:
    """Return the state of each kernel in the library's modules that have been imported."""
    return {
        name: KernelState(
            list(map(str, dispatcher.signatures)),
            bool(dispatcher.stats.cache_misses),
            dispatcher._cache.folder,
            dispatcher._cache.failure,
        )
        for name, dispatcher in _dispatchers.items()
        if name.startswith("aimk.") and is_jitted(dispatcher)  # NUMBA_DISABLE_JIT leaves plain functions.
    }


def kernel(function: Function) -> Function:
    """Compile for calls from Python: no fastmath, no GIL, and cached on disk.

    A kernel must not return a named tuple: numba crashes if a Ctrl-C is pending while it builds one.
    Call it with one set of types only: two processes that cache different ones at once can mix them up.
    One of the exercises in `aimk/_precompile/` must reach it.
    """
    name = f"{function.__module__}.{function.__qualname__}"
    # Cache files are named after the function, so this suffix retires them when it or a helper changes.
    function.__qualname__ += f"_{_hash_of_code_near(Path(function.__code__.co_filename).parent)}"
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    compiled._cache = DiskCache(function)  # What `cache=True` does, which takes no other class.
    _dispatchers[name] = compiled

    @wraps(function)
    def call(*arguments: Any) -> Any:
        try:
            return compiled(*arguments)
        except SystemError as error:
            # What a signal handler raises while numba hands back an array arrives wrapped in these.
            cause: BaseException = error
            while isinstance(cause, SystemError) and cause.__cause__:
                cause = cause.__cause__
            raise cause from None

    return cast(Function, call)


def kernel_by_dtype(function: Function) -> Function:
    """A kernel that only reads its first argument, an array of float32 or float64. Each type gets a copy."""

    @cache
    def kernel_for(dtype: Any) -> Callable[..., Any]:
        copy = FunctionType(function.__code__, function.__globals__)
        copy.__qualname__ = f"{function.__qualname__}_{dtype.name}"
        return kernel(copy)

    for dtype in np.float32, np.float64:  # So that `kernel_states` lists both.
        kernel_for(np.dtype(dtype))

    @wraps(function)
    def call(X: Any, *arguments: Any) -> Any:
        if X.flags.writeable:  # Or the kernel would be compiled a second time for a memory map.
            X = X.view()
            X.flags.writeable = False
        return kernel_for(X.dtype)(X, *arguments)

    return cast(Function, call)


def allocator(function: Function) -> Function:
    """Compile a helper that makes work space for kernels."""
    return cast(Function, numba.njit(**_HELPER_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile a small, allocation-free helper of kernels into each of its callers."""
    # Without reference counting: threads would fight over the counters of the arrays that they share.
    return cast(Function, numba.njit(forceinline=True, _nrt=False, **_HELPER_OPTIONS)(function))
