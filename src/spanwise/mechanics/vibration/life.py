"""Miner's rule over the wind speeds that make a span vibrate."""

from typing import NamedTuple

import numpy as np

from spanwise.mechanics.quantities import (
    SECONDS_PER_YEAR,
    Floats,
    MetresPerSecond,
    Newtons,
    Pascals,
    Quantity,
    Ratio,
    Years,
)
from spanwise.mechanics.vibration.energy_balance import antinode_amplitude, clamp_stress, shedding_frequency
from spanwise.mechanics.vibration.stranding import Strand

SPEED_EDGES = np.geomspace(0.5, 10.0, 97)
SPEEDS = np.sqrt(SPEED_EDGES[1:] * SPEED_EDGES[:-1])


class BorderLine(NamedTuple):
    """The CIGRE safe border line: the stresses at one cycle of its two branches, N^−0.20 and N^−0.17."""

    steep: Pascals
    shallow: Pascals

    def damage_per_cycle(self, stress: Pascals) -> Ratio:
        """The lesser of the two branches, which makes the line continuous."""
        return np.minimum((stress / self.steep) ** 5, (stress / self.shallow) ** (1 / 0.17))


def uniform_rose_shares(scale: MetresPerSecond, shape: Ratio) -> Floats:
    """Share of time for which the wind's component square to the line is in each speed bin, along a last axis."""
    points, weights = np.polynomial.legendre.leggauss(24)
    exceeded = 0.0
    roots = (points + 1) / 2  # of the angle: winds nearly along the line decide the lowest bins
    for sine, weight in zip(np.sin(np.pi / 2 * roots**2), weights * roots, strict=True):
        reduced = SPEED_EDGES / (np.asarray(scale)[..., None] * sine)
        exceeded = exceeded + weight * np.exp(-(reduced ** np.asarray(shape)[..., None]))
    return -np.diff(exceeded)


def fatigue_life(
    tension: Newtons,
    strand: Strand,
    turbulence: Ratio,
    shares: Floats,
    border: BorderLine,
    calibration: Ratio,
    efficiency_per_metre: Quantity = 0.0,
) -> tuple[Years, Pascals]:
    """Life, and the greatest stress before `calibration`. Arrays need a last axis of length 1, for the speeds."""
    frequency = shedding_frequency(SPEEDS, strand.diameter)
    amplitude = antinode_amplitude(frequency, tension, strand, turbulence, efficiency_per_metre)
    stress = clamp_stress(amplitude, frequency, strand)
    damage = SECONDS_PER_YEAR * (shares * frequency * border.damage_per_cycle(calibration * stress)).sum(axis=-1)
    return 1 / np.maximum(damage, np.finfo(float).tiny), stress.max(axis=-1)
