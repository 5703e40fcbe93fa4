"""CSV and its kin. Arrow reads a regular file; one with ragged rows or quoted line breaks is read row by row."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from spanwise.inventory.reading.encodings import Decoded
from spanwise.inventory.reading.grid import Cells, Grid
from spanwise.inventory.reading.headers import Vocabulary
from spanwise.inventory.reading.limits import check_shape, refusal

DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
HEAD_LINES = 100
HEAD_BYTES = 100_000
CHUNK_ROWS = 20_000
END = "\x1c\x1d"
QUOTE_MEND = 'Close it, or remove the stray ". A ditto mark cannot stand for the value above.'


def read_delimited(decoded: Decoded, file: str, vocabulary: Vocabulary) -> Grid:
    content = decoded.utf8
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    lines = content.count(b"\n") + (not content.endswith(b"\n"))
    check_shape(file, lines - 1)
    delimiter = _find_delimiter(content[:HEAD_BYTES].decode(errors="ignore"), vocabulary)
    grid = _read_regular(content, file, delimiter, lines) or _read_irregular(content, file, delimiter)
    grid.delimiter = delimiter
    grid.form = [f"{decoded.encoding} text with {DELIMITERS[delimiter]}"]
    grid.notes = [decoded.doubt] if decoded.doubt else []
    return grid


def _find_delimiter(head: str, vocabulary: Vocabulary) -> str:
    """The one that shows most headers; then the one that cuts most lines alike."""
    lines = head.split("\n")[:HEAD_LINES]
    if (declared := re.match(r'"?sep=(.)', lines[0], re.IGNORECASE)) and declared[1] in DELIMITERS:
        return declared[1]

    def merit(delimiter: str) -> tuple[int, int]:
        if delimiter not in head:
            return 0, delimiter == ","
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max(vocabulary.scores(rows), default=0), max(widths.values(), default=0)

    return max(DELIMITERS, key=merit)


def _read_regular(content: bytes, file: str, delimiter: str, lines: int) -> Grid | None:
    """None unless every line is one row, and all have the same number of cells."""
    if b'"' in content and b' "' in content and re.search(rb'(?m)(^|[,;\t|]) +"', content):
        return None
    first = content[:HEAD_BYTES].partition(b"\n")[0].decode(errors="ignore")
    names = [str(at) for at in range(len(next(csv.reader([first], delimiter=delimiter), [])))]
    check_shape(file, 0, len(names))
    if not names or content[content.rfind(b"\n", 0, -1) + 1 :].count(b'"') % 2:
        return None
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(content),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != lines:
        return None
    return Grid([Cells.of_text(column.combine_chunks()) for column in table.columns], np.arange(lines) + 1, [])


def _records(content: bytes, file: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row, with the line on which it begins."""
    stream = io.TextIOWrapper(io.BytesIO(content + f"\n{END}".encode()), encoding="utf-8", newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    line, width = 1, 0
    try:
        for row in reader:
            if row and row[-1].endswith(END):
                if row != [END]:
                    raise refusal(file, f"has a quote that is never closed. {QUOTE_MEND}", line)
                return
            if reader.line_num > line and any(_holds_a_row(cell, delimiter, width) for cell in row):
                raise refusal(file, f"has a quote that takes in the rows below it. {QUOTE_MEND}", line)
            yield line, row
            line, width = reader.line_num + 1, len(row) or width
    except csv.Error:
        raise refusal(file, f"has a quote that is never closed, or is not a table. {QUOTE_MEND}", line) from None


def _holds_a_row(cell: str, delimiter: str, width: int) -> bool:
    """Whether a quoted cell has a row's worth of delimiters. The commas of prose are followed by a space."""
    bare = cell.count(delimiter) - cell.count(f"{delimiter} ")
    return "\n" in cell and bare >= max(width - 1, 2)


def _read_irregular(content: bytes, file: str, delimiter: str) -> Grid:
    records = _records(content, file, delimiter)
    chunks: list[list[pa.Array]] = []
    lines: list[int] = []
    widths: list[int] = []
    while chunk := list(islice(records, CHUNK_ROWS)):
        lines += [line for line, _ in chunk]
        widths += [len(row) for _, row in chunk]
        check_shape(file, 0, max(widths[-len(chunk) :]))
        columns = zip_longest(*(row for _, row in chunk))
        chunks.append([pa.array(column, pa.string()) for column in columns] or [pa.nulls(len(chunk), pa.string())])
    cells = [
        pa.concat_arrays([part[at] if at < len(part) else pa.nulls(len(part[0]), pa.string()) for part in chunks])
        for at in range(max(map(len, chunks), default=0))
    ]
    return Grid([Cells.of_text(text) for text in cells], np.array(lines, int), [], widths=np.array(widths, int))
