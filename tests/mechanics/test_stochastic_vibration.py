import numpy as np
import pytest
from scipy.integrate import dblquad, quad
from scipy.optimize import brentq
from vibration_support import GENERIC, SMALL, STOCKBRIDGE, reference_drake, reference_strand, spans_of

from spanwise.mechanics.vibration import stochastic
from spanwise.mechanics.vibration.energy_balance import micro_slip_law, power_law_damping
from spanwise.mechanics.vibration.stochastic import Shedding, modal_response, stochastic_lives
from support import reference


@pytest.mark.parametrize("length", [3, 9])
@pytest.mark.parametrize("bandwidth", [0.1, 0.2])
def test_bersfort_on_450_metres(bandwidth, length):
    """The example of Foti, Denoël, Martinelli and Perotti, worked from their equations."""
    strand, expected = reference_strand("bersfort")[1], reference("vibration")["computed"]["bersfort_stochastic"]
    modes = modal_response(np.array(expected["U"]), 450, 36e3, strand, Shedding(bandwidth, length))
    expected = expected[f"B{bandwidth}_l{length}"]
    assert modes.rms_displacement_at(0.5) / strand.diameter == pytest.approx(expected["midspan_rms_over_D"], rel=0.001)
    assert modes.rms_stress / 1e6 == pytest.approx(expected["stress_rms_MPa"], rel=0.001)


@pytest.mark.parametrize("damper", ["none", "heavy"])
@pytest.mark.parametrize(("bandwidth", "length"), [(0.1, 3), (0.1, 9), (0.2, 3)])
def test_stochastic_lives_of_drake(damper, bandwidth, length):
    expected = reference("vibration")["computed"]["drake_life"][f"stoch_{damper}_B{bandwidth}_l{length}"]
    lives = stochastic_lives(reference_drake(damper), Shedding(bandwidth, length), 1)
    assert lives.years == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(("mode", "ratio"), [(1, 0.5), (2, 3), (5, 20)])
def test_joint_acceptance_against_quadrature(mode, ratio):
    def product(x, y):
        return 2 * np.exp(-ratio * (y - x)) * np.sin(mode * np.pi * x) * np.sin(mode * np.pi * y)

    assert stochastic.joint_acceptance(mode, ratio) == pytest.approx(2 * dblquad(product, 0, 1, 0, lambda y: y)[0])


def test_the_spectrum_holds_the_variance_of_the_lift():
    assert 2 * quad(stochastic.lift_spectrum, 0, 200, args=(50, Shedding()), points=[50])[0] == pytest.approx(0.04)


def by_quadrature(omega, damping, shed):
    def density(at):
        return stochastic.lift_spectrum(at, shed, Shedding()) / (
            (omega**2 - at**2) ** 2 + (2 * damping * omega * at) ** 2
        )

    points = omega * (1 + np.outer([-1, 1], np.geomspace(damping, 0.9, 12))).ravel()
    return quad(density, 0, 3 * shed, points=points, limit=500, epsabs=0)[0]


@pytest.mark.parametrize("damping", [1e-5, 1e-3, 0.05])
@pytest.mark.parametrize("omega", [42, 50, 61])
def test_the_response_integral_against_quadrature(omega, damping):
    exact = stochastic.response_integral(omega, damping, 50, Shedding())
    assert exact == pytest.approx(by_quadrature(omega, damping, 50), rel=1e-6)


def test_a_mode_against_a_root_of_the_quadrature():
    speed, length, tension = 1.5, 300, 9e3
    modes = modal_response(speed, length, tension, SMALL, exact=True)
    index = modes.amplitude.argmax()
    frequency, omega = modes.frequency[index], 2 * np.pi * modes.frequency[index]
    force = 1.225 * SMALL.diameter * speed**2 / (2 * SMALL.mass)
    acceptance = stochastic.joint_acceptance(modes.number[index], length / (9 * SMALL.diameter))

    def surplus(amplitude):
        power = power_law_damping(amplitude, frequency, tension, micro_slip_law(SMALL))
        damping = 2 * power / (SMALL.mass * omega**3 * amplitude**2)
        integral = by_quadrature(omega, damping, 2 * np.pi * 0.185 * speed / SMALL.diameter)
        return 2 * force * np.sqrt(acceptance * integral) - amplitude

    assert modes.amplitude[index] == pytest.approx(brentq(surplus, 5e-6, 1e-3), rel=1e-5)


@pytest.mark.parametrize(("dampers", "tolerance"), [(None, 0.001), ((STOCKBRIDGE, 1, 0.5), 0.01)])
def test_the_closed_form_against_iteration(dampers, tolerance):
    state = np.array([0.5, 1, 2, 4, 8]), 300, 9e3, SMALL, Shedding(), dampers
    assert modal_response(*state).rms_stress == pytest.approx(
        modal_response(*state, exact=True).rms_stress, rel=tolerance
    )


@pytest.mark.parametrize("bandwidth", [0.05, 0.1, 0.3])
@pytest.mark.parametrize("damper", [None, GENERIC, STOCKBRIDGE])
def test_a_sample_of_the_modes_gives_the_life_of_them_all(random, damper, bandwidth):
    spans = spans_of(SMALL, random.uniform(5e3, 15e3, 4), np.geomspace(20, 600, 4), damper)
    sampled, every = (stochastic_lives(spans, Shedding(bandwidth), 1, every_mode) for every_mode in (False, True))
    assert sampled.years == pytest.approx(every.years, rel=0.02)
    assert sampled.rms_stress == pytest.approx(every.rms_stress, rel=0.02)


def test_displacement_along_the_span():
    modes = modal_response(1.0, 100, 9e3, SMALL)
    along = np.array([modes.rms_displacement_at(share) for share in np.arange(200) / 200])
    assert along[0] == 0
    assert np.sqrt(np.mean(along**2)) == pytest.approx(modes.rms_displacement)
    with pytest.raises(ValueError, match="every mode"):
        modal_response(5.0, 300, 9e3, SMALL, most_modes=8).rms_displacement_at(0.5)
