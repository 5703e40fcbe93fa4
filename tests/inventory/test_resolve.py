import pandas as pd
import pytest

from spanwise.inventory.batches import circuit_groups, split_into_batches
from spanwise.inventory.resolve import resolve
from spanwise.inventory.study import load_study
from support import line, where, write_study


@pytest.fixture
def inventory(tmp_path):
    return lambda structures, **study: resolve(load_study(write_study(tmp_path, structures, **study))).network.inventory


def test_the_first_place_that_gives_an_input_wins_and_the_last_two_are_assumed(inventory):
    structures = pd.concat([line([300], max_temperature_c=[60, None]), line([300], "b")])
    rows = inventory(
        structures, circuits="circuit_id,max_temperature_c\na,70\nb,\n", defaults={"max_temperature_c": 80}
    )
    assert list(rows["max_temperature_c"]) == [60, 70, 80, 80]
    assert ["max_temperature_c" in names.split(",") for names in rows["assumed"]] == [False, False, True, True]
    assert ["max_temperature_c" in names for names in rows["from_circuit"]] == [False, True, False, False]
    assert {"exposure", "function", "tower_type", "ground_elevation_m"} <= set(rows["assumed"][0].split(","))


def test_a_tension_in_newtons_on_the_row_beats_a_percentage_in_the_defaults(inventory):
    rows = inventory(line([300], tension_kn=[20, None]), defaults={"tension_pct_rts": 25})
    assert rows[["tension_n", "tension_pct_rts"]].fillna(0).to_numpy().tolist() == [[20_000, 0], [0, 25]]


def test_units_and_headers_are_converted_and_ids_stay_text(inventory):
    structures = "circuit_id,structure_id,Span (ft),line_angle_grad,wind_speed_mph,max_temperature_f\n"
    structures += "01,007,1000,10,90,212\n01,NA,,,90,212\n"
    row = inventory(structures, extra='[inventory.columns]\n"Span (ft)" = "span_ahead_ft"\n').iloc[0]
    assert (row.circuit_id, row.structure_id) == ("01", "007")
    assert [row.span_ahead_m, row.line_angle_deg, row.wind_speed_m_s, row.max_temperature_c] == pytest.approx(
        [304.8, 9, 40.2336, 100]
    )


def test_geodesic_spans_and_angles(inventory):
    """A degree of longitude on the equator is 111,319.49 m, and one of latitude 110,574.27 m."""
    rows = inventory(line([None] * 3, longitude_deg=[0, 0, 0.003, 0.003], latitude_deg=[-0.002, 0, 0, 0.002]))
    assert list(rows["span_ahead_m"][:3]) == pytest.approx([221.14854, 333.95847, 221.14854])
    assert list(rows["line_angle_deg"]) == pytest.approx([0, 90, -90, 0])


def test_projected_positions(inventory):
    """UTM shrinks distances on its central meridian by 0.9996."""
    rows = inventory(line([None], x_m=500_000, y_m=[4_700_000, 4_700_400]), extra='crs = "EPSG:32631"\n')
    assert rows["span_ahead_m"][0] == pytest.approx(400 / 0.9996)
    assert rows["longitude_deg"][0] == pytest.approx(3)


def test_ground_is_interpolated_by_distance(inventory):
    rows = inventory(line([100, 100, 300, 100], ground_elevation_m=[None, 10, None, 50, None]))
    assert list(rows["ground_elevation_m"]) == pytest.approx([10, 10, 20, 50, 50])


def test_functions_are_inferred_from_ends_angles_holes_and_changes_of_wire(inventory):
    spans = [300, 300, 300, 300, 3000, 300, 300, 300]
    rows = inventory(line(spans, line_angle_deg=[0, 2, 20, *[0] * 6], conductor=["Drake"] * 7 + ["Hawk"] * 2))
    assert "".join("T" if function == "strain" else "-" for function in rows["function"]) == "T-T-TT-TT"
    assert list(where(rows, span_assessed=False)["structure_id"]) == ["5", "9"]


def test_circuits_that_share_towers_stay_in_one_batch(inventory):
    circuits = [line([300] * 3, name, line_id=shared) for name, shared in zip("abcd", "xyzx", strict=True)]
    rows = inventory(pd.concat(circuits))
    assert ["".join(rows["circuit_id"][batch].unique()) for batch in split_into_batches(circuit_groups(rows), 1)] == [
        "ad",
        "b",
        "c",
    ]
