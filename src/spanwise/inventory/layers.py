"""The one rule for inputs: the structure's row, the circuit's row, a map, `[defaults]`, a built-in default."""

from dataclasses import replace

import numpy as np
import pandas as pd

from spanwise.errors import InputError, Problem
from spanwise.inventory.advice import did_you_mean, quoted
from spanwise.inventory.cells import parse_cells
from spanwise.inventory.inputs import Inputs, Origin
from spanwise.inventory.study import Study
from spanwise.inventory.tables import UserTable, read_table, unknown_name_advice
from spanwise.inventory.units import spellings
from spanwise.schemas.results import INPUTS
from spanwise.schemas.wires import ALTERNATIVES

BLANK_ID = "(blank)"
COLUMNS = {column.name: column for column in INPUTS}
PER_STRUCTURE = ("structure_id", "sequence")


def read_inputs(study: Study) -> Inputs:
    """The inventory in order, with the values of the structures' and the circuits' rows."""
    files = study.content.inventory
    structures = read_table(study, files.structures, INPUTS)
    if structures.values.empty:
        raise InputError(Problem(structures.file, "has a header but no rows. Add a row for each structure."))
    circuit_columns = [column for column in INPUTS if column.name not in PER_STRUCTURE]
    circuits = read_table(study, files.circuits, circuit_columns) if files.circuits else None

    rows = structures.values.assign(circuit_id=structures.values["circuit_id"].fillna(BLANK_ID))
    rows = rows.sort_values([name for name in ("circuit_id", "sequence") if name in rows], kind="stable")
    blanks = {
        name: pd.Series(np.nan, index=range(len(rows)), dtype="str" if column.kind == "text" else float)
        for name, column in COLUMNS.items()
    }
    inputs = Inputs(study, structures, circuits, rows.index.to_numpy(), np.zeros(len(rows), int), pd.DataFrame(blanks))
    inputs.origins = {name: np.full(len(rows), Origin.NONE, np.int8) for name in COLUMNS}
    _lay(inputs, replace(structures, values=rows), inputs.structure_rows, Origin.STRUCTURE)
    inputs.values["circuit_id"] = rows["circuit_id"].array
    _reject_wrong_cells(inputs, structures)
    _reject_neighbours_of_blank_circuits(inputs)
    _check_identity(inputs)
    if circuits:
        _lay_circuits(inputs, circuits)
    return inputs


def _lay(inputs: Inputs, table: UserTable, file_rows: np.ndarray, origin: Origin) -> None:
    values, given = table.values.reindex(file_rows), table.given.reindex(file_rows, fill_value=False)
    for name in table.values:
        inputs.fill(str(name), values[name].reset_index(drop=True), origin, given[name].to_numpy())


def _reject_wrong_cells(inputs: Inputs, table: UserTable) -> None:
    ids = table.values.reindex(
        index=[problem.row for problem in table.problems], columns=["circuit_id", "structure_id"]
    )
    for (circuit, structure), problem in zip(ids.itertuples(index=False), table.problems, strict=True):
        inputs.rejections.append((BLANK_ID if pd.isna(circuit) else circuit, structure, problem))


def _reject_neighbours_of_blank_circuits(inputs: Inputs) -> None:
    """Such a row may be a tower of the circuit above or below it, which would be assessed with a false span."""
    circuits = inputs.structures.values["circuit_id"]
    blank = circuits.isna()
    for neighbours in (circuits.ffill(), circuits.bfill()):
        for row, circuit in neighbours[blank].dropna().items():
            problem = inputs.structures.problem(int(str(row)), "circuit_id", "is blank. Fill it in.")
            inputs.rejections.append((circuit, None, problem))


