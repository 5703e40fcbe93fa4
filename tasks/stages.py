"""The stages of one batch, each with its tables checked by pandera. Nothing here needs Prefect."""

from collections.abc import Callable, Sequence
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any, Protocol, TypeVar

from spanwise.assessment.stage import Stage, Step
from spanwise.assessment.summary import summarise
from spanwise.assessment.towers import steps as towers
from spanwise.assessment.vibration import steps as vibration
from spanwise.assessment.wires import steps as wires
from spanwise.results.writer import write_tables
from spanwise.schemas.network import Network
from spanwise.schemas.results import TABLES

Result = TypeVar("Result")


class Call(Protocol):
    """A way to call a step: directly, or as a Prefect task of this name."""

    def __call__(self, name: str, step: Callable[..., Result], /, *arguments: Any) -> Result: ...


def call_directly(_name: str, step: Callable[..., Result], /, *arguments: Any) -> Result:
    return step(*arguments)


def _in_order(*steps: Step) -> tuple[Step, ...]:
    named = {step.name: step for step in steps}
    order = tuple(TopologicalSorter({step.name: step.needs for step in steps}).static_order())
    return (*(named[name] for name in order), Step("summaries", summarise, order))


STEPS = _in_order(*wires.STEPS, *towers.STEPS, *vibration.STEPS)


def run_stage(step: Step, network: Network, *needed: Stage) -> Stage:
    stage = step.compute(network, *needed)
    stage.tables = {name: TABLES[name].validate(frame) for name, frame in stage.tables.items()}
    return stage


def write_batch(network: Network, stages: Sequence[Stage], run_folder: Path) -> None:
    tables = {name: frame for stage in stages for name, frame in stage.tables.items()}
    write_tables(run_folder, tables, network.inventory["circuit_id"].unique().tolist())
