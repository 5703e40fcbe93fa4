from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import erf
from vibration_support import GENERIC, SMALL, STOCKBRIDGE, reference_drake, reference_strand, spans_of

from spanwise.mechanics.vibration.cure import curing_dampers, curing_tension
from spanwise.mechanics.vibration.dampers import MeasuredDamper
from spanwise.mechanics.vibration.energy_balance import CIGRE
from spanwise.mechanics.vibration.life import AmplitudeTable, Season, fatigue_lives
from spanwise.mechanics.vibration.lookup import SPEED_EDGES
from spanwise.mechanics.vibration.stranding import PowerLaw
from spanwise.mechanics.vibration.wind import UNIFORM_WIND, Sector, WindSite, rose_shares, uniform_rose_shares, wind_of
from support import reference

WEIGHT = 9.80665 * SMALL.mass
MEASURED = MeasuredDamper(np.array([8.0, 20, 60, 100]), np.array([20 + 60j, 90 + 10j, 70 - 40j, 30 + 20j]))


@pytest.mark.parametrize("direct", [True, False])
@pytest.mark.parametrize("turbulence", [0.08, 0.15, 0.3])
@pytest.mark.parametrize("damper", ["none", "generic", "heavy", "light"])
def test_lives_of_drake(damper, turbulence, direct):
    expected = reference("vibration")["computed"]["drake_life"]
    lives = fatigue_lives(reference_drake(damper, turbulence=turbulence), direct)
    tolerance = 0.005 if direct else 0.02
    assert lives.years == pytest.approx(expected[f"ebm_{damper}_Iv{turbulence}"], rel=tolerance)
    assert lives.undamped_years == pytest.approx(expected[f"ebm_none_Iv{turbulence}"], rel=tolerance)
    if turbulence == 0.15:
        assert lives.max_stress / 1e6 == pytest.approx(expected[f"ebm_{damper}_Iv0.15_peak_MPa"], rel=tolerance / 5)


def test_lives_of_drake_with_no_calibration():
    expected = reference("vibration")["computed"]["drake_life"]["ebm_none_Iv0.15_r1"]
    assert fatigue_lives(reference_drake("none", calibration=1)).years == pytest.approx(expected, rel=0.005)


def test_a_uniform_rose_of_shape_2_is_an_error_function():
    expected = np.diff(erf(SPEED_EDGES / 5))
    assert uniform_rose_shares(5, 2) == pytest.approx(expected, rel=2e-3)
    sectors = [Sector(np.radians(30 * index), np.radians(30), 1 / 12, 5, 2) for index in range(12)]
    assert rose_shares(sectors, 1.0, 0.3) == pytest.approx(expected, rel=0.01)


def test_a_sector_against_quadrature():
    def exceeded(speed):
        return quad(lambda angle: np.exp(-((speed / (1.2 * 4 * np.sin(angle - 0.2))) ** 1.7)), 0.7, 1.3)[0] / 0.6

    expected = -np.diff([exceeded(speed) for speed in SPEED_EDGES])
    assert rose_shares([Sector(1.0, 0.6, 1, 4, 1.7)], 1.2, 0.2) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(("angle", "ratio"), [(90, 2.6), (20, 0.45)])
def test_all_the_wind_from_one_direction(angle, ratio):
    spans = reference_drake("none").take(slice(1, 2))
    one_way = replace(spans, seasons=(Season(1, wind_of((Sector(np.radians(angle), 0, 1, 5, 2),))),))
    assert fatigue_lives(one_way).years / fatigue_lives(spans).years == pytest.approx(ratio, rel=0.02)


def assorted(random, count, strand=SMALL, **others):
    def spread(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high), count))

    site = {"scale": spread(0.5, 30), "shape": spread(0.8, 6), "speed_ratio": spread(0.7, 2)}
    site["bearing"] = random.uniform(0, 2 * np.pi, count)
    return spans_of(strand, WEIGHT * spread(200, 9000), spread(10, 2500), **site | others)


def table_error(spans):
    tabled, direct = fatigue_lives(spans), fatigue_lives(spans, direct=True)
    return np.abs(np.array(tabled[:3]) / np.array(direct[:3]) - 1).max()


@pytest.mark.parametrize("turbulence", [0.08, 0.3])
@pytest.mark.parametrize(("damper", "count"), [(GENERIC, 1), (STOCKBRIDGE, 1), (STOCKBRIDGE, 4), (MEASURED, 2)])
def test_tables_are_within_two_percent_of_the_direct_solution(random, damper, count, turbulence):
    assert table_error(assorted(random, 1500, damper=damper, dampers=count, turbulence=turbulence)) < 0.02


