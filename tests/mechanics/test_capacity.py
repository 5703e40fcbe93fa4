"""The worked examples of ASCE 10-15, Appendix B, in inches, ksi and kips. They round as they go, hence 1 %."""

import pytest

from spanwise.mechanics.quantities import INCH, KSI, POUND_FORCE
from spanwise.mechanics.towers import capacity
from spanwise.mechanics.towers.angles import angle_section


@pytest.mark.parametrize(
    ("area", "radius", "width_ratio", "yield_ksi", "length", "curve", "kips"),
    [
        (8.68, 1.59, 12.1, 36, 121, 1, 256),
        (8.68, 1.59, 12.1, 36, 238, 1, 110),
        (3.65, 1.20, 16.6, 36, 180, 1, 46.4),
        (0.53, 0.27, 7, 36, 32, 3, 10.5),
        (0.53, 0.27, 7, 36, 54, 4, 3.8),
        (0.53, 0.27, 7, 36, 54, 6, 5.3),
        (0.777, 0.586, 19.8, 50, 117, 4, 5.6),
        (0.777, 0.586, 19.8, 50, 117, 6, 7.8),
        (0.777, 0.586, 19.8, 50, 58.5, 3, 14.1),
    ],
)
def test_compression(area, radius, width_ratio, yield_ksi, length, curve, kips):
    slenderness = capacity.effective_slenderness(length / radius, curve)
    ours = capacity.compression_capacity(area * INCH**2, slenderness, width_ratio, yield_ksi * KSI)
    assert ours / (1000 * POUND_FORCE) == pytest.approx(kips, rel=0.01)


@pytest.mark.parametrize(("width_ratio", "yield_ksi", "ksi"), [(16.6, 36, 30.0), (12.1, 50, 47.6), (13.75, 36, 35.2)])
def test_local_buckling(width_ratio, yield_ksi, ksi):
    assert capacity.local_buckling_stress(width_ratio, yield_ksi * KSI) / KSI == pytest.approx(ksi, rel=0.005)


def test_an_angle_bolted_by_one_leg_loses_a_tenth_in_tension():
    assert capacity.tension_capacity(1e-3, 250e6, True) == pytest.approx(225_000)


def test_section_of_the_examples_leg():
    angle = angle_section(8, 8, 9 / 16)
    assert (angle.area, angle.least_radius, angle.width_ratio) == pytest.approx((8.68, 1.59, 12.1), rel=0.011)
