"""Bringing a database up to a run, by replacing the circuits whose rows differ from those last loaded."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pyarrow as pa

from spanwise import __version__
from spanwise.errors import SpanwiseError
from spanwise.results.export import run_files
from spanwise.results.export.engines import MARK, Database, quote
from spanwise.results.export.targets import Exported
from spanwise.results.names import circuit_file
from spanwise.results.store import Run
from spanwise.schemas.results import TABLES
from spanwise.schemas.table import CIRCUIT_ID, Table, integer, text

DATABASE_FORMAT = 1
BLOCK_ROWS = 200_000

ROW_NUMBER = integer("row_number", "Place among the circuit's rows, from 1, in a table that has no other key.")
CONTENTS = Table(
    "spanwise_tables",
    "One row for each result table that any version has made here.",
    (text("name", "The table."), integer("format", "Version of the database's layout.")),
    key=("name",),
)
RUNS = Table(
    "spanwise_runs",
    "One row for each load. The database holds the run with the highest `load_number`.",
    (
        integer("load_number", "From 1."),
        text("run_id", "The run."),
        text("study", "The study's name."),
        text("published_at", "When the run was published, ISO 8601 in UTC."),
        text("loaded_at", "When it was loaded."),
        text("spanwise_version", "The version that loaded it."),
        integer("circuits_loaded", "Circuits written."),
        integer("circuits_unchanged", "Circuits left as they were."),
        integer("circuits_removed", "Circuits deleted."),
        text("manifest", "The run's versions, inputs and settings, as JSON."),
    ),
    key=("load_number",),
)
CIRCUITS = Table(
    "spanwise_circuits",
    "One row for each circuit in the database.",
    (CIRCUIT_ID, text("run_id", "The run that its rows were loaded from."), text("digest", "SHA-256 of those rows.")),
    key=("circuit_id",),
)
BOOKKEEPING = (CONTENTS, RUNS, CIRCUITS)


def _keyed(table: Table) -> Table:
    if table.key:
        return table
    return replace(table, columns=(*table.columns, ROW_NUMBER), key=(CIRCUIT_ID.name, ROW_NUMBER.name))


def load_database(run: Run, database: Database, full: bool) -> Exported:
    files = run_files.files_by_circuit(run)
    tables = [_keyed(table) for table in TABLES.values()]
    existing = database.tables()
    listed = _listed_tables(database) if existing.get(CONTENTS.name) else set()
    _check_ownership(database, existing, tables)
    altered = [_provide(database, table, existing) for table in (*BOOKKEEPING, *tables)]
    full = full or any(altered)
    if new := [name for name in TABLES if name not in listed]:
        _append(database, CONTENTS, {"name": new, "format": [DATABASE_FORMAT] * len(new)})

    layout = json.dumps([(table.name, table.arrow_schema.names) for table in tables])
    digests = {file: run_files.digest(circuit, layout) for file, circuit in files.items()}
    held = dict(database.rows(f"SELECT circuit_id, digest FROM {database.table(CIRCUITS.name)}"))
    stale = [circuit for circuit, digest in held.items() if full or digests.get(circuit_file(circuit)) != digest]
    kept = {circuit_file(circuit) for circuit in held.keys() - stale}
    changed = {file: circuit for file, circuit in files.items() if file not in kept}

    # Tables that only another version knows are cleared too, or they would keep rows of an older run.
    for name in filter(existing.get, sorted(listed | TABLES.keys())):
        if full:
            database.execute(f"DELETE FROM {database.table(name)}")
        else:
            database.delete_circuits(name, stale)
    rows = sum(_load_table(database, table, changed.values()) for table in TABLES.values())
    database.delete_circuits(CIRCUITS.name, stale)
    ids = [run_files.circuit_id(circuit) for circuit in changed.values()]
    if ids:
        entries = {"circuit_id": ids, "run_id": [run.id] * len(ids), "digest": [digests[file] for file in changed]}
        _append(database, CIRCUITS, entries)
    exported = Exported(database.name, run.id, rows, len(ids), len(held.keys() - ids) - len(kept), len(kept))
    _record(database, run, exported)
    return exported


def _listed_tables(database: Database) -> set[str]:
    formats = dict(database.rows(f"SELECT name, format FROM {database.table(CONTENTS.name)}"))
    if (newest := max(formats.values(), default=0)) > DATABASE_FORMAT:
        raise SpanwiseError(f"{database.name} has format {newest}. Upgrade Spanwise to export to it.")
    return set(formats)


def _check_ownership(database: Database, existing: Mapping[str, bool], tables: Iterable[Table]) -> None:
    if foreign := [table.name for table in (*BOOKKEEPING, *tables) if existing.get(table.name) is False]:
        raise SpanwiseError(
            f"{database.name} is unchanged: it has tables with our names that Spanwise did not make "
            f"({', '.join(foreign)}). Export to another SQLite file, or end a PostgreSQL URL with ?schema=spanwise."
        )


def _provide(database: Database, table: Table, existing: Mapping[str, bool]) -> bool:
    """Create the table, or add the columns that it lacks. Returns whether anything was done."""
    definitions = {column.name: f"{quote(column.name)} {database.types[column.kind]}" for column in table.columns}
    if table.name not in existing:
        columns = [sql + (" NOT NULL" if name in table.key else "") for name, sql in definitions.items()]
        constraints = f"PRIMARY KEY ({', '.join(map(quote, table.key))}), CONSTRAINT {MARK} CHECK (1 = 1)"
        database.execute(f"CREATE TABLE {database.table(table.name)} ({', '.join(columns)}, {constraints})")
        return True
    present = database.columns(table.name)
    lacking = [sql for name, sql in definitions.items() if name not in present]
    for sql in lacking:
        database.execute(f"ALTER TABLE {database.table(table.name)} ADD COLUMN {sql}")
    return bool(lacking)


def _append(database: Database, table: Table, values: Mapping[str, list[Any]]) -> None:
    database.append(table.name, pa.table(values, schema=table.arrow_schema))


def _load_table(database: Database, table: Table, circuits: Iterable[run_files.CircuitFiles]) -> int:
    parts = run_files.each_circuit(circuits, table.name)
    if not table.key:
        parts = (part.append_column(ROW_NUMBER.name, pa.array(np.arange(1, len(part) + 1))) for part in parts)
    rows = 0
    for block in _blocks(parts):
        database.append(table.name, block)
        rows += len(block)
    return rows


def _blocks(parts: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """Few statements, and memory that does not grow with the network."""
    waiting, rows = [], 0
    for part in filter(len, parts):
        waiting.append(part)
        rows += len(part)
        if rows >= BLOCK_ROWS:
            yield pa.concat_tables(waiting)
            waiting, rows = [], 0
    if waiting:
        yield pa.concat_tables(waiting)


def _record(database: Database, run: Run, exported: Exported) -> None:
    sql = f"SELECT load_number, run_id FROM {database.table(RUNS.name)} ORDER BY load_number DESC LIMIT 1"
    number, last_run = next(iter(database.rows(sql)), (0, None))
    if last_run == run.id and not (exported.loaded or exported.removed):
        return
    manifest = {key: run.manifest.get(key) for key in ("attribution", "circuits", "versions", "inputs", "settings")}
    entry = {
        "load_number": number + 1,
        "run_id": run.id,
        "study": run.manifest.get("study"),
        "published_at": run.manifest.get("published"),
        "loaded_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "spanwise_version": __version__,
        "circuits_loaded": exported.loaded,
        "circuits_unchanged": exported.unchanged,
        "circuits_removed": exported.removed,
        "manifest": json.dumps(manifest),
    }
    _append(database, RUNS, {name: [value] for name, value in entry.items()})
