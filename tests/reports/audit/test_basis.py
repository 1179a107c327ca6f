"""What a report says that it rests on. The PDF and the HTML share these pieces."""

from dataclasses import replace
from decimal import Decimal

from markupsafe import Markup
from support.cases import checked
from support.report_cases import OUTSIDE, simple

from auditor.audit.result import Practice
from auditor.core.clock import Month
from auditor.core.interpretations import INTERPRETATIONS
from auditor.reports.audit.html import audit_html
from auditor.summary.summary import Summary


def text(audit):
    return Markup(audit_html(Summary(audit)).decode()).striptags()


def test_lines_outside_the_schedules_are_listed_and_in_no_sum():
    invoices = "month,charge,amount\n2025-07,capacity,53000.00\n2025-07,Late payment fee,77.00"
    shown = text(checked(contract=OUTSIDE, invoices=invoices))
    assert "Late payment fee" in shown.partition("Lines outside the schedules")[2]
    assert "Billed$53,000.00" in shown


def test_an_interpretation_that_the_bills_follow_is_given_with_both_amounts():
    months = (Month(2025, 7),)
    practice = Practice(INTERPRETATIONS["rounding"], "half_even", months, ("capacity",), Decimal(10), Decimal(11))
    shown = text(replace(simple(), followed=(practice,)))
    assert "They follow another" in shown
    assert "the $10.00 billed for peaking capacity; the interpretation used here gives $11.00" in shown


def test_a_derived_schedule_is_declared():
    contract = {
        **OUTSIDE,
        "generation_in_balancing_area": False,
        "transmission": {"service": "firm", "reserved_kw": 1000},
    }
    shown = text(checked(contract=contract, invoices="month,charge,amount\n2015-07,firm_transmission,1.00"))
    assert "The text of NFTS-13 is not at hand, so its terms are derived from NFTS-13A." in shown
