"""Loads on structures as weights of a tower model's load patterns.

One load case becomes several loadings: wind from either side and either way along the line, and each wire broken in
turn, on either side of the tower.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spanwise.assessment.case_loads import CaseLoads
from spanwise.mechanics.loads.attachments import AttachmentLoad
from spanwise.mechanics.quantities import Floats, Indices
from spanwise.mechanics.towers.model import TowerModel


class Loadings(NamedTuple):
    weights: Floats
    """Of shape (towers, loadings, patterns)."""
    case: Indices
    """Each loading's index in the list of cases."""


def wind_directions(loads: CaseLoads) -> list[tuple[int, int]]:
    """Signs of the wind across and along the line."""
    if loads.case.tower_pressure is None:
        return [(1, 1)]
    yaw = loads.case.yaw_deg
    return [(across, along) for across in ((1,) if yaw == 90 else (1, -1)) for along in ((1, -1) if yaw else (1,))]


def place_loads(
    model: TowerModel, rows: Indices, cases: Sequence[CaseLoads], line_angle: Floats, rotation: Floats
) -> Loadings:
    """`rows` (towers, circuit positions) index the loads' structures; −1 is a place with no circuit."""
    attachments = model.attachments
    hung = rows[:, attachments.positions]
    cosine, sine = np.cos(rotation[hung]), np.sin(rotation[hung])
    inside, facing = np.where(line_angle[hung] < 0, -1.0, 1.0), np.where(cosine < 0, -1.0, 1.0)

    def pick(values: Floats) -> Floats:
        return np.where(hung >= 0, values[attachments.wires, hung], 0.0)

    def in_tower_axes(right: Floats, ahead: Floats, down: Floats) -> Floats:
        return np.stack([right * cosine + ahead * sine, ahead * cosine - right * sine, -down], axis=-1)

    def steady(load: AttachmentLoad) -> Floats:
        return in_tower_axes(inside * pick(load.angle_pull), pick(load.longitudinal), pick(load.vertical))

    wires, count = 3 * hung.shape[1], hung.shape[1]
    counts = [len(loads.broken) * count or len(wind_directions(loads)) for loads in cases]
    weights = np.zeros((len(rows), sum(counts), wires + 2 * len(model.panels.names) + 1))
    none = np.zeros(hung.shape)
    for loads, block in zip(cases, np.split(weights, np.cumsum(counts)[:-1], axis=1), strict=True):
        block[:, :, -1] = loads.case.self_weight_factor
        if loads.intact:
            block[:, :, :wires] = steady(loads.intact).reshape(-1, 1, wires)
        for side, broken in enumerate(loads.broken):
            block[:, side * count + np.arange(wires) // 3, np.arange(wires)] = steady(broken).reshape(-1, wires)
        if loads.case.tower_pressure is not None:
            across, along = np.array(wind_directions(loads), dtype=float).T[:, :, None]
            if loads.intact:
                block[:, :, :wires] += across * in_tower_axes(facing * pick(loads.intact.wind), none, none).reshape(
                    -1, 1, wires
                )
            panels = loads.panel_loads(model.panels, rows[:, 0])[:, None]
            block[:, :, wires:-1] = np.concatenate([across * panels[..., 0], along * panels[..., 1]], axis=-1)
    return Loadings(weights, np.repeat(np.arange(len(cases)), counts))
