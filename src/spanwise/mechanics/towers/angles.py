"""Section properties of a 90° steel angle from its dimensions, taken as two rectangles with sharp corners."""

from typing import NamedTuple

import numpy as np

from spanwise.mechanics.quantities import Metres, Ratio, SquareMetres


class Angle(NamedTuple):
    area: SquareMetres
    least_radius: Metres
    """Radius of gyration about the weak principal axis."""
    width_ratio: Ratio
    """w/t: the flat width of the longer leg over its thickness, with a root radius of one thickness."""


def angle_section(long_leg: Metres, short_leg: Metres, thickness: Metres) -> Angle:
    area = thickness * (long_leg + short_leg - thickness)

    def moment(along: Metres, across: Metres, power: int) -> Metres:
        """Moment of area about the back of one leg."""
        return (thickness * along**power + (across - thickness) * thickness**power) / power

    x, y = moment(short_leg, long_leg, 2) / area, moment(long_leg, short_leg, 2) / area
    about_y, about_x = moment(short_leg, long_leg, 3) - area * x**2, moment(long_leg, short_leg, 3) - area * y**2
    product = thickness**2 * (long_leg**2 + short_leg**2 - thickness**2) / 4 - area * x * y
    least = (about_x + about_y) / 2 - np.hypot((about_x - about_y) / 2, product)
    return Angle(area, np.sqrt(least / area), (long_leg - 2 * thickness) / thickness)
