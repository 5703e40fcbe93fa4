"""Template towers: generated from a few dimensions, with every member the lightest angle that carries its envelope."""

from functools import lru_cache

import numpy as np

from spanwise import data
from spanwise.assessment.towers.design_loads import design_loads, voltage_class
from spanwise.assessment.towers.placement import place_loads
from spanwise.mechanics.quantities import Floats, Indices
from spanwise.mechanics.towers import capacity
from spanwise.mechanics.towers.angles import angle_section
from spanwise.mechanics.towers.envelope import force_envelope
from spanwise.mechanics.towers.lattice import Lattice, Outline, square_lattice, wind_panels
from spanwise.mechanics.towers.model import Members, TowerModel
from spanwise.schemas.towers import TemplateName

FREE_PASSES = 3
"""After these, sizes may only grow, which ends the search."""


def string_drop(name: TemplateName) -> float:
    return float(voltage_class(name)["insulator_length_m"]) if name.role == "suspension" else 0.0


def _lattice(name: TemplateName, clamp_height: float) -> Lattice:
    size = voltage_class(name)
    dimensions = {
        key: size[f"{key}_m"] for key in ("phase_spacing", "shield_above_top_phase", "arm_reach", "cage_width")
    }
    taper = data.constants("towers")["taper"]
    return square_lattice(Outline(name.circuits, clamp_height, string_drop(name), taper=taper, **dimensions))


def _capacities(lattice: Lattice, legs: Floats, thicknesses: Floats) -> tuple[Floats, Floats, np.ndarray]:
    """Tension and compression capacity of each member in each angle, and whether it is stocky enough."""
    constants = data.constants("towers")
    angles, yield_stress = angle_section(legs, legs, thicknesses), 1e6 * constants["yield_stress_mpa"]
    is_leg = np.char.endswith(lattice.groups, "leg")[:, None]

    def by_role(key: str) -> Floats:
        return np.where(is_leg, float(constants[key]["leg"]), float(constants[key]["other"]))

    lengths = np.linalg.norm(np.diff(lattice.nodes[lattice.ends], axis=1), axis=2) * lattice.unbraced_shares[:, None]
    slenderness = np.minimum(lengths, by_role("unbraced_length_m")) / angles.least_radius
    # Legs are bolted in both faces; the rest by one leg, with no end restraint.
    curve = np.where(is_leg, 1, np.where(slenderness <= capacity.SHORT_MEMBER, 3, 4))
    effective = capacity.effective_slenderness(slenderness, curve)
    return (
        capacity.tension_capacity(constants["net_area_ratio"] * angles.area, yield_stress, ~is_leg),
        capacity.compression_capacity(angles.area, effective, angles.width_ratio, yield_stress),
        slenderness <= by_role("slenderness_limit"),
    )


def _member_ids(lattice: Lattice) -> np.ndarray:
    """Numbered within each group, from the ground up."""
    counts = (lattice.groups[:, None] == np.unique(lattice.groups)).cumsum(axis=0)
    numbers = counts[np.arange(len(counts)), np.unique(lattice.groups, return_inverse=True)[1]]
    return np.array([f"{group}_{number}" for group, number in zip(lattice.groups, numbers, strict=True)])


@lru_cache(maxsize=1024)
def template_tower(name: TemplateName, clamp_height: float) -> TowerModel:
    """The template whose lowest phase hangs at `clamp_height`."""
    constants, lattice = data.constants("towers"), _lattice(name, clamp_height)
    legs, thicknesses = np.array(constants["angles"]).T / 1e3
    areas, ids, each = angle_section(legs, legs, thicknesses).area, _member_ids(lattice), np.arange(len(lattice.ends))
    tension, compression, stocky = _capacities(lattice, legs, thicknesses)
    fixed = np.repeat(lattice.nodes[:, 2:] == 0, 3, axis=1)
    swing_limit = float(np.radians(constants["swing_limit_deg"]))
    wire_height = clamp_height + lattice.attachments.wire_heights.mean()
    design = design_loads(name, wire_height, lattice.nodes[:, 2].max())

    def built_of(size: Indices) -> TowerModel:
        modulus = np.full(len(size), capacity.STEEL_MODULUS)
        members = Members(
            ids, lattice.groups, lattice.ends, areas[size], modulus, tension[each, size], compression[each, size]
        )
        panels = wind_panels(lattice, legs[size], constants["area_allowance"])
        return TowerModel(
            lattice.nodes, fixed, members, lattice.attachments, panels, constants["weight_allowance"], swing_limit
        )

    def lightest(fits: np.ndarray) -> Indices:
        fails = np.zeros((lattice.size_classes.max() + 1, len(legs)), bool)
        np.logical_or.at(fails, lattice.size_classes, ~fits)
        fails[:, -1] = False  # the heaviest angle has to do
        return np.asarray(fails.argmin(axis=1)[lattice.size_classes])

    size = lightest(stocky) + 8 * np.char.endswith(lattice.groups, "leg")
    for attempt in range(FREE_PASSES + len(legs)):
        model = built_of(size)
        weights = place_loads(model, design.rows, design.cases, design.line_angle, 0 * design.line_angle).weights
        envelope = force_envelope(weights, model.influence.forces)
        pulled, pushed = (forces.max(axis=0)[:, None] / constants["target_utilisation"] for forces in envelope)
        fits = stocky & (tension >= pulled) & (compression >= pushed)
        needed = lightest(fits if attempt < FREE_PASSES else fits & (np.arange(len(legs)) >= size[:, None]))
        if np.array_equal(needed, size):
            break
        size = needed
    return model
