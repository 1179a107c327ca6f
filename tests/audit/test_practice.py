"""Bills that follow another interpretation, those that confirm ours, and an audit under another option."""

from dataclasses import replace
from decimal import Decimal

import pytest
from support.cases import checked
from support.customers import PEAKING, contract, invoice, span, transformed
from support.invented_bills import book, rightly_billed

from auditor.audit.examination import Examination
from auditor.audit.run import audit_case, rerun
from auditor.case.invoices import InvoiceLine

MONTHS = ("2025-07", "2025-08", "2025-09")
# Each point peaks at 6,000 kW in its own hour, over a base of 2,000: 12,000 kW apart and 8,000 together, at $0.86.
APART = "10320.00"
TOGETHER = "6880.00"


def audited(*amounts, **terms):
    meters = [span("2025-07", "2025-09", point=name, kwh=2000) for name in ("NORTH", "SOUTH")]
    meters += [span("2025-07-10T14:00", point="NORTH", kwh=6000), span("2025-07-11T14:00", point="SOUTH", kwh=6000)]
    lines = [f"{month},transformation,{amount}" for month, amount in zip(MONTHS, amounts, strict=True)]
    terms = contract(peaking=PEAKING, points=[transformed(), transformed("SOUTH")], load=True, **terms)
    return checked(contract=terms, meters=meters, invoices=invoice(*lines))


def verdicts(audit):
    return [(f.month.number, f.kind, f.amount) for f in audit.findings if f.charge == "transformation"]


def test_bills_that_follow_another_option_are_not_accused():
    audit = audited(TOGETHER, TOGETHER, TOGETHER)
    [practice] = [each for each in audit.followed if each.interpretation.name == "ratchet"]
    assert (practice.option, practice.billed, practice.otherwise) == ("coincident", 3 * 6880, 3 * 10320)
    assert {kind for _, kind, _ in verdicts(audit)} == {"undetermined"}
    finding = next(each for each in audit.findings if each.charge == "transformation")
    assert "$10,320.00 on our interpretation, and $6,880.00 on theirs" in finding.effect
    assert 'ratchet = "coincident"' in finding.action
    assert "coincident" not in f"{finding.title} {finding.condition} {finding.cause} {finding.effect}"


@pytest.mark.parametrize(
    "audit",
    [lambda: audited(APART, APART, TOGETHER), lambda: audited(*[TOGETHER] * 3, readings={"ratchet": "per_point"})],
    ids=["in fewer months than ours", "pinned"],
)
def test_the_difference_is_an_error_otherwise(audit):
    assert sum(amount for month, kind, amount in verdicts(audit()) if (month, kind) == (9, "undercharge")) == -3440


def test_what_is_wrong_under_both_options_is_still_an_error():
    wrong = [
        (month, amount)
        for month, kind, amount in verdicts(audited(TOGETHER, TOGETHER, "6000.00"))
        if kind == "undercharge"
    ]
    assert wrong == [(9, Decimal(-880))]


def test_bills_that_only_our_option_gives_confirm_it():
    confirmed = {each.interpretation.name: each.option for each in audited(APART, APART, APART).confirmed}
    assert confirmed == {"ratchet": "per_point"}


def test_a_right_bill_derives_each_month_once(monkeypatch):
    asked = []
    month = Examination.month
    monkeypatch.setattr(Examination, "month", lambda *given: asked.append(given[1]) or month(*given))
    rates = {
        "capacity": "53000.00",
        "regulation": "208.00",
        "spinning_reserve": "208.00",
        "supplemental_reserve": "208.00",
    }
    lines = (f"{each},{charge},{amount}" for each in MONTHS for charge, amount in rates.items())
    checked(contract=contract(peaking=PEAKING), invoices=invoice(*lines))
    assert list(map(str, asked)) == list(MONTHS)


def test_a_rerun_gives_what_a_pinned_audit_does_and_reuses_untouched_months():
    first = audited(APART, APART, APART)
    assert verdicts(rerun(first, {"ratchet": "coincident"})) == [(month, "overcharge", 3440) for month in (7, 8, 9)]
    untouched = rerun(first, {"nonfirm_rate": "rounded"})
    assert all(old.facts is new.facts for old, new in zip(first.months, untouched.months, strict=True))


def test_amounts_that_follow_another_option_are_not_taken_for_another_month_s():
    right = rightly_billed("peaking", 0, "")
    months = sorted({line.month for line in right.lines})
    theirs = audit_case(right.case, book(), months, check=False, readings={"peaking_entitlement": "scheduled"})
    source = right.lines[0].source
    rows = ((month.month, row) for month in theirs.months for row in month.charges if row.expected)
    lines = [InvoiceLine(month, row.charge, row.charge, row.expected, source) for month, row in rows]
    audit = audit_case(replace(right.case, invoices=lines), book())
    assert [(each.interpretation.name, each.option) for each in audit.followed] == [
        ("peaking_entitlement", "scheduled")
    ]
    assert audit.of_kind("overcharge", "undercharge") == []
