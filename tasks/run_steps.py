"""The steps before and after the batches: ingest the study, and publish the run."""

import hashlib
import platform
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from spanwise import __version__
from spanwise.inventory.batches import circuit_groups, split_into_batches
from spanwise.inventory.resolve import resolve
from spanwise.inventory.study import load_study
from spanwise.results.batch_files import save_batch, save_frame, save_side_data
from spanwise.results.store import INDEX, SUPPORT, Draft, Run
from spanwise.results.writer import write_tables
from spanwise.schemas.results import FINDINGS, INVENTORY

RECORDED_PACKAGES = ("numpy", "scipy", "pandas", "pyarrow", "pandera", "prefect")


@dataclass(frozen=True)
class Plan:
    batches: list[Path]
    manifest: dict[str, Any]


def _digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def ingest(study_path: Path, draft: Draft, batch_spans: int, workers: int) -> Plan:
    """Resolve the study, write it out as batches of Parquet, and record the circuits that it rejects."""
    study = load_study(study_path)
    resolved = resolve(study)
    network = resolved.network
    INVENTORY.validate(network.inventory)
    rejected = FINDINGS.validate(resolved.rejected)
    write_tables(draft.folder, {FINDINGS.name: rejected}, rejected["circuit_id"].unique().tolist())
    save_side_data(network, draft.folder / SUPPORT)
    index = network.inventory[["circuit_id"]].assign(group=circuit_groups(network.inventory)).drop_duplicates()
    save_frame(index, draft.folder / SUPPORT / INDEX)
    batches = [
        save_batch(network.take(rows), draft.scratch / f"batch-{number}")
        for number, rows in enumerate(split_into_batches(network.inventory, batch_spans, workers))
    ]
    files = [study.path.name, *sorted(file for file in study.located if study.locate(file).is_file())]
    manifest = {
        "study": study.content.name,
        "circuits": {
            "assessed": int(network.inventory["circuit_id"].nunique()),
            "reused": 0,
            "rejected": resolved.rejected_circuits,
        },
        "versions": {"spanwise": __version__, "python": platform.python_version()}
        | {package: version(package) for package in RECORDED_PACKAGES},
        "inputs": {file: {"sha256": _digest(study.locate(file))} for file in files},
        "ignored_columns": {table.file: table.ignored for table in resolved.tables if table.ignored},
        "settings": network.settings.model_dump(mode="json"),
    }
    return Plan(batches, manifest)


def publish(draft: Draft, plan: Plan, seconds: dict[str, float]) -> Run:
    timings = {name: round(taken, 3) for name, taken in seconds.items()}
    published = datetime.now(UTC).isoformat(timespec="seconds")
    return draft.publish({"published": published, **plan.manifest, "timings": timings})
