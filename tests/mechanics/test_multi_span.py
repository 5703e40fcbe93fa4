from dataclasses import replace

import numpy as np
import pytest

from spanwise.mechanics.loads.weather import Weather, unit_load
from spanwise.mechanics.quantities import FOOT, POUND_FORCE
from spanwise.mechanics.wires.arrays import take
from spanwise.mechanics.wires.change_of_state import change_of_state
from spanwise.mechanics.wires.elongation import LinearElongation
from spanwise.mechanics.wires.multi_span import Line, SpanLoads, StrungSections
from spanwise.mechanics.wires.ruling_span import ruling_span
from spanwise.mechanics.wires.unbalanced import broken_wire, unbalanced_ice
from support import reference

LAW, BARE = LinearElongation(3.46e7, 18.9e-6), SpanLoads(15.0, 16.0)


def law_of(cable):
    return LinearElongation(cable["young_modulus_Pa"] * cable["area_m2"], cable["expansion_per_K"])


def loads_of(cable, state, ice):
    weather = Weather(state["temperature_C"], state["wind_Pa"], ice, 6000.0)
    return SpanLoads(weather.temperature, *unit_load(cable["diameter_m"], cable["weight_N_per_m"], weather))


@pytest.mark.parametrize("index", [0, 1])
def test_tensions_and_sags_of_mechaphlowers(index):
    section = reference("multi-span")["sections"][index]
    cable, string = section["cable"], section["suspension_string"]
    law, weight = law_of(cable), cable["weight_N_per_m"]
    rises = np.diff(section["attachment_altitude_m"])
    line = Line.of(section["spans_m"], rises, 0, string["length_m"], 9.81 * string["mass_kg"])
    bare = SpanLoads(section["sagging_temperature_C"], weight)
    strung = StrungSections.of(line, section["sagging_parameter_m"] * weight, bare, law)
    for state in section["states"]:
        solved, expected = strung.solve(loads_of(cable, state, np.r_[state["ice_m"], 0]), law), state["expected"]
        tolerance = 5e-3 if state["wind_Pa"] else 1e-3
        assert solved.catenary.tension[:-1] == pytest.approx(expected["horizontal_tension_N"], rel=tolerance)
        assert solved.catenary.sag[:-1] == pytest.approx(expected["sag_m"], abs=0.02)


@pytest.mark.parametrize("index", range(11))
def test_clamp_offsets_of_mechaphlowers_at_line_angles(index):
    given = reference("multi-span-angles")
    cable, case = given["cable"], given["cases"][index]
    law, weight = law_of(cable), cable["weight_N_per_m"]
    turn, lengths = np.array(case["line_angle_rad"]), np.array(case["string_length_m"], dtype=float)
    facing = np.cumsum(turn) - turn / 2
    steps = np.array(case["spans_m"]) * np.exp(1j * np.cumsum(turn)[:-1])
    plan = np.r_[0, np.cumsum(steps)] + 1j * np.exp(1j * facing) * case["crossarm_length_m"]
    pivots = np.stack([plan.real, plan.imag, case["attachment_altitude_m"] + lengths * [0, 1, 1, 0]])
    hung = 9.81 * (np.array(case["string_mass_kg"]) / 2 + case["counterweight_kg"]) / case["bundle_number"]
    bare, offset = SpanLoads(case["sagging_temperature_C"], weight), np.zeros((3, 4))
    for _ in range(30):  # its geometry is that of the pivots, and ours that of the clamps
        x, y, rise = np.c_[np.diff(pivots + offset), [1, 0, 0]]
        line = Line(np.arange(4) == 3, np.hypot(x, y), rise, np.arctan2(y, x), lengths, hung, np.zeros(4))
        strung = StrungSections.of(line, case["sagging_parameter_m"] * weight, bare, law)
        offset = strung.solve(bare, law).clamp_offset
    if case["state"]:
        offset = strung.solve(loads_of(cable, case["state"], case["state"]["ice_m"]), law).clamp_offset
    local = (offset[0] + 1j * offset[1]) * np.exp(-1j * facing)
    ours = np.column_stack([local.real, local.imag, offset[2]])
    assert ours == pytest.approx(np.array(case["expected"]["clamp_offset_m"]), abs=0.01)


def test_very_long_strings_give_the_ruling_span_tension(random):
    for _ in range(20):
        spans = random.uniform(200, 500, 6)
        rises, temperature, load = spans * random.uniform(-0.04, 0.04, 6), random.uniform(-30, 120), 25.0
        strung = StrungSections.of(Line.of(spans, rises, 0, 1e4, 500), 28_000, BARE, LAW)
        ruling, factor, _ = ruling_span(spans, rises)
        expected = change_of_state(ruling, 28_000 * factor, (16, load), (15, temperature), LAW) / factor
        tensions = strung.solve(SpanLoads(temperature, load), LAW).tension[:-1]
        assert tensions == pytest.approx(tensions.mean(), rel=1e-4)
        assert tensions == pytest.approx(expected, rel=1e-3)  # the ruling span's own accuracy against catenaries


