"""Towers: the defaults that follow from voltage, the circuits that share one, and the template that stands in."""

import numpy as np
import pandas as pd

from spanwise import data
from spanwise.inventory.inputs import Inputs
from spanwise.inventory.names import match_names
from spanwise.inventory.route import WGS84, wrap_degrees
from spanwise.mechanics.quantities import Floats, Indices
from spanwise.schemas.network import Catalogue
from spanwise.schemas.towers import TemplateName

SAME_TOWER_M = 30.0


def _voltage_class(voltage: Floats) -> Indices:
    limits = [entry["max_voltage_kv"] for entry in data.constants("towers")["class"]]
    return np.minimum(np.searchsorted(limits, voltage), len(limits) - 1)


def _tower_max(inputs: Inputs, values: np.ndarray) -> np.ndarray:
    return pd.Series(values).groupby(inputs.tower).transform("max").to_numpy()


def assume_tower_dimensions(inputs: Inputs) -> None:
    classes, voltage = pd.DataFrame(data.constants("towers")["class"]), inputs.numbers("voltage_kv")
    for column in ("insulator_length_m", "insulator_weight_n"):
        inputs.assume(column, classes[column].to_numpy()[_voltage_class(voltage)])
    typical = classes["attachment_height_m"].to_numpy()[_voltage_class(_tower_max(inputs, voltage))]
    given = _tower_max(inputs, inputs.numbers("attachment_height_m"))
    inputs.assume("attachment_height_m", np.where(np.isnan(given), typical, given))


def resolve_towers(inputs: Inputs) -> dict[str, Catalogue]:
    first_row = np.unique(inputs.tower, return_index=True)[1][inputs.tower]
    circuits = np.bincount(inputs.tower)[inputs.tower]
    inputs.values["circuit_position"] = inputs.values.groupby(inputs.tower).cumcount()
    _check_positions(inputs, first_row)
    inputs.values["tower_rotation_deg"] = _rotations(inputs, first_row)

    templates = _templates()
    mend = "Leave it blank for a template."
    match_names(inputs, "tower_type", templates, "is not a known tower type", mend)
    given = inputs.values["tower_type"].groupby(inputs.tower).transform("first")
    differs = np.asarray(inputs.values["tower_type"].notna() & (inputs.values["tower_type"] != given))
    inputs.reject(differs, "tower_type", "differs from that of another circuit on this tower. Give both the same.")
    inputs.assume("tower_type", given.fillna(_fitting_templates(inputs, circuits)))
    room = inputs.values["tower_type"].map({name: template.circuits for name, template in templates.items()})
    inputs.reject(
        circuits > room.to_numpy(dtype=float),
        "tower_type",
        lambda row: f"has no room for the {circuits[row]} circuits with this line_id and structure_id. Check those.",
    )
    return {}


def _templates() -> dict[str, TemplateName]:
    constants = data.constants("towers")
    every = (
        TemplateName(entry["voltage_kv"], circuits, role)
        for entry in constants["class"]
        for circuits in range(1, constants["max_circuits"] + 1)
        for role in constants["role"]
    )
    return {str(template): template for template in every}


def _fitting_templates(inputs: Inputs, circuits: Indices) -> pd.Series:
    constants = data.constants("towers")
    ahead, strain = inputs.where("span_assessed"), inputs.where("function", "strain")
    sharp = np.abs(inputs.numbers("line_angle_deg")) > constants["role"]["strain"]["line_angle_deg"]
    role = np.select([~strain, ahead != np.roll(ahead, 1), sharp], [0, 3, 2], 1)
    voltage_class = _voltage_class(_tower_max(inputs, inputs.numbers("voltage_kv")))
    shape = (len(constants["class"]), constants["max_circuits"], len(constants["role"]))
    index = np.ravel_multi_index((voltage_class, circuits - 1, _tower_max(inputs, role)), shape, mode="clip")
    return pd.Series(pd.array(list(_templates()), dtype="str").take(index))


def _check_positions(inputs: Inputs, first_row: Indices) -> None:
    longitude, latitude = inputs.numbers("longitude_deg"), inputs.numbers("latitude_deg")
    apart = WGS84.inv(longitude, latitude, longitude[first_row], latitude[first_row])[2]
    inputs.reject(
        apart > SAME_TOWER_M,
        "structure_id",
        lambda row: (
            f"lies {apart[row]:,.0f} m from the same tower in row {inputs.structure_rows[first_row[row]]}. "
            "Correct the position, or give the circuits different values of line_id."
        ),
    )


def _rotations(inputs: Inputs, first_row: Indices) -> Floats:
    """From the positions if there are any; else 180° for a circuit that lists the same towers the other way round."""
    ahead, bearing, angle = (inputs.numbers(name) for name in ("span_assessed", "bearing_deg", "line_angle_deg"))
    axis = np.where(ahead, bearing - angle / 2, np.roll(bearing, 1) + angle / 2)
    turned = wrap_degrees(axis - axis[first_row])
    placed = np.isfinite(inputs.numbers("longitude_deg") + turned)
    following = np.where(inputs.is_last, -1, np.roll(inputs.tower, -1))
    preceding = np.where(inputs.is_first, -2, np.roll(inputs.tower, 1))
    reverse = (following == preceding[first_row]) | (preceding == following[first_row])
    return np.where(placed & placed[first_row], turned, 180.0 * reverse)
