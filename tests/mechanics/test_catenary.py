import numpy as np
import pytest
from scipy.integrate import quad, quad_vec

from spanwise.mechanics.loads.weather import Weather, unit_load
from spanwise.mechanics.wires import parabola
from spanwise.mechanics.wires.catenary import Catenary, swing, swing_angle
from support import reference


def test_kiessling_example_1_wind_swings_the_sag():
    weight, wind = 1.98, 1.5  # kgf/m, at 2000 kgf
    slant = parabola.sag(150, 2000, np.hypot(weight, wind))
    assert slant == pytest.approx(3.49, abs=0.005)
    assert slant * np.cos(swing_angle(weight, wind)) == pytest.approx(2.78, abs=0.005)
    assert Catenary(150, 0, 2000, np.hypot(weight, wind)).sag == pytest.approx(3.49, abs=0.01)


def test_kiessling_example_2_low_point_between_unequal_supports():
    distance, depth = parabola.low_point(600, -15, 3520, 2.925)
    assert distance == pytest.approx(330.1, abs=0.05)
    assert depth == pytest.approx(45.27, abs=0.005)
    exact = Catenary(600, -15, 3520, 2.925)
    assert exact.low_point == pytest.approx(330.1, rel=2e-3)
    assert exact.complementary_span == pytest.approx(2 * exact.low_point)


def point_of_wire(start_pull, load, arc):
    """A flexible wire runs along its tension, which changes by its load."""
    return quad_vec(lambda s: (start_pull - load * s) / np.linalg.norm(start_pull - load * s), 0, arc)[0]


def test_catenaries_of_otls():
    content = reference("catenary")
    tolerance = content["tolerances"]
    for case in content["catenaries"]:
        loads = case["vertical_N_per_m"], case["transverse_N_per_m"]
        curve = Catenary(*swing(case["span_m"], case["rise_m"], *loads), case["horizontal_tension_N"], np.hypot(*loads))
        chord = np.array([case["span_m"], 0, case["rise_m"]])
        up = np.array([0, -loads[1], loads[0]]) / np.hypot(*loads)
        along, middle = (chord - curve.rise * up) / curve.span, curve.distance_at_arc(0.5)
        ours = {
            "length_m": (curve.length, "length_or_sag_m"),
            "sag_m": (curve.sag, "length_or_sag_m"),
            "sag_at_quarter_m": (curve.sag_at(curve.distance_at_arc(0.25)), "length_or_sag_m"),
            "slack_m": (curve.slack, "length_or_sag_m"),
            "max_tension_N": (curve.max_tension, "tension_N"),
            "average_tension_N": (curve.average_tension, "tension_N"),
            "mid_point_m": (middle * along + curve.height(middle) * up, "point_m"),
            "start_tension_N": (curve.tension * along - curve.support_forces[0] * up, "tension_N"),
            "swing_deg": (np.degrees(swing_angle(*loads)), "swing_deg"),
        }
        for name, expected in case["expected"].items():
            value, kind = ours[name]
            if name == "mid_point_m" and case["rise_m"] and loads[1]:
                # OTLS puts this point further from the support than half the wire is long. Integrate the wire instead.
                assert np.linalg.norm(expected) > curve.length / 2
                pull, load = ours["start_tension_N"][0], -curve.unit_load * up
                assert point_of_wire(pull, load, curve.length) == pytest.approx(chord)
                expected = point_of_wire(pull, load, curve.length / 2)
            assert value == pytest.approx(np.array(expected), abs=tolerance[kind]), (name, case)


def test_unit_loads_of_otls():
    content = reference("catenary")
    wire = content["unit_loads"]
    for case in wire["cases"]:
        given = case["weather"]
        weather = Weather(0, given["wind_Pa"], given["ice_m"], given["ice_unit_weight_N_per_m3"])
        expected = case["vertical_N_per_m"], case["transverse_N_per_m"]
        ours = unit_load(wire["diameter_m"], wire["weight_N_per_m"], weather)
        assert ours == pytest.approx(expected, abs=content["tolerances"]["unit_load_N_per_m"])


def test_closed_forms_agree_with_quadrature(random):
    for span, slope, constant in random.uniform([20, -0.9, 300], [900, 0.9, 3000], (20, 3)):
        curve = Catenary(span, slope * span, 10 * constant, 10)

        def stretch(x, power, curve=curve):
            return np.cosh((x - curve.low_point) / curve.constant) ** power

        assert curve.height(span) == pytest.approx(curve.rise)
        assert curve.length == pytest.approx(quad(stretch, 0, span, 1)[0])
        assert curve.average_tension == pytest.approx(curve.tension * quad(stretch, 0, span, 2)[0] / curve.length)
        assert sum(curve.support_forces) == pytest.approx(10 * curve.length)
        assert curve.sag == pytest.approx(curve.sag_at(np.linspace(0, span, 4001)).max(), rel=1e-6)


def test_the_parabolas_slack_is_that_of_a_taut_catenary():
    assert parabola.slack(200, 30_000, 10) == pytest.approx(Catenary(200, 0, 30_000, 10).slack, rel=1e-3)
