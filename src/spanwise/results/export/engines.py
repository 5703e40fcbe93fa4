"""What differs between SQLite and PostgreSQL. Each is opened inside one transaction that holds the right to write."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pyarrow as pa

from spanwise.errors import SpanwiseError
from spanwise.results.export.targets import (
    BEFORE_HOST,
    TargetUnavailableError,
    hide_password,
    missing_extra,
    without_password,
)

MARK = "made_by_spanwise"
"""A constraint of this name marks a table as ours. Unlike an entry in a list, it goes when the table is dropped."""
WAIT_SECONDS = 60
ADVISORY_LOCK = int.from_bytes(b"spanwise")
PASSING_FAULTS = re.compile(
    r"is locked|lock timeout|deadlock|refused|timeout expired|timed out|closed the connection|terminating connection"
    r"|no connection|is starting up|shutting down|too many clients|could not translate|No route|server running"
)


def quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@dataclass(frozen=True)
class Database:
    name: str
    """With no password."""
    cursor: Any
    schema: str
    types: Mapping[str, str]
    """The SQL type of each kind of column."""
    placeholder: str
    tables_query: str
    """Gives the name of everything that a new table could clash with, and 1 where it has our mark."""
    columns_query: str

    def table(self, name: str) -> str:
        return f"{quote(self.schema)}.{quote(name)}"

    def execute(self, sql: str) -> None:
        self.cursor.execute(sql)

    def rows(self, sql: str, *parameters: str) -> list[tuple[Any, ...]]:
        self.cursor.execute(sql, parameters or None)
        return list(self.cursor.fetchall())

    def tables(self) -> dict[str, bool]:
        """Whether each table is ours."""
        return {name: bool(ours) for name, ours in self.rows(self.tables_query, self.schema)}

    def columns(self, table: str) -> set[str]:
        return {name for (name,) in self.rows(self.columns_query, table, self.schema)}

    def append(self, table: str, rows: pa.Table) -> None:
        place = {"catalog_name": self.schema} if self.placeholder == "?" else {"db_schema_name": self.schema}
        self.cursor.adbc_ingest(table, rows, mode="append", **place)

    def delete_circuits(self, table: str, circuits: Sequence[str]) -> None:
        if circuits:
            sql = f"DELETE FROM {self.table(table)} WHERE circuit_id = {self.placeholder}"
            self.cursor.executemany(sql, pa.table({"circuit_id": pa.array(circuits, pa.string())}))


@contextmanager
def _transaction(engine: str, uri: str, name: str) -> Iterator[Any]:
    try:
        driver = import_module(f"adbc_driver_{engine}.dbapi")
    except ImportError:
        raise missing_extra("db", "Export to a database") from None
    try:
        # Closing without a commit rolls back.
        with driver.connect(uri) as connection, connection.cursor() as cursor:
            yield cursor
            connection.commit()
    except driver.Error as error:
        fault = " ".join(str(error).split("Query was:")[0].split())
        kind = TargetUnavailableError if PASSING_FAULTS.search(fault) else SpanwiseError
        reason = without_password(re.sub(r"^[A-Z_]+: (\[\w+\] )?", "", fault), uri).rstrip(". ")
    else:
        return
    # Raised out here, so that the driver's error, which may hold the password, is not kept as its context.
    raise kind(f"Cannot export to {name}, which is unchanged: {reason}.")


@contextmanager
def open_sqlite(path: Path) -> Iterator[Database]:
    is_new = not path.exists() or path.stat().st_size == 0
    with _transaction("sqlite", path.as_uri(), str(path)) as cursor:
        cursor.execute("ROLLBACK")  # the driver's own transaction would take the lock too late
        cursor.execute(f"PRAGMA busy_timeout = {WAIT_SECONDS * 1000}")
        cursor.fetchall()
        if is_new:  # lets readers go on during a load; someone else's file keeps its own mode
            cursor.execute("PRAGMA journal_mode = WAL")
            cursor.fetchall()
        cursor.execute("BEGIN IMMEDIATE")
        yield Database(
            str(path),
            cursor,
            "main",
            {"text": "TEXT", "number": "REAL", "integer": "INTEGER", "flag": "INTEGER"},
            "?",
            f"SELECT lower(name), type = 'table' AND instr(sql, 'CONSTRAINT {MARK} ') > 0 "
            "FROM sqlite_master WHERE type != 'trigger' AND ? = 'main'",
            "SELECT name FROM pragma_table_info(?, ?)",
        )


def _split_schema(url: str) -> tuple[str, str | None]:
    """`schema` is our own parameter, which libpq would refuse."""
    address, _, query = url.partition("?")
    parameters = [parameter for parameter in query.split("&") if parameter]
    schemas = [parameter for parameter in parameters if parameter.startswith("schema=")]
    others = [parameter for parameter in parameters if parameter not in schemas]
    if not any(parameter.startswith("connect_timeout=") for parameter in others):
        others.insert(0, f"connect_timeout={WAIT_SECONDS}")
    return f"{address}?{'&'.join(others)}", unquote(schemas[-1].removeprefix("schema=")) if schemas else None


@contextmanager
def open_postgresql(url: str) -> Iterator[Database]:
    name = hide_password(url)
    if (login := BEFORE_HOST.match(url)) and set(login[1]) & set("@/?"):
        mend = "Write them as %40, %2F and %3F, or give the password in PGPASSWORD."
        raise SpanwiseError(f'Cannot export to {name}: its password holds "@", "/" or "?". {mend}')
    uri, schema = _split_schema(url)
    with _transaction("postgresql", uri, name) as cursor:
        cursor.execute(f"SET LOCAL lock_timeout = '{WAIT_SECONDS}s'")
        cursor.execute(f"SELECT current_schema()::text FROM pg_advisory_xact_lock({ADVISORY_LOCK})")
        ((current,),) = cursor.fetchall()
        if not (schema or current):
            raise SpanwiseError(f"{name} has no default schema. Name one by ending the URL with ?schema=spanwise.")
        database = Database(
            name,
            cursor,
            schema or current,
            {"text": "text", "number": "double precision", "integer": "bigint", "flag": "boolean"},
            "$1",
            f"SELECT relname::text, EXISTS (SELECT FROM pg_constraint WHERE conrelid = c.oid AND conname = '{MARK}') "
            "FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = $1",
            "SELECT column_name::text FROM information_schema.columns WHERE table_name = $1 AND table_schema = $2",
        )
        # Even CREATE SCHEMA IF NOT EXISTS needs a right that the owner of a schema may lack.
        if not database.rows("SELECT 1 FROM pg_namespace WHERE nspname = $1", database.schema):
            database.execute(f"CREATE SCHEMA {quote(database.schema)}")
        yield database
