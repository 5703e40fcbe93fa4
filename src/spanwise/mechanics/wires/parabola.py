"""The parabola, for hand checks: the catenary with its load spread along the span instead of along the wire."""

from spanwise.mechanics.quantities import Metres, Newtons, NewtonsPerMetre


def sag(span: Metres, tension: Newtons, unit_load: NewtonsPerMetre) -> Metres:
    return unit_load * span**2 / (8 * tension)


def slack(span: Metres, tension: Newtons, unit_load: NewtonsPerMetre) -> Metres:
    """Wire length beyond a level span."""
    return unit_load**2 * span**3 / (24 * tension**2)


def low_point(span: Metres, rise: Metres, tension: Newtons, unit_load: NewtonsPerMetre) -> tuple[Metres, Metres]:
    """Distance of the low point from the first support, and its depth below that support."""
    distance = span / 2 - tension * rise / (unit_load * span)
    return distance, unit_load * distance**2 / (2 * tension)
