"""The one way in which this project compiles a function."""

import hashlib
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED_CODE = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
).hexdigest()[:8]


def kernel(function: Function) -> Function:
    """Compile for calls from Python: no fastmath, no GIL, and cached on disk where a folder is writable.

    A kernel must not return a named tuple: numba crashes if a Ctrl-C is pending while it builds one.
    Call it with one set of types only: two processes that cache different ones at once can mix them up.
    """
    # Numba notices edits to a kernel's own file only. Its cache files are named after the function,
    # so this suffix retires them when the shared building blocks change.
    function.__qualname__ += f"_{_SHARED_CODE}"
    try:
        compiled = numba.njit(nogil=True, error_model="numpy", cache=True)(function)
    except RuntimeError:
        compiled = numba.njit(nogil=True, error_model="numpy")(function)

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


def allocator(function: Function) -> Function:
    """Compile a helper that makes work space for kernels."""
    return cast(Function, numba.njit(function))


def inlined(function: Function) -> Function:
    """Compile a small, allocation-free helper of kernels into each of its callers."""
    # Without reference counting: threads would fight over the counters of the arrays that they share.
    return cast(Function, numba.njit(error_model="numpy", forceinline=True, _nrt=False)(function))
