"""Stage: member forces and utilisation of every tower."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from spanwise.assessment.loads import Loads
from spanwise.assessment.stage import Stage, identify, labels, on_rows
from spanwise.assessment.towers.fleet import Fleet
from spanwise.assessment.towers.placement import place_loads
from spanwise.mechanics.quantities import Flags, Floats, Indices
from spanwise.mechanics.towers.envelope import first_greatest, force_envelope, governing_loads
from spanwise.mechanics.towers.model import TowerModel
from spanwise.schemas.findings import findings_at
from spanwise.schemas.network import Network
from spanwise.schemas.towers import TemplateName

TOWERS_AT_ONCE = 512


class MemberRows(NamedTuple):
    """Columns of `member_forces`. `member` counts through the members of all the fleet's models."""

    row: Indices
    member: Indices
    case: Indices
    governs: Flags
    tension: Floats
    compression: Floats
    utilisation: Floats


def _reported_members(model: TowerModel, utilisation: Floats, every: bool) -> Indices:
    if every:
        return np.broadcast_to(np.arange(utilisation.shape[1]), utilisation.shape)
    groups = (np.flatnonzero(model.members.groups == group) for group in dict.fromkeys(model.members.groups))
    return np.column_stack([members[first_greatest(utilisation[:, members])] for members in groups])


def _member_rows(network: Network, fleet: Fleet, loads: Loads) -> Iterator[MemberRows]:
    every = network.settings.analysis.member_forces == "all"
    rotation = np.radians(network.numbers("tower_rotation_deg"))
    strung, complete = np.asarray(loads.strung.any(axis=0)), network.where("tower_complete")
    first_member = 0
    for model, all_rows in fleet.groups:
        capacities, influence = (
            (model.members.tension_capacity, model.members.compression_capacity),
            model.influence.forces,
        )
        for rows in np.split(all_rows, range(TOWERS_AT_ONCE, len(all_rows), TOWERS_AT_ONCE)):
            weights, cases = place_loads(model, rows, loads.cases, loads.fittings.line_angle, rotation)
            known = (
                np.isfinite(weights.sum(axis=(1, 2))) & complete[rows[:, 0]] & (strung[rows] | (rows < 0)).all(axis=1)
            )
            weights, rows = weights[known], rows[known]
            envelope = force_envelope(weights, influence)
            utilisation = envelope.utilisation(*capacities)
            members = _reported_members(model, utilisation, every)
            loading = governing_loads(weights, influence, members, capacities[0][members], capacities[1][members])
            figures = [np.take_along_axis(values, members, axis=1) for values in (*envelope, utilisation)]
            governs = np.arange(members.shape[1]) == first_greatest(figures[-1])[:, None]
            tower, position = np.nonzero(rows >= 0)
            columns: list[np.ndarray] = [members + first_member, cases[loading], governs, *figures]
            yield MemberRows(
                np.repeat(rows[tower, position], members.shape[1]), *(values[tower].ravel() for values in columns)
            )
        first_member += len(model.members.ids)


def solve_towers(network: Network, fleet: Fleet, loads: Loads) -> Stage:
    unordered = [np.concatenate(column) for column in zip(*_member_rows(network, fleet, loads), strict=True)]
    order = np.argsort(unordered[0], kind="stable")
    found = MemberRows(*(column[order] for column in unordered))

    def of_members(name: str) -> np.ndarray:
        return np.concatenate([getattr(group.model.members, name) for group in fleet.groups])

    table = pd.DataFrame(
        {
            **identify(network, found.row),
            "member_group": labels(of_members("groups"), found.member),
            "member_id": labels(of_members("ids"), found.member),
            "max_tension_n": found.tension,
            "max_compression_n": found.compression,
            "tension_capacity_n": of_members("tension_capacity")[found.member],
            "compression_capacity_n": of_members("compression_capacity")[found.member],
            "utilisation": found.utilisation,
            "governing_load_case": labels([each.case.name for each in loads.cases], found.case),
        },
        copy=False,
    )
    rows = found.row[found.governs]
    worst = table[found.governs].set_axis(pd.Index(rows)).reindex(range(len(network.inventory)))
    utilisation = on_rows(network, rows, found.utilisation[found.governs])
    return Stage(
        tables={"member_forces": table},
        findings=[_overloads(network, worst), _unassessed(network, utilisation)],
        structure_columns={
            "utilisation": utilisation,
            "critical_wind_speed_m_s": np.full(len(utilisation), np.nan),
            "governing_load_case": worst["governing_load_case"].array,
            "governing_member_group": worst["member_group"].array,
            "governing_member_id": worst["member_id"].array,
        },
    )


def _overloads(network: Network, worst: pd.DataFrame) -> pd.DataFrame:
    rows = np.flatnonzero(worst["utilisation"] > network.settings.analysis.warning_utilisation)
    value = worst["utilisation"].to_numpy()[rows]
    details = worst[["member_id", "governing_load_case"]].assign(type=network.inventory["tower_type"]).take(rows)
    messages = [
        f"Member {member} is at {used:.2f} of its capacity in {case}."
        + (" The tower is a template, not the real one." if TemplateName.parse(tower_type) else "")
        for used, (member, case, tower_type) in zip(value, details.itertuples(index=False), strict=True)
    ]
    severity = labels(("warning", "violation"), (value > 1).astype(int))
    figures = {"value": value, "limit": 1.0, "exceedance": value}
    return findings_at(network.inventory, rows, "structure", "tower_utilisation", severity, messages, **figures)


def _unassessed(network: Network, utilisation: Floats) -> pd.DataFrame:
    rows = np.flatnonzero(np.isnan(utilisation) & network.where("tower_complete"))
    message = "The loads of its wires are not known: see the findings on the spans beside it."
    return findings_at(network.inventory, rows, "structure", "tower_not_assessed", "error", message)
