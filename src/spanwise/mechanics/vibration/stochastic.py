"""The multi-modal model of Foti, Denoël, Martinelli and Perotti: vortex shedding as a narrow-band random load.

Each mode of a taut string answers the load alone, with a damping ratio that grows with its own rms amplitude. The
load does not grow with the motion (there is no lock-in), so stresses are far below those of the energy balance.

Three misprints of the paper are mended: the lift coefficient is squared in the spectrum, the modal load is integrated
over the span, and the rms stress is not doubled.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import wofz

from spanwise.mechanics.quantities import Floats, Hertz, Metres, MetresPerSecond, Newtons, Pascals, Quantity, Ratio
from spanwise.mechanics.roots import rising_root
from spanwise.mechanics.vibration.clamp import bending_amplitude_ratio, poffenberger_swart_stress
from spanwise.mechanics.vibration.dampers import Damper, GenericDamper, span_damping
from spanwise.mechanics.vibration.energy_balance import (
    AIR_DENSITY,
    micro_slip_law,
    power_law_damping,
    shedding_frequency,
)
from spanwise.mechanics.vibration.fatigue_laws import life_from_damage, rayleigh_damage
from spanwise.mechanics.vibration.frequencies import string_frequency
from spanwise.mechanics.vibration.life import Spans, time_shares
from spanwise.mechanics.vibration.lookup import SPEEDS
from spanwise.mechanics.vibration.stranding import Strand

SAMPLED_MODES, MODES_PER_BANDWIDTH = 20, 320
"""A real damper changes fast with frequency, so a band that it acts on is sampled more finely."""
SPANS_AT_ONCE = 16
FIXED_POINT_STEPS = 200


class Shedding(NamedTuple):
    """The random lift (Vickery and Clark, 1972)."""

    bandwidth: float = 0.1
    correlation_length: float = 9.0
    """In diameters."""
    lift_coefficient: float = 0.2
    """Its rms."""
    damping_factor: float = 1.0
    """κ, on the self-damping: 1 is the paper's, and 1.76 is consistent with a random amplitude."""


def lift_spectrum(omega: Quantity, shedding_omega: Quantity, shedding: Shedding) -> Quantity:
    """Two-sided, with an area of the lift coefficient squared."""
    width = shedding.bandwidth * shedding_omega
    peak = shedding.lift_coefficient**2 / (2 * np.sqrt(np.pi) * width)
    return peak * np.exp(-(((np.abs(omega) - shedding_omega) / width) ** 2))


def joint_acceptance(mode: Quantity, length_ratio: Ratio) -> Ratio:
    """The double integral of a mode, √2·sin, times exp(−|x1 − x2|/λ), on a span `length_ratio` times λ."""
    a, b = length_ratio, np.pi * mode
    square = a * a + b * b
    return 2 * a / square + 4 * b * b * (1 - np.cos(b) * np.exp(-a)) / square**2


def response_integral(omega: Quantity, damping: Ratio, shedding_omega: Quantity, shedding: Shedding) -> Quantity:
    """The integral of |H|²·S over positive frequencies, exactly, by the Faddeeva function. `damping` is under 1."""
    damped, width = omega * np.sqrt(1 - damping**2), shedding.bandwidth * shedding_omega
    pole = damped + 1j * damping * omega
    both = (wofz((pole - shedding_omega) / width) + wofz((pole + shedding_omega) / width)) / pole
    return np.pi * lift_spectrum(shedding_omega, shedding_omega, shedding) * both.real / (4 * damping * omega * damped)


class Modes(NamedTuple):
    """The modes that each wind speed drives, along a last axis."""

    number: Floats
    weight: Floats
    """How many modes each stands for; 0 pads a short band."""
    frequency: Floats
    amplitude: Floats
    """Rms, at an antinode."""
    stress: Floats
    """Rms, by Poffenberger and Swart."""

    @property
    def rms_stress(self) -> Pascals:
        return np.sqrt((self.weight * self.stress**2).sum(axis=-1))

    @property
    def cycle_rate(self) -> Hertz:
        """Mean rate of the stress's upward zero crossings."""
        moment = (self.weight * (self.stress * self.frequency) ** 2).sum(axis=-1)
        return np.sqrt(moment) / np.maximum(self.rms_stress, np.finfo(float).tiny)

    @property
    def rms_displacement(self) -> Metres:
        """Averaged along the span."""
        return np.sqrt((self.weight * self.amplitude**2).sum(axis=-1) / 2)

    def rms_displacement_at(self, share_of_span: float) -> Metres:
        """Needs every mode, not a sample of them."""
        if (self.weight > 1).any():
            raise ValueError("The displacement at a point needs every mode: leave most_modes out.")
        shape = np.sin(np.pi * self.number * share_of_span)
        return np.sqrt((self.weight * (self.amplitude * shape) ** 2).sum(axis=-1))


def _band(centre: Floats, bandwidth: float, most_modes: int | None) -> tuple[Floats, Floats]:
    """Modes far below the shedding frequency are left out: being all but undamped, they would swamp the rest."""
    first, last = np.ceil(centre * max(0.25, 1 - 4 * bandwidth)), np.floor(centre * (1 + 4 * bandwidth))
    count = last - first + 1
    index = np.arange(most_modes or max(1, int(np.nanmax(count))))
    stride = np.maximum(count / len(index), 1)
    return first - 0.5 + (index + 0.5) * stride, np.where(index < count, stride, 0 * stride)


