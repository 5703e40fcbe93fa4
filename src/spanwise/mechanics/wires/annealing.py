"""Strength that hard-drawn aluminium loses to heat, by the law of Harvey: RS = k·t^−n, with k and n linear in T."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from spanwise.mechanics.quantities import Celsius, Metres, Quantity, Ratio


class Alloy(NamedTuple):
    """k in percent is min(100, a − b·T), and n is (c·T − e)/d, with the strand's diameter d in millimetres."""

    a: Quantity
    b: Quantity
    c: Quantity
    e: Quantity


def remaining_strength(alloy: Alloy, strand_diameter: Metres, exposures: Iterable[tuple[Celsius, Quantity]]) -> Ratio:
    """Share of a strand's strength that is left after each exposure in turn: a temperature, and hours at it.

    The loss so far counts as the hours that would have caused it at the next temperature.
    """
    left: Ratio = 1.0
    for temperature, hours in exposures:
        exponent = (alloy.c * temperature - alloy.e) / (1e3 * strand_diameter)
        anneals = (exponent > 0) & (np.asarray(hours) > 0)
        exponent = np.where(anneals, exponent, 1.0)
        after_an_hour = np.clip((alloy.a - alloy.b * temperature) / 100, 1e-6, 1)
        log_hours_so_far = np.where(left < 1, np.log(after_an_hour / left) / exponent, -np.inf)
        log_hours = np.logaddexp(log_hours_so_far, np.log(np.where(anneals, hours, 1.0)))
        left = np.where(anneals, np.minimum(left, after_an_hour * np.exp(-exponent * log_hours)), left)
    return left
