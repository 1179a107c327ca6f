"""The verdict and the sentences on scope, which may say no more than the audit proved."""

from dataclasses import replace

import pytest
from support.invented_bills import book, rightly_billed
from support.report_cases import simple

from auditor.audit.run import audit_case
from auditor.case.invoices import SetAsideBill
from auditor.core.needs import RecordKind
from auditor.engine.expectations import Contingent
from auditor.reports.audit import words
from auditor.reports.shared.wording import worth
from auditor.summary.summary import Summary
from auditor.summary.totals import by_period


@pytest.mark.parametrize(
    ("case", "headline"),
    [
        ({}, "Every charge that was billed is right."),
        ({"capacity": "53010.00"}, "The bill is wrong: $10.00 too high in what was checked."),
        ({"capacity": "52990.00"}, "The bill is wrong: $10.00 too low in what was checked."),
        (
            {"capacity": "53010.00", "regulation": "204.00"},
            "The bill is wrong: $6.00 too high on balance, in what was checked.",
        ),
        (
            {"capacity": "53008.00", "regulation": "200.00"},
            "The bill is wrong, though the errors cancel out in what was checked.",
        ),
        ({"scheduled": False}, "Nothing wrong was found, but not everything could be checked."),
        ({"months": ["1990-07"]}, "The bill could not be checked."),
    ],
)
def test_the_verdict(case, headline):
    assert words.verdict(Summary(simple(**case))).headline == headline


@pytest.mark.parametrize(
    ("billed", "headline"),
    [("53000.00", "The bills are right."), ("53010.00", "The bills are wrong: $20.00 too high.")],
)
def test_the_verdict_is_unqualified_only_where_nothing_was_left_unchecked(billed, headline):
    audit = simple(["2025-07", "2025-08"], capacity=billed)
    months = [replace(m, facts=[f for f in m.facts if not isinstance(f, Contingent)]) for m in audit.months]
    assert words.verdict(Summary(audit)).headline != headline
    assert (
        words.verdict(
            Summary(replace(audit, months=tuple(months), findings=tuple(audit.of_kind("overcharge"))))
        ).headline
        == headline
    )


@pytest.mark.parametrize(("capacity", "net"), [("53010.00", "+$6.00 or less"), ("53001.00", "-$3.00 or less")])
def test_an_error_of_unknown_size_leaves_the_headline_without_a_figure(capacity, net):
    audit = simple(capacity=capacity, regulation="204.00")
    findings = [replace(f, amount=None, at_least=f.amount) if f.kind == "undercharge" else f for f in audit.findings]
    summary = Summary(replace(audit, findings=tuple(findings)))
    assert words.verdict(summary).headline == "The bill is wrong, by an amount that is not fully known."
    assert ("Undercharged", "at least $4.00", "undercharge") in words.headline_figures(summary)
    assert worth(findings) == net


def test_errors_of_unknown_size_that_go_both_ways_have_no_bound():
    audit = simple(capacity="53010.00", regulation="204.00")
    assert worth(replace(f, amount=None, at_least=f.amount) for f in audit.findings) == "unknown"


def test_finding_nothing_in_what_was_not_checked_is_not_called_none():
    figures = {label: text for label, text, _ in words.headline_figures(Summary(simple(scheduled=False)))}
    assert figures["Overcharged"] == "none found"


def test_energy_limits_that_the_contract_leaves_out_are_named_as_not_checked():
    limits = {"contract_demand_kw": 10000, "max_kwh_per_kw_month": 200, "contract_year_start_month": 7}
    assert "energy overrun penalty" in words.untested(Summary(simple()))
    assert "energy overrun penalty" not in words.untested(Summary(simple(contract={"peaking": limits})))


def test_a_bill_that_was_set_aside_is_not_taken_for_nothing_billed():
    right = rightly_billed("peaking", 0, "")
    last = right.lines[-1].month
    aside = SetAsideBill("march.pdf", (last,), RecordKind("bill", "A legible copy.", "It is torn.").need())
    case = replace(right.case, invoices=[line for line in right.lines if line.month != last], set_aside=[aside])
    summary = Summary(audit_case(case, book()))
    assert words.billed(by_period(summary.audit, 24)[-1]) == "unknown"
    assert words.headline_figures(summary)[0][0] == "Billed, on the bills read"
    assert [share.percent for share in words.shares(summary)] == [""] * 4
    assert str(last) in words.cautions(summary)[0]


def test_a_bill_read_from_a_scan_is_named_on_page_one():
    audit = simple()
    inputs = tuple(replace(file, scanned=file.table == "invoices") for file in audit.inputs)
    assert words.cautions(Summary(audit)) == []
    (caution,) = words.cautions(Summary(replace(audit, inputs=inputs)))
    assert "scan" in caution and "invoices.csv" in caution
