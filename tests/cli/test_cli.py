"""What scripts rely on: flags, exit statuses, and standard output."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from support.cases import case_folder

import auditor
from auditor.cli.main import main

CONTRACT = """
[contract]
service_start = 2025-07-01
load_in_balancing_area = false
peaking = { contract_demand_kw = 10000 }
points = [{ id = "NORTH", delivery_kv = 161, transformation = false, radial = false }]
"""
SCHEDULED = [{"from": "2025-07", "to": "2025-08", "product": "peaking", "kwh": 0}]
# 10,000 kW at $5.30, and at $0.0208 for each of three ancillary services.
RIGHT = {"capacity": "53000.00", "regulation": "208.00", "spinning_reserve": "208.00", "supplemental_reserve": "208.00"}
HEAVY = ("polars", "pydantic", "weasyprint", "jinja2", "rich", "durable_rules_engine", "pdfplumber", "xlsxwriter")


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def case(scheduling=SCHEDULED, **july):
    months = {"2025-07": RIGHT | july, "2025-08": RIGHT}
    rows = [f"{month},{charge},{amount}" for month, lines in months.items() for charge, amount in lines.items()]
    invoices = "\n".join(["month,charge,amount", *rows])
    return str(case_folder("case", CONTRACT, invoices=invoices, scheduling=scheduling))


def python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], text=True, timeout=120, **({"capture_output": True} | options))


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({}, 0),
        ({"capacity": "53000.01"}, 1),
        ({"capacity": "52999.99"}, 1),
        ({"scheduling": []}, 3),
        ({"scheduling": [], "capacity": "54000.00"}, 1),
        ({"capacity": "a lot"}, 2),
    ],
)
def test_exit_status(changes, status):
    assert main(["check", case(**changes), "--no-pdf"]) == status


def test_check_writes_the_pdf_and_json_to_audit_out(capsys):
    assert main(["check", case(capacity="54000.00")]) == 1
    assert "$1,000.00" in capsys.readouterr().out
    assert Path("audit-out/audit.pdf").read_bytes().startswith(b"%PDF-")
    assert json.loads(Path("audit-out/audit.json").read_bytes())["format"] == 1


def test_out_and_no_pdf():
    main(["check", case(), "--no-pdf", "--out", "deep/er"])
    assert Path("deep/er/audit.json").is_file()
    assert not list(Path().rglob("*.pdf"))
    assert not Path("audit-out").exists()


def test_json_is_all_that_a_real_process_prints():
    done = python("-m", "auditor", "check", case(capacity="54000.00"), "--json")
    assert (done.returncode, done.stderr) == (1, "")
    assert json.loads(done.stdout) == json.loads(Path("audit-out/audit.json").read_bytes())


@pytest.mark.parametrize(
    "arguments",
    [
        ["check", "case", "--no-pdf", "--json"],
        ["--json", "--no-pdf", "check", "case"],
        ["bill", "case", "--month", "2025-07", "--json"],
    ],
)
def test_shared_flags_go_before_or_after_the_command(arguments, capsys):
    case()
    assert main(arguments) == 0
    assert json.loads(capsys.readouterr().out)["months"][0]["month"] == "2025-07"
    assert not list(Path().rglob("*.pdf"))


@pytest.mark.parametrize(("months", "status"), [(["2025-08"], 0), (["2025-08", "2025-07"], 1)])
def test_month_chooses_what_is_audited(months, status, capsys):
    flags = [word for month in months for word in ("--month", month)]
    assert main(["check", case(capacity="1.00"), "--json", "--no-pdf", *flags]) == status
    assert [month["month"] for month in json.loads(capsys.readouterr().out)["months"]] == sorted(months)


def test_texts_puts_the_passage_in_each_citation(shared, capsys):
    main(["check", case(capacity="1.00"), "--json", "--no-pdf", "--texts", str(shared / "schedules")])
    assert "5.30" in json.loads(capsys.readouterr().out)["findings"][0]["citations"][0]["quote"]


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["check", "nowhere"], "nowhere"),
        (["check", "case/invoices.csv", "july.pdf"], "july.pdf"),
        (["check", "case", "--month", "2024-01"], "2024-01"),
        (["check", "case", "--rules", "nowhere"], "nowhere"),
        (["check", "case", "--texts", "nowhere"], "nowhere"),
        (["check", "case", "--out", "case/invoices.csv"], "cannot be written"),
    ],
)
def test_unusable_input_is_explained_and_writes_nothing(arguments, says, capsys):
    case()
    assert main([*arguments, "--no-pdf", "--json"]) == 2
    printed = capsys.readouterr()
    assert says in printed.err
    assert says in json.loads(printed.out)["error"]
    assert not Path("audit-out").exists()


@pytest.mark.parametrize(
    ("arguments", "says"),
    [(["check", "case", "--month", "July"], "YYYY-MM"), (["bill", "case"], "--month"), (["audit"], "check")],
)
def test_a_wrong_command_line_exits_2(arguments, says, capsys):
    with pytest.raises(SystemExit) as stopped:
        main(arguments)
    assert stopped.value.code == 2
    assert says in capsys.readouterr().err


def test_no_command_shows_the_help(capsys):
    assert main([]) == 2
    assert "swpa-audit demo" in " ".join(capsys.readouterr().err.split())


def test_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out.splitlines()[0] == f"swpa-audit {auditor.__version__}"


@pytest.mark.parametrize(("error", "status"), [(KeyError("x"), 70), (KeyboardInterrupt(), 130)])
def test_a_fault_or_an_interrupt_is_not_taken_for_a_misbilling(error, status, monkeypatch, capsys):
    def fail(*_, **__):
        raise error

    monkeypatch.delenv("SWPA_AUDIT_TRACEBACK", raising=False)
    monkeypatch.setattr("auditor.api.audit_case", fail)
    assert main(["bill", case(), "--month", "2025-07"]) == status
    printed = capsys.readouterr().err
    assert printed
    assert "Traceback" not in printed


def test_a_reader_that_has_gone_causes_no_traceback():
    reading, writing = os.pipe()
    os.close(reading)
    arguments = ["-m", "auditor", "bill", case(), "--month", "2025-07", "--json"]
    done = python(*arguments, capture_output=False, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, "")


def test_help_imports_nothing_heavy():
    done = python("-X", "importtime", "-m", "auditor", "--help")
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "auditor.cli.main" in imported
    assert imported.isdisjoint(HEAVY)


@pytest.mark.parametrize(
    "words", ["CASE --month 2025-07 2025-08 2025-09", "--month 2025-07 2025-08 --month 2025-09 CASE"]
)
def test_one_month_flag_takes_several_months(words, capsys):
    assert main(["bill", "--json", *words.replace("CASE", case()).split()]) == 0
    assert [each["month"] for each in json.loads(capsys.readouterr().out)["months"]] == [
        "2025-07",
        "2025-08",
        "2025-09",
    ]
