"""Reading one of the user's tables into typed columns under our names."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from spanwise.errors import InputError, Problem
from spanwise.inventory.advice import closest, did_you_mean, quoted
from spanwise.inventory.cells import parse_cells
from spanwise.inventory.study import Study
from spanwise.inventory.units import Spelling, spellings, split_unit
from spanwise.schemas.table import Column, Table


@dataclass(frozen=True)
class UserTable:
    """`values` and `given` have the columns that the file has, and are indexed by the file's row numbers."""

    file: str
    values: pd.DataFrame
    given: pd.DataFrame
    """True where the cell is not blank, even if its value is wrong and therefore null."""
    headers: Mapping[str, str]
    """The user's header for each of our names."""
    ignored: tuple[str, ...]
    problems: tuple[Problem, ...]
    """Wrong cells. Problems with the file as a whole are raised."""

    def problem(self, row: int, column: str, message: str) -> Problem:
        return Problem(self.file, message, int(row), self.headers.get(column, column))


def read_table(study: Study | None, file: str, columns: Sequence[Column]) -> UserTable:
    """With no study, `file` is a path from the working folder."""
    header, cells = _read_csv(study, file)
    known = {column.name: column for column in columns}
    matched, ignored = _match_headers(file, header, known, study.content.inventory.columns if study else {})
    values, given, headers, problems = {}, {}, {}, []
    for position, spelling in matched.items():
        name, text = spelling.name, cells[position]
        values[name], complaints = parse_cells(text, known[name], spelling)
        given[name], headers[name] = text.notna(), header[position]
        if known[name].required:
            complaints |= dict.fromkeys(np.flatnonzero(text.isna()).tolist(), "is blank. Fill it in.")
        problems += [Problem(file, words, int(cells.index[at]), header[position]) for at, words in complaints.items()]
    return UserTable(file, pd.DataFrame(values), pd.DataFrame(given), headers, ignored, tuple(problems))


def read_side_table(study: Study | None, file: str, table: Table) -> UserTable:
    """A table in which any wrong cell or repeated key makes the study unusable. It comes back with every column."""
    read = read_table(study, file, table.columns)
    key = list(table.key)
    repeats = read.values.index[read.values.duplicated(key) if key else slice(0)]
    problems = [*read.problems, *(read.problem(row, key[-1], "repeats an earlier row. Keep one.") for row in repeats)]
    if problems:
        raise InputError(*problems)
    whole = table.frame(read.values.reindex(columns=[column.name for column in table.columns]))
    return UserTable(file, whole, whole.notna(), read.headers, read.ignored, ())


def _read_csv(study: Study | None, file: str) -> tuple[list[str], pd.DataFrame]:
    try:
        with (study.locate(file) if study else Path(file)).open(encoding="utf-8-sig", newline="") as stream:
            rows = {at: row for at, row in enumerate(csv.reader(stream, strict=True), 1) if any(map(str.strip, row))}
    except OSError as error:
        raise InputError(Problem(file, f"cannot be read ({error.strerror}). Check its path in the study.")) from None
    except (UnicodeDecodeError, csv.Error) as error:
        raise InputError(Problem(file, f"cannot be read as CSV ({error}). Save it as CSV in UTF-8.")) from None
    if not rows:
        raise InputError(Problem(file, "is empty. It needs a header row, and a row for each entry."))
    header = [cell.strip() for cell in rows.pop(min(rows))]
    mend = "Put quotes around a value that holds a comma."
    ragged = [
        Problem(file, f"has {len(row)} cells, but the header has {len(header)}. {mend}", at)
        for at, row in rows.items()
        if any(map(str.strip, row[len(header) :]))
    ]
    if ragged:
        raise InputError(*ragged)
    cells = pd.DataFrame(list(rows.values()), index=list(rows)).reindex(columns=range(len(header))).astype("str")
    cells = cells.apply(lambda column: column.str.strip())
    return header, cells.mask(cells == "")


def unknown_name_advice(name: str, known: Iterable[str]) -> str | None:
    """Advice for a name that looks meant as one of ours. Ignoring such a column would bring in a default unseen."""
    known = list(known)
    for candidate in known:
        stem, unit, units = split_unit(candidate)
        if unit and stem in (name.lower(), name.lower().rpartition("_")[0], split_unit(name.lower())[0]):
            return f"has no unit that fits. End it with one of: {', '.join(f'_{other}' for other in units)}."
    match = closest(name, spellings(known), cutoff=0.88)
    return f'is not a known column. Did you mean "{match}"?' if match else None


def _match_headers(
    file: str, header: Sequence[str], known: Mapping[str, Column], renamed: Mapping[str, str]
) -> tuple[dict[int, Spelling], tuple[str, ...]]:
    accepted = spellings(known)
    matched: dict[int, Spelling] = {}
    ignored, problems = [], []
    for position, theirs in enumerate(header):
        name = renamed.get(theirs, theirs)
        if name in accepted:
            twin = next((at for at, other in matched.items() if other.name == accepted[name].name), None)
            if twin is not None:
                problems.append(Problem(file, f"gives the same input as {quoted(header[twin])}. Keep one.", 1, theirs))
            matched[position] = accepted[name]
        elif name and (advice := unknown_name_advice(name, known)):
            mend = f'To ignore it, put {quoted(theirs)} = "" under [inventory.columns].'
            problems.append(Problem(file, f"{advice} {mend}", 1, theirs))
        elif theirs:
            ignored.append(theirs)
    found = {spelling.name for spelling in matched.values()}
    for name in (name for name, column in known.items() if column.required and name not in found):
        mend = did_you_mean(name, ignored, "Add it.").replace("Did you mean", "Is it")
        problems.append(Problem(file, f"has no column {name}. {mend} [inventory.columns] maps headers to ours.", 1))
    if problems:
        raise InputError(*problems)
    return matched, tuple(ignored)
