"""A damper near the end of a span reflects less of each wave than a bare clamp does.

Impedance is force over velocity at the damper's clamp, in N·s/m, and a mass has a positive imaginary part. Efficiency
is the power taken over the most that a wave of that antinode amplitude carries, ½·sqrt(T·m)·ω²·A².
"""

from typing import NamedTuple

import numpy as np

from spanwise.mechanics.quantities import Floats, Hertz, KilogramsPerMetre, Metres, Newtons, Quantity, Ratio
from spanwise.mechanics.vibration.energy_balance import shedding_frequency
from spanwise.mechanics.vibration.stranding import Strand

USUAL_LOOP_SHARE, USUAL_WIND_SPEED = 0.7, 7.0


class Arm(NamedTuple):
    """One weight of a Stockbridge damper, on its length of messenger cable."""

    mass: float
    inertia: float
    """About its centre."""
    offset: float
    """From the messenger's tip to the weight's centre, towards the clamp."""
    length: float
    stiffness: float
    loss_factor: float


class Stockbridge(NamedTuple):
    """Each weight moves and turns at the tip of a massless cantilever with hysteretic loss."""

    arms: tuple[Arm, ...]
    clamp_mass: float

    def impedance(self, frequency: Hertz) -> Quantity:
        omega = 2 * np.pi * frequency
        apparent_mass = self.clamp_mass
        for mass, inertia, offset, length, stiffness, loss_factor in self.arms:
            spring = stiffness * (1 + 1j * loss_factor) / length**3
            a = 12 * spring - omega**2 * mass
            b = -6 * spring * length + omega**2 * mass * offset
            c = 4 * spring * length**2 - omega**2 * (inertia + mass * offset**2)
            resonant = (omega * mass) ** 2 * (c + 2 * b * offset + a * offset**2) / (a * c - b * b)
            apparent_mass = apparent_mass + mass + resonant
        return 1j * omega * apparent_mass


class MeasuredDamper(NamedTuple):
    frequencies: Floats
    impedances: Quantity

    def impedance(self, frequency: Hertz) -> Quantity:
        """Outside the measured range the damper is taken to be absent."""
        return np.interp(frequency, self.frequencies, self.impedances, left=0, right=0)


class GenericDamper(NamedTuple):
    """Not a device: an efficiency of factor·(L·D/m)^exponent at every frequency, for each end that has a damper."""

    factor: float
    exponent: float
    max_span_parameter: float


Damper = Stockbridge | MeasuredDamper | GenericDamper


class Damping(NamedTuple):
    efficiencies: tuple[Ratio, ...]
    """Of each end that has a damper."""
    clamp_ratio: Ratio
    """The amplitude beside the worse of the two clamps, over that of the span."""


def usual_position(tension: Newtons, strand: Strand) -> Metres:
    """0.7 of the loop length in a wind of 7 m/s."""
    frequency = shedding_frequency(USUAL_WIND_SPEED, strand.diameter)
    return USUAL_LOOP_SHARE * np.sqrt(tension / strand.mass) / (2 * frequency)


def damped_end(
    impedance: Quantity, frequency: Hertz, tension: Newtons, mass: KilogramsPerMetre, position: Metres, count: int = 1
) -> tuple[Ratio, Ratio]:
    """Efficiency of `count` dampers at 1, 2, ... times `position`, and the amplitude by the clamp over the span's.

    The string's displacement and its slope over the wave number are carried from the clamp past each damper, and
    then split into the waves that come and go.
    """
    angle = 2 * np.pi * frequency * (position * np.sqrt(mass / tension))
    sine, cosine, relative = np.sin(angle), np.cos(angle), impedance / np.sqrt(tension * mass)
    displacement, slope, absorbed = sine, cosine + 1j * relative * sine, sine * sine
    for _ in range(count - 1):
        displacement, slope = displacement * cosine + slope * sine, slope * cosine - displacement * sine
        slope = slope + 1j * relative * displacement
        absorbed = absorbed + np.abs(displacement) ** 2
    antinode = (np.abs(displacement - 1j * slope) + np.abs(displacement + 1j * slope)) / 2
    return relative.real * absorbed / antinode**2, 1 / antinode


def span_damping(
    damper: Damper, count: int, position: Metres, frequency: Hertz, tension: Newtons, length: Metres, strand: Strand
) -> Damping:
    """Dampers go to the two ends in turn, so that a single one leaves the far clamp bare."""
    at_ends = [number for number in (count - count // 2, count // 2) if number]
    if not at_ends:
        return Damping((), 1.0)
    if isinstance(damper, GenericDamper):
        parameter = np.minimum(length * strand.diameter / strand.mass, damper.max_span_parameter)
        return Damping((damper.factor * parameter**damper.exponent,) * len(at_ends), 1.0)
    impedance = damper.impedance(frequency)
    ends = {number: damped_end(impedance, frequency, tension, strand.mass, position, number) for number in set(at_ends)}
    far_ratio = ends[at_ends[1]][1] if count > 1 else 1.0
    return Damping(tuple(ends[number][0] for number in at_ends), np.maximum(ends[at_ends[0]][1], far_ratio))
