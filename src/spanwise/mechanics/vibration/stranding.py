"""A stranded conductor is stiff while its wires stick together (EI_max) and supple once they slip (EI_min).

Bending stiffness follows Papailiou (1997).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spanwise.mechanics.quantities import KilogramsPerMetre, Metres, Newtons, NewtonSquareMetres, Pascals, Quantity

# χ0·EA·D/T at a friction coefficient of 0.5: 0.72 to 0.84 on five multilayer conductors.
SLIP_FACTOR = 0.76


class Layer(NamedTuple):
    wires: int
    wire_diameter: float
    modulus: float
    lay_ratio: float
    """Lay length over the layer's outer diameter; 0 for the centre wire."""


class PowerLaw(NamedTuple):
    """Measured self-damping in W/m: constant · A^l · f^μ / T^n, with A in metres and, by custom, T in kN."""

    constant: float
    amplitude_exponent: float
    frequency_exponent: float
    tension_exponent: float


class Strand(NamedTuple):
    """What vibration needs to know of a conductor."""

    diameter: Metres
    mass: KilogramsPerMetre
    least_stiffness: NewtonSquareMetres
    greatest_stiffness: NewtonSquareMetres
    slip_curvature_per_newton: Quantity
    """The wires start to slip at this curvature times the tension."""
    outer_wire_diameter: Metres
    outer_wire_modulus: Pascals
    power_law: PowerLaw | None = None
    """Takes the place of the Foti-Martinelli law."""


def bending_stiffness(layers: Sequence[Layer]) -> tuple[NewtonSquareMetres, NewtonSquareMetres]:
    """EI_min and EI_max of layers given from the centre outwards."""
    least = composite = outer_radius = 0.0
    for wires, diameter, modulus, lay_ratio in layers:
        radius = 0.0 if wires == 1 else outer_radius + diameter / 2
        outer_radius = radius + diameter / 2
        cosine = np.cos(np.arctan(np.pi * radius / (lay_ratio * outer_radius))) if lay_ratio else 1.0
        least += wires * modulus * np.pi * diameter**4 / 64 * cosine
        composite += wires * modulus * np.pi * diameter**2 / 4 * radius**2 / 2 * cosine**3
    return least, least + composite


def axial_stiffness(layers: Sequence[Layer]) -> Newtons:
    return sum(layer.wires * layer.modulus * np.pi * layer.wire_diameter**2 / 4 for layer in layers)


def strand_of(layers: Sequence[Layer], diameter: Metres, mass: KilogramsPerMetre) -> Strand:
    least, greatest = bending_stiffness(layers)
    slip = SLIP_FACTOR / (axial_stiffness(layers) * diameter)
    return Strand(diameter, mass, least, greatest, slip, layers[-1].wire_diameter, layers[-1].modulus)


def concentric_counts(wires: int, inner_wires: int = 0) -> list[int]:
    """Wires in each layer, six more than in the layer beneath. `inner_wires` is the core that they are laid on."""
    if inner_wires == 0:
        return [1, *concentric_counts(wires - 1, 1)] if wires > 1 else [1]
    layers = 1
    while (wires - 3 * (layers + 1) * layers) / (layers + 1) >= (6 if inner_wires == 1 else 7):
        layers += 1
    counts = [(wires - 3 * layers * (layers - 1)) // layers + 6 * layer for layer in range(layers)]
    counts[-1] += wires - sum(counts)
    return counts
