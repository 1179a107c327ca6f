"""The lines that stand for a charge, by the bills alone."""

from decimal import Decimal

import pytest
from support.customers import PEAKING, contract, invoice
from support.invented_bills import loaded

from auditor.core.clock import Month
from auditor.measures.records.billed import BilledLines, printed_quantity

JULY = Month(2025, 7)
FIRST = "A,2025-07,capacity,9000,5.30,47700.00"
RIGHT = "B,2025-07,capacity,10000,5.30,53000.00"


def bills(*rows, **tables):
    lines = invoice(*rows, columns="invoice,month,charge,quantity,rate,amount")
    return BilledLines(loaded({"contract": contract(peaking=PEAKING), "invoices": lines, **tables}))


@pytest.mark.parametrize(
    ("rows", "quantity"),
    [
        ([FIRST, "A,2025-07,capacity,1000,5.30,5300.00"], Decimal(10000)),
        ([FIRST, FIRST], Decimal(9000)),
        ([FIRST, "B,2025-07,capacity,-9000,5.30,-47700.00", RIGHT], Decimal(10000)),
        ([FIRST, "B,2025-07,capacity,,,-100.00"], None),
        ([FIRST, "A,2025-07,Capacity true-up,1000,5.30,5300.00"], None),
        (["A,2025-07,regulation,1000,0.0208,20.80"], None),
    ],
    ids=["split", "repeated", "rebilled", "credited", "trued up", "no line"],
)
def test_the_quantity_that_stands(rows, quantity):
    assert printed_quantity(bills(*rows).standing(JULY, "capacity")) == quantity


def test_a_replaced_invoice_does_not_stand():
    billed = bills(FIRST, RIGHT, events={"rebills": [{"invoice": "B", "replaces": "A"}]})
    assert [line.invoice for line in billed.standing(JULY, "capacity")] == ["B"]


@pytest.mark.parametrize(
    ("wording", "holds"),
    [("Ancillary Services at North", True), ("Item 7", True), ("Energy", False), ("Late payment fee", False)],
)
def test_which_lines_may_hold_a_charge_unseen(wording, holds):
    assert bills(FIRST, f"A,2025-07,{wording},,,624.00").may_hold_unseen(JULY, "regulation") is holds
