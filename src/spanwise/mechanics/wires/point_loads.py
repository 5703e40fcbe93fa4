"""Any point loads on a level span, by the equivalent beam of Kiessling et al., Overhead Power Lines.

`positions` and `weights` list the loads on their last axis; everything else is a number or an array of spans.
"""

import numpy as np

from spanwise.mechanics.quantities import Celsius, Floats, Metres, Newtons, NewtonsPerMetre, Quantity
from spanwise.mechanics.wires.catenary import Catenary
from spanwise.mechanics.wires.change_of_state import Allowance, level_tension, unstressed_length
from spanwise.mechanics.wires.elongation import Elongation


def _moment(span: Metres, distance: Metres, positions: Metres, weights: Newtons) -> Quantity:
    span, distance = np.expand_dims(span, -1), np.expand_dims(distance, -1)
    return (weights * np.minimum(distance, positions) * (1 - np.maximum(distance, positions) / span)).sum(axis=-1)


def added_shear_integral(span: Metres, unit_load: NewtonsPerMetre, positions: Metres, weights: Newtons) -> Quantity:
    """What the loads add to the wire's own ∫Q²dx of w²a³/12: each load times the moments at its place."""
    places: Floats = np.atleast_1d(positions)
    loads, spans = np.atleast_1d(weights) * np.ones_like(places), np.expand_dims(span, -1)
    of_wire = np.expand_dims(unit_load, -1) * places * (spans - places) / 2
    return (loads * (2 * of_wire + _moment(spans, places, places[..., None, :], loads[..., None, :]))).sum(axis=-1)


def sag_with_point_loads(
    span: Metres, tension: Newtons, unit_load: NewtonsPerMetre, positions: Metres, weights: Newtons, distance: Metres
) -> Metres:
    """Sag at a distance from the first support."""
    bare = Catenary(span, 0.0, tension, unit_load).sag_at(distance)
    return bare + _moment(span, distance, positions, weights) / tension


def tension_with_point_loads(
    span: Metres,
    tension: Newtons,
    unit_loads: tuple[NewtonsPerMetre, NewtonsPerMetre],
    temperatures: tuple[Celsius, Celsius],
    elongation: Elongation,
    positions: Metres,
    weights: Newtons,
) -> Newtons:
    """Horizontal tension in the second state, with the loads, from that in the first state, without them."""
    length = unstressed_length(Catenary(span, 0.0, tension, unit_loads[0]), temperatures[0], elongation)
    allowance = Allowance(shear_integral=added_shear_integral(span, unit_loads[1], positions, weights))
    return level_tension(span, length, unit_loads[1], temperatures[1], elongation, allowance)
