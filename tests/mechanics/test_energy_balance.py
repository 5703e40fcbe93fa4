import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import erf

from spanwise.mechanics.vibration import energy_balance as balance
from spanwise.mechanics.vibration.life import SPEED_EDGES, BorderLine, fatigue_life, uniform_rose_shares
from spanwise.mechanics.vibration.stranding import Layer, concentric_counts, strand_of
from support import reference

SEVERAL_LAYERS = BorderLine(450e6, 263e6)


def reference_strand(name):
    given = reference("vibration")["inputs"][name]
    strand = strand_of([Layer(*layer) for layer in given["layers"]], given["D"], given["m"])
    return given, strand._replace(slip_curvature_per_newton=given["c0"] / given["rts"])


@pytest.mark.parametrize("name", ["drake", "bersfort"])
def test_bending_stiffness(name):
    given, strand = reference_strand(name)
    assert (strand.least_stiffness, strand.greatest_stiffness) == pytest.approx(
        (given["EImin"], given["EImax"]), rel=1e-5
    )


@pytest.mark.parametrize(
    ("row", "turbulence", "calibration"),
    [("Iv0.08", 0.08, 8.5 / 22), ("Iv0.15", 0.15, 8.5 / 22), ("Iv0.3", 0.3, 8.5 / 22), ("Iv0.15_r1", 0.15, 1)],
)
def test_undamped_lives_of_drake(row, turbulence, calibration):
    given, strand = reference_strand("drake")
    expected = reference("vibration")["computed"]["drake_life"]
    tension = given["rts"] * np.array([[0.15], [0.20], [0.25], [0.30]])
    life, stress = fatigue_life(tension, strand, turbulence, uniform_rose_shares(5, 2), SEVERAL_LAYERS, calibration)
    assert life == pytest.approx(expected[f"ebm_none_{row}"], rel=0.005)
    if turbulence == 0.15:
        assert stress / 1e6 == pytest.approx(expected["ebm_none_Iv0.15_peak_MPa"], rel=1e-4)


def test_a_uniform_rose_of_shape_2_is_an_error_function():
    assert uniform_rose_shares(5, 2) == pytest.approx(np.diff(erf(SPEED_EDGES / 5)), rel=2e-3)


def test_the_amplitude_balances_the_powers(random):
    strand = strand_of([Layer(1, 3e-3, 207e9, 0), Layer(6, 3e-3, 207e9, 21), Layer(12, 3e-3, 68e9, 12)], 0.015, 0.62)
    for frequency, tension in random.uniform([3, 2e3], [120, 3e4], (30, 2)):

        def surplus(amplitude, frequency=frequency, tension=tension):
            gain = balance.wind_power(amplitude, frequency, 0.015, 0.1)
            return gain - balance.self_damping_power(amplitude, frequency, tension, strand)

        expected = brentq(surplus, 1e-10, 0.018, xtol=1e-16)
        assert balance.antinode_amplitude(frequency, tension, strand, 0.1) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("wires", "core", "layers"),
    [(26, 7, [10, 16]), (54, 7, [12, 18, 24]), (45, 7, [9, 15, 21]), (6, 1, [6]), (12, 7, [12]), (16, 19, [16]),
     (37, 0, [1, 6, 12, 18]), (84, 19, [12, 18, 24, 30]), (72, 7, [9, 15, 21, 27]), (36, 1, [6, 12, 18])],
)  # fmt: skip
def test_layers_of_standard_strandings(wires, core, layers):
    assert concentric_counts(wires, core) == layers
