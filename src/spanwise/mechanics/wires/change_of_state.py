"""Weather changes a wire's tension but not its unstressed length.

The strain that the catenary asks of the wire falls as its tension rises, so the tension that this strain makes meets
the catenary's own just once. The parabola's cubic gives a start close to that root, and Newton's method in ln H can
then never reach a negative tension.
"""

from typing import NamedTuple

import numpy as np

from spanwise.mechanics.quantities import Celsius, Floats, Metres, Newtons, NewtonsPerMetre, Quantity, Ratio
from spanwise.mechanics.roots import rising_root
from spanwise.mechanics.wires.arrays import BLOCK, take
from spanwise.mechanics.wires.catenary import Catenary
from spanwise.mechanics.wires.elongation import Elongation, LinearElongation, LoadLaw

# a/2C at the ends of the search. Beyond 1.2 a slacker wire pulls harder on its supports, and no line is strung so.
SLACKEST, TAUTEST = 1.2, 1e-7


class Allowance(NamedTuple):
    """What makes the wire's length differ from that of the plain catenary between its supports."""

    rigid_length: Metres = 0.0
    """Length that is not wire, such as strain sets, less any distance by which the supports have moved apart."""
    shear_integral: Quantity = 0.0
    """What point loads and strain sets add to ∫Q²dx of the equivalent beam, in N²·m."""
    flexibility: Quantity = 0.0
    """Of both supports together, in m/N."""

    def extra_length(self, tension: Newtons) -> Metres:
        return self.shear_integral / (2 * tension**2) - self.flexibility * tension - self.rigid_length


def unstressed_length(
    catenary: Catenary, temperature: Celsius, elongation: Elongation, allowance: Allowance | None = None
) -> Metres:
    """Length of the wire at no strain."""
    length = catenary.length + allowance.extra_length(catenary.tension) if allowance else catenary.length
    return length / (1 + elongation.strain(catenary.average_tension, temperature)[0])


def positive_cubic_root(square_term: Quantity, constant: Quantity) -> Quantity:
    """The positive root of x³ + square_term·x² = constant, to a few parts in a million, for a constant above 0."""
    scale = np.cbrt(constant)
    ratio = square_term / scale
    root = 1 / np.sqrt(np.maximum(ratio, 1)) + np.maximum(-ratio, 0)
    for _ in range(4):  # from above on a convex curve, so no step overshoots
        root = root - (root**2 * (root + ratio) - 1) / (root * (3 * root + 2 * ratio))
    return root * scale


def level_state(
    span: Metres, length: Metres, unit_load: NewtonsPerMetre, tension: Newtons, allowance: Allowance | None = None
) -> tuple[Ratio, Newtons]:
    """The strain and the average tension of a level span that hangs at this horizontal tension."""
    catenary = Catenary(span, 0.0, tension, unit_load)
    extra = allowance.extra_length(tension) if allowance else 0.0
    return (catenary.length + extra) / length - 1, catenary.average_tension


def level_tension(
    span: Metres,
    length: Metres,
    unit_load: NewtonsPerMetre,
    temperature: Celsius,
    elongation: LoadLaw,
    allowance: Allowance | None = None,
) -> Newtons:
    """Horizontal tension of a level span holding an unstressed `length` of wire; NaN where it cannot hang."""
    half_weight, fill = unit_load * span / 2, span / length

    def excess_tension(log_tension: Floats) -> tuple[Floats, Floats]:
        tension = np.exp(log_tension)
        angle = half_weight / tension
        sinh = np.sinh(angle)
        cosh, arc_ratio = np.sqrt(1 + sinh**2), sinh / angle
        strain, slackening = fill * arc_ratio - 1, fill * (cosh - arc_ratio)
        if allowance:
            strain = strain + allowance.extra_length(tension) / length
            slackening = slackening + (allowance.shear_integral / tension**2 + allowance.flexibility * tension) / length
        load, stiffness = elongation.load(strain, temperature)
        average_rate = cosh - angle * sinh + cosh / arc_ratio**2
        return tension * (cosh + 1 / arc_ratio) / 2 - load, tension * average_rate / 2 + stiffness * slackening

    rough, (rigid, shear, _) = elongation.rough, allowance or Allowance()
    free_strain = rough.strain(0.0, temperature)[0] + 1 - fill + rigid / length
    slack = np.maximum(half_weight**2 / 6 + shear / (2 * span), half_weight**2 / 60)
    start = positive_cubic_root(free_strain * rough.stiffness, slack * rough.stiffness)
    log_weight = np.log(half_weight)
    low, high = log_weight - np.log(SLACKEST), log_weight - np.log(TAUTEST)
    # A straight law has no corners, so the last Newton step, which is always taken, squares the error.
    tolerance = 1e-5 if isinstance(elongation, LinearElongation) else 1e-7
    return np.exp(rising_root(excess_tension, low, high, np.log(start), tolerance))


def change_of_state(
    span: Metres,
    tension: Newtons,
    unit_loads: tuple[NewtonsPerMetre, NewtonsPerMetre],
    temperatures: tuple[Celsius, Celsius],
    elongation: Elongation,
    new_elongation: Elongation | None = None,
    span_change: Metres = 0.0,
) -> Newtons:
    """Horizontal tension of a level span in the second state, from its tension in the first.

    `new_elongation` is the law in the second state where it differs, as it does after creep. `span_change` is how
    far a yielding support has lengthened the span.
    """
    after = new_elongation or elongation
    sizes = (span, tension, *unit_loads, *temperatures, elongation.rough.stiffness, span_change)
    shapes = {np.shape(values) for values in sizes} - {()}
    if len(shapes) == 1 and len(shape := shapes.pop()) == 1 and shape[0] > BLOCK:
        given = (
            span,
            tension,
            (unit_loads[0], unit_loads[1]),
            (temperatures[0], temperatures[1]),
            elongation,
            after,
            span_change,
        )
        blocks = (take(given, slice(at, at + BLOCK)) for at in range(0, shape[0], BLOCK))
        return np.concatenate([change_of_state(*block) for block in blocks])
    length = unstressed_length(Catenary(span, 0.0, tension, unit_loads[0]), temperatures[0], elongation)
    return level_tension(span + span_change, length, unit_loads[1], temperatures[1], after)
