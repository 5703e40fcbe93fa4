"""Helper processes that cannot outlive this one.

A child reads messages from its standard input and answers on its standard output. When its input closes it ends, and
the system closes that pipe however the parent goes, even by SIGKILL. Nothing heavy is imported here.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any, cast

SEARCH_PATH = "PYTHONPATH"


class ChildGoneError(ChildProcessError):
    """The child ended without an answer."""


class Child:
    def __init__(self, module: str, *arguments: str, errors: IO[bytes] | None = None) -> None:
        # In a session of its own Ctrl-C does not reach it, so the parent decides the order in which things stop.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=os.environ | {SEARCH_PATH: os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,
        )
        self._input, self._output = cast(IO[bytes], self.process.stdin), cast(IO[bytes], self.process.stdout)

    def ask(self, message: object) -> Any:
        try:
            pickle.dump(message, self._input)
            self._input.flush()
            return pickle.load(self._output)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            raise ChildGoneError from None

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in (self._input, self._output):
            with suppress(OSError):
                pipe.close()


def attach_to_parent() -> tuple[Callable[[], Any], Callable[[object], None]]:
    """For the child to call first. Returns a function that waits for a message, and one that answers."""
    messages: SimpleQueue[Any] = SimpleQueue()
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not be taken for an answer

    def listen() -> None:
        try:
            while True:
                messages.put(pickle.load(incoming))
        finally:
            os._exit(0)

    def answer(message: object) -> None:
        try:
            outgoing.write(pickle.dumps(message))
            outgoing.flush()
        except BrokenPipeError:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    return messages.get, answer