def random_sections(random, count, spans_each, slope):
    spans = random.uniform(60, 700, (count, spans_each))
    inner = (count, spans_each - 1)
    angles = np.radians(random.uniform(-8, 8, inner)) * (random.random((count, 1)) < 0.5)
    rises = spans * random.uniform(-slope, slope, spans.shape) * random.random((count, 1))
    line = Line.of(spans, rises, angles, random.uniform(0.2, 5, inner), random.uniform(50, 1500, inner))
    return StrungSections.of(line, np.repeat(random.uniform(12_000, 40_000, count), spans_each + 1), BARE, LAW)


def test_ten_thousand_steep_sections_all_converge(random):
    strung = random_sections(random, 10_000, 6, 0.8)
    size, spans = len(strung.length), ~strung.line.last
    wind = np.repeat(random.uniform(0, 40, 10_000) * (random.random(10_000) < 0.5), 7)
    loads = SpanLoads(np.repeat(random.uniform(-40, 150, 10_000), 7), random.uniform(16, 50, size), wind)
    state = strung.solve(loads, LAW)
    assert (state.tension[spans] > 0).all()
    assert 0.05 < state.uplift[strung.line.string_length > 0].mean() < 0.5
    # The plain catenary between the clamps holds the wire that was strung. Wind on a turned chord is not quite square.
    wire, calm = state.catenary, spans & (wind == 0)
    length = wire.length / (1 + LAW.strain(wire.average_tension, loads.temperature)[0])
    assert length[calm] == pytest.approx(strung.length[calm], rel=2e-5)


def test_a_section_with_no_solution_spoils_no_other(random):
    strung = random_sections(random, 3, 4, 0.1)
    hot = SpanLoads(80.0, 16.0)
    whole = strung.solve(hot, LAW).tension
    spoilt = replace(strung, length=np.where(np.arange(15) == 6, np.nan, strung.length))
    expected = np.where(np.arange(15) // 5 == 1, np.nan, whole)
    np.testing.assert_array_equal(spoilt.solve(hot, LAW).tension, expected)
    for ours, clean in zip(*(broken_wire(each, each.solve(hot, LAW), LAW) for each in (spoilt, strung)), strict=True):
        np.testing.assert_array_equal(ours, np.where(np.isnan(expected), np.nan, clean))


@pytest.mark.parametrize(("spans_left", "factor"), [(1, 0.59), (2, 0.68), (3, 0.70), (5, 0.71), (10, 0.713)])
def test_residual_factors_of_the_asce_74_example(spans_left, factor):
    """Rail on 1250 ft spans and 6 ft strings. The manual's chart, for ten spans, reads 0.7."""
    law, bare = LinearElongation(7.49e6 * POUND_FORCE, 2e-5), SpanLoads(0.0, 1.075 * POUND_FORCE / FOOT)
    line = Line.of([1250 * FOOT] * (spans_left + 1), 0, 0, 6 * FOOT, 200 * POUND_FORCE)
    strung = StrungSections.of(line, 5615 * POUND_FORCE, bare, law)
    ahead, behind = broken_wire(strung, strung.solve(bare, law), law)
    assert np.array([ahead[1], behind[-3]]) / (5615 * POUND_FORCE) == pytest.approx(factor, abs=0.005)


def gentle_section(random, count):
    spans = random.uniform(0.7, 1.3, count) * random.choice([120, 400])
    angles = np.radians(random.uniform(-3, 3, count - 1))
    line = Line.of(spans, spans * (0.2 + random.uniform(-0.015, 0.015, count)), angles, 2.5, 700)
    line = replace(line, flexibility=np.full(count + 1, random.choice([0, 1e-5])))
    return StrungSections.of(line, 25_000, BARE, LAW)


def test_windows_give_the_residual_of_the_whole_section(random):
    for _ in range(6):
        strung = gentle_section(random, 40)
        ahead = broken_wire(strung, strung.solve(BARE, LAW), LAW)[0]
        for support in (1, 20, 37, 39):
            left = take(strung, slice(support, None)).solve(BARE, LAW)
            assert ahead[support] == pytest.approx(left.tension[0], abs=0.005 * 25_000)  # 0.005 of the factor


def test_windows_give_the_unbalanced_ice_of_the_whole_section(random):
    """Windows keep the chords' directions, which is worth up to 0.2 % of the tension on each string."""
    light, heavy, place = SpanLoads(-9.0, 22.0), SpanLoads(-9.0, 32.0), np.arange(31)
    for _ in range(6):
        strung = gentle_section(random, 30)
        ice = unbalanced_ice(strung, strung.solve(light, LAW), LAW, heavy)

        def whole(first, strung=strung):
            return strung.solve(SpanLoads(-9.0, np.where((place >= first) & (place < first + 3), 32.0, 22.0)), LAW)

        for support in (1, 2, 15, 29):
            for ours, first in ((ice.iced_ahead, support), (ice.iced_behind, support - 3)):
                behind, ahead = whole(first).tension[support - 1 : support + 1]
                assert (ours[0][support], ours[1][support]) == pytest.approx((behind, ahead), rel=3e-3)
                assert ours[1][support] - ours[0][support] == pytest.approx(ahead - behind, abs=0.002 * ahead)
            centred = whole(support - 1)
            assert ice.middle[support] == pytest.approx(centred.tension[support], rel=3e-3)
            assert ice.middle_span[support] == pytest.approx(centred.span[support], rel=5e-4)  # 0.1 % of the sag
