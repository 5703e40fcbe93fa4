"""The results folder. A run is built in a hidden folder, renamed into place, and only then named in LATEST."""

import json
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.dataset as ds
from filelock import FileLock, Timeout

from spanwise.errors import SpanwiseError
from spanwise.results.batch_files import load_frame, load_side_data
from spanwise.results.names import circuit_file
from spanwise.schemas.network import Network
from spanwise.schemas.results import INVENTORY, TABLES

FORMAT = 1
LATEST, RUNS, MANIFEST = "LATEST", "runs", "manifest.json"
SUPPORT, INDEX = "_support", "circuits.arrow"


@dataclass(frozen=True)
class Run:
    """A published run."""

    folder: Path

    @property
    def id(self) -> str:
        return self.folder.name

    @cached_property
    def manifest(self) -> dict[str, Any]:
        manifest: dict[str, Any] = json.loads((self.folder / MANIFEST).read_text(encoding="utf-8"))
        return manifest

    def table(
        self, name: str, columns: Sequence[str] | None = None, circuits: Sequence[str] | None = None
    ) -> pd.DataFrame:
        """A result table, or some of its columns or circuits."""
        if name not in TABLES:
            raise SpanwiseError(f'There is no table "{name}". The tables are: {", ".join(TABLES)}.')
        folder = self.folder / name
        files = sorted(folder.glob("*.parquet")) if circuits is None else [folder / circuit_file(c) for c in circuits]
        dataset = ds.dataset([str(file) for file in files if file.exists()], TABLES[name].arrow_schema, "parquet")
        frame: pd.DataFrame = dataset.to_table(None if columns is None else list(columns)).to_pandas()
        return frame

    def network(self, circuits: Sequence[str]) -> Network:
        """What these circuits were assessed from, with all that share their towers."""
        index = load_frame(self.folder / SUPPORT / INDEX)
        if unknown := sorted(set(circuits) - set(index["circuit_id"])):
            raise SpanwiseError(f'Run {self.id} assessed no circuit "{unknown[0]}": it is unknown, or was rejected.')
        together = index["circuit_id"][index["group"].isin(index["group"][index["circuit_id"].isin(circuits)])]
        inventory = INVENTORY.frame(self.table(INVENTORY.name, circuits=together.tolist()))
        return load_side_data(self.folder / SUPPORT, inventory)


def open_run(results: str | Path, run_id: str | None = None) -> Run:
    """A run of a results folder: the latest, unless its id is given."""
    results = Path(results)
    if not (results / LATEST).is_file():
        raise SpanwiseError(f"{results} holds no results. Give the folder that `spanwise run --out` wrote.")
    run_id = run_id or (results / LATEST).read_text(encoding="utf-8").strip()
    if Path(run_id).name != run_id or not (results / RUNS / run_id / MANIFEST).is_file():
        raise SpanwiseError(f'{results} has no run "{run_id}". Its runs are the folders in {results / RUNS}.')
    run = Run(results / RUNS / run_id)
    if run.manifest["format"] > FORMAT:
        raise SpanwiseError(f"Run {run_id} has format {run.manifest['format']}. Upgrade Spanwise to read it.")
    return run


@dataclass(frozen=True)
class Draft:
    """A run that is being built."""

    results: Path
    id: str

    @property
    def folder(self) -> Path:
        return self.results / ".draft" / "run"

    @property
    def scratch(self) -> Path:
        """For working files, which are not published."""
        return self.results / ".draft" / "scratch"

    def publish(self, manifest: dict[str, Any]) -> Run:
        content = {"format": FORMAT, "run_id": self.id, **manifest}
        (self.folder / MANIFEST).write_text(json.dumps(content, indent=1, ensure_ascii=False), encoding="utf-8")
        (self.results / RUNS).mkdir(exist_ok=True)
        published = self.folder.rename(self.results / RUNS / self.id)
        pointer = self.scratch / LATEST
        pointer.write_text(self.id, encoding="utf-8")
        pointer.replace(self.results / LATEST)
        return Run(published)


@contextmanager
def new_draft(results: Path) -> Iterator[Draft]:
    """Hold the results folder for one run, and clear up after it."""
    try:
        results.mkdir(parents=True, exist_ok=True)
        lock = FileLock(results / ".lock").acquire(timeout=0)
    except Timeout:
        raise SpanwiseError(f"Another run is writing to {results}. Wait for it, or choose another --out.") from None
    except OSError as error:
        raise SpanwiseError(f"Cannot write to {results} ({error.strerror}). Choose another --out.") from None
    draft = Draft(results.resolve(), f"{datetime.now(UTC):%Y%m%dT%H%M%S%fZ}-{secrets.token_hex(2)}")
    with lock:
        shutil.rmtree(draft.folder.parent, ignore_errors=True)
        draft.folder.mkdir(parents=True)
        draft.scratch.mkdir()
        try:
            yield draft
        finally:
            shutil.rmtree(draft.folder.parent, ignore_errors=True)
