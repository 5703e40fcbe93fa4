"""The order of a run. The Prefect flow and `--direct` both follow it, with their own ways of calling each step."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

from threadpoolctl import threadpool_limits

from spanwise.assessment.stage import Stage
from spanwise.flows.progress import tell
from spanwise.inventory.batches import BATCH_SPANS
from spanwise.results.batch_files import load_batch
from spanwise.results.store import Draft, Run, new_draft
from spanwise.tasks import run_steps
from spanwise.tasks.run_steps import Plan
from spanwise.tasks.stages import STEPS, Call, call_directly, run_stage, write_batch

Seconds = dict[str, float]


@dataclass(frozen=True)
class Job:
    study: Path
    results: Path
    full: bool = False
    workers: int = 1
    batch_spans: int = BATCH_SPANS


@dataclass(frozen=True)
class Runner:
    ingest: Callable[[Path, Draft, int, int], Plan]
    assess_batches: Callable[[list[Path], Path, int], Iterable[Seconds]]
    publish: Callable[[Draft, Plan, Seconds], Run]


class Stopwatch:
    def __init__(self) -> None:
        self.seconds: Counter[str] = Counter()

    @contextmanager
    def lap(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds.update({name: time.perf_counter() - start})


def assess_batch(batch_folder: Path, run_folder: Path, call: Call = call_directly) -> Seconds:
    """Take one batch through every stage and write its circuits. Returns the time that each stage took."""
    watch, network = Stopwatch(), load_batch(batch_folder)
    done: dict[str, Stage] = {}
    with threadpool_limits(1):  # the products are small: threads only get in each other's way
        for step in STEPS:
            with watch.lap(step.name):
                done[step.name] = call(step.name, run_stage, step, network, *(done[name] for name in step.needs))
        with watch.lap("write"):
            call("write", write_batch, network, list(done.values()), run_folder)
    return dict(watch.seconds)


def _assess_batches_directly(batches: list[Path], run_folder: Path, workers: int) -> Iterator[Seconds]:
    folders = [run_folder] * len(batches)
    if min(workers, len(batches)) <= 1:
        yield from map(assess_batch, batches, folders)
        return
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
        yield from pool.map(assess_batch, batches, folders)


DIRECT = Runner(run_steps.ingest, _assess_batches_directly, run_steps.publish)


def run_job(job: Job, runner: Runner = DIRECT) -> Run:
    watch = Stopwatch()
    with new_draft(job.results) as draft:
        with watch.lap("total"):
            tell("Reading the study")
            with watch.lap("ingest"):
                plan = runner.ingest(job.study, draft, job.batch_spans, job.workers)
            tell("Assessing", 0, len(plan.batches))
            for done, seconds in enumerate(runner.assess_batches(plan.batches, draft.folder, job.workers), 1):
                watch.seconds.update(seconds)
                tell("Assessing", done, len(plan.batches))
        return runner.publish(draft, plan, dict(watch.seconds))
