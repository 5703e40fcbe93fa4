import numpy as np
import pytest
from scipy.optimize import brentq
from vibration_support import SMALL, reference_strand

from spanwise.mechanics.vibration import clamp
from spanwise.mechanics.vibration import energy_balance as balance
from spanwise.mechanics.vibration.stranding import PowerLaw, concentric_counts
from support import reference


@pytest.mark.parametrize("name", ["drake", "bersfort"])
def test_constants_of_the_reference_conductors(name):
    given, strand = reference_strand(name)
    tension = 0.2 * given["rts"]
    assert {
        "EImin": strand.least_stiffness,
        "EImax": strand.greatest_stiffness,
        "K_ms": balance.power_law_damping(1, 1, 1, balance.micro_slip_law(strand)),
        "K_fy": clamp.clamp_stress(1, 1, strand),
        "K_ps_at_20pct_rts": clamp.poffenberger_swart_stress(1, tension, strand),
        "v_20Hz_at_20pct_rts": clamp.bending_amplitude_ratio(20, tension, strand),
    } == pytest.approx(reference("vibration")["computed"]["conductors"][name], rel=1e-5)


@pytest.mark.parametrize(
    ("law", "exponents"),
    [("foti", None), ("pdm", (2.43, 5.5, 2)), ("noiseux1991", (2.44, 5.63, 2.76)), ("kraus", (2.47, 5.38, 2.80))],
)
def test_amplitudes_of_dohl(law, exponents):
    """RTE's pallas-dohl: Bersfort at 36 kN, with CIGRE's wind power. Its power laws take Lilien's constant."""
    strand, expected = reference_strand("bersfort")[1], reference("vibration")["dohl"]["bersfort_ebm"]
    if exponents:
        strand = strand._replace(power_law=PowerLaw(35.6 / np.sqrt(2.375 * 180), *exponents))
    amplitude = balance.antinode_amplitude(np.array(expected["f"]), 36e3, strand, 0, curve=balance.CIGRE)
    assert amplitude / strand.diameter == pytest.approx(expected[f"{law}_A_over_D"], rel=1e-3)


@pytest.mark.parametrize("turbulence", [0, 0.15])
def test_bersfort_by_kiesslings_wind_power(turbulence):
    strand, expected = reference_strand("bersfort")[1], reference("vibration")["computed"]["bersfort_ebm"]
    frequency = balance.shedding_frequency(np.array(expected["U"]), strand.diameter)
    amplitude = balance.antinode_amplitude(frequency, 36e3, strand, turbulence)
    expected = expected[f"kiessling_Iv{turbulence}"]
    assert amplitude / strand.diameter == pytest.approx(expected["A_over_D"], rel=1e-3)
    assert clamp.clamp_stress(amplitude, frequency, strand) / 1e6 == pytest.approx(expected["stress_MPa"], rel=1e-3)


def test_the_amplitude_balances_the_powers(random):
    for frequency, tension in random.uniform([3, 2e3], [120, 3e4], (30, 2)):

        def surplus(amplitude, frequency=frequency, tension=tension):
            gain = balance.wind_power(amplitude, frequency, 0.015, 0.1)
            return gain - balance.self_damping_power(amplitude, frequency, tension, SMALL)

        expected = brentq(surplus, 1e-10, 0.018, xtol=1e-16)
        assert balance.antinode_amplitude(frequency, tension, SMALL, 0.1) == pytest.approx(expected, rel=1e-7)


def test_micro_slip_is_the_limit_of_the_full_law():
    small = balance.power_law_damping(1e-7, 20, 8e3, balance.micro_slip_law(SMALL))
    assert balance.self_damping_power(1e-7, 20, 8e3, SMALL) == pytest.approx(small, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("wires", "core", "layers"),
    [(26, 7, [10, 16]), (54, 7, [12, 18, 24]), (45, 7, [9, 15, 21]), (6, 1, [6]), (12, 7, [12]), (16, 19, [16]),
     (37, 0, [1, 6, 12, 18]), (84, 19, [12, 18, 24, 30]), (72, 7, [9, 15, 21, 27]), (36, 1, [6, 12, 18])],
)  # fmt: skip
def test_layers_of_standard_strandings(wires, core, layers):
    assert concentric_counts(wires, core) == layers
