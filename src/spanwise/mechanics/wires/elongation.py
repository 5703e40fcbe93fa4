"""How a wire's length follows its tension and temperature."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from spanwise.mechanics.quantities import (
    Celsius,
    Floats,
    Kelvins,
    Newtons,
    Pascals,
    PerKelvin,
    Quantity,
    Ratio,
    SquareMetres,
)
from spanwise.mechanics.roots import rising_root


class LoadLaw(Protocol):
    def load(self, strain: Ratio, temperature: Celsius) -> tuple[Newtons, Newtons]:
        """The tension, and its rate of change with strain."""
        ...

    @property
    def rough(self) -> "LinearElongation":
        """A straight law near this one, to start a search from."""
        ...


class Elongation(LoadLaw, Protocol):
    """A stress-strain law that can be read both ways. It is a dataclass of numbers or arrays."""

    def strain(self, tension: Newtons, temperature: Celsius) -> tuple[Ratio, Quantity]:
        """The strain, and its rate of change with tension."""
        ...


@dataclass(frozen=True)
class LinearElongation:
    """One modulus and one coefficient of expansion. The simplified plastic model adds creep as a temperature.

    Strain is measured from the unstressed wire at 0 °C.
    """

    stiffness: Newtons
    """Modulus times area."""
    expansion: PerKelvin
    creep_shift: Kelvins = 0.0

    def strain(self, tension: Newtons, temperature: Celsius) -> tuple[Ratio, Quantity]:
        return tension / self.stiffness + self.expansion * (temperature + self.creep_shift), 1 / self.stiffness

    def load(self, strain: Ratio, temperature: Celsius) -> tuple[Newtons, Newtons]:
        return self.stiffness * (strain - self.expansion * (temperature + self.creep_shift)), self.stiffness

    @property
    def rough(self) -> "LinearElongation":
        return self


def temperature_at(elongation: Elongation, strain: Ratio, tension: Newtons) -> Celsius:
    """The temperature at which a wire under this tension has this strain."""
    rough = elongation.rough
    guess = (strain - rough.strain(tension, 0.0)[0]) / rough.expansion
    if elongation is rough:
        return guess

    def shortfall(temperature: Floats) -> tuple[Floats, Floats]:
        load, warmer = (elongation.load(strain, at)[0] for at in (temperature, temperature + 1e-3))
        return tension - load, (load - warmer) / 1e-3

    reach = 3 * np.abs(guess) + 1000
    return rising_root(shortfall, -reach, reach, guess, tolerance=1e-3)


def composite(
    areas: tuple[SquareMetres, SquareMetres], moduli: tuple[Pascals, Pascals], expansions: tuple[PerKelvin, PerKelvin]
) -> tuple[Pascals, PerKelvin]:
    """Modulus and coefficient of expansion of two materials that are strained together."""
    first, second = areas[0] * moduli[0], areas[1] * moduli[1]
    stiffness = first + second
    return stiffness / (areas[0] + areas[1]), (first * expansions[0] + second * expansions[1]) / stiffness
