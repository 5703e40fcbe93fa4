"""Which tower model each structure is, and how high it carries its wires."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from spanwise import data
from spanwise.assessment.stage import Stage
from spanwise.assessment.towers.templates import string_drop, template_tower
from spanwise.mechanics.quantities import Floats, Indices
from spanwise.mechanics.towers.model import PHASE, SHIELD, TowerModel
from spanwise.schemas.network import Network, tower_numbers
from spanwise.schemas.towers import TemplateName
from spanwise.schemas.wires import NO_SHIELD_WIRE


class TowerGroup(NamedTuple):
    """All the towers of one model."""

    model: TowerModel
    rows: Indices
    """Inventory rows, of shape (towers, circuit positions); −1 is a place with no circuit."""


@dataclass(kw_only=True)
class Fleet(Stage):
    """The arrays have an element for each inventory row, and are heights above the ground."""

    groups: list[TowerGroup]
    shield_height: Floats
    wire_height: Floats
    """Mean of all the tower's wires."""
    tower_height: Floats


def _template(tower_type: str) -> TemplateName:
    name = TemplateName.parse(tower_type)
    assert name is not None
    return name


def build_fleet(network: Network) -> Fleet:
    inventory, step = network.inventory, data.constants("towers")["height_step_m"]
    tower = tower_numbers(inventory)
    position = network.numbers("circuit_position").astype(int)
    rows = np.full((tower.max() + 1, data.constants("towers")["max_circuits"]), -1)
    rows[tower, position] = np.arange(len(inventory))

    # The first two circuits hang on the lowest arms, so they set the tower's height.
    kind, types = pd.factorize(inventory["tower_type"])
    names = [_template(tower_type) for tower_type in types]
    clamp = network.numbers("attachment_height_m")
    drop = network.numbers("insulator_length_m") * network.where("function", "suspension")
    needed = clamp + drop - np.array([string_drop(name) for name in names])[kind]
    lowest = np.where(rows[:, :2] >= 0, rows[:, :2], rows[:, :1])
    steps = np.maximum(np.ceil(needed[lowest].max(axis=1) / step - 1e-9), 1).astype(int)
    base = clamp[lowest].max(axis=1)[tower]

    fleet = Fleet(groups=[], shield_height=base.copy(), wire_height=base.copy(), tower_height=base.copy())
    unshielded = network.where("shield_wire", NO_SHIELD_WIRE)
    models = pd.DataFrame({"kind": kind[rows[:, 0]], "steps": steps}).groupby(["kind", "steps"]).indices
    for towers in models.values():
        name = names[kind[rows[towers[0], 0]]]
        model = template_tower(name, float(step * steps[towers[0]]))
        fleet.groups.append(TowerGroup(model, rows[towers, : name.circuits]))
        own = rows[towers][rows[towers] >= 0]
        heights, wires = model.attachments.wire_heights, model.attachments.wires
        fleet.shield_height[own] += heights[wires == SHIELD].max()
        fleet.wire_height[own] += np.where(unshielded[own], heights[wires == PHASE].mean(), heights.mean())
        fleet.tower_height[own] = model.height
    fleet.structure_columns["tower_height_m"] = fleet.tower_height
    return fleet
