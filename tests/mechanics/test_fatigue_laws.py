import numpy as np
import pytest
from scipy.integrate import quad
from vibration_support import SEVERAL_LAYERS

from spanwise.mechanics.vibration import fatigue_laws as laws
from support import reference

ALLOY = laws.StrainLife(70e9, 1000e6, -0.12, 0.2, -0.6)


def test_the_safe_border_line():
    expected = reference("vibration")["computed"]["sbl"]
    stress = 1e6 * np.array(expected["MPa"])
    assert laws.cycles_to_failure(SEVERAL_LAYERS, stress) == pytest.approx(expected["N"], rel=1e-5)
    assert SEVERAL_LAYERS.knee / 1e6 == pytest.approx(expected["knee_MPa"], rel=1e-5)
    damage = laws.rayleigh_damage(SEVERAL_LAYERS, stress)
    assert damage == pytest.approx(expected["rayleigh_damage_per_cycle_if_rms"], rel=1e-5, abs=0)


@pytest.mark.parametrize(
    "law", [SEVERAL_LAYERS, laws.Basquin(20e6, 1e7, -0.15), laws.NotchStrain(ALLOY, 4, "smith_watson_topper")]
)
@pytest.mark.parametrize("rms", [2e6, 8e6])
def test_rayleigh_damage_against_quadrature(law, rms):
    def density(ratio):
        return ratio * np.exp(-(ratio**2) / 2) / laws.cycles_to_failure(law, ratio * rms, 50e6)

    expected = quad(density, 1e-6, 14, epsabs=0, epsrel=1e-6)[0]
    assert laws.rayleigh_damage(law, rms, 50e6) == pytest.approx(expected, rel=1e-3, abs=0)


def test_mean_stress_rules_by_hand():
    assert laws.goodman(30, 40, 160) == pytest.approx(40)
    assert laws.gerber(30, 40, 160) == pytest.approx(32)
    assert laws.soderberg(30, 40, 100) == pytest.approx(50)
    assert laws.goodman(30, 200, 160) == np.inf


def test_basquin_by_hand():
    assert laws.basquin_cycles(40, 20, 1e7, -0.2) == pytest.approx(1e7 / 32)
    corrected = laws.Basquin(20e6, 1e7, -0.2, "goodman", 160e6)
    assert laws.cycles_to_failure(corrected, 30e6, 40e6) == pytest.approx(1e7 / 32)
    assert laws.cycles_to_failure(corrected, 1e6, 170e6) == 1


def test_strain_life_laws_invert_their_formulas():
    reversals = np.geomspace(10, 1e14, 30)
    stress = 1000e6 * reversals**-0.12
    strain = stress / 70e9 + 0.2 * reversals**-0.6
    assert laws.coffin_manson_cycles(strain, ALLOY) == pytest.approx(reversals / 2, rel=1e-8)
    # With no mean stress the two laws are one.
    assert laws.smith_watson_topper_cycles(stress, strain, ALLOY) == pytest.approx(reversals / 2, rel=1e-8)
    assert (laws.smith_watson_topper_cycles(stress + 50e6, strain, ALLOY) < reversals / 2).all()


def test_neuber_lies_on_the_hyperbola_and_on_the_cyclic_curve():
    nominal = np.geomspace(1e6, 400e6, 20)
    stress, strain = laws.neuber(nominal, 3, ALLOY)
    assert stress * strain == pytest.approx((3 * nominal) ** 2 / 70e9)
    hardening = 0.12 / 0.6
    assert strain == pytest.approx(stress / 70e9 + (stress / (1000e6 / 0.2**hardening)) ** (1 / hardening))
    assert stress[0] == pytest.approx(3e6)
    assert stress[-1] < 0.6 * 1200e6
