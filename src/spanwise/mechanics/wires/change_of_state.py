"""Weather changes a wire's tension but not its unstressed length.

The catenary's length falls with tension and the stretched wire's rises, so the two meet once. The parabola's cubic
gives a start close to that root, and Newton's method in ln H can then never reach a negative tension.
"""

import numpy as np

from spanwise.mechanics.quantities import Celsius, Floats, Metres, Newtons, NewtonsPerMetre, Quantity
from spanwise.mechanics.roots import rising_root
from spanwise.mechanics.wires.catenary import Catenary
from spanwise.mechanics.wires.elongation import Elongation

# a/2C at the ends of the search. Beyond 1.2 a slacker wire pulls harder on its supports, and no line is strung so.
SLACKEST, TAUTEST = 1.2, 1e-7


def unstressed_length(catenary: Catenary, temperature: Celsius, elongation: Elongation) -> Metres:
    """Length of the wire with no tension at 0 °C."""
    return catenary.length / (1 + elongation.strain(catenary.average_tension, temperature)[0])


def positive_cubic_root(square_term: Quantity, constant: Quantity) -> Quantity:
    """The positive root of x³ + square_term·x² = constant, to a few parts in a million, for a constant above 0."""
    scale = np.cbrt(constant)
    ratio = square_term / scale
    root = np.where(ratio > 1, 1 / np.sqrt(np.maximum(ratio, 1)), 1 + np.maximum(-ratio, 0))
    for _ in range(4):  # from above on a convex curve, so no step overshoots
        root = root - (root**2 * (root + ratio) - 1) / (root * (3 * root + 2 * ratio))
    return root * scale


def level_tension(
    span: Metres, length: Metres, unit_load: NewtonsPerMetre, temperature: Celsius, elongation: Elongation
) -> Newtons:
    """Horizontal tension of a level span holding an unstressed `length` of wire; NaN where it cannot hang."""
    half_weight = unit_load * span / 2

    def excess_stretch(log_tension: Floats) -> tuple[Floats, Floats]:
        tension = np.exp(log_tension)
        angle = half_weight / tension
        sinh, cosh = np.sinh(angle), np.cosh(angle)
        arc_ratio = sinh / angle
        strain, compliance = elongation.strain(tension * (cosh + 1 / arc_ratio) / 2, temperature)
        arc_rate = cosh - arc_ratio
        average_rate = tension * (cosh - angle * sinh + cosh / arc_ratio**2) / 2
        return length * (1 + strain) - span * arc_ratio, length * compliance * average_rate + span * arc_rate

    probe = 10 * half_weight
    strain, compliance = elongation.strain(probe, temperature)
    free_strain = strain - compliance * probe + 1 - span / length
    start = positive_cubic_root(free_strain / compliance, half_weight**2 / (6 * compliance))
    low, high = np.log(half_weight / SLACKEST), np.log(half_weight / TAUTEST)
    return np.exp(rising_root(excess_stretch, low, high, np.log(start), tolerance=1e-8))


def change_of_state(
    span: Metres,
    tension: Newtons,
    unit_loads: tuple[NewtonsPerMetre, NewtonsPerMetre],
    temperatures: tuple[Celsius, Celsius],
    elongation: Elongation,
    new_elongation: Elongation | None = None,
) -> Newtons:
    """Horizontal tension of a level span in the second state, from its tension in the first.

    `new_elongation` is the law in the second state where it differs, as it does after creep.
    """
    length = unstressed_length(Catenary(span, 0.0, tension, unit_loads[0]), temperatures[0], elongation)
    return level_tension(span, length, unit_loads[1], temperatures[1], new_elongation or elongation)
