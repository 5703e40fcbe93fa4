"""The steps as Prefect tasks."""

import errno
from collections.abc import Callable
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.states import Failed

from spanwise.errors import SpanwiseError
from spanwise.results.export import TargetUnavailableError
from spanwise.tasks.stages import Result

RETRIED = ("ingest", "export")
RETRY_DELAYS_SECONDS = [5.0, 30.0, 120.0]
EXPLAINED = (SpanwiseError, OSError)
"""Errors whose message says it all: a traceback would only hide it."""
WRONG_PATH = (errno.ENOENT, errno.EISDIR, errno.ENOTDIR, errno.ENAMETOOLONG, errno.ELOOP, errno.EINVAL, None)


def may_pass(error: BaseException | None) -> bool:
    """Whether a later try could succeed: the system or a database failed, and the input is not known to be bad."""
    while error is not None:
        if isinstance(error, TargetUnavailableError) or (isinstance(error, OSError) and error.errno not in WRONG_PATH):
            return True
        error = error.__cause__ or error.__context__  # readers turn the system's errors into advice
    return False


def call_as_task(name: str, step: Callable[..., Result], /, *arguments: Any) -> Result:
    """Prefect would hash and walk a task's arguments, which takes seconds on a batch, so they go in a closure."""
    # Prefect keeps a task long after its run, so the closure holds only lists, which are emptied.
    inputs = list(arguments)
    results: list[Result] = []
    errors: list[Exception] = []

    def run() -> State[Any] | None:
        errors.clear()
        try:
            results.append(step(*inputs))
        except EXPLAINED as error:
            errors.append(error)
            return Failed(message=str(error))
        return None

    delays = RETRY_DELAYS_SECONDS if name in RETRIED else []
    as_task = task(
        name=name.replace("_", "-"),
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(delays),
        retry_delay_seconds=delays or None,
        retry_condition_fn=lambda task, task_run, state: any(map(may_pass, errors)),
    )(run)
    state = as_task(return_state=True)
    inputs.clear()
    if errors:
        raise errors.pop()
    if not results:
        state.result()  # raises the fault
    return results.pop()
