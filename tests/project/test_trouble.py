"""The cases of ../shared/trouble hold, as its own runner judges them. The command runs in this process, for speed."""

import runpy
from contextlib import chdir
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from support.commands import run

TROUBLE = Path(__file__).resolve().parents[3] / "shared" / "trouble"
CASES = sorted(path.parent for path in TROUBLE.glob("*/*/expected.json"))


def in_this_process(_program, case, command):
    verb, *flags = command.split()
    with TemporaryDirectory() as out, chdir(case):
        done = run(verb, ".", *flags, *(["--no-pdf", "--out", out] if verb in ("check", "dispute") else []), "--json")
    return (done.json if done.status in (0, 1, 3) and done.out else None), done.out + done.err


@cache
def faults():
    judge = runpy.run_path(str(TROUBLE / "try"))["faults"]
    judge.__globals__["run"] = in_this_process
    return judge


def test_every_folder_of_cases_is_found(shared):
    assert {case.parent.name for case in CASES} >= {"audits", "older", "files", "scans"}


@pytest.mark.parametrize("case", CASES, ids=[f"{case.parent.name}/{case.name}" for case in CASES])
def test_the_case_holds(case):
    assert list(faults()("swpa-audit", case)) == []
