"""From a study to a network: read, resolve every input, and set the bad circuits aside."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from spanwise.errors import InputError, Problem
from spanwise.inventory.functions import infer_functions
from spanwise.inventory.inputs import Inputs, Origin
from spanwise.inventory.layers import lay_defaults, read_inputs
from spanwise.inventory.maps import lay_maps, terrain_profiles
from spanwise.inventory.names import match_names
from spanwise.inventory.route import locate, trace_route
from spanwise.inventory.site import resolve_site
from spanwise.inventory.study import Study
from spanwise.inventory.tables import UserTable
from spanwise.inventory.towers import assume_tower_dimensions, resolve_towers
from spanwise.inventory.vibration import resolve_vibration
from spanwise.inventory.wires import resolve_wires
from spanwise.mechanics.quantities import Flags
from spanwise.schemas.cases import check_case_names, weather_case_names
from spanwise.schemas.findings import findings_at, join_findings
from spanwise.schemas.network import Network
from spanwise.schemas.results import FINDINGS, INVENTORY


@dataclass(frozen=True)
class Resolved:
    network: Network
    """The circuits that can be assessed."""
    rejected: pd.DataFrame
    """Findings for the others: each problem, and each of their rows."""
    problems: tuple[Problem, ...]
    tables: tuple[UserTable, ...]

    @property
    def rejected_circuits(self) -> int:
        return int(self.rejected["circuit_id"].nunique())


def resolve(study: Study) -> Resolved:
    """Raises InputError if no circuit can be assessed."""
    if clashes := check_case_names(study.content.settings):
        raise InputError(*(study.problem("weather_case", clash) for clash in clashes))
    inputs = read_inputs(study)
    locate(inputs)
    lay_maps(inputs)
    lay_defaults(inputs)
    trace_route(inputs)
    resolve_site(inputs)
    assume_tower_dimensions(inputs)
    catalogues = resolve_wires(inputs)
    cases = weather_case_names(study.content.settings)
    for column in ("tension_case", "shield_tension_case"):
        match_names(inputs, column, cases, "is not a weather case", f"Use one of: {', '.join(cases)}.")
    infer_functions(inputs, catalogues["conductors"].rows)
    catalogues |= resolve_towers(inputs) | resolve_vibration(inputs) | terrain_profiles(inputs)

    problems = tuple(dict.fromkeys(problem for _, _, problem in inputs.rejections))
    rejected = inputs.values["circuit_id"].isin({circuit for circuit, _, _ in inputs.rejections}).to_numpy()
    if rejected.all():
        raise InputError(*problems)
    _mark_incomplete_towers(inputs, rejected)
    _record_origins(inputs)
    inventory = INVENTORY.frame(inputs.values[~rejected].reset_index(drop=True))
    findings = join_findings(inputs.findings)
    findings = findings[findings["circuit_id"].isin(inventory["circuit_id"].unique())].reset_index(drop=True)
    network = Network(study.content.settings, inventory, findings, catalogues)
    tables = tuple(table for table in (inputs.structures, inputs.circuits) if table)
    return Resolved(network, _rejection_findings(inputs, rejected), problems, tables)


def _mark_incomplete_towers(inputs: Inputs, rejected: Flags) -> None:
    complete = np.bincount(inputs.tower, rejected)[inputs.tower] == 0
    inputs.values["tower_complete"] = complete
    message = "A rejected circuit hangs on this tower too, so its loads are not known. Mend that circuit."
    inputs.note(np.flatnonzero(~complete & ~rejected), "structure", "shared_tower_incomplete", "error", message)


def _record_origins(inputs: Inputs) -> None:
    names = np.array(list(inputs.origins))
    origins = np.column_stack(list(inputs.origins.values()))
    codes, patterns = pd.factorize(origins.view(f"V{len(names)}").ravel().astype(object))
    distinct = [np.frombuffer(pattern, np.int8) for pattern in patterns]
    for column, wanted in (
        ("assumed", (Origin.DEFAULTS, Origin.BUILT_IN)),
        ("from_defaults", (Origin.DEFAULTS,)),
        ("from_circuit", (Origin.CIRCUIT,)),
        ("from_map", (Origin.MAP,)),
    ):
        lists = [",".join(names[np.isin(pattern, wanted)]) for pattern in distinct]
        inputs.values[column] = pd.array(lists, dtype="str").take(codes)


def _rejection_findings(inputs: Inputs, rejected: Flags) -> pd.DataFrame:
    causes = pd.DataFrame(
        [(circuit, structure, str(problem)) for circuit, structure, problem in inputs.rejections],
        columns=["circuit_id", "structure_id", "message"],
    ).drop_duplicates()
    causes = causes.assign(asset="circuit", kind="circuit_rejected", severity="error")
    rows = np.flatnonzero(rejected)
    file = inputs.structures.file
    messages = [f"{file}, row {row}: not assessed, as its circuit was rejected." for row in inputs.structure_rows[rows]]
    return join_findings(
        [
            FINDINGS.frame(causes.reindex(columns=[column.name for column in FINDINGS.columns])),
            findings_at(inputs.values, rows, "structure", "row_not_assessed", "error", messages),
        ]
    )
