"""Progress bars on standard error, for callers that ask for them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_display: ContextVar[Any] = ContextVar("display", default=None)
_announced: ContextVar[set[str]] = ContextVar("announced")


@contextmanager
def showing_progress(wanted: bool) -> Iterator[None]:
    if not wanted:
        yield
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as display:
        token = _display.set(display)
        _announced.set(set())
        try:
            yield
        finally:
            _display.reset(token)


@contextmanager
def stage(name: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """Announce a piece of work, and yield the function that reports further units of it done."""
    display = _display.get()
    if display is None or not name:
        yield lambda done: None
        return
    if not display.console.is_terminal and name not in _announced.get():  # A log names each stage once.
        _announced.get().add(name)
        display.console.print(f"{name}...")
    task = display.add_task(name, total=total)
    try:
        yield lambda done: display.advance(task, done)
    finally:
        display.remove_task(task)
