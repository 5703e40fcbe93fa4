"""study.toml as people save it, and the commands that propose and show a mapping."""

import pytest

from spanwise.errors import InputError
from spanwise.inventory.study import load_study

STUDY = """format = 1
name = "Rhône"
codes = ["asce74"]
[inventory]
structures = "structures.csv"
[analysis]
everyday_temperature_c = 10
"""
SCHEDULE = "Tower schedule\n\nLine;Tower No;Span (ft);Height (ft);Function;Owner\n"
SCHEDULE += "north;1;1000,5;70;Abspann;us\nnorth;2;;72;dead end;us\n"


def load(folder, content):
    (folder / "study.toml").write_bytes(content.encode() if isinstance(content, str) else content)
    return load_study(folder)


@pytest.mark.parametrize(
    "content",
    [
        *(STUDY.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        STUDY.replace("\n", "\r"),
        STUDY.replace(" =", "\u00a0="),
        f"```toml\n{STUDY}```\n",
        STUDY.replace("[analysis]", "[Analysis]").replace("asce74", "ASCE 74").replace("= 1\n", '= "1"\n'),
        STUDY.replace("everyday_temperature_c = 10", '"Everyday temperature (°F)" = "50"'),
    ],
)
def test_forms_of_the_study_file(tmp_path, content):
    assert load(tmp_path, content).content == load(tmp_path, STUDY).content


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("= 10", "= 10,5", "line 7.*decimal point"),
        ("= 10", "= 10 C", "its unit is the end of its key"),
        ("_c = 10", '_f = "warm"', '"warm" cannot be used'),
        ('"Rhône"', "“Rhône”", "straight quotes"),
        ("structures.csv", r"C:\data\lines.csv", "Write paths with /"),
        ("structures.csv", r"data\towers.csv", "Write paths with /"),
        ('"structures.csv"', '{ file = "a.xlsx", tab = "A" }', "inventory.structures: cannot be used"),
        ("[analysis]", 'encoding = "klingon"\n[analysis]', "name of a code page"),
    ],
)
def test_mistakes_in_the_study_file_are_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, STUDY.replace(old, new))


def test_defaults_take_the_forms_of_headers_and_cells(rows, refusal):
    table = "circuit_id,structure_id,span_ahead_m\na,1,300\na,2,\n"
    row = rows(table, defaults='"Wind speed (km/h)" = 90\nNESC_District = "Warm Island"').iloc[0]
    assert (row.wind_speed_m_s, row.nesc_district) == (25, "warm_island")
    assert "may be 1.234 or 1234" in refusal(table, defaults='ground_elevation_m = "1,234"')
    assert "defaults.bundle: is blank" in refusal(table, defaults='bundle = ""')


def test_init_proposes_a_mapping_and_check_shows_how_each_column_was_read(tmp_path, command):
    (tmp_path / "schedule.csv").write_text(SCHEDULE)
    status, printed = command("init", tmp_path / "study", "--from", tmp_path / "schedule.csv")
    assert status == 0
    assert "not read; is it attachment_height_ft?" in printed
    path = tmp_path / "study" / "study.toml"
    assert load_study(path).content.inventory.columns == {
        "Line": "circuit_id",
        "Tower No": "structure_id",
        "Span (ft)": "span_ahead_ft",
        "Function": "function",
    }
    accepted = [
        line.removeprefix("# ") if " = " in line and line[2] != "Y" else line for line in path.read_text().split("\n")
    ]
    path.write_text("\n".join(accepted))
    status, printed = command("check", path)
    assert status == 0, printed
    assert "../schedule.csv: 2 rows; UTF-8 text with semicolons, header in row 3" in printed
    assert "Span (ft)    ->  span_ahead_m (converted from ft to m, decimal comma)" in printed
    assert "Height (ft)  ->  attachment_height_m" in printed
    assert "ignored columns: Owner" in printed
    assert command("init", tmp_path / "study", "--from", tmp_path / "schedule.csv")[0] == 2
