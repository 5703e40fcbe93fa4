"""Vortex shedding feeds a span at the Strouhal frequency; the amplitude grows until damping takes as much out.

Wind power is Kiessling's polynomial and self-damping is the law of Foti and Martinelli (2018). Amplitudes are
0-to-peak at an antinode.
"""

import numpy as np

from spanwise.mechanics.quantities import (
    Floats,
    Hertz,
    Metres,
    MetresPerSecond,
    Newtons,
    Pascals,
    Quantity,
    Ratio,
    WattsPerMetre,
)
from spanwise.mechanics.roots import rising_root
from spanwise.mechanics.vibration.stranding import Strand

STROUHAL = 0.185
SMALLEST_AMPLITUDE, LARGEST_AMPLITUDE = 1e-9, 1.2  # diameters


def shedding_frequency(speed: MetresPerSecond, diameter: Metres) -> Hertz:
    return STROUHAL * speed / diameter


def _wind_power(amplitude: Metres, frequency: Hertz, diameter: Metres, turbulence: Ratio) -> tuple[Floats, Floats]:
    """The power, and its derivative by ln A."""
    y = amplitude / diameter
    scale = frequency**3 * diameter**4 / np.sqrt(1 + (turbulence / 0.09) ** 2) * y
    return scale * (2.6 + y * (81.2 - 76.5 * y)), scale * (2.6 + y * (2 * 81.2 - 3 * 76.5 * y))


def wind_power(amplitude: Metres, frequency: Hertz, diameter: Metres, turbulence: Ratio) -> WattsPerMetre:
    return _wind_power(amplitude, frequency, diameter, turbulence)[0]


def _self_damping(amplitude: Metres, frequency: Hertz, tension: Newtons, strand: Strand) -> tuple[Floats, Floats]:
    """The power, and its derivative by ln A."""
    curvature = (2 * np.pi * frequency) ** 2 * strand.mass / tension * amplitude
    slip = curvature / (strand.slip_curvature_per_newton * tension)
    sine = np.minimum(1, 1 / slip)
    cosine = np.sqrt(1 - sine * sine)
    # 2/3 − cos θ + cos³θ/3, factored so that it does not cancel when θ is small.
    stuck = slip * (sine * sine / (1 + cosine)) ** 2 * (2 + cosine) / 3
    slipping = (np.arccos(sine) + sine * cosine) / 2
    scale = frequency * strand.greatest_stiffness / np.pi * curvature * curvature
    return scale * (stuck + slipping), scale * (3 * stuck + 2 * slipping)


def self_damping_power(amplitude: Metres, frequency: Hertz, tension: Newtons, strand: Strand) -> WattsPerMetre:
    return _self_damping(amplitude, frequency, tension, strand)[0]


def antinode_amplitude(
    frequency: Hertz, tension: Newtons, strand: Strand, turbulence: Ratio, efficiency_per_metre: Quantity = 0.0
) -> Metres:
    """The amplitude at which the powers balance. `efficiency_per_metre` is the dampers' efficiency over the span."""
    damper = np.sqrt(tension * strand.mass) * (2 * np.pi * frequency) ** 2 * efficiency_per_metre / 2

    def loss_over_gain(log_amplitude: Floats) -> tuple[Floats, Floats]:
        amplitude = np.exp(log_amplitude)
        gain, gain_rate = _wind_power(amplitude, frequency, strand.diameter, turbulence)
        own, own_rate = _self_damping(amplitude, frequency, tension, strand)
        absorbed = damper * amplitude * amplitude
        loss = own + absorbed
        gain = np.maximum(gain, 0)  # the polynomial turns negative just below the largest amplitude
        return np.log(loss / gain), (own_rate + 2 * absorbed) / loss - gain_rate / gain

    low, high = np.log(SMALLEST_AMPLITUDE * strand.diameter), np.log(LARGEST_AMPLITUDE * strand.diameter)
    return np.exp(rising_root(loss_over_gain, low, high, np.log(0.03 * strand.diameter), tolerance=1e-5))


def clamp_stress(amplitude: Metres, frequency: Hertz, strand: Strand) -> Pascals:
    """EPRI's fYmax bending stress in an outer wire, 0-to-peak: an index for S-N curves, not a true stress."""
    wire = np.pi * strand.outer_wire_diameter * strand.outer_wire_modulus
    return wire * np.sqrt(strand.mass / strand.least_stiffness) * frequency * amplitude
