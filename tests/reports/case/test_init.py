import json
import re
import tomllib

import pytest
from support.commands import run
from support.input_files import pdf, table, zipped

from auditor.api import bill, check
from auditor.case.load import load_case
from auditor.cli.main import main
from auditor.reports.case.starter import demo_case


@pytest.fixture
def case(tmp_path):
    assert main(["init", str(tmp_path / "new" / "case")]) == 0
    return tmp_path / "new" / "case"


def uncommented(path):
    return re.sub(r"(?m)^# ", "", path.read_text(encoding="utf-8"))


def confirmed(text):
    return re.sub(r"(?ms)^unconfirmed = .*?^\]", "", text)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_new_case_is_short(case):
    assert all(len(path.read_text(encoding="utf-8").splitlines()) < 35 for path in case.glob("*.toml"))


def test_every_example_is_accepted_once_its_comment_sign_is_removed(case):
    for path in case.glob("*.toml"):
        path.write_text(confirmed(uncommented(path)), encoding="utf-8")
    for name, row in re.findall(r"(?m)^\| `(\w+)` \| `(.+?)`", (case / "README.md").read_text(encoding="utf-8")):
        headings = "id,service,increment,start,count,kw\n" * (name == "reservations")
        with (case / f"{name}.csv").open("a") as stream:
            stream.write(f"{headings}{row}\n")
    capacity = next(charge for charge in check(case).months[0].charges if charge.charge == "capacity")
    assert capacity.status == "verified"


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


BILLS = demo_case(bills_only=True)


def test_files_are_sorted_into_a_case_and_the_originals_stay(tmp_path):
    lines = table("month,charge,amount", "2024-07,Peaking Energy,1")
    originals = {
        "2024/a.csv": lines.encode(),
        "other/july.pdf": (BILLS / "august.pdf").read_bytes(),
        "x.txt": table("hour_beginning,kwh", "2025-07-14 00:00,5").encode(),
        "mail.zip": zipped({"june.pdf": (BILLS / "june.pdf").read_bytes(), "letter.pdf": pdf("Dear customer")}),
        "budget.csv": b"Department,Cost\nWater,1200\n",
    }
    for name, content in originals.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    before = contents(tmp_path)
    result = run("init", tmp_path / "case", "--from", BILLS / "july.pdf", *before)
    assert result.status == 0 and "left out" in result.out and "budget.csv" in result.out
    assert before.items() < contents(tmp_path).items()
    case = load_case(tmp_path / "case")
    assert list(map(str, case.invoiced_months)) == ["2024-07", "2025-06", "2025-07", "2025-08"] and not case.set_aside
    assert {"invoices/2024/a.csv", "invoices/july.pdf", "invoices/other/july.pdf", "meters/x.txt"} < {
        file.name for file in case.inputs
    }
    assert list(case.meters) == ["Bluff Sub"]


def test_the_draft_holds_just_what_the_bills_show_and_proves_nothing_until_it_is_confirmed(tmp_path):
    assert run("init", tmp_path, "--from", BILLS / "july.pdf").status == 0
    text = (tmp_path / "contract.toml").read_text(encoding="utf-8")
    draft = tomllib.loads(text)
    assert {"peaking.contract_demand_kw", "points", "transmission"} < set(draft.pop("unconfirmed"))
    assert draft == {
        "format": 1,
        "customer": "Invented City of Heron Bluff",
        "peaking": {"contract_demand_kw": 8000, "contract_support": False},
        "points": [{"id": "Bluff Sub", "transformation": True}],
    }
    assert "verified" not in {row.status for row in check(tmp_path).months[0].charges}
    (tmp_path / "contract.toml").write_text(confirmed(text), encoding="utf-8")
    assert "load_in_balancing_area: is missing" in run("check", tmp_path).err
    (tmp_path / "contract.toml").write_text(confirmed(text).replace("# load_in", "load_in"), encoding="utf-8")
    assert {row.charge: row.status for row in check(tmp_path).months[0].charges}["capacity"] == "verified"


@pytest.mark.parametrize("flags", [[], ["--from", "july.pdf"]])
def test_bills_that_already_lie_in_the_folder_are_drafted_from_and_not_copied(tmp_path, monkeypatch, flags):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "july.pdf").write_bytes((BILLS / "july.pdf").read_bytes())
    assert run("init", ".", *flags).status == 0
    assert "contract_demand_kw = 8000" in (tmp_path / "contract.toml").read_text(encoding="utf-8")
    assert [file.name for file in load_case(tmp_path).inputs if file.lines] == ["july.pdf"]


@pytest.mark.parametrize(("name", "said"), [("absent.pdf", "absent.pdf"), ("notes.txt", "notes.txt: is not read")])
def test_nothing_is_written_from_files_that_make_no_case(tmp_path, name, said):
    (tmp_path / "notes.txt").write_text("Paid.")
    result = run("init", tmp_path / "case", "--from", tmp_path / name)
    assert result.status == 2 and said in result.err and not (tmp_path / "case").exists()
