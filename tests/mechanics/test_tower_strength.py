"""Whole members by ASCE 10-15: its Appendix B, which rounds as it goes (hence 1 %), and hand calculations."""

import json

import numpy as np
import pandas as pd
import pytest

from spanwise.mechanics.quantities import INCH, KSI, POUND_FORCE
from spanwise.mechanics.towers import capacity
from spanwise.mechanics.towers.angles import angle_dimensions, angle_section
from spanwise.mechanics.towers.footings import Footing, UpliftCurve, uplift_resistance
from spanwise.mechanics.towers.strength import (
    BOTH_LEGS,
    BRACING,
    LEG,
    LONG_LEG,
    MODES,
    REDUNDANT,
    SHORT_LEG,
    MemberDesign,
    member_strength,
)
from support import shared

KIP = 1000 * POUND_FORCE


def member(section, length, yield_stress=250e6, loss=0.0, **given):
    dimensions = dict(zip(("long_leg", "short_leg", "thickness"), angle_dimensions(section) or (), strict=False))
    usual = {"role": BRACING, "bolted_by": LONG_LEG, "eccentric_ends": 2, "net_area_ratio": 0.85}
    return member_strength(MemberDesign(length, yield_stress, **(usual | dimensions | given)), loss)


A_LEG = {"role": LEG, "bolted_by": BOTH_LEGS, "eccentric_ends": 0}


@pytest.mark.parametrize(
    ("section", "inches", "given", "curve", "mode", "kips"),
    [
        ("L8x8x9/16", 121, A_LEG, 1, "flexural_buckling", 256),
        ("L8x8x9/16", 238, A_LEG, 1, "flexural_buckling", 110),
        ("L6x6x5/16", 180, A_LEG, 1, "flexural_buckling", 46.4),
        ("L1-3/4x1-1/4x3/16", 32, {"radius": 0.27 * INCH}, 3, "flexural_buckling", 10.5),
        ("L1-3/4x1-1/4x3/16", 54, {"radius": 0.27 * INCH}, 4, "flexural_buckling", 3.8),
        ("L1-3/4x1-1/4x3/16", 54, {"radius": 0.27 * INCH, "restrained_ends": 2}, 6, "flexural_buckling", 5.3),
    ],
)
def test_examples_1_and_2_from_the_sections_names(section, inches, given, curve, mode, kips):
    strength = member(section, inches * INCH, 36 * KSI, **given)
    assert (strength.curve, MODES[strength.compression_mode]) == (curve, mode)
    assert strength.compression / KIP == pytest.approx(kips, rel=0.01)


@pytest.mark.parametrize(
    ("area", "polar", "symmetry", "centre", "torsion", "warping", "inches", "ksi", "given", "radius", "kips"),
    [
        (1.03, 5.18, 1.32, 1.64, 0.00623, 0.441, 90, 50, {"restrained_ends": 2}, 0.639, 16.7),
        (7.75, 172, 2.40, 3.58, 0.646, 3.68, 108, 36, A_LEG | {"width_ratio": 13.75}, 1.216, 206.9),
    ],
    ids=["example 11, lipped", "example 15, 60 degrees"],
)
def test_flexural_torsional_buckling(area, polar, symmetry, centre, torsion, warping, inches, ksi, given, radius, kips):
    strength = member(
        "",
        inches * INCH,
        ksi * KSI,
        area=area * INCH**2,
        radius=np.sqrt(polar / area - symmetry**2 - centre**2) * INCH,
        symmetry_radius=symmetry * INCH,
        shear_centre=centre * INCH,
        torsion_constant=torsion * INCH**4,
        warping_constant=warping * INCH**6,
        **given,
    )
    assert MODES[strength.compression_mode] == "flexural_torsional_buckling"
    assert (inches / strength.slenderness, strength.compression / KIP) == pytest.approx((radius, kips), rel=0.01)


def test_the_six_curves_meet_at_120_and_end_at_200():
    assert capacity.effective_slenderness(120, np.arange(1, 7)) == pytest.approx(120, abs=0.05)
    assert capacity.effective_slenderness(np.array([200, 225, 250]), [4, 5, 6]) == pytest.approx(200, abs=0.06)
    ends = np.arange(3)
    assert member("L50x5", 1.0, eccentric_ends=ends).curve.tolist() == [1, 2, 3]
    assert member("L50x5", 1.5, restrained_ends=ends).curve.tolist() == [4, 5, 6]


def test_a_short_thin_angle_buckles_locally():
    assert MODES[member("L120x120x6", 0.5, 355e6).compression_mode] == "local_buckling"


BOLTED = {"bolts": 2, "bolt_diameter": 0.016, "bolt_strength": 510e6, "ultimate_stress": 400e6}
HOLE = 16 + 3.175


