"""Bending stress in an outer wire at the clamp. It is 0-to-peak, and an index for S-N curves, not a true stress."""

import numpy as np

from spanwise.mechanics.quantities import Hertz, Metres, Newtons, Pascals, Quantity, Ratio
from spanwise.mechanics.vibration.fatigue_laws import FatigueLaw, cycles_to_failure
from spanwise.mechanics.vibration.stranding import Strand

LEVER = 0.089
"""From the last point of contact with the clamp to where the bending amplitude is measured."""


def clamp_stress(amplitude: Metres, frequency: Hertz, strand: Strand) -> Pascals:
    """EPRI's fYmax stress, from the 0-to-peak amplitude at an antinode."""
    wire = np.pi * strand.outer_wire_diameter * strand.outer_wire_modulus
    return wire * np.sqrt(strand.mass / strand.least_stiffness) * frequency * amplitude


def poffenberger_swart_stress(bending_amplitude: Metres, tension: Newtons, strand: Strand) -> Pascals:
    """From the peak-to-peak bending amplitude that a recorder measures (Poffenberger and Swart, 1965)."""
    p = np.sqrt(tension / strand.least_stiffness)
    wire = strand.outer_wire_diameter * strand.outer_wire_modulus
    return wire * p * p / (4 * (np.expm1(-p * LEVER) + p * LEVER)) * bending_amplitude


def bending_amplitude_ratio(frequency: Hertz, tension: Newtons, strand: Strand) -> Ratio:
    """The peak-to-peak bending amplitude of a clamped taut beam over its 0-to-peak antinode amplitude."""
    half, inertia = tension / strand.least_stiffness / 2, strand.mass / strand.least_stiffness
    omega = 2 * np.pi * frequency
    decay = np.sqrt(half + np.sqrt(half * half + inertia * omega * omega))
    wave = omega * np.sqrt(inertia) / decay
    return 2 * (np.sin(wave * LEVER) - wave / decay * (np.cos(wave * LEVER) - np.exp(-decay * LEVER)))


def recorded_damage(
    bending_amplitude: Metres,
    cycles: Quantity,
    tension: Newtons,
    strand: Strand,
    law: FatigueLaw,
    mean_stress: Pascals = 0.0,
) -> tuple[Pascals, Ratio]:
    """The stress and Miner's damage of each class that a recorder counted. Measured stress needs no calibration."""
    stress = poffenberger_swart_stress(bending_amplitude, tension, strand)
    return stress, cycles / cycles_to_failure(law, np.maximum(stress, 1), mean_stress)
