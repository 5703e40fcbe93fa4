"""Weather on a wire, and the load per metre that it makes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spanwise.mechanics.quantities import Celsius, Metres, NewtonsPerCubicMetre, NewtonsPerMetre, Pascals


@dataclass(frozen=True)
class Weather:
    temperature: Celsius
    wind_pressure: Pascals = 0.0
    ice_thickness: Metres = 0.0
    ice_unit_weight: NewtonsPerCubicMetre = 0.0
    added_load: NewtonsPerMetre = 0.0
    """Added to the resultant for tension only, like the NESC constant."""


class UnitLoad(NamedTuple):
    vertical: NewtonsPerMetre
    transverse: NewtonsPerMetre


def unit_load(diameter: Metres, weight: NewtonsPerMetre, weather: Weather) -> UnitLoad:
    """Weight with radial ice, and wind on the iced diameter with a force coefficient of 1."""
    ice = weather.ice_thickness
    return UnitLoad(
        weight + weather.ice_unit_weight * np.pi * ice * (diameter + ice), weather.wind_pressure * (diameter + 2 * ice)
    )


def tensioning_load(diameter: Metres, weight: NewtonsPerMetre, weather: Weather) -> UnitLoad:
    """The unit load lengthened by the weather's added load, in the same direction."""
    vertical, transverse = unit_load(diameter, weight, weather)
    scale = 1 + weather.added_load / np.sqrt(vertical**2 + transverse**2)
    return UnitLoad(vertical * scale, transverse * scale)
