"""Wind and ice by ASCE Manual 74, third edition: pressure = Q·Kz·V²·G, with V the 3 s gust at 10 m in open country.

Kz carries the speed to the height of the wire or tower. G, below 1, allows for a gust being smaller than the span.
"""

from dataclasses import dataclass

import numpy as np

from spanwise.mechanics.quantities import FOOT, MPH, PSF, Metres, MetresPerSecond, Pascals, Ratio

REFERENCE_HEIGHT = 33 * FOOT
AIR_FACTOR = 0.00256 * PSF / MPH**2
GUST_TO_MEAN_SPEED = 1.43


@dataclass(frozen=True)
class Exposure:
    """The wind profile over one kind of terrain."""

    gust_exponent: Ratio
    gradient_height: Metres
    mean_exponent: Ratio
    surface_drag: Ratio
    turbulence_scale: Metres


def velocity_pressure(speed: MetresPerSecond) -> Pascals:
    return AIR_FACTOR * speed**2


def height_factor(height: Metres, exposure: Exposure) -> Ratio:
    """Kz, held at its end values below 33 ft and above the gradient height."""
    held = np.clip(height, REFERENCE_HEIGHT, exposure.gradient_height)
    return 2.01 * (held / exposure.gradient_height) ** (2 / exposure.gust_exponent)


def _gust_response(height: Metres, size: Metres, exposure: Exposure) -> Ratio:
    held = np.maximum(height, REFERENCE_HEIGHT)
    turbulence = 4.9 * np.sqrt(exposure.surface_drag) * (REFERENCE_HEIGHT / held) ** (1 / exposure.mean_exponent)
    return (1 + 2.7 * turbulence / np.sqrt(1 + size / exposure.turbulence_scale)) / GUST_TO_MEAN_SPEED**2


def wire_gust_response(height: Metres, span: Metres, exposure: Exposure) -> Ratio:
    return _gust_response(height, 0.8 * span, exposure)


def tower_gust_response(height: Metres, exposure: Exposure) -> Ratio:
    return _gust_response(height, 0.56 * height, exposure)


def wire_pressure(speed: MetresPerSecond, height: Metres, span: Metres, exposure: Exposure) -> Pascals:
    return velocity_pressure(speed) * height_factor(height, exposure) * wire_gust_response(height, span, exposure)


def tower_effective_height(tower_height: Metres) -> Metres:
    return 2 * tower_height / 3


def tower_pressure(speed: MetresPerSecond, tower_height: Metres, exposure: Exposure) -> Pascals:
    height = tower_effective_height(tower_height)
    return velocity_pressure(speed) * height_factor(height, exposure) * tower_gust_response(height, exposure)


def lattice_force_coefficient(solidity: Ratio) -> Ratio:
    """For a square tower of flat-sided members. It multiplies the area of one face and covers both."""
    open_face = np.where(solidity < 0.025, 4.0, 4.1 - 5.2 * solidity)
    return np.where(solidity <= 0.44, open_face, np.where(solidity <= 0.69, 1.8, 1.3 + 0.7 * solidity))


def ice_at_height(thickness: Metres, height: Metres) -> Metres:
    """Radial ice at the wire, from the mapped thickness at 33 ft."""
    return thickness * (height / REFERENCE_HEIGHT) ** 0.10
