import re
import subprocess
import sys
from importlib import import_module

import pytest

import spanwise
from spanwise import api
from support import PROJECT, line, write_study


def test_importing_spanwise_imports_nothing_heavy_until_a_name_is_used():
    code = (
        "import sys, spanwise; heavy = lambda: sorted({'pandas', 'prefect'} & set(sys.modules));"
        "print(heavy(), spanwise.load_study is spanwise.api.load_study, heavy())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[] True ['pandas']"


def test_the_package_and_the_manual_have_the_names_of_the_api():
    manual = (PROJECT / "docs" / "api.md").read_text(encoding="utf-8")
    assert spanwise.__all__ == api.__all__
    assert [name for name in api.__all__ if f"`{name}" not in manual] == []
    assert not hasattr(spanwise, "run_job")


def test_every_mechanics_function_in_the_manual_exists():
    rows = re.findall(
        r"^\| `(\w+\.\w+)` \| ([^|]+) \|", (PROJECT / "docs" / "api.md").read_text(encoding="utf-8"), re.M
    )
    assert len(rows) > 10
    for module, names in rows:
        for name in re.findall(r"`(\w+)`", names):
            assert callable(getattr(import_module(f"spanwise.mechanics.{module}"), name))


def test_a_study_is_assessed_and_read_back(tmp_path):
    study = spanwise.load_study(write_study(tmp_path, line([300, 320])))
    run = spanwise.assess(study, str(tmp_path / "results"))
    assert spanwise.open_run(tmp_path / "results") == run
    assert run.table("spans")["length_m"].tolist() == [300, 320]
    with pytest.raises(spanwise.SpanwiseError, match='Give "si" or "us"'):
        spanwise.explain(run, "a", "2", units="imperial")


def test_unusable_input_raises_with_each_problem(tmp_path):
    with pytest.raises(spanwise.InputError) as raised:
        spanwise.assess(write_study(tmp_path, line([300], conductor="Drak")), tmp_path / "results")
    assert {(problem.file, problem.column) for problem in raised.value.problems} == {("structures.csv", "conductor")}
