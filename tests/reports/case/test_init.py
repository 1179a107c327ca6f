import json
import re
import tomllib
from typing import get_args

import pytest
from pydantic import BaseModel

from auditor.api import bill, check
from auditor.case.contract import Contract
from auditor.case.events import Events
from auditor.cli.main import main
from auditor.core.interpretations import INTERPRETATIONS
from auditor.dispute.record import read_record


@pytest.fixture
def case(tmp_path):
    assert main(["init", str(tmp_path / "new" / "case")]) == 0
    return tmp_path / "new" / "case"


def uncommented(path):
    return re.sub(r"(?m)^# ", "", path.read_text(encoding="utf-8"))


def models_in(annotation):
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for part in get_args(annotation):
        yield from models_in(part)


def keys_not_shown(model, tables, path=""):
    for name, field in model.model_fields.items():
        key = field.alias or name
        values = [table[key] for table in tables if key in table]
        if not values:
            yield f"{path}{key}"
        for inner in models_in(field.annotation) if values else ():
            entries = [entry for value in values for entry in (value if isinstance(value, list) else [value])]
            yield from keys_not_shown(inner, entries, f"{path}{key}.")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(("name", "model"), [("contract.toml", Contract), ("events.toml", Events)])
def test_every_key_is_shown(case, name, model):
    assert list(keys_not_shown(model, [tomllib.loads(uncommented(case / name))])) == [], f"add to templates/case/{name}"


def test_every_reading_is_shown_at_its_default(case):
    shown = tomllib.loads(uncommented(case / "contract.toml"))["readings"]
    assert shown == {name: reading.default for name, reading in INTERPRETATIONS.items()}


def test_every_example_is_accepted_once_its_comment_sign_is_removed(case):
    for path in case.glob("*.toml"):
        path.write_text(uncommented(path), encoding="utf-8")
    for table, row in re.findall(r"(?m)^\| `(\w+)` \| `(.+?)`", (case / "README.md").read_text(encoding="utf-8")):
        headings = "id,service,increment,start,count,kw\n" * (table == "reservations")
        with (case / f"{table}.csv").open("a") as stream:
            stream.write(f"{headings}{row}\n")
    capacity = next(charge for charge in check(case).months[0].charges if charge.charge == "capacity")
    assert capacity.status == "verified"
    assert read_record(case).claims[0].status == "rejected"


def test_the_empty_case_says_what_it_lacks_and_assumes_nothing(case, capsys):
    assert main(["check", str(case), "--out", str(case.parent / "out")]) == 2
    assert "no invoice lines" in capsys.readouterr().err
    assert not any(charge.expected for charge in bill(case, ["2025-07"]).months[0].charges)
    assert not (case / "reservations.csv").exists()


@pytest.mark.parametrize("flags", [[], ["--demo"]])
def test_a_case_is_never_overwritten(case, flags, capsys):
    (case / "contract.toml").write_text("mine")
    (case / "events.toml").unlink()
    before = contents(case)
    assert main(["init", str(case), *flags]) == 2
    assert "already holds contract.toml" in capsys.readouterr().err
    assert contents(case) == before


def test_files_that_were_gathered_first_are_kept(tmp_path, capsys):
    (tmp_path / "meters").mkdir()
    for name in ("Invoices.xlsx", "events.toml"):
        (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    assert main(["init", str(tmp_path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["kept"] == ["events.toml", "invoices.csv", "meters.csv"]
    assert before.items() < contents(tmp_path).items()
    assert not (tmp_path / "meters.csv").exists() and (tmp_path / "contract.toml").exists()


@pytest.mark.parametrize("name", ["file", "file/case"])
def test_a_place_that_cannot_be_a_folder_is_refused(tmp_path, name, capsys):
    (tmp_path / "file").write_text("mine")
    assert main(["init", str(tmp_path / name)]) == 2
    assert "Choose another folder" in capsys.readouterr().err
