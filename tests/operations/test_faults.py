"""Runs that are killed, or that run out of disk. Each is a fork of this process, so that no kill lands in an import."""

import itertools
import os
import shutil
import signal
import sys
import time
from types import SimpleNamespace

import pandas as pd
import pytest

from spanwise.cli import run_command
from spanwise.flows.pipeline import Job, run_job
from spanwise.results.store import Run, open_run, run_ids
from support import assert_same_results, line, write_study

resource = pytest.importorskip("resource", reason="needs a system that can fork")
pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")

BATCH_SPANS = 4


def network(changed_span):
    return pd.concat([line([300, 310, changed_span if name in "abc" else 320], name) for name in "abcde"])


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    """Results of an old study, and a new study in which three of five circuits differ: a batch each."""
    folder = tmp_path_factory.mktemp("faults")
    old = run_job(Job(write_study(folder / "old", network(320), codes=["nesc"]), folder / "published"))
    study = write_study(folder / "new", network(350), codes=["nesc"])
    return SimpleNamespace(study=study, old=old, new=run_job(Job(study, folder / "clean")))


def fresh_results(case, folder):
    return shutil.copytree(case.old.folder.parent.parent, folder)


def fork_run(case, results, prepare=lambda: None):
    if pid := os.fork():
        return pid
    try:
        prepare()
        os._exit(
            run_command(["run", str(case.study), "--out", str(results), "--direct", f"--batch-spans={BATCH_SPANS}"])
        )
    finally:
        os._exit(99)


def status_of(pid):
    return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])


def contents(folder, pattern="*/*.parquet"):
    return {file.relative_to(folder): file.read_bytes() for file in folder.glob(pattern) if file.is_file()}


def assert_equal(run, expected):
    assert run.manifest["fingerprints"] == expected.manifest["fingerprints"]
    assert run.manifest["summary"] == expected.manifest["summary"]
    if contents(run.folder) != contents(expected.folder):
        assert_same_results(run, expected)


def assert_whole_and_then_clean(case, results):
    for run_id in run_ids(results):
        assert_equal(Run(results / "runs" / run_id), case.old if run_id == case.old.id else case.new)
    kept = {case.old.id, open_run(results).id}
    run = run_job(Job(case.study, results))
    assert_equal(run, case.new)
    assert {path.name for path in results.iterdir()} <= {".lock", "LATEST", "runs"}
    assert {path.name for path in (results / "runs").iterdir()} == {*kept, run.id}
    return run


def test_killed_at_twenty_random_moments(case, tmp_path, random):
    start = time.monotonic()
    assert status_of(fork_run(case, fresh_results(case, tmp_path / "timed"))) == 0
    duration, kills = time.monotonic() - start, 0
    for attempt in itertools.count():
        results = fresh_results(case, tmp_path / str(attempt))
        pid = fork_run(case, results)
        time.sleep(random.uniform(0, duration))
        os.kill(pid, signal.SIGKILL)
        if status_of(pid) == -signal.SIGKILL:
            kills += 1
        else:
            duration *= 0.8  # the machine has become less busy
        assert_whole_and_then_clean(case, results)
        if kills == 20:
            break


def kill_before(wanted_event, ending):
    """Die just before the system is asked to do this to a path that ends so."""

    def watch(event, arguments):
        if event == wanted_event and any(str(path).endswith(ending) for path in arguments):
            os.kill(os.getpid(), signal.SIGKILL)

    return lambda: sys.addaudithook(watch)


@pytest.mark.parametrize(
    ("event", "ending", "assessed", "recovered"),
    [
        ("os.link", "sags/e.parquet", 3, 0),
        ("os.rename", "batch-1.json.gz", 2, 3),
        ("open", "/run/manifest.json", 0, 5),
        ("os.rename", "/run", 0, 5),
        ("os.rename", "/LATEST", 0, 5),
        ("shutil.rmtree", "/scratch", 0, 0),
    ],
)
def test_the_next_run_reuses_the_finished_batches(case, tmp_path, event, ending, assessed, recovered):
    results = fresh_results(case, tmp_path / "results")
    assert status_of(fork_run(case, results, kill_before(event, ending))) == -signal.SIGKILL
    manifest = assert_whole_and_then_clean(case, results).manifest
    assert (manifest["circuits"]["assessed"], manifest["recovered"]) == (assessed, recovered)


def test_finished_batches_outlast_a_second_crash_and_bad_input(case, tmp_path, command):
    results = fresh_results(case, tmp_path / "results")
    for _ in range(2):
        assert status_of(fork_run(case, results, kill_before("os.rename", "batch-1.json.gz"))) == -signal.SIGKILL
    assert command("run", write_study(tmp_path / "bad", "nonsense"), "--out", results, "--direct")[0] == 2
    assert assert_whole_and_then_clean(case, results).manifest["circuits"]["assessed"] == 1


def test_a_finished_batch_is_not_reused_once_its_inputs_have_changed(case, tmp_path):
    results = fresh_results(case, tmp_path / "results")
    assert status_of(fork_run(case, results, kill_before("os.rename", "/run"))) == -signal.SIGKILL
    assert_equal(run_job(Job(case.study.with_name("old"), results)), case.old)


@pytest.mark.parametrize("full_from", ["fingerprints.json.gz", "batch-0.json.gz", "receipts.json.gz"])
def test_out_of_disk(case, tmp_path, full_from):
    def refuse_writes(event, arguments):
        if event == "os.rename" and str(arguments[1]).endswith(full_from):
            resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    def prepare():
        sys.stderr = os.fdopen(writing, "w")
        sys.addaudithook(refuse_writes)

    results, (reading, writing) = fresh_results(case, tmp_path / "results"), os.pipe()
    assert status_of(fork_run(case, results, prepare)) == 1
    os.close(writing)
    with os.fdopen(reading) as printed:
        assert printed.read() == f"{results}: File too large. Results published before are unchanged.\n"
    assert (open_run(results).id, (results / ".draft").exists()) == (case.old.id, False)
    assert_whole_and_then_clean(case, results)


def test_a_second_run_is_told_so_and_changes_nothing(case, tmp_path, command):
    def pause(event, arguments):
        if event == "os.rename" and str(arguments[1]).endswith("batch-1.json.gz"):
            os.kill(os.getpid(), signal.SIGSTOP)

    results = fresh_results(case, tmp_path / "results")
    first = fork_run(case, results, lambda: sys.addaudithook(pause))
    os.waitpid(first, os.WUNTRACED)
    try:
        before = contents(results, "**/*")
        for how in (["--direct"], []):
            status, printed = command("run", case.study, "--out", results, *how)
            assert (status, "Another run is writing" in printed) == (2, True)
        assert contents(results, "**/*") == before
    finally:
        os.kill(first, signal.SIGCONT)
    assert status_of(first) == 0
    assert_equal(open_run(results), case.new)
