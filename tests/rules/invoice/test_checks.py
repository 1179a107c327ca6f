"""What each charge says was checked, and lines and bills that are in doubt."""

from dataclasses import replace

import pytest
from support.cases import checked
from support.customers import PEAKING, contract, invoice, scheduled
from support.invented_bills import book, loaded

from auditor.audit.run import audit_case
from auditor.case.invoices import LineDoubt, SetAsideBill
from auditor.core.clock import Month
from auditor.core.needs import RecordKind

COLUMNS = "month,charge,quantity,rate,amount"
NEED = RecordKind("copy", "A legible copy.", "The copy is blurred.").need()
RESULTS = {"+": "passed", "x": "failed", "?": "not_checked", "-": "not_applicable"}


def bill(*lines, **tables):
    return {"contract": contract(None, peaking=PEAKING), "invoices": invoice(*lines, columns=COLUMNS), **tables}


@pytest.mark.parametrize(
    ("line", "checks", "assurance"),
    [
        ("2025-07,capacity,10000,5.30,53000.00", "++++", "proven"),
        ("2025-07,capacity,,,53000.00", "++-+", "proven"),
        ("2025-07,capacity,10000,5.50,55000.00", "+x++", "wrong"),
        ("2025-07,capacity,9000,5.30,47700.00", "+++x", "wrong"),
        ("2025-07,scheduling,10000,0.17,1700.00", "x---", "wrong"),
        ("2025-07,peaking_energy,744000,0.0128,9523.20", "+++?", "right_so_far"),
        ("2025-07,peaking_energy,744000,0.0128,9532.20", "++x?", "wrong"),
        ("2025-07,peaking_energy,,,9523.20", "+?-?", "not_checked"),
        ("2025-07,losses,231350,0.30,69495.00", "??x?", "wrong"),
        ("2022-03,capacity,10000,4.50,45000.00", "+?++", "right_so_far"),
    ],
)
def test_owed_rate_arithmetic_and_quantity(line, checks, assurance):
    audit = checked(**bill(line))
    [row] = [row for row in audit.months[0].charges if row.lines]
    assert (list(row.checks.values()), row.assurance) == ([RESULTS[each] for each in checks], assurance)
    assert getattr(audit.split, assurance) == sum(audit.split) == row.billed


def test_a_finding_on_a_quantity_says_that_it_takes_the_file_to_be_complete():
    audit = checked(
        **bill("2025-07,peaking_energy,800000,0.0138,11040.00", scheduling=[scheduled("peaking", "2025-07", kwh=1000)])
    )
    presumes = {each.rule: bool(each.presumes) for each in audit.of_kind("overcharge")}
    assert presumes == {"wrong-quantity": True, "wrong-rate": False}


@pytest.mark.parametrize(("aspect", "status"), [("amount", "undetermined"), ("rate", "overcharge")])
def test_a_sure_amount_is_wrong_whatever_its_rate_says(aspect, status):
    case = loaded(bill("2025-07,capacity,10000,5.80,58000.00"))
    lines = [replace(case.invoices[0], doubts=(LineDoubt(frozenset({aspect}), NEED),))]
    assert audit_case(replace(case, invoices=lines), book()).months[0].charges[0].status == status


def test_the_month_of_a_bill_that_was_set_aside_appears_and_is_undetermined():
    case = replace(
        loaded(bill("2025-07,capacity,,,53000.00")), set_aside=[SetAsideBill("b.pdf", (Month(2025, 8),), NEED)]
    )
    audit = audit_case(case, book())
    assert {(row.status, row.billed) for row in audit.months[1].charges} == {("undetermined", None)}
    assert [each.rule for each in audit.of_kind("undetermined") if each.month.number == 8] == ["bill-set-aside"]


def test_one_month_is_judged_as_it_is_among_all():
    case = loaded(bill("2025-07,capacity,,,56000.00", "2025-08,capacity,,,53000.00", "2025-08,capacity,,,-1000.00"))
    [finding] = audit_case(case, book(), [Month(2025, 7)]).of_kind("overcharge")
    assert (finding.amount, finding.credited) == (2000, 1000)
    assert [(line.amount, line.billed_in) for line in finding.corrections] == [(-1000, Month(2025, 8))]
