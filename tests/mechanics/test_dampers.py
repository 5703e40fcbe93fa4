import numpy as np
import pytest
from scipy.optimize import newton
from vibration_support import SMALL, STOCKBRIDGE, reference_damper, reference_strand

from spanwise.mechanics.vibration.dampers import (
    Arm,
    MeasuredDamper,
    Stockbridge,
    damped_end,
    span_damping,
    usual_position,
)
from spanwise.mechanics.vibration.energy_balance import antinode_amplitude
from support import reference


def test_the_heavy_damper_on_drake():
    strand, expected = reference_strand("drake")[1], reference("vibration")["computed"]["damper"]
    frequency = np.array(expected["f"])
    impedance = reference_damper("heavy").impedance(frequency)
    assert impedance.real == pytest.approx(expected["ReZ"], rel=1e-4)
    assert impedance.imag == pytest.approx(expected["ImZ"], rel=1e-4)
    assert usual_position(28_020, strand) == pytest.approx(expected["x_d"], rel=1e-5)
    efficiency, ratio = damped_end(impedance, frequency, 28_020, strand.mass, expected["x_d"])
    assert efficiency == pytest.approx(expected["efficiency"], rel=1e-3)
    assert ratio == pytest.approx(expected["end_ratio"], rel=1e-3)
    for position, values in expected["efficiency_vs_x"].items():
        assert damped_end(impedance, frequency, 28_020, strand.mass, float(position))[0] == pytest.approx(
            values, rel=1e-3
        )


def test_a_matched_dashpot_at_an_antinode_takes_the_whole_wave():
    assert damped_end(np.array(100 + 0j), 10, 10e3, 1.0, 2.5) == pytest.approx((1, 1))


def test_a_passive_damper_never_adds_power(random):
    frequency = np.geomspace(1, 300, 200)
    bare = antinode_amplitude(frequency, 9e3, SMALL, 0.1)
    for count in random.integers(1, 7, 40):
        arms = random.uniform([0.2, 1e-4, -0.03, 0.08, 1, 0.01], [5, 0.03, 0.05, 0.3, 15, 0.6], (2, 6))
        damper = Stockbridge(tuple(Arm(*arm) for arm in arms), random.uniform(0, 1))
        assert (damper.impedance(frequency).real > 0).all()
        ends = np.array(span_damping(damper, count, random.uniform(0.1, 4), frequency, 9e3, 300, SMALL).efficiencies)
        assert ((ends >= 0) & (ends <= 1)).all()
        assert (antinode_amplitude(frequency, 9e3, SMALL, 0.1, ends.sum(axis=0) / 300) <= bare * (1 + 1e-8)).all()


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("mode", [60, 170, 330])
def test_efficiency_against_the_complex_modes_of_a_string(count, mode):
    """The span's dynamic stiffness matrix, with a node at each damper, is singular at a complex frequency."""
    tension, length, position = 9e3, 300, 0.6
    speed, pieces = np.sqrt(tension / SMALL.mass), np.r_[np.full(count, position), length - count * position]
    impedance = STOCKBRIDGE.impedance(mode * speed / (2 * length))

    def determinant(omega):
        phase, wave = omega / speed * pieces, tension * omega / speed
        coupling = np.diag(-wave / np.sin(phase[1:-1]), 1)
        diagonal = wave / np.tan(phase[:-1]) + wave / np.tan(phase[1:]) + 1j * omega * impedance
        return np.linalg.det((np.diag(diagonal) + coupling + coupling.T) / wave) * np.sin(phase).prod()

    omega = newton(determinant, mode * np.pi * speed / length + 0.1j, maxiter=200)
    efficiency = damped_end(impedance, omega.real / (2 * np.pi), tension, SMALL.mass, position, count)[0]
    assert efficiency == pytest.approx(np.tanh(omega.imag * length / speed), rel=0.02)


def test_a_measured_damper_is_absent_outside_its_table():
    damper = MeasuredDamper(np.array([10.0, 20]), np.array([100 + 50j, 200 - 50j]))
    assert list(damper.impedance(np.array([9, 15, 21]))) == [0, 150, 0]
    efficiencies, ratio = span_damping(damper, 2, 1.0, np.array([9.0]), 9e3, 300, SMALL)
    assert (sum(efficiencies), ratio) == pytest.approx((0, 1))
