"""The changes between two runs as a file."""

from pathlib import Path

import pyarrow.parquet as pq

from spanwise.errors import SpanwiseError
from spanwise.results.diff import Changes
from spanwise.results.export.sheets import write_csv

FIRST_COLUMNS = ["subject", "change"]


def _is_ours(file: Path) -> bool:
    try:
        if file.suffix.lower() == ".parquet":
            return bool(pq.read_schema(file).names[:2] == FIRST_COLUMNS)
        with file.open(encoding="utf-8-sig") as stream:
            return stream.readline(1000).replace('"', "").split(",")[:2] == FIRST_COLUMNS
    except (OSError, ValueError):
        return False


def write_changes(changes: Changes, file: Path) -> None:
    if file.suffix.lower() not in (".csv", ".parquet"):
        raise SpanwiseError(f"Cannot write {file}. Give a name that ends in .csv or .parquet.")
    if file.resolve().is_relative_to(changes.new.folder.resolve().parent):
        raise SpanwiseError(f"{file} is among the published runs, which never change. Choose another place.")
    if file.exists() and not (file.is_file() and (file.stat().st_size == 0 or _is_ours(file))):
        raise SpanwiseError(f"{file} would be overwritten, and `spanwise diff` did not write it. Choose another name.")
    file.parent.mkdir(parents=True, exist_ok=True)
    table = changes.table().assign(old_run_id=changes.old.id)
    if file.suffix.lower() == ".csv":
        write_csv(table, changes.new.id, file)
    else:
        table.assign(run_id=changes.new.id).to_parquet(file, index=False)
