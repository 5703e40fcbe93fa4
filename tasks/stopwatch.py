"""The time that each step of a run takes."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

Seconds = dict[str, float]


class Stopwatch:
    def __init__(self) -> None:
        self.seconds: Counter[str] = Counter()
        self._start = time.perf_counter()

    @contextmanager
    def lap(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds.update({name: time.perf_counter() - start})

    def with_total(self) -> Seconds:
        return {**self.seconds, "total": time.perf_counter() - self._start}