@pytest.mark.parametrize(
    ("section", "given", "mode", "newtons"),
    [
        ("L60x60x6", BOLTED | {"bolts": 4}, "net_section", 0.9 * 250 * (684 - 6 * HOLE)),
        ("L60x60x6", BOLTED | A_LEG | {"bolts": 4}, "net_section", 250 * (684 - 12 * HOLE)),
        ("L90x60x6", BOLTED | {"bolts": 4, "bolted_by": SHORT_LEG}, "net_section", 0.9 * 250 * (684 - 6 * HOLE)),
        ("L100x100x10", BOLTED, "bolt_shear", 2 * 0.62 * 510 * np.pi * 64),
        ("L100x100x5", BOLTED, "bearing", 2 * 1.5 * 400 * 16 * 5),
        (
            "L100x100x6",
            BOLTED | {"end_distance": 0.025, "bolt_pitch": 0.04, "edge_distance": 0.03},
            "block_shear",
            6 * (0.6 * 400 * (65 - 1.5 * HOLE) + 250 * (30 - HOLE / 2)),
        ),
        ("L100x100x10", BOLTED | {"tension_capacity": 5e5}, "given_capacity", 5e5),
    ],
)
def test_tension_by_hand(section, given, mode, newtons):
    strength = member(section, 1.0, **given)
    assert (MODES[strength.tension_mode], strength.tension) == (mode, pytest.approx(newtons))


def test_bolts_limit_compression_too():
    assert MODES[member("L100x100x10", 1.0, **BOLTED).compression_mode] == "bolt_shear"


@pytest.mark.parametrize(
    ("given", "limit"), [(A_LEG, 150), ({}, 200), ({"role": REDUNDANT}, 250), ({"tension_only": True}, 500)]
)
def test_slenderness_limits(given, limit):
    assert member("L50x5", np.array([limit - 1, limit + 1]) / 100, radius=0.01, **given).too_slender.tolist() == [
        False,
        True,
    ]


def test_corrosion_leaves_a_thinner_angle_and_then_nothing():
    rusty, thin = member("L100x100x10", 2.0, loss=0.002), member("L98x98x8", 2.0)
    assert (rusty.tension, rusty.compression) == pytest.approx(np.array([thin.tension, thin.compression]))
    falling = member("L100x100x10", 2.0, loss=np.linspace(0, 0.0099, 50), **BOLTED)
    assert (np.diff(falling.compression) <= 0).all()
    assert np.isnan(member("L100x100x10", 2.0, loss=0.01).tension)


@pytest.mark.parametrize(
    ("name", "millimetres"),
    [
        ("L100x100x10", (100, 100, 10)),
        ("l 75 X 100 x 8", (100, 75, 8)),
        ("L4x4x3/8", (101.6, 101.6, 9.525)),
        ("L3-1/2x3x.25", (88.9, 76.2, 6.35)),
    ],
)
def test_names_of_angles(name, millimetres):
    assert 1e3 * np.array(angle_dimensions(name)) == pytest.approx(millimetres)


@pytest.mark.parametrize(
    "name", ["W8x31", "L100", "L100x100x0", "L100x100x60", "L4x4x3/0", "L0x0x0", "L100x100x3/8", "Lxx"]
)
def test_what_is_not_an_angle(name):
    assert angle_dimensions(name) is None


def test_aisc_angles_from_their_names():
    table = pd.read_csv(shared("data/sections/aisc-angles.csv"))
    ours = angle_section(*np.array([angle_dimensions(name) for name in table["name"]]).T)
    assert ours.area / INCH**2 == pytest.approx(table["area_in2"], rel=0.03)
    assert ours.least_radius / INCH == pytest.approx(table["rz_in"], rel=0.03)


def test_european_angles_from_their_names():
    lines = shared("data/sections/en-equal-angles.jsonl").read_text().splitlines()
    table = pd.DataFrame(map(json.loads, lines))
    ours = angle_section(*np.array([angle_dimensions(name) for name in table["ProfileName"]]).T)
    assert ours.area * 1e4 == pytest.approx(table["A_cm2"], rel=0.03)
    assert ours.least_radius * 100 == pytest.approx(table["iv_cm4"], rel=0.03)


def test_a_footing_by_hand():
    """2 m by 3 m and 3 m deep, with 4 m³ of concrete at 24 kN/m³ in soil of 18 kN/m³, K = 0.5 and tan φ = 0.6."""
    dry = Footing(2, 3, 3, 4, 24e3, 18e3, np.arctan(0.6), 0.5, np.inf, False)
    assert tuple(uplift_resistance(dry)) == pytest.approx((10 * 0.3 * 81e3, 0, 348e3))
    water = 9806.65
    wet = uplift_resistance(dry._replace(water_depth=2, undrained=True))
    assert tuple(wet) == pytest.approx((3 * (81e3 - water / 2), 348e3 - 12 * water, 348e3 - 6 * water))


def test_a_footing_fails_at_28_5_mm():
    curve = UpliftCurve(7.13, 0.75)
    assert curve.displacement(np.array([0.5, 1, 1.01])) == pytest.approx([5.704, 28.52, np.nan], nan_ok=True)
    assert curve.load_ratio(np.array([5.704, 100])) == pytest.approx([0.5, 1])
