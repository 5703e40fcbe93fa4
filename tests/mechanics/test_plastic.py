"""Against OTLS Models, on the published curves of Drake."""

from dataclasses import replace

import numpy as np
import pytest

from spanwise.errors import SpanwiseError
from spanwise.mechanics.loads.weather import Weather, unit_load
from spanwise.mechanics.wires.catenary import Catenary, swing
from spanwise.mechanics.wires.change_of_state import change_of_state, level_tension, unstressed_length
from spanwise.mechanics.wires.elongation import temperature_at
from spanwise.mechanics.wires.multi_span import Line, SpanLoads, StrungSections
from spanwise.mechanics.wires.plastic import Component, Curve, PlasticElongation, knee_point, length_before_stretch
from support import reference


def law_of(cable):
    area = cable["area_m2"]

    def component(given):
        curves = (
            Curve.of(area * np.array(given[f"{name}_Pa"]), area * given[f"{name}_limit_Pa"])
            for name in ("load_strain", "creep")
        )
        moduli = area * given["tension_modulus_Pa"], area * given["compression_modulus_Pa"]
        return Component.of(*curves, moduli[0], given["expansion_per_K"], moduli[1])

    return PlasticElongation(component(cable["core"]), component(cable["shell"]), cable["reference_temperature_C"])


class Span:
    """One of the reference's set-ups, with its law in each condition."""

    def __init__(self, cable, setup):
        self.cable, self.span, self.rise, new = cable, setup["span_m"], setup["rise_m"], law_of(cable)
        self.laws, given = {"initial": new}, setup["constraint"]
        line, bare = Line.of([self.span], [self.rise]), self.loads(given["weather"])
        as_new = StrungSections.of(line, given["horizontal_tension_N"], bare, new)

        def length_for_tension(length):
            self.strung = replace(as_new, length=np.r_[length, 1.0])
            for name, law, stretch in (("creep", new.creeping(), new.after_creep), ("load", new, new.after_load)):
                loads = self.loads(setup[f"{name}_weather"])
                tension = self.strung.solve(loads, law).average_tension[0]
                self.laws[f"after_{name}"] = stretch(tension, loads.temperature)
            return StrungSections.of(line, given["horizontal_tension_N"], bare, self.laws[given["condition"]]).length[0]

        length_for_tension(length_before_stretch(length_for_tension, as_new.length[0]))

    def loads(self, given):
        weather = Weather(given["temperature_C"], given["wind_Pa"], given["ice_m"], given["ice_unit_weight_N_per_m3"])
        return SpanLoads(
            weather.temperature, *unit_load(self.cable["diameter_m"], self.cable["weight_N_per_m"], weather)
        )

    def tension(self, state):
        """In the swung plane, as the reference gives it."""
        loads, law = self.loads(state["weather"]), self.laws[state["condition"]]
        if self.rise == 0:
            load = np.hypot(loads.vertical, loads.transverse)
            return level_tension(self.span, self.strung.length[0], load, loads.temperature, law)
        along = self.strung.solve(loads, law).tension[0]
        return along * swing(self.span, self.rise, loads.vertical, loads.transverse)[0] / self.span


@pytest.fixture
def drake():
    return law_of(reference("plastic-elongation")["cable"])


def test_the_published_tensions():
    given = reference("plastic-elongation")
    span = Span(given["cable"], given["setup"])
    for state in given["line_cable_reloader"]["cases"]:
        assert span.tension(state) == pytest.approx(state["horizontal_tension_N"], rel=1e-3)


def test_the_published_loads_of_core_and_shell(drake):
    given = reference("plastic-elongation")["cable_load_at_strain"]
    for case in given["cases"]:
        stretch = drake.after_creep if case["stretch"]["polynomial"] == "creep" else drake.after_load
        law = stretch(case["stretch"]["load_N"], case["stretch"]["temperature_C"])
        loads = law.component_loads(given["strain"], given["temperature_C"])
        assert loads == pytest.approx((case["core_N"], case["shell_N"]), rel=1e-3)


def test_the_published_loads_of_a_stretched_shell(drake):
    given = reference("plastic-elongation")["shell_load_at_strain"]
    alone = PlasticElongation(Component.absent(), drake.shell, drake.reference_temperature)
    for case in given["cases"]:
        stretch = alone.after_creep if case["stretch"]["polynomial"] == "creep" else alone.after_load
        law = stretch(case["stretch"]["load_N"], case["stretch"]["temperature_C"])
        loads = law.load(np.array(given["strains"]), given["temperature_C"])[0]
        assert loads == pytest.approx(case["shell_N"], rel=1e-3, abs=given["tolerance_N"])


@pytest.mark.parametrize("index", range(6))
def test_the_grid_and_its_knee_points(index):
    grid = reference("plastic-elongation-grid")
    section = grid["sections"][index]
    span = Span(grid["cable"], section["setup"])
    for state in (state for state in section["states"] if "doubtful" not in state):
        assert span.tension(state) == pytest.approx(state["horizontal_tension_N"], rel=3e-3)
    for knee in (knee for knee in section["knee_points"] if "doubtful" not in knee and span.rise == 0):
        weight, law = grid["cable"]["weight_N_per_m"], span.laws[knee["condition"]]
        temperature, tension = knee_point(span.span, span.strung.length[0], weight, law)
        assert temperature == pytest.approx(knee["temperature_C"], abs=0.5)
        assert tension == pytest.approx(knee["horizontal_tension_N"], rel=3e-3)


def test_any_change_of_state_returns(drake, random):
    count = 20_000
    span, tension = random.uniform(20, 1000, count), random.uniform(12_000, 45_000, count)
    law = drake.after_load(random.uniform(20_000, 90_000, count), -10.0)
    load, temperature = random.uniform(16, 80, count), random.uniform(-50, 250, count)
    there = change_of_state(span, tension, (16.0, load), (15.0, temperature), law)
    assert change_of_state(span, there, (load, 16.0), (temperature, 15.0), law) == pytest.approx(tension, rel=1e-6)
    wire = Catenary(span, 0.0, there, load)
    strain = wire.length / unstressed_length(Catenary(span, 0.0, tension, 16.0), 15.0, law) - 1
    assert temperature_at(law, strain, wire.average_tension) == pytest.approx(temperature, abs=0.01)


@pytest.mark.parametrize("coefficients", [[0, 1e5, -3e5, 0, 0], [0, -1e5, 0, 0, 0], [9e4, 1e4, 0, 0, 0]])
def test_a_polynomial_that_does_not_rise_from_nothing_is_refused(coefficients):
    with pytest.raises(SpanwiseError, match="does not rise"):
        Curve.of(coefficients)
