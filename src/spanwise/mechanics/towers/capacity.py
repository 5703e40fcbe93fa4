"""Strength of angle members by ASCE 10-15, to compare with factored loads."""

import numpy as np

from spanwise.mechanics.quantities import KSI, Metres, Newtons, Pascals, Quantity, Ratio, SquareMetres

STEEL_MODULUS = 200e9
SHORT_MEMBER = 120.0

# KL/r = offset + slope·L/r for curves 1 to 6.
_CURVE_OFFSETS = np.array([0.0, 30.0, 60.0, 0.0, 28.6, 46.2])
_CURVE_SLOPES = np.array([1.0, 0.75, 0.5, 1.0, 0.762, 0.615])


def effective_slenderness(slenderness: Ratio, curve: Quantity) -> Ratio:
    """KL/r from L/r. Curves 1 to 3 allow for eccentric ends up to L/r = 120, and 4 to 6 for end restraint beyond."""
    index = np.asarray(curve, dtype=int) - 1
    return _CURVE_OFFSETS[index] + _CURVE_SLOPES[index] * slenderness


def local_buckling_stress(width_ratio: Ratio, yield_stress: Pascals, modulus: Pascals = STEEL_MODULUS) -> Pascals:
    """Fcr, which is the yield stress for a compact angle."""
    relative = width_ratio * np.sqrt(yield_stress / KSI) / 80
    elastic = 0.0332 * np.pi**2 * modulus / width_ratio**2
    return np.where(relative <= 144 / 80, np.minimum(1.677 - 0.677 * relative, 1) * yield_stress, elastic)


def compression_capacity(
    area: SquareMetres, slenderness: Ratio, width_ratio: Ratio, yield_stress: Pascals, modulus: Pascals = STEEL_MODULUS
) -> Newtons:
    """Capacity at an effective slenderness KL/r. Fcr replaces the yield stress in both the column curve and Cc."""
    squash = local_buckling_stress(width_ratio, yield_stress, modulus)
    relative = slenderness / (np.pi * np.sqrt(2 * modulus / squash))
    return area * squash * np.where(relative <= 1, 1 - relative**2 / 2, 1 / (2 * np.maximum(relative, 1) ** 2))


def tension_capacity(net_area: SquareMetres, yield_stress: Pascals, bolted_by_one_leg: Quantity = False) -> Newtons:
    return net_area * yield_stress * np.where(bolted_by_one_leg, 0.9, 1.0)


def flexural_torsional_radius(
    area: SquareMetres,
    length: Metres,
    symmetry_radius: Metres,
    other_radius: Metres,
    shear_centre: Metres,
    torsion_constant: Quantity,
    warping_constant: Quantity,
) -> Metres:
    """The radius of gyration that stands for twisting and bending together, in a section with one axis of symmetry."""
    polar = symmetry_radius**2 + other_radius**2 + shear_centre**2
    twisting, bending = area * polar / (warping_constant + 0.04 * torsion_constant * length**2), symmetry_radius**-2
    coupling = 4 * shear_centre**2 / polar * twisting * bending
    return np.sqrt(2 / (twisting + bending + np.sqrt((twisting - bending) ** 2 + coupling)))


def bolt_shear_capacity(diameter: Metres, bolt_strength: Pascals) -> Newtons:
    """Of one bolt in one plane that passes through its shank."""
    return 0.62 * bolt_strength * np.pi * diameter**2 / 4


def bearing_capacity(diameter: Metres, thickness: Metres, ultimate_stress: Pascals) -> Newtons:
    return 1.5 * ultimate_stress * diameter * thickness


def block_shear_capacity(
    shear_area: SquareMetres, tension_area: SquareMetres, yield_stress: Pascals, ultimate_stress: Pascals
) -> Newtons:
    """On net areas."""
    return 0.6 * shear_area * ultimate_stress + tension_area * yield_stress
