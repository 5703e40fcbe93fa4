"""Stations, back spans and clamp altitudes."""

import shutil

import pandas as pd
import pytest

from spanwise.results.store import open_run
from support import line, shared

CLEAN = line([310.2, 345.1], ground_elevation_m=[120.1, 126.3, 131.7], attachment_height_m=[21.2, 24.4, 22.0])
CLAMPS = [141.3, 150.7, 153.7]


def csv(table, *dropped):
    return table.drop(columns=list(dropped)).to_csv(index=False)


@pytest.mark.parametrize(
    "text",
    [
        csv(CLEAN.assign(station_m=[1000, 1310.2, 1655.3]), "span_ahead_m"),
        csv(CLEAN.assign(station_m=[655.3, 345.1, 0]), "span_ahead_m"),
        csv(CLEAN.assign(**{"Chainage (m)": ["1+000", "1+310.2", "1+655.3"]}), "span_ahead_m"),
        csv(CLEAN.assign(span_back_m=[None, 310.2, 345.1]), "span_ahead_m"),
        csv(CLEAN.assign(span_back_m=[0, 310.2, 345.1])),
        csv(CLEAN.assign(attachment_elevation_m=CLAMPS), "ground_elevation_m"),
        csv(CLEAN.assign(attachment_elevation_m=CLAMPS), "attachment_height_m"),
        csv(CLEAN.assign(attachment_elevation_m=CLAMPS)),
    ],
)
def test_another_way_to_give_the_route_gives_the_same_inventory(rows, reference, text):
    pd.testing.assert_frame_equal(rows(text), reference(csv(CLEAN)), check_exact=True)


def test_stations_in_hundreds_of_feet(rows):
    read = rows("Circuit,Structure,Station (ft)\na,1,12+50\na,2,22+50.00\n")
    assert read["span_ahead_m"][0] == 304.8


def test_clamp_altitudes_alone_are_kept_and_the_ground_is_assumed(resolved):
    network = resolved(csv(line([300, 300], attachment_elevation_m=CLAMPS))).network
    assert network.numbers("ground_elevation_m") + network.numbers("attachment_height_m") == pytest.approx(CLAMPS)
    assert network.is_assumed("ground_elevation_m").all()
    assert list(network.findings["kind"]) == ["ground_from_clamps"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (csv(line([None] * 3, station_m=[0, 300, 250, 900])), "row 4, station_m: runs back"),
        (csv(line([None] * 2, span_back_m=[300, 320, None])), "head the column span_ahead_m"),
        (csv(CLEAN.assign(span_ahead_m=[0, 310, 345])), "head the column span_back_m"),
        (csv(CLEAN.assign(attachment_elevation_m=100), "attachment_height_m"), "is -20.1 m above the ground"),
    ],
)
def test_a_survey_that_cannot_be_right(refusal, text, message):
    assert message in refusal(text)


def test_a_station_that_disagrees_with_a_typed_span(resolved):
    (message,) = resolved(csv(CLEAN.assign(station_m=[0, 310.2, 755.3]))).network.findings["message"]
    assert "row 3, span_ahead_m: is 345.1 m, and is used, but by the stations it is 445.1 m" in message


RTE_STUDY = """format = 1
codes = []

[inventory]
structures = "section.csv"

[inventory.columns]
num = "sequence"
nom = "structure_id"
suspension = "function"
alt_acc = "attachment_elevation_m"
angle_ligne = "line_angle_grad"
long_ch = "insulator_length_m"
pds_ch = "insulator_weight_kg"
"portée" = "span_ahead_m"

[inventory.values]
function = { VRAI = "suspension", FAUX = "strain" }

[defaults]
circuit_id = "section"
conductor = "570-AL4"
tension_kn = 30.93
tension_temperature_c = 25
"""


def test_a_french_section_runs_as_it_is(tmp_path, command):
    """Its notes give a catenary constant of 2,001 m at 25 °C, which is 30.93 kN for this conductor."""
    shutil.copy(shared("data/rte-section/section.csv"), tmp_path)
    (tmp_path / "study.toml").write_text(RTE_STUDY, encoding="utf-8")
    status, printed = command("run", tmp_path, "--out", tmp_path / "out", "--direct")
    assert status == 0, printed
    run = open_run(tmp_path / "out")
    spans, inventory = run.table("spans"), run.table("inventory")
    assert (len(spans), spans["length_m"][10]) == (19, 1083.08)
    assert spans["rise_m"][10] == pytest.approx(1265.1 - 1122.55)
    assert spans["max_sag_m"].notna().all()
    assert inventory["line_angle_deg"][3] == pytest.approx(4.5)
    assert list(inventory["function"]) == ["strain", *["suspension"] * 18, "strain"]
