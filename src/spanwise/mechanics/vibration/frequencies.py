"""Natural frequencies of a span between fixed, pinned ends."""

import numpy as np
from scipy.linalg import eigh

from spanwise.mechanics.quantities import (
    GRAVITY,
    Floats,
    Hertz,
    KilogramsPerMetre,
    Metres,
    Newtons,
    NewtonsPerMetre,
    NewtonSquareMetres,
    Quantity,
    Ratio,
)
from spanwise.mechanics.roots import rising_root


def string_frequency(length: Metres, tension: Newtons, mass: KilogramsPerMetre, mode: Quantity = 1) -> Hertz:
    return mode / (2 * length) * np.sqrt(tension / mass)


def beam_frequency(
    length: Metres, tension: Newtons, mass: KilogramsPerMetre, stiffness: NewtonSquareMetres, mode: Quantity = 1
) -> Hertz:
    """Of a taut beam, exactly."""
    stiffening = np.sqrt(1 + (mode * np.pi / length) ** 2 * stiffness / tension)
    return string_frequency(length, tension, mass, mode) * stiffening


def wavelength(
    frequency: Hertz, tension: Newtons, mass: KilogramsPerMetre, stiffness: NewtonSquareMetres = 0.0
) -> Metres:
    """Two loops of a taut beam, or of a string if it has no stiffness."""
    half = tension / (2 * mass * frequency**2)
    return np.sqrt(half + np.sqrt(half**2 + 4 * np.pi**2 * stiffness / (mass * frequency**2)))


def rayleigh_frequency(
    length: Metres, tension: Newtons, mass: KilogramsPerMetre, stiffness: NewtonSquareMetres
) -> Hertz:
    """The first mode, with a uniformly loaded beam's deflection as its shape (Wahrhaftig et al., 2023)."""
    return np.sqrt(18 / 31 * (168 * stiffness + 17 * tension * length**2) / (mass * length**4)) / (2 * np.pi)


def finite_element_frequencies(
    length: float, tension: float, mass: float, stiffness: float, elements: int = 50, modes: int = 5
) -> Floats:
    """The lowest modes of one taut beam, by Hermite elements with consistent mass and geometric stiffness."""
    size = length / elements
    # The freedoms of each node are its displacement, and its rotation times the element's length.
    bending = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]) * stiffness / size**3
    geometric = np.array([[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]]) * tension / (30 * size)
    inertia = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) * mass * size / 420
    springs, masses = np.zeros((2, 2 * elements + 2, 2 * elements + 2))
    for start in range(0, 2 * elements, 2):
        springs[start : start + 4, start : start + 4] += bending + geometric
        masses[start : start + 4, start : start + 4] += inertia
    moving = np.delete(np.arange(len(springs)), [0, 2 * elements])
    free = np.ix_(moving, moving)
    return np.asarray(np.sqrt(eigh(springs[free], masses[free], eigvals_only=True)[:modes]) / (2 * np.pi))


def irvine_parameter(length: Metres, tension: Newtons, load: NewtonsPerMetre, axial_stiffness: Newtons) -> Ratio:
    """λ²: how much a symmetric mode must stretch the wire. `load` is the part square to the chord."""
    return (load * length / tension) ** 2 * axial_stiffness / tension


def symmetric_mode_ratio(irvine: Ratio) -> Ratio:
    """The first symmetric in-plane mode over the taut string's first, from 1 with no sag to 2.86 (Irvine).

    It is 2x/π, where tan x = x − 4x³/λ².
    """

    def residual(x: Floats) -> tuple[Floats, Floats]:
        tangent = x - 4 * x**3 / irvine
        return x - np.pi - np.arctan(tangent), 1 - (1 - 12 * x * x / irvine) / (1 + tangent * tangent)

    start = np.pi / 2 * np.sqrt(1 + 8 * irvine / np.pi**4)
    return rising_root(residual, np.pi / 2, 4.5, start, tolerance=1e-8) * 2 / np.pi


def along_chord(span: Metres, rise: Metres, horizontal_tension: Newtons) -> tuple[Metres, Newtons]:
    """The length and tension of an inclined span, for the formulas above."""
    chord = np.hypot(span, rise)
    return chord, horizontal_tension * chord / span


def in_plane_frequencies(
    span: Metres, rise: Metres, horizontal_tension: Newtons, mass: KilogramsPerMetre, axial_stiffness: Newtons
) -> tuple[Hertz, Hertz]:
    """The first symmetric mode with sag, and the lower of that and the two-loop mode, which sag does not change."""
    chord, tension = along_chord(span, rise, horizontal_tension)
    taut = string_frequency(chord, tension, mass)
    ratio = symmetric_mode_ratio(irvine_parameter(chord, tension, GRAVITY * mass * span / chord, axial_stiffness))
    return ratio * taut, np.minimum(ratio, 2) * taut
