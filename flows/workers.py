"""Local worker processes. Run as a module, this is one of them.

Python's own pools give up on every batch when one worker is killed, and leave theirs running when the parent is.
"""

import pickle
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib import import_module
from queue import SimpleQueue
from typing import Any, Self

from spanwise.flows.children import Child, ChildGoneError, attach_to_parent
from spanwise.flows.tuning import tune_process

ATTEMPTS = 3
STAGES_MODULE = "spanwise.tasks.stages"


class WorkerError(Exception):
    """The traceback of an error in a worker."""


class LocalWorkers:
    """They start at once, and import `module` while the parent reads the study."""

    def __init__(self, count: int, module: str = STAGES_MODULE) -> None:
        self.count, self._module = count, module
        self._children: list[Child] = []
        self._idle: SimpleQueue[Child] = SimpleQueue()
        self._threads = ThreadPoolExecutor(count)
        self._starting, self._closed = threading.Lock(), False

    def __enter__(self) -> Self:
        for _ in range(self.count):
            self._idle.put(self._start())
        return self

    def __exit__(self, *_: object) -> None:
        with self._starting:
            self._closed = True
        for child in self._children:
            child.process.kill()
        self._threads.shutdown(cancel_futures=True)
        for child in self._children:
            child.kill()

    def _start(self) -> Child:
        with self._starting:
            if self._closed:
                raise ChildGoneError
            self._children.append(Child(__name__, self._module))
            return self._children[-1]

    def _run(self, work: bytes) -> Any:
        child = self._idle.get()
        try:
            for _ in range(ATTEMPTS):
                try:
                    result, error, trace = child.ask(work)
                except ChildGoneError:
                    child.kill()
                    child = self._start()
                    continue
                if error:
                    raise error from WorkerError(trace)
                return result
        finally:
            self._idle.put(child)
        raise ChildProcessError(
            f"{ATTEMPTS} workers in turn were killed on one batch. If memory ran out, lower --batch-spans or --workers"
        )

    def map(self, function: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        """The results, in the order in which they come. A killed worker's item goes to a new one."""
        futures = [self._threads.submit(self._run, pickle.dumps((function, item))) for item in items]
        return (future.result() for future in as_completed(futures))


def _portable(error: Exception) -> Exception:
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(repr(error))
    return error


def _serve(module: str) -> None:
    receive, answer = attach_to_parent()
    tune_process()
    import_module(module)
    while True:
        work = receive()
        try:
            function, item = pickle.loads(work)
            answer((function(item), None, ""))
        except Exception as error:
            answer((None, _portable(error), traceback.format_exc()))


if __name__ == "__main__":
    _serve(sys.argv[1])
