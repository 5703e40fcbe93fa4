"""A run's Parquet files, read so that a damaged or half-deleted run is refused rather than exported in part."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from spanwise.errors import SpanwiseError
from spanwise.results.store import Run
from spanwise.schemas.results import FINDINGS, INVENTORY, TABLES

CircuitFiles = Mapping[str, Path]
"""One circuit's file in each table."""


def _damaged(what: str) -> SpanwiseError:
    return SpanwiseError(f"{what} Nothing was exported. Assess the study again, then export the new run.")


def files_by_circuit(run: Run) -> dict[str, CircuitFiles]:
    """By file name. A rejected circuit has findings only."""
    circuits: dict[str, dict[str, Path]] = {}
    tables = [name for name in TABLES if (run.folder / name).is_dir()]
    for table in tables:
        for path in (run.folder / table).glob("*.parquet"):
            circuits.setdefault(path.name, {})[table] = path
    counts = run.manifest["circuits"]
    whole = sum(len(files) == len(tables) and INVENTORY.name in files for files in circuits.values())
    rejected = sum(list(files) == [FINDINGS.name] for files in circuits.values())
    if (whole, rejected) != (counts["assessed"] + counts["reused"], counts["rejected"]):
        raise _damaged(f"{run.folder} lacks some of its files.")
    return dict(sorted(circuits.items()))


def digest(files: CircuitFiles, layout: str) -> str:
    """Changes when the circuit's rows do, or the columns that they are exported to."""
    hashed = hashlib.sha256(layout.encode())
    for table, path in files.items():
        hashed.update(table.encode() + path.read_bytes())
    return hashed.hexdigest()


def read_rows(path: Path, table: str) -> pa.Table:
    """With today's columns: those that the run's version lacked are null."""
    try:
        with pq.ParquetFile(path) as file:
            rows = file.read(use_threads=False)
    except (OSError, pa.ArrowException):
        raise _damaged(f"{path} cannot be read.") from None
    schema = TABLES[table].arrow_schema
    if rows.schema == schema:
        return rows
    known = rows.column_names
    return pa.table([rows[name] if name in known else pa.nulls(len(rows)) for name in schema.names], schema=schema)


def circuit_id(files: CircuitFiles) -> str:
    table = INVENTORY.name if INVENTORY.name in files else FINDINGS.name
    return str(read_rows(files[table], table)["circuit_id"][0].as_py())


def each_circuit(circuits: Iterable[CircuitFiles], table: str) -> Iterator[pa.Table]:
    return (read_rows(files[table], table) for files in circuits if table in files)


def whole_table(circuits: Iterable[CircuitFiles], table: str) -> pa.Table:
    return pa.concat_tables([TABLES[table].arrow_schema.empty_table(), *each_circuit(circuits, table)])
