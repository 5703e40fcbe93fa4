"""Vortex shedding feeds a span at the Strouhal frequency; the amplitude grows until damping takes as much out.

Wind power is a polynomial in A/D. Self-damping is the law of Foti and Martinelli (2018), unless the conductor has a
measured power law. Amplitudes are 0-to-peak at an antinode.
"""

import numpy as np

from spanwise.mechanics.quantities import (
    Floats,
    Hertz,
    Metres,
    MetresPerSecond,
    Newtons,
    Quantity,
    Ratio,
    WattsPerMetre,
)
from spanwise.mechanics.roots import rising_root
from spanwise.mechanics.vibration.stranding import PowerLaw, Strand

STROUHAL = 0.185
AIR_DENSITY = 1.225
SMALLEST_AMPLITUDE, LARGEST_AMPLITUDE = 1e-9, 1.2  # diameters

# Reduced wind power as a cubic in A/D, from the constant term up.
WindCurve = tuple[float, float, float, float]
KIESSLING: WindCurve = (0.0, 2.6, 81.2, -76.5)
CIGRE: WindCurve = (0.2256, 0.1627, 101.62, -99.73)


def shedding_frequency(speed: MetresPerSecond, diameter: Metres) -> Hertz:
    return STROUHAL * speed / diameter


def turbulence_factor(turbulence: Ratio) -> Ratio:
    return 1 / np.sqrt(1 + (turbulence / 0.09) ** 2)


def _wind_power(
    amplitude: Metres, frequency: Hertz, diameter: Metres, turbulence: Ratio, curve: WindCurve
) -> tuple[Floats, Floats]:
    """The power, and its derivative by ln A."""
    y, (g0, g1, g2, g3) = amplitude / diameter, curve
    scale = frequency**3 * diameter**4 * turbulence_factor(turbulence)
    return scale * (g0 + y * (g1 + y * (g2 + g3 * y))), scale * y * (g1 + y * (2 * g2 + 3 * g3 * y))


def wind_power(
    amplitude: Metres, frequency: Hertz, diameter: Metres, turbulence: Ratio, curve: WindCurve = KIESSLING
) -> WattsPerMetre:
    return _wind_power(amplitude, frequency, diameter, turbulence, curve)[0]


def micro_slip_law(strand: Strand) -> PowerLaw:
    """What the Foti-Martinelli law becomes at amplitudes too small for the wires to slip bodily."""
    constant = 128 * np.pi**5 / 3 * strand.mass**3 * strand.greatest_stiffness / strand.slip_curvature_per_newton
    return PowerLaw(float(constant / 1e3**4), 3, 7, 4)


def power_law_damping(amplitude: Metres, frequency: Hertz, tension: Newtons, law: PowerLaw) -> WattsPerMetre:
    at_unit_amplitude = law.constant * frequency**law.frequency_exponent / (tension / 1e3) ** law.tension_exponent
    return at_unit_amplitude * amplitude**law.amplitude_exponent


def _self_damping(amplitude: Metres, frequency: Hertz, tension: Newtons, strand: Strand) -> tuple[Floats, Floats]:
    """The power, and its derivative by ln A."""
    if strand.power_law:
        power = power_law_damping(amplitude, frequency, tension, strand.power_law)
        return power, strand.power_law.amplitude_exponent * power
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
    frequency: Hertz,
    tension: Newtons,
    strand: Strand,
    turbulence: Ratio,
    efficiency_per_metre: Quantity = 0.0,
    curve: WindCurve = KIESSLING,
) -> Metres:
    """The amplitude at which the powers balance. `efficiency_per_metre` is the dampers' efficiency over the span."""
    damper = np.sqrt(tension * strand.mass) * (2 * np.pi * frequency) ** 2 * efficiency_per_metre / 2

    def loss_over_gain(log_amplitude: Floats) -> tuple[Floats, Floats]:
        amplitude = np.exp(log_amplitude)
        gain, gain_rate = _wind_power(amplitude, frequency, strand.diameter, turbulence, curve)
        own, own_rate = _self_damping(amplitude, frequency, tension, strand)
        absorbed = damper * amplitude * amplitude
        loss = own + absorbed
        gain = np.maximum(gain, 0)  # the polynomial turns negative just below the largest amplitude
        return np.log(loss / gain), (own_rate + 2 * absorbed) / loss - gain_rate / gain

    low, high = np.log(SMALLEST_AMPLITUDE * strand.diameter), np.log(LARGEST_AMPLITUDE * strand.diameter)
    return np.exp(rising_root(loss_over_gain, low, high, np.log(0.03 * strand.diameter), tolerance=1e-5))
