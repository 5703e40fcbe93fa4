"""Sending batches to a Dask cluster that the user runs. Dask itself hands a lost worker's batch to another."""

import ipaddress
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from spanwise.errors import SpanwiseError

CONNECT_SECONDS = 30
WITHOUT_WORKERS_SECONDS = 300
POLL_SECONDS = 0.25


def is_loopback(address: str) -> bool:
    host = urlsplit(address if "//" in address else f"//{address}").hostname or ""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


@dataclass(frozen=True)
class Cluster:
    address: str
    client: Any

    @property
    def count(self) -> int:
        """How many batches it takes at once."""
        return max(sum(self.client.nthreads().values()), 1)

    @property
    def is_local(self) -> bool:
        return all(map(is_loopback, (self.address, *self.client.nthreads())))

    def _has_workers(self) -> bool:
        with suppress(OSError):  # a busy scheduler may miss a call
            return self.client.status == "running" and bool(self.client.nthreads())
        return False

    def map(self, function: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        return self.results([self.client.submit(function, item, pure=False) for item in items])

    def results(self, futures: Sequence[Any]) -> Iterator[Any]:
        """In the order in which they come. Dask alone would wait for ever on a cluster with no workers."""
        import distributed

        pending, staffed = set(futures), time.monotonic()
        try:
            while pending:
                time.sleep(POLL_SECONDS)
                for future in [future for future in pending if future.done()]:
                    pending.remove(future)
                    result = future.result()
                    future.release()  # else Dask would do a finished batch again on losing the worker that did it
                    yield result
                if self._has_workers():
                    staffed = time.monotonic()
                elif time.monotonic() - staffed > WITHOUT_WORKERS_SECONDS:
                    raise ConnectionError(f"The cluster at {self.address} has had no workers for too long")
        except distributed.KilledWorker:
            mend = "If memory ran out, lower --batch-spans"
            raise ChildProcessError(f"Several Dask workers in turn were killed on one batch. {mend}") from None
        except (CancelledError, distributed.comm.CommClosedError):
            raise ConnectionError(f"The Dask scheduler at {self.address} was lost") from None


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    try:
        import distributed
    except ImportError:
        raise SpanwiseError('--scheduler needs the extra "dask": pip install "spanwise[dask]"') from None
    with ExitStack() as stack:
        try:
            client = stack.enter_context(distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError) as error:
            mend = "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
            raise SpanwiseError(f"No Dask scheduler answers at {address} ({error}). {mend}") from None
        yield Cluster(address, client)
