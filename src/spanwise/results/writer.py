"""Writing result tables as one Parquet file for each circuit."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from spanwise.results.names import circuit_file
from spanwise.schemas.results import TABLES


def write_tables(run_folder: Path, tables: Mapping[str, pd.DataFrame], circuits: Sequence[str]) -> None:
    """Every circuit gets a file in every table, even with no rows, so that each table's folder can be read."""
    files = [circuit_file(circuit) for circuit in circuits]
    for name, frame in tables.items():
        schema, folder = TABLES[name].arrow_schema, run_folder / name
        folder.mkdir(exist_ok=True)
        columns = [pa.array(frame[field.name], from_pandas=True).cast(field.type) for field in schema]
        table = pa.table(columns, schema=schema)
        circuit = pc.index_in(table["circuit_id"], pa.array(circuits, pa.string())).to_numpy()
        if np.any(np.diff(circuit) < 0):
            table = table.take(np.argsort(circuit, kind="stable"))
        counts = np.bincount(circuit, minlength=len(circuits))
        text = [field.name for field in schema if field.type == pa.string()]
        no_rows = _encode(table.slice(0, 0), text)
        for file, end, count in zip(files, np.cumsum(counts), counts, strict=True):
            (folder / file).write_bytes(_encode(table.slice(end - count, count), text) if count else no_rows)


def _encode(table: pa.Table, text_columns: Sequence[str]) -> pa.Buffer:
    """The columns are plain Parquet types, so a copy of the Arrow schema in each small file would only be bulk."""
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, use_dictionary=text_columns, write_statistics=False, store_schema=False)
    return sink.getvalue()
