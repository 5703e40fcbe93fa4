import numpy as np
import pytest
from scipy.optimize import brentq

from spanwise import data
from spanwise.errors import SpanwiseError
from spanwise.mechanics.loads.weather import Weather
from spanwise.mechanics.wires.annealing import Alloy, remaining_strength
from spanwise.mechanics.wires.catenary import Catenary
from spanwise.mechanics.wires.change_of_state import change_of_state
from spanwise.mechanics.wires.elongation import LinearElongation
from spanwise.mechanics.wires.extra_loads import ExtraLoads, PointLoads, StrainSet
from spanwise.mechanics.wires.point_loads import added_shear_integral, tension_with_point_loads
from spanwise.mechanics.wires.strain_sets import sag_with_sets, tension_with_sets

LAW = LinearElongation(3.46e7, 18.9e-6)


@pytest.mark.parametrize(
    ("rigid", "ice", "tension", "sag"),
    [(True, 0, 6007, 1.64), (True, 10, 9123, 1.54), (False, 0, 6005, 1.65), (False, 10, 9099, 1.55)],
)
def test_kiessling_example_4(rigid, ice, tension, sag):
    """ACSR 564/72 on 50 m between 5 m sets, at 40 °C and iced. The flexible sags mend a sign in the book."""
    weight, law = 2.116 * 9.81, LinearElongation(68e3 * 635.5, 19.4e-6)
    temperature, sets = (-5, 200 * 9.81) if ice else (40, 150 * 9.81)
    ours = tension_with_sets(
        50, 6355, (weight, weight + ice), (10, temperature), law, 5, (150 * 9.81, sets), rigid=rigid
    )
    assert ours == pytest.approx(tension, abs=1)
    assert sag_with_sets(50, ours, weight + ice, 5, sets, rigid=rigid) == pytest.approx(sag, abs=0.006)


def test_one_load_at_mid_span_has_the_closed_form():
    assert added_shear_integral(300, 16, 150, 800) == pytest.approx(800**2 * 300 / 4 + 800 * 16 * 300**2 / 4)


@pytest.mark.parametrize("rigid", [True, False])
def test_closed_forms_agree_with_a_beam_integrated_step_by_step(rigid):
    span, weight, step = 120.0, 16.0, 1e-3
    extras = ExtraLoads(
        span, 0.0, PointLoads(3, 20.0, 25.0), (StrainSet(4.0, 900.0, rigid), StrainSet(2.5, 500.0, rigid))
    )
    x = np.arange(step / 2, span, step)
    load = np.where((x < 4) | (x > 117.5), 0, weight) * step
    load[[20_000, 45_000, 70_000]] += 200
    if rigid:
        load[[4000, 117_500]] += [450, 250]
    else:
        load += (900 / 4 * (x < 4) + 500 / 2.5 * (x > 117.5)) * step
    shear = (load * (1 - x / span)).sum() - np.cumsum(load) + load / 2
    own = weight**2 * span**3 / 12
    assert extras.shear_integral(weight, 200) == pytest.approx((shear**2).sum() * step - own, rel=2e-4)
    moment = np.cumsum(shear) * step - weight * x * (span - x) / 2
    assert extras.moment(x, weight, 200)[4000:117_500] == pytest.approx(moment[4000:117_500], abs=1)


def test_a_point_load_against_two_exact_catenaries():
    def unstressed(tension, load):
        depth = brentq(lambda drop: -Catenary(150, -drop, tension, 16).support_forces[1] - load / 2, 0, 30)
        half = Catenary(150, -depth, tension, 16)
        return 2 * half.length / (1 + LAW.strain(half.average_tension, 15)[0])

    exact = brentq(lambda tension: unstressed(tension, 1500) - unstressed(25_000, 0), 25_000, 50_000)
    assert tension_with_point_loads(300, 25_000, (16, 16), (15, 15), LAW, 150, 1500) == pytest.approx(exact, rel=2e-3)


def test_a_point_load_tending_to_zero_gives_the_bare_span(random):
    span, places = random.uniform(50, 800, 500), random.uniform(0, 50, (500, 3))
    states = span, 25_000, (16, 30), (15, -5), LAW
    assert tension_with_point_loads(*states, places, 1e-6) == pytest.approx(change_of_state(*states), rel=1e-8)


def test_a_support_that_yields_acts_like_heat():
    yielded = change_of_state(300, 25_000, (16, 16), (15, 15), LAW, span_change=-300 * 18.9e-6 * 20)
    assert yielded == pytest.approx(change_of_state(300, 25_000, (16, 16), (15, 35), LAW), rel=1e-3)


@pytest.mark.parametrize(
    ("temperature", "hours", "percent"), [(90, 1e5, 100), (100, 1e4, 97.3), (125, 1000, 88.8), (150, 100, 84.8)]
)
def test_harvey_for_the_strands_of_drake(temperature, hours, percent):
    alloy = Alloy(**data.constants("wires")["annealing"]["1350"])
    whole = remaining_strength(alloy, 4.442e-3, [(temperature, hours)])
    assert 100 * whole == pytest.approx(percent, abs=0.06)
    assert remaining_strength(alloy, 4.442e-3, [(temperature, hours / 4)] * 4) == pytest.approx(whole)


@pytest.mark.parametrize(("ice", "words"), [(-0.01, "negative"), (12.7, "another unit")])
def test_impossible_ice_is_refused(ice, words):
    with pytest.raises(SpanwiseError, match=words):
        Weather(0, ice_thickness=np.array([0, ice]))
