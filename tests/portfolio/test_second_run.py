import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.portfolios import audited, by_case, contents, customer, sharer

import auditor
from auditor.audit import fingerprint
from auditor.audit.catalogue import rules_folder


@pytest.fixture
def folder(tmp_path):
    for name in "abc":
        customer(tmp_path / "cases" / name)
    audited(tmp_path / "cases", tmp_path / "out")
    return tmp_path / "cases"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def redone(folder, out, *flags):
    """The cases whose audit.json the run wrote."""
    for path in out.glob("*/audit.json"):
        os.utime(path, (0, 0))
    audited(folder, out, *flags)
    return "".join(sorted(path.parent.name for path in out.glob("*/audit.json") if path.stat().st_mtime))


def test_new_dates_and_a_new_place_change_nothing(folder, out, tmp_path, capsys):
    sharer(folder / "d", "61.50")
    customer(folder / "e", capacity="1.00")
    audited(folder, out)
    before = contents(out)
    moved = shutil.copytree(folder, tmp_path / "moved", copy_function=shutil.copyfile)
    assert redone(moved, out) == ""
    assert contents(out) == before
    assert "Audited 0 cases; 5 had not changed." in capsys.readouterr().err


def test_an_edit_is_seen_even_where_size_and_date_are_the_same(folder, out, tmp_path):
    invoices = folder / "b" / "invoices.csv"
    was = invoices.stat()
    invoices.write_text(invoices.read_text().replace("53000", "53001"))
    os.utime(invoices, ns=(was.st_atime_ns, was.st_mtime_ns))
    assert redone(folder, out) == "b"
    assert audited(folder, tmp_path / "afresh")[1]["summary"]["overcharges"] == "1.00"
    assert contents(out) == contents(tmp_path / "afresh")


def test_files_and_cases_that_come_and_go_are_seen(folder, out):
    (folder / "a" / "scheduling.csv").unlink()
    (folder / "a" / "inputs.toml").unlink()
    shutil.rmtree(folder / "c")
    customer(folder / "d")
    assert redone(folder, out) == "ad"
    (folder / "b" / "event.toml").write_text("")
    cases = by_case(audited(folder, out)[1])
    assert {name: entry["status"] for name, entry in cases.items()} == {
        "a": "undetermined",
        "b": "failed",
        "d": "verified",
    }


def test_a_shared_file_redoes_every_case(folder, out):
    (folder / "events.toml").write_text("[[adder_notices]]\nfrom = 2025-07-01\nadjustment = 0\n")
    assert redone(folder, out) == "abc"


def test_a_corrected_schedule_redoes_every_case(folder, out, tmp_path):
    (rules := tmp_path / "rules").mkdir()
    schedule = 'format = 1\nid = "P-99"\nextends = "P-23"\nfrom = 2025-07-01\nterms.capacity_rate.value = '
    for rate, overcharges in (("5.20", "3000.00"), ("5.10", "6000.00")):
        (rules / "P-99.toml").write_text(schedule + rate)
        assert audited(folder, out, "--rules", rules)[1]["summary"]["overcharges"] == overcharges
    assert redone(folder, out, "--rules", rules) == ""


def test_a_changed_program_redoes_every_case(folder, out, monkeypatch):
    monkeypatch.setattr(fingerprint, "_shipped_digest", lambda: "another")
    assert redone(folder, out) == "abc"


def test_the_basis_moves_with_the_code_the_shipped_schedules_the_templates_and_the_texts(tmp_path):
    package = shutil.copytree(Path(auditor.__file__).parent, tmp_path / "auditor", dirs_exist_ok=True)
    for source in (rules_folder(), rules_folder().parent / "templates"):
        shutil.copytree(source, package / source.name, dirs_exist_ok=True)
    changed = "auditor/core/money.py auditor/rules/energy/adder.py"
    changed += " auditor/rules/schedules/P-23.toml auditor/templates/print.css"
    script = f"""
from pathlib import Path
from auditor.audit import fingerprint as f
print(f.basis_digest(None, Path(".")))
for name in {[*changed.split(), "P-23.txt"]}:
    with open(name, "a") as file:
        file.write("\\n")
    f.program_digest.cache_clear(), f._shipped_digest.cache_clear()
    print(f.basis_digest(None, Path(".")))
"""
    digests = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, check=True).stdout
    assert len(set(digests.split())) == 6


def test_results_that_are_gone_or_damaged_are_made_again(folder, out):
    before = contents(out)
    (out / "a" / "audit.json").unlink()
    (out / "b" / "audit.json").write_text("{}")
    (out / "c" / ".stamp.json").write_bytes(before["c/.stamp.json"][:-20])
    assert redone(folder, out) == "abc"
    assert contents(out) == before


def test_a_pdf_is_made_when_first_asked_for_and_never_left_to_contradict_the_json(tmp_path, out):
    folder = customer(tmp_path / "cases" / "a").parent
    audited(folder, out)
    audited(folder, out, pdf=True)
    assert redone(folder, out) == ""
    assert sorted(path.name for path in out.rglob("*.pdf")) == ["audit.pdf", "portfolio.pdf"]
    customer(folder / "a", capacity="1.00")
    assert redone(folder, out) == "a"
    assert not list(out.rglob("*.pdf"))
