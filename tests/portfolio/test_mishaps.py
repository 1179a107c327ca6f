"""Workers that die, and runs that are stopped, with real processes and signals."""

import json
import os
import signal

import pytest
from support.portfolios import arguments, audited, by_case, contents, customer, mishap, started, until

from auditor.system.workers import SPAWN

KILL = "os.kill(os.getpid(), signal.SIGKILL)"


@pytest.fixture(params=["fork", "spawn"])
def folder(tmp_path, request, monkeypatch):
    monkeypatch.setenv(SPAWN, "1" if request.param == "spawn" else "")
    for name in ("a", "unlucky", "z"):
        customer(tmp_path / "cases" / name)
    return tmp_path / "cases"


def run_with(action, folder):
    out = folder.with_name("out")
    process = started(mishap(folder.with_name("mishap.py"), action), *arguments(folder, out, "--jobs", 2))
    _, said = process.communicate(timeout=120)
    assert "Traceback" not in said
    return process.returncode, by_case(json.loads((out / "portfolio.json").read_text())), said


def test_a_worker_that_dies_once_is_reported_and_costs_nothing(folder):
    status, cases, said = run_with(f"first and {KILL}", folder)
    assert status == 0
    assert [entry["status"] for entry in cases.values()] == ["verified"] * 3
    assert "unlucky: its worker died (signal 9)" in said


@pytest.mark.parametrize(("action", "reason"), [(KILL, "worker died"), ("1 / 0", "own: ZeroDivisionError")])
def test_a_case_that_always_brings_its_worker_down_stops_no_other(folder, action, reason):
    status, cases, said = run_with(action, folder)
    assert status == 2
    assert [cases[name]["status"] for name in ("a", "unlucky", "z")] == ["verified", "failed", "verified"]
    assert reason in cases["unlucky"]["error"]
    assert reason in said


@pytest.mark.parametrize(
    ("send", "stop", "status"), [(os.killpg, signal.SIGINT, 130), (os.kill, signal.SIGKILL, -signal.SIGKILL)]
)
def test_a_stopped_run_leaves_whole_files_and_no_worker_and_the_next_goes_on(folder, capsys, send, stop, status):
    out, script = folder.with_name("out"), folder.with_name("mishap.py")
    mishap(script, "parent = os.getppid()\n        while os.getppid() == parent: time.sleep(0.02)")
    process = started(script, *arguments(folder, out, "--jobs", 2))
    until(lambda: script.with_suffix(".began").exists() and len(list(out.glob("*/.stamp.json"))) == 2)
    send(process.pid, stop)
    # The workers hold the same pipes, so this returns only once they have gone too.
    _, said = process.communicate(timeout=120)
    assert process.returncode == status
    assert "Traceback" not in said
    left = contents(out)
    assert sorted(left) == ["a/.stamp.json", "a/audit.json", "z/.stamp.json", "z/audit.json"]
    assert all(json.loads(content)["format"] == 1 for content in left.values())
    assert audited(folder, out)[0] == 0
    assert "Audited 1 case; 2 had not changed." in capsys.readouterr().err
