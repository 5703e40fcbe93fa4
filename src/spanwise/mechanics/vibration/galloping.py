"""Galloping of an iced wire: whether it starts, how far it goes, and whether two wires can then meet.

The angle of attack grows as the wire moves down, α = −ẏ/U, and lift is positive upwards. Torsion is left out.
"""

from typing import Literal, NamedTuple

import numpy as np

from spanwise.mechanics.quantities import (
    FOOT,
    Flags,
    Floats,
    Hertz,
    KilogramsPerMetre,
    Metres,
    MetresPerSecond,
    Radians,
    Ratio,
)
from spanwise.mechanics.vibration.energy_balance import AIR_DENSITY

EllipseMethod = Literal["cigre", "davison", "toye"]
VELOCITY_RATIOS = np.linspace(0, 2, 401)


class Aerodynamics(NamedTuple):
    """Coefficients on the bare diameter, at rising angles of attack."""

    angle: Floats
    lift: Floats
    drag: Floats

    @property
    def den_hartog(self) -> Floats:
        """C_D + dC_L/dα at each angle. The section is unstable where it is negative."""
        return np.asarray(self.drag + np.gradient(self.lift, self.angle))

    def vertical_force(self, angle_at_rest: float, velocity_ratio: Floats) -> Floats:
        """Its coefficient on the free wind, as the wire falls at this times the wind speed; NaN beyond the table."""
        angle = angle_at_rest + np.arctan(velocity_ratio)
        if np.ptp(self.angle) > 2 * np.pi - 1.01 * np.diff(self.angle).max():
            lift, drag = (np.interp(angle, self.angle, each, period=2 * np.pi) for each in (self.lift, self.drag))
        else:
            lift, drag = (np.interp(angle, self.angle, each, np.nan, np.nan) for each in (self.lift, self.drag))
        return np.asarray((lift + drag * velocity_ratio) * np.hypot(1, velocity_ratio))


def onset_speed(
    den_hartog: Ratio, mass: KilogramsPerMetre, frequency: Hertz, damping_ratio: Ratio, diameter: Metres
) -> MetresPerSecond:
    """The wind at which the air's negative damping cancels the span's own; NaN for a stable section."""
    feeding = np.where(den_hartog < 0, -den_hartog, np.nan)
    return 8 * np.pi * mass * damping_ratio * frequency / (AIR_DENSITY * diameter * feeding)


def galloping_amplitude(
    section: Aerodynamics, speed: MetresPerSecond, onset: MetresPerSecond, frequency: Hertz
) -> Metres:
    """0-to-peak at the antinode of a sine mode, with the ice at its worst angle; NaN if it swings beyond the table.

    It is the first amplitude at which the air's work over a cycle and along the span equals the damping's. For a
    force a1·α + a3·α³ that is (U/ω)·sqrt(16·|a1|·(1 − Uc/U)/(9·a3)).
    """
    worst = int(section.den_hartog.argmin())
    phases = np.cos(np.pi * (np.arange(32) + 0.5) / 32)
    motion = np.outer(phases, phases[:16]).ravel()
    ratios = VELOCITY_RATIOS[1:, None]
    slopes = 4 * (section.vertical_force(section.angle[worst], ratios * motion) * motion / ratios).mean(axis=1)
    slopes = np.maximum.accumulate(np.r_[section.den_hartog[worst], slopes])
    known = np.isfinite(slopes)
    ratio = np.interp(slopes[0] * onset / speed, slopes[known], VELOCITY_RATIOS[known], right=np.nan)
    return np.where(speed <= onset, 0.0, ratio * speed / (2 * np.pi * frequency))


class Ellipse(NamedTuple):
    """The space that a galloping wire sweeps at mid-span. The axes are whole: peak-to-peak."""

    major: Metres
    minor: Metres
    below: Metres
    """The part of the major axis under the wire's position at rest."""
    tilt: Radians


def galloping_ellipse(
    method: EllipseMethod, sag: Metres, length: Metres, diameter: Metres, bundled: Flags | bool, swing: Radians = 0.0
) -> Ellipse:
    """By CIGRE TB 322, by Davison for one loop, or by Toye for two."""
    if method == "cigre":
        factor, reference = np.where(bundled, 170, 80), np.where(bundled, 500, 50)
        major = factor * diameter * np.log(np.maximum(8 * sag / (reference * diameter), 1))
        return Ellipse(major, 0.4 * major, 0.3 * major, 0 * major)
    if method == "davison":
        major = 1.25 * sag + FOOT
        return Ellipse(major, 0.4 * major, 0.25 * sag, swing / 2)
    half_chord = np.hypot(length / 2, sag)
    loop = np.sqrt(np.maximum(3 * half_chord / 8 * (length + 8 * sag**2 / (3 * length) - 2 * half_chord), 0))
    return Ellipse(loop + FOOT, 1.104 * np.sqrt(loop), 0.2 * (loop + FOOT), swing / 2)


def shape_matrix(major: Metres, minor: Metres, tilt: Radians) -> Floats:
    """The xx, xz and zz terms of the squared half-axes, along a first axis. A positive tilt leans the top to +x."""
    long, short, sine, cosine = (major / 2) ** 2, (minor / 2) ** 2, np.sin(tilt), np.cos(tilt)
    return np.array(
        [long * sine**2 + short * cosine**2, (long - short) * sine * cosine, long * cosine**2 + short * sine**2]
    )


def overlap_ratio(x: Metres, z: Metres, first: Floats, second: Floats, steps: int = 8) -> Ratio:
    """The size of two ellipses over that at which they would touch, with centres (x, z) apart: above 1 they overlap.

    They touch when one's centre is on the Minkowski sum of the two. That sum lies within each ellipse of matrix
    (1 + 1/p)·first + (1 + p)·second, and touches the one for which p is the ratio of their widths across the contact.
    Too few steps can only overstate the overlap, and one is exact for ellipses of like shape and tilt.
    """
    p = np.sqrt((first[0] + first[2]) / (second[0] + second[2]))
    for step in range(steps):
        xx, xz, zz = (1 + 1 / p) * first + (1 + p) * second
        across, up = zz * x - xz * z, xx * z - xz * x
        if step < steps - 1:
            one, other = (m[0] * across**2 + 2 * m[1] * across * up + m[2] * up**2 + 1e-30 for m in (first, second))
            p = np.sqrt(one / other)
    return 1 / np.sqrt(np.maximum((x * across + z * up) / (xx * zz - xz * xz), 1e-6))
