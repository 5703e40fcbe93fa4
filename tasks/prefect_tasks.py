"""The steps as Prefect tasks."""

from collections.abc import Callable
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from spanwise.tasks.stages import Result


def call_as_task(name: str, step: Callable[..., Result], /, *arguments: Any) -> Result:
    """Prefect would hash and walk a task's arguments, which takes seconds on a batch, so they go in a closure."""
    results: list[Result] = []

    def run() -> None:
        results.append(step(*arguments))

    task(name=name.replace("_", "-"), cache_policy=NO_CACHE, persist_result=False)(run)()
    return results.pop()
