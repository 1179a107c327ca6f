import json
import re
import tomllib
from pathlib import Path

import jsonschema
import pytest
from support.commands import run

from auditor.audit.catalogue import load_book, rules_folder
from auditor.authoring.diff import diff
from auditor.authoring.lint.run import lint
from auditor.authoring.schema import schedule_schema
from auditor.rulebook.load import schedule_paths

VALIDATOR = jsonschema.Draft202012Validator(schedule_schema())


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def as_an_editor_sees(text):
    return json.loads(json.dumps(tomllib.loads(text), default=str))


@pytest.mark.parametrize("base", [schedule.id for schedule in load_book().schedules])
def test_a_fresh_file_is_sound_and_each_comment_states_the_inherited_value(base):
    assert run("schedules", "new", "X-40", "--from", base, "--start", "2040-01-01", "--proposal").status == 0
    assert lint("my-rules", names=["X-40"]).problems == []
    path = Path("my-rules/X-40.toml")
    inherited = load_book("my-rules").get("X-40")
    head, _, terms = path.read_text(encoding="utf-8").partition("\n[terms]")
    terms, count = re.subn(r"(?m)^# (\w+ = )", r"\1", terms)
    path.write_text(f"{head}\n[terms]{terms}", encoding="utf-8")
    stated = load_book("my-rules").get("X-40")
    assert count == len(inherited.terms)
    assert diff(load_book(), inherited, stated).terms == ()


def test_a_successor_follows_the_latest_of_its_family():
    run("schedules", "new", "P-27", "--from", "P-23", "--end", "2030-09-30")
    run("schedules", "new", "P-30", "--from", "P-27")
    last = load_book("my-rules").get("P-30")
    assert (str(last.start), last.supersedes) == ("2030-10-01", ("P-27",))
    assert lint("my-rules").problems == []


def test_the_only_schedule_of_a_gap_takes_its_dates():
    run("schedules", "new", "NFTS-13", "--from", "NFS-23", "--rules", "ours")
    assert load_book("ours").get("NFTS-13").period == "from 2013-10-01 to 2016-12-31"


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("p23 --from P-23", "already names the schedule in P-23.toml"),
        ("P-27 --from P-13B", "Its text is not in the book"),
        ("../P-27 --from P-23", "cannot name a schedule"),
        ("P-13A --from P-23", "Give this one's dates with --start"),
        ("NFTS-13 --from P-23", "is for another service"),
        ("P-27 --from P-23 --start 2027-10-15", "--start: 2027-10-15 is within a month"),
        ("P-27 --from P-23 --start 0001-01-01", "--start: 0001-01-01 is outside"),
        ("P-27 --from P-23 --start 2025-06-01", "P-23 also begins on 2025-06-01"),
        ("P-27 --from P-23 --end 2026-01-31", "is before the start"),
    ],
)
def test_refusals_write_nothing(arguments, said):
    result = run("schedules", "new", *arguments.split())
    assert result.status == 2 and said in result.err
    assert not list(Path().iterdir())


def test_a_file_is_never_replaced():
    Path("P-27.toml").write_text("# mine")
    result = run("schedules", "new", "P-27", "--from", "P-23", "--out", ".")
    assert result.status == 2 and "already exists" in result.err
    assert Path("P-27.toml").read_text() == "# mine"


def test_the_file_names_a_schema_that_accepts_it():
    run("schedules", "new", "P-27", "--from", "P-23")
    text = Path("my-rules/P-27.toml").read_text(encoding="utf-8")
    schema = json.loads(Path("my-rules", text.split()[1]).read_text())
    assert schema == run("schedules", "schema").json
    jsonschema.validate(as_an_editor_sees(text), schema)


def test_the_schema_accepts_every_shipped_file():
    paths = list(schedule_paths(rules_folder() / "schedules"))
    assert len(paths) > 30
    for path in paths:
        VALIDATOR.validate(as_an_editor_sees(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    ("text", "valid"),
    [
        ("terms.capacity_rate = 5.75", True),
        ("terms.capacity_rate = { value = 5.75 }", True),
        ("terms.capacity_rte = 5.75", False),
        ('terms.capacity_rate = "$5.75"', False),
        ('terms.capacity_rate = { value = 5.75, unit = "$/MW" }', False),
        ("terms.capacity_rate.steps = [{ from = 2027-10-01, value = -1 }]", False),
        ('rules.capacity-charg = ["2.1.1"]', False),
        ("too = 2030-09-30", False),
    ],
)
def test_the_schema_catches_what_the_loader_would(text, valid):
    assert VALIDATOR.is_valid(as_an_editor_sees(f'format = 1\nid = "P-27"\nfrom = 2027-10-01\n{text}')) is valid
