"""S-N and strain-life laws. Stresses and strains are amplitudes, 0-to-peak: half of the range.

Each law's `log_damage` takes ln(stress) and gives ln(1/N), since lives cover far too many decades for anything else.
"""

from math import log
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from spanwise.mechanics.quantities import SECONDS_PER_YEAR, Floats, Pascals, Quantity, Ratio, Seconds, Years
from spanwise.mechanics.roots import rising_root

STEEP_EXPONENT, SHALLOW_EXPONENT = 1 / 0.20, 1 / 0.17


def _allowed(amplitude: Pascals, remaining: Ratio) -> Pascals:
    """A mean stress that uses up the whole strength leaves no life at any amplitude."""
    with np.errstate(divide="ignore"):
        return amplitude / np.maximum(remaining, 0.0)


def goodman(amplitude: Pascals, mean: Pascals, ultimate_strength: Pascals) -> Pascals:
    """The fully reversed amplitude that does the same damage."""
    return _allowed(amplitude, 1 - mean / ultimate_strength)


def gerber(amplitude: Pascals, mean: Pascals, ultimate_strength: Pascals) -> Pascals:
    """The fully reversed amplitude that does the same damage."""
    return _allowed(amplitude, 1 - (mean / ultimate_strength) ** 2)


def soderberg(amplitude: Pascals, mean: Pascals, yield_strength: Pascals) -> Pascals:
    """The fully reversed amplitude that does the same damage."""
    return goodman(amplitude, mean, yield_strength)


MEAN_STRESS_RULES = {"goodman": goodman, "gerber": gerber, "soderberg": soderberg}


def basquin_cycles(amplitude: Pascals, known_amplitude: Pascals, known_cycles: Quantity, exponent: Ratio) -> Quantity:
    """The straight line through one point on log-log axes. `exponent` is b, which is negative."""
    return known_cycles * (amplitude / known_amplitude) ** (1 / exponent)


class StrainLife(NamedTuple):
    """E, σ′f, b, ε′f and c of a material."""

    modulus: float
    strength_coefficient: float
    strength_exponent: float
    ductility_coefficient: float
    ductility_exponent: float


def _log_root_of_two_powers(log_total: Quantity, first: tuple[float, float], second: tuple[float, float]) -> Floats:
    """ln x at which two terms factor·x^power, both with positive powers, add up to the total."""
    (log_a, p), (log_b, q) = ((np.log(factor), power) for factor, power in (first, second))

    def excess(x: Floats) -> tuple[Floats, Floats]:
        total = np.logaddexp(log_a + p * x, log_b + q * x)
        return total - log_total, q + (p - q) * np.exp(log_a + p * x - total)

    def either_reaches(log_value: Quantity) -> Quantity:
        return np.minimum((log_value - log_a) / p, (log_value - log_b) / q)

    high = either_reaches(log_total)
    return rising_root(excess, either_reaches(log_total - 1), high + 1, high, tolerance=1e-7)


def coffin_manson_cycles(strain: Ratio, material: StrainLife) -> Quantity:
    """Solves ε = (σ′f/E)·(2N)^b + ε′f·(2N)^c."""
    modulus, strength, b, ductility, c = material
    return np.exp(-_log_root_of_two_powers(np.log(strain), (strength / modulus, -b), (ductility, -c))) / 2


def smith_watson_topper_cycles(max_stress: Pascals, strain: Ratio, material: StrainLife) -> Quantity:
    """Solves σmax·ε = (σ′f²/E)·(2N)^2b + σ′f·ε′f·(2N)^(b+c)."""
    modulus, strength, b, ductility, c = material
    terms = (strength**2 / modulus, -2 * b), (strength * ductility, -b - c)
    return np.exp(-_log_root_of_two_powers(np.log(max_stress * strain), *terms)) / 2


