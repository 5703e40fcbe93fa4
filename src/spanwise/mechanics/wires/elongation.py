"""How a wire's length follows its tension and temperature."""

from dataclasses import dataclass
from typing import Protocol

from spanwise.mechanics.quantities import Celsius, Kelvins, Newtons, Pascals, PerKelvin, Quantity, Ratio, SquareMetres


class Elongation(Protocol):
    """A stress-strain law. Strain is measured from the unstressed wire at 0 °C."""

    def strain(self, tension: Newtons, temperature: Celsius) -> tuple[Ratio, Quantity]:
        """The strain, and its rate of change with tension."""
        ...


@dataclass(frozen=True)
class LinearElongation:
    """One modulus and one coefficient of expansion. The simplified plastic model adds creep as a temperature."""

    stiffness: Newtons
    """Modulus times area."""
    expansion: PerKelvin
    creep_shift: Kelvins = 0.0

    def strain(self, tension: Newtons, temperature: Celsius) -> tuple[Ratio, Quantity]:
        return tension / self.stiffness + self.expansion * (temperature + self.creep_shift), 1 / self.stiffness


def composite(
    areas: tuple[SquareMetres, SquareMetres], moduli: tuple[Pascals, Pascals], expansions: tuple[PerKelvin, PerKelvin]
) -> tuple[Pascals, PerKelvin]:
    """Modulus and coefficient of expansion of two materials that are strained together."""
    first, second = areas[0] * moduli[0], areas[1] * moduli[1]
    stiffness = first + second
    return stiffness / (areas[0] + areas[1]), (first * expansions[0] + second * expansions[1]) / stiffness