def _check_identity(inputs: Inputs) -> None:
    values = inputs.values
    for column, mend in (("structure_id", "Give each its own id."), ("sequence", "Give each its own number.")):
        repeated = (values.duplicated(["circuit_id", column]) & values[column].notna()).to_numpy()
        inputs.reject(repeated, column, f"repeats that of another structure of this circuit. {mend}")
    unnumbered = inputs.missing("sequence")
    partly = unnumbered & (np.bincount(inputs.circuit, ~unnumbered)[inputs.circuit] > 0)
    inputs.reject(partly, "sequence", "is blank, but others in this circuit are not. Number all its rows, or none.")
    inputs.fill("sequence", values.groupby(inputs.circuit).cumcount() + 1.0, Origin.STRUCTURE)
    alone = inputs.is_first & inputs.is_last
    inputs.reject(alone, "circuit_id", "this circuit has one structure, so no span. Add the rest, or remove it.")


def _lay_circuits(inputs: Inputs, circuits: UserTable) -> None:
    _reject_wrong_cells(inputs, circuits)
    ids = circuits.values["circuit_id"].dropna()
    known = inputs.values["circuit_id"].unique()
    for rows, message in (
        (ids[ids.duplicated()], "repeats an earlier row. Keep one row for each circuit."),
        (ids[~ids.isin(known)], f"this circuit has no row in {inputs.structures.file}. Check its id, or remove it."),
    ):
        inputs.rejections += [
            (circuit, None, circuits.problem(row, "circuit_id", message))
            for row, circuit in zip(rows.index, rows, strict=True)
        ]
    ids = ids.drop_duplicates()
    inputs.circuit_rows = np.r_[ids.index, 0].astype(int)[
        pd.Index(ids).get_indexer(pd.Index(inputs.values["circuit_id"]))
    ]
    _lay(inputs, circuits, inputs.circuit_rows, Origin.CIRCUIT)
    unlisted = np.flatnonzero(inputs.is_first & (inputs.circuit_rows == 0))
    inputs.note(unlisted, "circuit", "circuit_not_listed", "warning", f"It has no row in {circuits.file}.")


def lay_defaults(inputs: Inputs) -> None:
    """`[defaults]`, then the built-in defaults that are the same for every row."""
    study = inputs.study
    names = [name for name in COLUMNS if name not in ("circuit_id", *PER_STRUCTURE)]
    accepted, seen, problems = spellings(names), set(), []
    for key, value in study.content.defaults.items():
        if key not in accepted:
            advice = unknown_name_advice(key, names) or f"is not an input. {did_you_mean(key, names, 'Remove it.')}"
            problems.append(study.problem(f"defaults.{key}", advice))
            continue
        name = accepted[key].name
        cell = str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()
        parsed, complaints = parse_cells(pd.Series([cell], dtype="str"), COLUMNS[name], accepted[key])
        if name in seen:
            complaints[0] = f"gives {name} a second time. Keep one."
        problems += [study.problem(f"defaults.{key}", complaint) for complaint in complaints.values()]
        seen.add(name)
        inputs.fill(name, parsed.iloc[0], Origin.DEFAULTS)
    targets = spellings(COLUMNS)
    for theirs, ours in study.content.inventory.columns.items():
        if ours and ours not in targets and theirs in inputs.structures.ignored:
            mend = did_you_mean(ours, targets, "Use one of our column names.")
            problems.append(study.problem(f"inventory.columns.{theirs}", f"{quoted(ours)} is not an input. {mend}"))
    if problems:
        raise InputError(*problems)

    for first, second in ALTERNATIVES:
        both = (inputs.origins[first] == inputs.origins[second]) & ~inputs.missing(first)
        inputs.reject(both, first, f"is given together with {second}. Keep one of the two.")
        inputs.clear(first, inputs.origins[first] > inputs.origins[second])
        inputs.clear(second, inputs.origins[second] > inputs.origins[first])
    inputs.fill("line_id", inputs.values["circuit_id"], Origin.STRUCTURE, inputs.missing("line_id"))
    for name, column in COLUMNS.items():
        if column.default is not None:
            inputs.assume(name, column.default)
