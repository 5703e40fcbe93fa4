import numpy as np
import pytest
from scipy.integrate import solve_ivp

from spanwise.mechanics.vibration import galloping
from spanwise.mechanics.vibration.galloping import Aerodynamics, galloping_amplitude, galloping_ellipse, onset_speed
from support import reference

ANGLES = np.radians(np.arange(-180, 180, 0.5))
SINE = Aerodynamics(ANGLES, -0.75 * np.sin(2 * ANGLES), np.ones(len(ANGLES)))


def test_den_hartogs_criterion():
    """1 − 1.5·cos 2α is negative within 24.1°."""
    near = np.abs(ANGLES) < np.pi / 2
    assert np.degrees(ANGLES[near & (SINE.den_hartog < 0)])[[0, -1]] == pytest.approx([-24, 24])
    assert SINE.den_hartog.min() == pytest.approx(-0.5, rel=1e-3)


def test_onset_by_hand():
    assert onset_speed(-0.5, 2.0, 1 / np.pi, 0.01, 0.03) == pytest.approx(4 * 2 * 0.01 * 2 / (1.225 * 0.03 * 0.5))
    assert np.isnan(onset_speed(0.1, 2.0, 0.3, 0.01, 0.03))


def test_the_amplitude_for_a_cubic_force():
    angle = np.radians(np.arange(-40, 40.1, 0.1))
    slope = np.tan(angle)
    section = Aerodynamics(angle, (-0.5 * slope + 8 * slope**3) * np.cos(angle), 0 * angle)
    speed = np.array([2.0, 5, 15])
    expected = speed / 2 * np.sqrt(4 * 0.5 * np.maximum(1 - 3 / speed, 0) / (3 * 8)) * np.sqrt(4 / 3)
    assert galloping_amplitude(section, speed, 3.0, 1 / np.pi) == pytest.approx(expected, rel=2e-3)


def test_the_amplitude_against_a_simulated_sine_mode():
    mass, diameter, omega, damping, speed = 2.0, 0.03, 2.0, 0.003, 9.0
    shape = np.sin(np.pi * (np.arange(40) + 0.5) / 40)

    def rates(_, state):
        angle = np.arctan(-state[1] * shape / speed)
        force = (-0.75 * np.sin(2 * angle) * np.cos(angle) + np.sin(angle)) / np.cos(angle) ** 2
        modal = 1.225 * diameter * speed**2 * np.mean(force * shape) / mass
        return state[1], modal - 2 * damping * omega * state[1] - omega**2 * state[0]

    motion = solve_ivp(rates, (0, 400), [2.0, 0], t_eval=np.linspace(390, 400, 500), rtol=1e-6).y[0]
    onset = onset_speed(-0.5, mass, omega / (2 * np.pi), damping, diameter)
    assert galloping_amplitude(SINE, speed, onset, omega / (2 * np.pi)) == pytest.approx(motion.max(), rel=0.01)


def test_a_swing_beyond_the_table_has_no_amplitude():
    narrow = Aerodynamics(*(values[np.abs(ANGLES) < 0.2] for values in SINE))
    assert np.isnan(galloping_amplitude(narrow, 12.0, 2.0, 0.3))


def test_the_ellipses_of_drake():
    expected = reference("vibration")["computed"]["galloping"]
    span = expected["sag"], 300, 0.0281
    double = galloping_ellipse("toye", *span, False)
    assert [
        galloping_ellipse("cigre", *span, False).major,
        galloping_ellipse("cigre", *span, True).major,
        galloping_ellipse("davison", *span, False).major,
        double.major,
        double.minor,
    ] == pytest.approx(
        [expected[name] for name in ("cigre_single", "cigre_bundle", "rus_single", "rus_double", "rus_double_minor")],
        rel=1e-4,
    )
    assert galloping_ellipse("cigre", 0.05, 30, 0.0281, False).major == 0


def test_overlap_against_a_search_for_a_line_between_the_ellipses(random):
    turn = np.linspace(0, 2 * np.pi, 2000)
    normals = np.array([np.cos(turn), np.sin(turn)])
    for _ in range(60):
        apart, ellipses = random.uniform(-6, 6, 2), random.uniform([2, 1, -0.5], [12, 2, 0.5], (2, 3))
        reach = 0
        for major, minor, tilt in ellipses:
            axes = np.array([[np.sin(tilt), np.cos(tilt)], [np.cos(tilt), -np.sin(tilt)]]) * [[major], [minor]] / 2
            reach = reach + np.hypot(*axes @ normals)
        ratio = galloping.overlap_ratio(*apart, *(galloping.shape_matrix(*each) for each in ellipses))
        assert ratio == pytest.approx(1 / (apart @ normals / reach).max(), rel=2e-3)