def _white_noise_amplitude(load: Floats, own: Floats, power: float, added: Quantity) -> Floats:
    """Solves A²·(own·A^power + added) = load."""
    alone = np.log(load / own) / (2 + power)
    if not np.any(added):
        return np.asarray(np.exp(alone))

    def excess(log_amplitude: Floats) -> tuple[Floats, Floats]:
        inner = own * np.exp(power * log_amplitude)
        return 2 * log_amplitude + np.log((inner + added) / load), 2 + power * inner / (inner + added)

    with np.errstate(divide="ignore"):
        high = np.minimum(alone, np.log(load / added) / 2)
    return np.exp(rising_root(excess, high - 1, high + 1, high, tolerance=1e-5))


def modal_response(
    speed: MetresPerSecond,
    length: Metres,
    tension: Newtons,
    strand: Strand,
    shedding: Shedding = Shedding(),  # noqa: B008
    dampers: tuple[Damper, int, Metres] | None = None,
    *,
    most_modes: int | None = None,
    exact: bool = False,
) -> Modes:
    """The fixed point of each mode's amplitude and damping. `dampers` is their type, number and position.

    The load is taken as white noise across each resonance, unless `exact`. A band with more than `most_modes` is
    sampled evenly.
    """
    speed, length, tension = (np.asarray(each, dtype=float)[..., None] for each in (speed, length, tension))
    fundamental, shed = string_frequency(length, tension, strand.mass), shedding_frequency(speed, strand.diameter)
    number, weight = _band(shed / fundamental, shedding.bandwidth, most_modes)
    frequency = np.where(weight > 0, number * fundamental, shed)
    omega, law = 2 * np.pi * frequency, strand.power_law or micro_slip_law(strand)

    added: Ratio = 0.0
    clamp_ratio: Ratio = 1.0
    if dampers:
        position = np.asarray(dampers[2])[..., None]
        efficiencies, clamp_ratio = span_damping(*dampers[:2], position, frequency, tension, length, strand)
        added = sum(np.arctanh(np.minimum(each, 1 - 1e-9)) for each in efficiencies) / (np.pi * number)
    own = 2 * shedding.damping_factor * power_law_damping(1.0, frequency, tension, law) / (strand.mass * omega**3)
    power = law.amplitude_exponent - 2
    force = AIR_DENSITY * strand.diameter * speed**2 / (2 * strand.mass)
    drive = 4 * force**2 * joint_acceptance(number, length / (shedding.correlation_length * strand.diameter))
    load = drive * np.pi * lift_spectrum(omega, 2 * np.pi * shed, shedding) / (4 * omega**3)
    amplitude = _white_noise_amplitude(load, own, power, added)
    if exact:
        for _ in range(FIXED_POINT_STEPS):
            damping = np.minimum(own * amplitude**power + added, 0.99)
            last, amplitude = amplitude, np.sqrt(drive * response_integral(omega, damping, 2 * np.pi * shed, shedding))
            unsettled = np.abs(amplitude / last - 1) > 1e-9
            if not unsettled.any():
                break
        amplitude = np.where(unsettled, np.nan, amplitude)
    bending = bending_amplitude_ratio(frequency, tension, strand) * amplitude * clamp_ratio
    return Modes(number, weight, frequency, amplitude, poffenberger_swart_stress(bending, tension, strand))


class StochasticLives(NamedTuple):
    years: Floats
    rms_stress: Floats
    """The greatest at any wind speed and temperature, as is the displacement."""
    rms_displacement: Floats


def stochastic_lives(spans: Spans, shedding: Shedding, calibration: float, every_mode: bool = False) -> StochasticLives:
    resonant = spans.dampers > 0 and not isinstance(spans.damper, GenericDamper)
    fine = round(MODES_PER_BANDWIDTH * shedding.bandwidth)
    most_modes = None if every_mode else SAMPLED_MODES + resonant * fine
    damage, stress, displacement = np.zeros((3, len(spans)))
    for part, block in spans.blocks(SPANS_AT_ONCE):
        dampers = (block.damper, block.dampers, block.damper_position[:, None])
        for season, ratio in zip(block.seasons, block.tension_ratios.T, strict=True):
            tension = (block.tension * ratio)[:, None]
            state = SPEEDS, block.length[:, None], tension, block.strand
            modes = modal_response(*state, shedding, dampers, most_modes=most_modes)
            rms = modes.rms_stress
            # A short span may have no mode in the band, and then no cycles.
            per_cycle = rayleigh_damage(
                block.law, np.maximum(calibration * rms, 1), block.mean_stress_per_newton * tension
            )
            shares = time_shares(block, season)
            damage[part] += season.share * (shares * modes.cycle_rate * per_cycle).sum(axis=1)
            stress[part] = np.maximum(stress[part], rms.max(axis=1))
            displacement[part] = np.maximum(displacement[part], modes.rms_displacement.max(axis=1))
    return StochasticLives(life_from_damage(damage), stress, displacement)
