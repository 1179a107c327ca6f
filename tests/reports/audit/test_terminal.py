"""What `check` and `bill` print."""

import json

import pytest
from support.cases import case_folder
from support.commands import run
from support.disputes import capacity, disputed_case
from support.report_cases import OUTSIDE, simple

from auditor.cli.main import main
from auditor.reports.audit.terminal import print_audit
from auditor.summary.summary import Summary


@pytest.mark.parametrize("columns", [60, 80, 132])
def test_the_summary_fits_the_terminal_and_cuts_no_figure(demo, columns, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(columns))
    print_audit(Summary(demo), [])
    out = capsys.readouterr().out
    assert max(map(len, out.splitlines())) <= columns and "…" not in out
    assert all(figure in out for figure in ("$661,651.77", "+$13,800.00", "-$5,706.96", "+$10,493.84", "$630.00"))


def test_one_month_lists_each_charge_on_a_line(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    print_audit(Summary(simple(capacity="53010.00")), [])
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["Peaking", "capacity", "$53,010.00", "$53,000.00", "overcharge"] in lines
    assert ["Regulation", "$208.00", "$208.00", "verified"] in lines


def test_bill_shows_workings_and_never_totals_an_unknown(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    case = str(case_folder(tmp_path, contract={**OUTSIDE, "service_start": "2025-07-01"}))
    assert main(["bill", case, "--month", "2025-07"]) == 0
    out = capsys.readouterr().out
    assert "10,000 kW × $5.30 = $53,000.00" in out and "P-23 §2.1.1" in out
    total = next(line for line in out.splitlines() if line.startswith("Total"))
    assert "$53,624.00" in total and total.split()[-1] == "unknown"
    assert "The hourly energy schedules for 2025-07" in out
    assert main(["bill", case, "--month", "2025-07", "--json"]) == 0
    charges = {row["charge"]: row for row in json.loads(capsys.readouterr().out)["months"][0]["charges"]}
    assert (charges["capacity"]["expected"], charges["capacity"]["billed"]) == ("53000.00", None)
    assert charges["peaking_energy"]["expected"] is None


def test_a_comparison_asks_once_for_a_record_that_several_months_lack(tmp_path):
    case = disputed_case(tmp_path, capacity("2025-07"), capacity("2025-08"))
    done = run("compare", case, "--old", "P-09", "--new", "P-23", "--no-pdf", "--out", tmp_path / "out")
    assert "The hourly energy schedules for 2025-07 to 2025-08" in " ".join(
        done.words.replace("unknown", "").replace("undetermined", "").split()
    )


def test_materiality_folds_small_differences_and_changes_no_total(tmp_path):
    invoices = "month,charge,amount\n2025-07,capacity,53025.00\n2025-07,regulation,232.99"
    case = case_folder(tmp_path / "case", contract=OUTSIDE, invoices=invoices)
    whole = run("check", case, "--no-pdf", "--out", tmp_path / "whole")
    folded = run("check", case, "--no-pdf", "--out", tmp_path / "folded", "--materiality", "$25")
    assert "Regulation is billed" in whole.words and "Regulation is billed" not in folded.words
    assert "1 difference of less than $25.00 each +$24.99" in folded.words
    assert "Peaking capacity is billed" in folded.words
    assert folded.status == whole.status == 1
    assert (tmp_path / "whole" / "audit.json").read_bytes() == (tmp_path / "folded" / "audit.json").read_bytes()
