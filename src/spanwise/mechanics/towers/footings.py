"""Uplift of a spread footing after Kulhawy: a block of soil and concrete lifts, shearing on its vertical sides."""

from typing import NamedTuple

import numpy as np

from spanwise.mechanics.quantities import GRAVITY, Metres, Newtons, NewtonsPerCubicMetre, Quantity, Radians, Ratio

WATER_WEIGHT = 1000 * GRAVITY


class Footing(NamedTuple):
    width: Metres
    length: Metres
    depth: Metres
    concrete_volume: Quantity
    """Below the ground."""
    concrete_weight: NewtonsPerCubicMetre
    soil_weight: NewtonsPerCubicMetre
    friction_angle: Radians
    stress_coefficient: Ratio
    water_depth: Metres
    undrained: Quantity


class UpliftResistance(NamedTuple):
    side: Newtons
    suction: Newtons
    weight: Newtons

    @property
    def total(self) -> Newtons:
        return self.side + self.suction + self.weight


def uplift_resistance(footing: Footing) -> UpliftResistance:
    base, under_water = footing.width * footing.length, np.maximum(footing.depth - footing.water_depth, 0)
    stress_integral = (footing.soil_weight * footing.depth**2 - WATER_WEIGHT * under_water**2) / 2
    friction = footing.stress_coefficient * np.tan(footing.friction_angle)
    water_force = WATER_WEIGHT * under_water * base
    extra = footing.concrete_volume * (footing.concrete_weight - footing.soil_weight)
    weight = footing.soil_weight * base * footing.depth + extra - water_force
    suction = np.where(footing.undrained, np.maximum(weight - water_force, 0), 0.0)
    return UpliftResistance(2 * (footing.width + footing.length) * friction * stress_integral, suction, weight)


class UpliftCurve(NamedTuple):
    """The hyperbola F/Q = y / (a + b·y)."""

    a: Metres
    b: Ratio

    def load_ratio(self, displacement: Metres) -> Ratio:
        return np.minimum(displacement / (self.a + self.b * displacement), 1)

    def displacement(self, load_ratio: Ratio) -> Metres:
        """NaN past failure."""
        ratio = np.where(load_ratio <= 1, load_ratio, np.nan)
        return self.a * ratio / (1 - self.b * ratio)
