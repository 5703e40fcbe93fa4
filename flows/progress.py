"""How a flow tells the command line of its progress. It is not a flow parameter, as those are stored on the server."""

from collections.abc import Callable
from contextvars import ContextVar

Progress = Callable[[str, int, int], None]
"""Told what the run is doing, and how many of how many batches are done."""

_listener: ContextVar[Progress | None] = ContextVar("progress", default=None)


def listen(progress: Progress) -> None:
    _listener.set(progress)


def tell(doing: str, done: int = 0, total: int = 0) -> None:
    if listener := _listener.get():
        listener(doing, done, total)
