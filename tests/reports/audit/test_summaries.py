"""The verdict, the list of records and the terminal's tables."""

import json
from dataclasses import replace

import pytest
from support.cases import case_folder
from support.commands import run
from support.disputes import capacity, disputed_case
from support.report_cases import OUTSIDE, simple

from auditor.cli.main import main
from auditor.reports.audit.terminal import print_audit
from auditor.reports.shared import digest
from auditor.reports.shared.records import records


@pytest.mark.parametrize(
    ("case", "headline"),
    [
        ({}, "The bill is right."),
        ({"capacity": "53010.00"}, "The bill is wrong: $10.00 too high."),
        ({"capacity": "52990.00"}, "The bill is wrong: $10.00 too low."),
        ({"capacity": "53010.00", "regulation": "204.00"}, "The bill is wrong: $6.00 too high on balance."),
        ({"capacity": "53008.00", "regulation": "200.00"}, "The bill is wrong, though the errors cancel out."),
        ({"scheduled": False}, "Nothing wrong was found, but not everything could be checked."),
        ({"months": ["2015-07"]}, "The bill could not be checked."),
        ({"months": ["2025-07", "2025-08"], "capacity": "53010.00"}, "The bills are wrong: $20.00 too high."),
    ],
)
def test_the_verdict(case, headline):
    assert digest.verdict(simple(**case)).headline == headline


@pytest.mark.parametrize(
    ("capacity", "headline", "net"),
    [
        ("53010.00", "The bill is wrong, by an amount that is not fully known.", "+$6.00 or less"),
        ("53001.00", "The bill is wrong: at least $3.00 too low on balance.", "-$3.00 or less"),
    ],
)
def test_an_error_of_unknown_size_only_bounds_the_net(capacity, headline, net):
    audit = simple(capacity=capacity, regulation="204.00")
    findings = [replace(f, amount=None, at_least=f.amount) if f.kind == "undercharge" else f for f in audit.findings]
    assert digest.verdict(replace(audit, findings=tuple(findings))).headline == headline
    assert digest.worth(findings) == net


def test_finding_nothing_in_what_was_not_checked_is_not_called_none():
    figures = {label: text for label, text, _ in digest.headline_figures(simple(scheduled=False))}
    assert figures["Overcharged"] == "none found"


def test_one_cause_over_many_months_is_one_group():
    audit = simple(["2025-07", "2025-08", "2025-10"], capacity="53010.00")
    (group,) = digest.grouped(audit.of_kind("overcharge"))
    assert (group.months, digest.worth(group.findings)) == ("2025-07 to 2025-08 and 2025-10", "+$30.00")


@pytest.mark.parametrize(
    ("asked", "merged"),
    [
        (["Reads for 2025-01 and 2025-02.", "Reads for 2025-02 to 2025-04."], ["Reads for 2025-01 to 2025-04."]),
        (
            ["Reads for 2024-12, or peaks.", "Reads for 2025-03, or peaks."],
            ["Reads for 2024-12 and 2025-03, or peaks."],
        ),
        (["Reads at A for 2025-01.", "Reads at B for 2025-02."], None),
        (["Invoice INV-2025-01.", "Invoice INV-2025-02."], None),
        (["The notice of 2025-01-05.", "The notice of 2025-02-05."], None),
        (["Losses of 2025-01, due in 2025-03.", "Losses of 2025-02, due in 2025-04."], None),
        (["Reads for 2025-01, 2025-02 and 7 more.", "Reads for 2025-01, 2025-04 and 7 more."], None),
        (["The wording 2025-09 to 2025-01."], None),
    ],
)
def test_a_record_wanted_for_many_months_is_asked_for_once(asked, merged):
    assert [record.text for record in records([], asked)] == (merged or asked)


@pytest.mark.parametrize("columns", [60, 80, 132])
def test_the_summary_fits_the_terminal_and_cuts_no_figure(demo, columns, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(columns))
    print_audit(demo, [])
    out = capsys.readouterr().out
    assert max(map(len, out.splitlines())) <= columns and "…" not in out
    assert all(figure in out for figure in ("$661,651.77", "+$13,800.00", "-$5,706.96", "+$10,493.84", "$630.00"))


def test_one_month_lists_each_charge_on_a_line(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    print_audit(simple(capacity="53010.00"), [])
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
    assert "The hourly schedules for 2025-07" in out
    assert main(["bill", case, "--month", "2025-07", "--json"]) == 0
    charges = {row["charge"]: row for row in json.loads(capsys.readouterr().out)["months"][0]["charges"]}
    assert (charges["capacity"]["expected"], charges["capacity"]["billed"]) == ("53000.00", None)
    assert charges["peaking_energy"]["expected"] is None


def test_a_comparison_asks_once_for_a_record_that_several_months_lack(tmp_path):
    case = disputed_case(tmp_path, capacity("2025-07"), capacity("2025-08"))
    done = run("compare", case, "--old", "P-09", "--new", "P-23", "--no-pdf", "--out", tmp_path / "out")
    assert "The hourly schedules for 2025-07 to 2025-08" in " ".join(
        done.words.replace("unknown", "").replace("undetermined", "").split()
    )