def neuber(nominal: Pascals, notch_factor: Ratio, material: StrainLife) -> tuple[Pascals, Ratio]:
    """Stress and strain at a notch, from σ·ε = (Kt·S)²/E on the cyclic curve that the strain-life constants imply."""
    modulus, strength, b, ductility, c = material
    product = (notch_factor * nominal) ** 2 / modulus
    terms = (strength**2 / modulus, 2.0), (strength * ductility, 1 + c / b)
    stress = strength * np.exp(_log_root_of_two_powers(np.log(product), *terms))
    return stress, product / stress


class BorderLine(NamedTuple):
    """The CIGRE safe border line: the stresses at one cycle of its two branches, N^−0.20 and N^−0.17."""

    steep: float
    shallow: float

    def log_damage(self, log_stress: Floats, mean_stress: Pascals = 0.0) -> Floats:
        """The lesser of the two branches, which makes the line continuous. Its tests had the mean stress in them."""
        steep, shallow = log_stress - log(self.steep), log_stress - log(self.shallow)
        steep *= STEEP_EXPONENT
        shallow *= SHALLOW_EXPONENT
        return np.asarray(np.minimum(steep, shallow))

    @property
    def knee(self) -> float:
        weighted = SHALLOW_EXPONENT * np.log(self.shallow) - STEEP_EXPONENT * np.log(self.steep)
        return float(np.exp(weighted / (SHALLOW_EXPONENT - STEEP_EXPONENT)))


class Basquin(NamedTuple):
    stress: float
    cycles: float
    exponent: float
    mean_stress_rule: str | None = None
    strength: float = np.inf
    """The ultimate or yield strength that the rule takes."""

    def log_damage(self, log_stress: Floats, mean_stress: Pascals = 0.0) -> Floats:
        rule = MEAN_STRESS_RULES[self.mean_stress_rule or "goodman"]
        amplitude = rule(np.exp(log_stress, dtype=float), mean_stress, self.strength)
        return -np.log(np.maximum(basquin_cycles(amplitude, self.stress, self.cycles, self.exponent), 1))


class NotchStrain(NamedTuple):
    """Neuber's rule and then a strain-life law. The mean stress is the nominal one: at a notch it relaxes."""

    material: StrainLife
    notch_factor: float
    law: Literal["coffin_manson", "smith_watson_topper"]

    def log_damage(self, log_stress: Floats, mean_stress: Pascals = 0.0) -> Floats:
        stress, strain = neuber(np.exp(log_stress, dtype=float), self.notch_factor, self.material)
        if self.law == "coffin_manson":
            return -np.log(coffin_manson_cycles(strain, self.material))
        return -np.log(smith_watson_topper_cycles(stress + mean_stress, strain, self.material))


FatigueLaw = BorderLine | Basquin | NotchStrain


def cycles_to_failure(law: FatigueLaw, amplitude: Pascals, mean_stress: Pascals = 0.0) -> Quantity:
    return np.exp(-law.log_damage(np.log(amplitude), mean_stress))


def rayleigh_damage(law: FatigueLaw, rms_stress: Pascals, mean_stress: Pascals = 0.0) -> Ratio:
    """Mean damage of one cycle of a narrow-band random stress, whose amplitudes follow Rayleigh's law."""
    scale = np.sqrt(2) * np.asarray(rms_stress)
    if isinstance(law, BorderLine):
        knee, high, low = (law.knee / scale) ** 2, 1 + STEEP_EXPONENT / 2, 1 + SHALLOW_EXPONENT / 2
        above = (scale / law.steep) ** STEEP_EXPONENT * special.gamma(high) * special.gammaincc(high, knee)
        return above + (scale / law.shallow) ** SHALLOW_EXPONENT * special.gamma(low) * special.gammainc(low, knee)
    squares, weights = np.polynomial.laguerre.laggauss(16)
    return sum(
        weight * np.exp(law.log_damage(np.log(scale * np.sqrt(square)), mean_stress))
        for square, weight in zip(squares, weights, strict=True)
    )


def life_from_damage(damage: Ratio, duration: Seconds = 1.0) -> Years:
    """Miner's rule. No damage at all gives a huge life, not an infinite one, which no table could hold."""
    return 1 / np.maximum(damage * SECONDS_PER_YEAR / duration, 1e-300)
