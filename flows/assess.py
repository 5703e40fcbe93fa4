"""The Prefect flow that assesses a network."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.futures import as_completed
from prefect.task_runners import ProcessPoolTaskRunner

from spanwise.flows.pipeline import Job, Runner, Seconds, assess_batch, run_job
from spanwise.flows.progress import tell
from spanwise.flows.server import prefect_server
from spanwise.inventory.batches import BATCH_SPANS
from spanwise.results.store import Run, open_run
from spanwise.tasks import run_steps
from spanwise.tasks.prefect_tasks import call_as_task


@task(name="assess-batch", cache_policy=NO_CACHE, persist_result=False)
def assess_batch_task(batch_folder: Path, run_folder: Path) -> Seconds:
    return assess_batch(batch_folder, run_folder, call_as_task)


def _assess_batches(batches: list[Path], run_folder: Path, workers: int) -> Iterator[Seconds]:
    if min(workers, len(batches)) <= 1:
        yield from (assess_batch_task(batch, run_folder) for batch in batches)
        return
    processes: ProcessPoolTaskRunner[Any] = ProcessPoolTaskRunner(workers)  # type: ignore[type-arg]
    with processes:
        futures = [processes.submit(assess_batch_task, {"batch_folder": b, "run_folder": run_folder}) for b in batches]
        yield from (future.result() for future in as_completed(list(futures)))


@flow(name="spanwise-assess")
def assess_network(
    study: str, results: str, full: bool = False, workers: int = 1, batch_spans: int = BATCH_SPANS
) -> str:
    """Assess a study and publish the results. Returns the id of the run."""
    job = Job(Path(study), Path(results), full, workers, batch_spans)
    ingest, publish = (
        partial(call_as_task, "ingest", run_steps.ingest),
        partial(call_as_task, "publish", run_steps.publish),
    )
    return run_job(job, Runner(ingest, _assess_batches, publish)).id


def run_with_prefect(job: Job) -> Run:
    """Run the flow on the configured Prefect server, or else on a temporary one."""
    tell("Starting Prefect")
    with prefect_server():
        run_id = assess_network(str(job.study), str(job.results), job.full, job.workers, job.batch_spans)
    return open_run(job.results, run_id)
