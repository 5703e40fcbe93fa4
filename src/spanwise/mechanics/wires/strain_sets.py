"""A level span between two equal strain insulator sets, by the hand formulas of Kiessling et al., Overhead Power Lines.

A rigid set is one long rod. A flexible set, a chain of discs, hangs like a piece of heavier wire. Whole networks use
`extra_loads`, which also takes slopes, wind, a set at one end only, and any elongation law.
"""

from spanwise.mechanics.quantities import Celsius, Metres, Newtons, NewtonsPerMetre, Quantity
from spanwise.mechanics.wires.change_of_state import positive_cubic_root
from spanwise.mechanics.wires.elongation import LinearElongation


def _load_term(span: Metres, load: NewtonsPerMetre, length: Metres, weight: Newtons, rigid: bool) -> Quantity:
    """What takes the place of w²a²/24 in the change of state."""
    if not rigid:
        return (load * span) ** 2 / 24 + weight * load * length / 2 + weight**2 * length / (3 * span)
    wire = span - 2 * length
    return load**2 * wire * (span + 4 * length) / 24 + weight * load * length / 2 + weight**2 * length / (4 * wire)


def tension_with_sets(
    span: Metres,
    tension: Newtons,
    unit_loads: tuple[NewtonsPerMetre, NewtonsPerMetre],
    temperatures: tuple[Celsius, Celsius],
    elongation: LinearElongation,
    set_length: Metres,
    set_weights: tuple[Newtons, Newtons],
    *,
    rigid: bool,
) -> Newtons:
    """Horizontal tension in the second state. Each pair holds the first state's value and then the second's."""
    before, after = (
        elongation.stiffness * _load_term(span, load, set_length, weight, rigid)
        for load, weight in zip(unit_loads, set_weights, strict=True)
    )
    thermal = elongation.stiffness * elongation.expansion * (temperatures[1] - temperatures[0])
    return positive_cubic_root(before / tension**2 + thermal - tension, after)


def sag_with_sets(
    span: Metres, tension: Newtons, unit_load: NewtonsPerMetre, set_length: Metres, set_weight: Newtons, *, rigid: bool
) -> Metres:
    """Mid-span sag below the points that the sets hang from."""
    if not rigid:
        return (unit_load * (span**2 / 4 - set_length**2) + set_weight * set_length) / (2 * tension)
    slope = (unit_load * (span - 2 * set_length) + set_weight) / (2 * tension)
    reach = set_length * (1 - slope**2 / 2)
    return slope * reach + unit_load * (span - 2 * reach) ** 2 / (8 * tension)
