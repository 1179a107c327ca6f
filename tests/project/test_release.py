"""The two promises: what a user stored with the release opens whole, and a program written against it still runs."""

import json
import re
import runpy
import shutil
from pathlib import Path

import pytest
from support.commands import run

from auditor.case.load import load_case
from auditor.cli.main import build_parser
from auditor.dispute.record import read_record
from auditor.reports.case.starter import demo_case

STORED = Path(__file__).parent / "release"
CASE, RULES = STORED / "case", STORED / "rules"


def stored(name):
    return json.loads((STORED / "results" / name).read_text(encoding="utf-8"))


def keys(document, path=""):
    """The path of every key, at any depth."""
    if isinstance(document, list):
        return {key for each in document for key in keys(each, path)}
    if isinstance(document, dict):
        return {key for name, each in document.items() for key in (f"{path}.{name}", *keys(each, f"{path}.{name}"))}
    return set()


def picked(rows, names):
    return sorted((tuple(row[name] for name in names.split()) for row in rows), key=str)


def test_a_program_on_the_public_api_finds_what_it_found(tmp_path):
    found = runpy.run_path(str(STORED / "program.py"))["main"](tmp_path)
    assert len(found["findings"]) == 4
    assert json.loads(json.dumps(found)) == stored("program.json")


def test_a_stored_audit_is_a_baseline_from_which_nothing_has_moved(tmp_path):
    before = stored("audit.json")
    result = run("check", CASE, "--baseline", STORED / "results/audit.json", "--no-pdf", "--json", "--out", tmp_path)
    assert result.status == 1 and result.json["changes"] == []
    assert keys(before) - keys(result.json) == set()
    names = "id rule kind month charge schedule point amount"
    assert set(picked(before["findings"], names)) <= set(picked(result.json["findings"], names))
    assert picked(result.json["inputs"], "file sha256") == picked(before["inputs"], "file sha256")
    gate = ("--baseline", STORED / "results/audit.json", "--fail-on-change", "--no-pdf", "--out", tmp_path)
    assert run("check", CASE, *gate).status == 0


def test_a_stored_dispute_goes_on_where_it_stood(tmp_path):
    before = stored("dispute.json")
    now = run("dispute", CASE, "--as-of", "2026-01-15", "--no-pdf", "--json", "--out", tmp_path).json
    assert keys(before) - keys(now) == set()
    assert picked([now], "overcharges undercharges net interest") == picked(
        [before], "overcharges undercharges net interest"
    )
    assert picked(now["claims"], "id amount status") == picked(before["claims"], "id amount status") != []


def test_a_stored_schedule_file_and_its_example_still_hold(tmp_path):
    assert run("schedules", "lint", "P-27", "--rules", RULES).status == 0
    tested = run("schedules", "test", STORED / "examples", "--rules", RULES)
    assert tested.status == 0 and "1 passed" in tested.words
    before = stored("compare.json")
    now = run(
        "compare", CASE, "--old", "P-23", "--new", "P-27", "--rules", RULES, "--json", "--no-pdf", "--out", tmp_path
    )
    assert keys(before) - keys(now.json) == set()
    assert picked([now.json], "old_total new_total") == picked([before], "old_total new_total")


def test_a_whole_schedule_file_of_the_release_prices_as_the_shipped_one_does(tmp_path):
    sides = ("--old", "P-23,NFS-23", "--new", "P-COPY,NFS-COPY", "--rules", STORED / "copied")
    result = run("compare", demo_case(), *sides, "--month", "2025-07", "--json", "--no-pdf", "--out", tmp_path)
    assert result.status == 0, result.err
    charges = result.json["months"][0]["charges"]
    assert len(charges) > 10 and [row["new"] for row in charges] == [row["old"] for row in charges]


def test_inspect_keeps_its_keys():
    assert keys(stored("inspect.json")) - keys(run("inspect", CASE, "--json").json) == set()


def test_every_key_that_the_release_knew_is_still_read(tmp_path):
    case = shutil.copytree(STORED / "started", tmp_path / "case")
    assert load_case(case).contract.on_file
    for path in case.glob("*.toml"):
        path.write_text(re.sub(r"(?m)^# ", "", path.read_text(encoding="utf-8")), encoding="utf-8")
    terms = load_case(case).contract.original
    assert terms.peaking.contract_demand_kw == 25000 and len(terms.readings) > 10
    assert read_record(case).claims[0].status == "rejected"


@pytest.mark.parametrize(("command", "flags"), stored("flags.json").items())
def test_every_command_keeps_its_flags(command, flags):
    parser = build_parser()
    for word in command.split():
        parser = next(action.choices[word] for action in parser._actions if isinstance(action.choices, dict))
    assert set(flags) <= {flag for action in parser._actions for flag in action.option_strings}


def test_an_example_may_name_a_rule_as_the_release_did(tmp_path):
    examples = Path(__file__).parents[2] / "fixtures" / "examples"
    text = (examples / "invoice" / "adder-within-a-notice.toml").read_text(encoding="utf-8")
    assert "within-tolerance" in text
    (tmp_path / "stored.toml").write_text(text.replace("within-tolerance", "within-leeway"), encoding="utf-8")
    assert run("schedules", "test", tmp_path).status == 0
