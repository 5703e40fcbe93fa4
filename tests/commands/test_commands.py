import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import psutil

from spanwise.results.store import open_run
from support import assert_same_results, spanwise, where


def test_the_demo_is_mostly_sound_with_its_instructive_violations(tmp_path, command):
    status, printed = command("demo", tmp_path, "--direct")
    assert status == 0
    assert all(part in printed for part in ("4 assessed", "Worst assets", "Assumed", str(tmp_path / "results")))
    run = open_run(tmp_path / "results")
    assert {"fatigue_life", "uplift", "tower_utilisation"} <= set(
        where(run.table("findings"), severity="violation")["kind"]
    )
    assert (run.table("structures")["status"] == "ok").mean() > 0.8


def test_init_writes_a_sound_study_and_overwrites_nothing(tmp_path, command):
    assert command("init", tmp_path)[0] == 0
    assert command("check", tmp_path)[0] == 0
    assert command("run", tmp_path / "study.toml", "--out", tmp_path / "results", "--direct")[0] == 0
    assert where(open_run(tmp_path / "results").table("findings"), severity="violation").empty
    (tmp_path / "circuits.csv").write_text("mine")
    status, printed = command("init", tmp_path)
    assert (status, (tmp_path / "circuits.csv").read_text()) == (2, "mine")
    assert "would be overwritten" in printed


def test_a_wrong_option_is_unusable_input(command):
    assert command("synth", "--spans", "0", "--out", "unused")[0] == 2


def test_help_imports_neither_pandas_nor_prefect():
    code = "import sys, spanwise.cli as c; c.run_command(['--help']); print({'pandas', 'prefect'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()[-1] == "set()"


def test_a_temporary_prefect_server_runs_each_stage_as_a_task_and_stops(tmp_path, command):
    command("synth", "--spans", 400, "--seed", 2, "--out", tmp_path / "study")
    command("run", tmp_path / "study", "--out", tmp_path / "direct", "--direct")
    home = str(tmp_path / "home")
    arguments = "run", tmp_path / "study", "--out", tmp_path / "flow", "--workers", 2
    done = spanwise(*arguments, env=os.environ | {"PREFECT_HOME": home})
    assert (done.returncode, done.stderr) == (0, "")
    assert_same_results(open_run(tmp_path / "direct"), open_run(tmp_path / "flow"))

    with closing(sqlite3.connect(tmp_path / "home" / "prefect.db")) as database:
        names = {
            name.rpartition("-")[0]
            for (name,) in database.execute("select name from task_run where state_name = 'Completed'")
        }
    assert {
        "ingest",
        "ruling-spans",
        "sags",
        "load-tables",
        "member-forces",
        "fatigue",
        "summaries",
        "publish",
    } <= names
    servers = [p for p in psutil.process_iter(["cmdline", "environ"]) if "uvicorn" in (p.info["cmdline"] or [])]
    assert not [p for p in servers if (p.info["environ"] or {}).get("PREFECT_HOME") == home]