def test_tables_hold_for_a_power_law_and_the_other_wind_curve(random):
    strand = SMALL._replace(power_law=PowerLaw(2.0, 2.44, 5.63, 2.76))
    assert table_error(assorted(random, 500, strand, damper=STOCKBRIDGE)) < 0.02
    assert table_error(assorted(random, 500, damper=GENERIC, curve=CIGRE)) < 0.02


@pytest.mark.parametrize("own_law", [True, False])
@pytest.mark.parametrize(("sectors", "width"), [(12, 30), (36, 10), (8, 0), (2, 30), (1, 30), (1, 0)])
def test_tables_hold_for_roses(random, sectors, width, own_law):
    laws = random.uniform([1, 1.2], [9, 4], (sectors, 2)) * own_law
    parts = zip(np.arange(sectors) * 2 * np.pi / sectors, random.dirichlet(np.ones(sectors)), laws, strict=True)
    rose = tuple(Sector(direction, np.radians(width), share, *law) for direction, share, law in parts)
    shapes = random.choice([1.5, 2, 3.5, 2.03], 400)
    assert table_error(assorted(random, 400, damper=GENERIC, shape=shapes, seasons=(Season(1, wind_of(rose)),))) < 0.02


def test_a_span_outside_the_tables_is_solved_directly():
    spans = spans_of(SMALL, WEIGHT * np.array([100, 1500, 12_000]), scale=np.array([0.6, 5, 25]), damper=GENERIC)
    amplitudes = AmplitudeTable(SMALL, 0.15, spans.curve)(spans.tension, 0.0)
    shares = UNIFORM_WIND.look_up(WindSite(*spans.site.T))
    assert list(np.isnan(amplitudes[:, 0])) == list(np.isnan(shares[:, 0])) == [True, False, True]
    tabled, direct = fatigue_lives(spans).years, fatigue_lives(spans, direct=True).years
    assert list(np.isclose(tabled, direct, rtol=1e-5, atol=0)) == [True, False, True]


def test_a_life_does_not_depend_on_the_spans_beside_it(random):
    spans = assorted(random, 600, damper=STOCKBRIDGE)
    together = fatigue_lives(spans).years
    for index in range(0, 600, 40):
        assert fatigue_lives(spans.take(slice(index, index + 1))).years == pytest.approx(together[index], rel=1e-12)


@pytest.mark.parametrize("direct", [True, False])
def test_an_undamped_life_never_rises_with_tension(random, direct):
    for scale, shape, turbulence in random.uniform([1, 1, 0.05], [12, 4, 0.35], (8, 3)):
        tension = WEIGHT * np.geomspace(150, 9000, 300)
        spans = spans_of(SMALL, tension, scale=scale, shape=shape, turbulence=turbulence)
        assert (np.diff(fatigue_lives(spans, direct).years) <= 0).all()


def test_damage_adds_over_seasons():
    cold, warm = fatigue_lives(spans_of(SMALL, [12e3, 9e3])).years
    both = spans_of(SMALL, 10e3, seasons=(Season(0.3), Season(0.7)), tension_ratios=np.array([[1.2, 0.9]]))
    assert 1 / fatigue_lives(both).years == pytest.approx(0.3 / cold + 0.7 / warm)


@pytest.mark.parametrize(("turbulence", "constant"), [(0.08, 1208), (0.15, 1326), (0.22, 1431), (0.30, 1534)])
def test_the_tension_that_gives_drake_fifty_years(turbulence, constant):
    strand = reference_strand("drake")[1]
    tension = curing_tension(spans_of(strand, [30e3, 45e3], turbulence=turbulence), 50, 1e13)
    assert tension / (9.80665 * strand.mass) == pytest.approx(constant, rel=0.008)


@pytest.mark.parametrize("damper", [GENERIC, STOCKBRIDGE, MEASURED])
def test_cures_reach_the_target_by_the_direct_solution(random, damper):
    spans = spans_of(
        SMALL, WEIGHT * random.uniform(1500, 4000, 150), random.uniform(100, 1500, 150), damper, turbulence=0.08
    )
    spans = spans.take(fatigue_lives(spans).years < 200)
    assert (fatigue_lives(replace(spans, tension=curing_tension(spans, 200, 1e12)), direct=True).years >= 200).all()
    count, position = curing_dampers(spans, 200)
    assert np.isfinite(count).any()
    for number in np.unique(count[np.isfinite(count)]).astype(int):
        cured = replace(spans, dampers=number, position=position).take(count == number)
        assert (fatigue_lives(cured, direct=True).years >= 200).all()
        assert (fatigue_lives(replace(cured, dampers=number - 1)).years < 1.05 * 200).all()


def test_a_target_beyond_reach_has_no_cure():
    spans = spans_of(SMALL, 30e3)
    assert np.isnan([curing_tension(spans, 1e15, 1e12), *curing_dampers(spans, 1e15)]).all()
