"""Tables as compact scripts, which assets/data.js unpacks.

A column is a list of values, or its distinct `values` with a string of `codes`: one character for each row.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic_core import to_json

from spanwise.mechanics.quantities import Floats, Indices

Packed = dict[str, Any]

DIGITS = 6
POSITIONS = ("longitude_deg", "latitude_deg", "x_m", "y_m")
FIRST_CODE = 40
MOST_CODES = 50_000  # below the surrogates of UTF-16


def significant(values: Floats, digits: int = DIGITS) -> Floats:
    """Rounded so that they print short. What is not finite becomes NaN."""
    finite = np.where(np.isfinite(values), values, np.nan)
    size = np.floor(np.log10(np.where(np.abs(finite) > 0, np.abs(finite), 1)))
    scale = 10.0 ** np.clip(digits - 1 - size, 0, 12)
    return np.asarray(np.round(finite * scale) / scale + 0.0)


class _Column:
    def __init__(self, series: pd.Series, digits: int) -> None:
        values: Any = significant(series.to_numpy(), digits) if series.dtype == float else series
        self.codes, distinct = pd.factorize(values)
        if series.dtype == float:
            whole = (distinct == np.round(distinct)) & (np.abs(distinct) < 1e15)
            distinct = np.where(whole, np.where(whole, distinct, 0).astype(np.int64).astype(object), distinct)
        self.values = np.array([*distinct.tolist(), None], dtype=object)  # a null has the code −1
        self._places = np.empty(len(self.values), np.intp)

    def _renumbered(self, codes: Indices) -> tuple[Indices, Indices]:
        """As `pd.factorize` gives, without the hash table that it would make for each of a great many short columns."""
        rows = np.arange(len(codes))
        self._places[codes] = rows
        distinct = codes[self._places[codes] == rows]
        self._places[distinct] = rows[: len(distinct)]
        return self._places[codes], distinct

    def pack(self, rows: slice) -> Any:
        codes = self.codes[rows]
        if len(self.values) <= 2 and (len(self.values) == 1 or codes.min() == 0):
            return {"values": [self.values[0]]}
        local, distinct = self._renumbered(codes)
        if len(distinct) == 1:
            return {"values": [self.values[distinct[0]]]}
        if len(distinct) > min(0.6 * len(codes), MOST_CODES):
            return self.values[codes].tolist()
        text = (local + FIRST_CODE).astype("<u2").tobytes().decode("utf-16-le")
        return {"values": self.values[distinct].tolist(), "codes": text}


def _pack_parts(frame: pd.DataFrame, ends: Sequence[int]) -> Iterator[Packed]:
    columns = {name: _Column(frame[name], 10 if name in POSITIONS else DIGITS) for name in frame.columns}
    for start, end in zip([0, *ends], ends, strict=False):
        packed = {name: column.pack(slice(start, end)) for name, column in columns.items()} if end > start else {}
        yield {"rows": end - start, "columns": packed}


def pack(frame: pd.DataFrame) -> Packed:
    return next(_pack_parts(frame, [len(frame)]))


def pack_circuits(frame: pd.DataFrame, circuits: Sequence[str]) -> Iterator[Packed]:
    """Each of these circuits' rows in turn, without `circuit_id`."""
    codes, present = pd.factorize(frame["circuit_id"])
    circuit = pd.Index(list(circuits), dtype="str").get_indexer(present)[codes]
    order = np.argsort(circuit, kind="stable")[np.count_nonzero(circuit < 0) :]
    ends = np.cumsum(np.bincount(circuit[order], minlength=len(circuits)))
    return _pack_parts(frame.drop(columns="circuit_id").take(order), ends.tolist())


def write_script(folder: Path, name: str, content: Any) -> None:
    text = to_json(content, inf_nan_mode="null").replace(b"<", b"\\u003c")  # several times faster than json.dumps
    file = folder / f"{name}.js"
    file.parent.mkdir(exist_ok=True)
    file.write_bytes(b"receive(%b,%b);\n" % (to_json(name), text))
