"""What a UBL bill's type code, references and allowances make of its lines."""

from decimal import Decimal as D

import pytest
from support.input_files import answered, billed, pdf, read, ubl

CAPACITY = ("Capacity Charge", 100, "KWT", "5.30", 1, "530.00")
DEARER = ("Capacity Charge", 100, "KWT", "5.40", 1, "540.00")


def bill(number, code, *lines, refers="", extra=""):
    reference = f"<cac:InvoiceDocumentReference><cbc:ID>{refers}</cbc:ID></cac:InvoiceDocumentReference>"
    extra += f"<cbc:InvoiceTypeCode>{code}</cbc:InvoiceTypeCode>"
    extra += f"<cac:BillingReference>{reference}</cac:BillingReference>" * bool(refers)
    return ubl(lines, sum(D(line[-1]) for line in lines), extra=extra).replace("B-7<", f"{number}<")


def standing(tmp_path, *bills):
    case = read(tmp_path, {f"invoices/{n}.xml": each for n, each in enumerate(bills)})
    assert {total.invoice for total in case.printed_totals} == {line.invoice for line in case.invoices}
    return [(line.invoice, line.amount, bool(line.doubts)) for line in case.invoices]


@pytest.mark.parametrize(("code", "amount"), [("81", "530"), ("83", "530"), ("381", "530"), ("381", "-530")])
def test_each_kind_of_credit_note_is_a_credit(tmp_path, code, amount):
    assert standing(tmp_path, bill("C", code, (*CAPACITY[:-1], amount))) == [("C", -530, False)]


@pytest.mark.parametrize(
    ("bills", "wanted"),
    [
        ([bill("A", 380, DEARER), bill("B", 384, CAPACITY, refers="A")], [("B", 530, False)]),
        ([bill("B", 384, CAPACITY, refers="A"), bill("A", 380, DEARER)], [("B", 530, False)]),
        ([bill("A", 380, DEARER), bill("A", 384, CAPACITY)], [("A", 530, False)]),
        (
            [bill("C", 384, CAPACITY, refers="B"), bill("B", 384, DEARER, refers="A"), bill("A", 380, DEARER)],
            [("C", 530, False)],
        ),
        ([bill("A", 380, DEARER), bill("B", 384, CAPACITY)], [("A", 540, True), ("B", 530, False)]),
        ([bill("A", 380, DEARER), bill("B", 380, CAPACITY, refers="A")], [("A", 540, True), ("B", 530, False)]),
        (
            [bill("A", 380, DEARER), bill("C", 381, DEARER, refers="A"), bill("B", 384, CAPACITY, refers="A")],
            [("A", 540, False), ("C", -540, False), ("B", 530, False)],
        ),
        ([bill("P", 325, DEARER), bill("A", 380, CAPACITY)], [("A", 530, False)]),
        ([bill("P", 325, CAPACITY)], [("P", 530, True)]),
    ],
)
def test_which_bills_stand(tmp_path, bills, wanted):
    assert standing(tmp_path, *bills) == wanted


def test_a_corrected_pdf_replaces_the_bill_that_it_names(tmp_path):
    page = "CORRECTED INVOICE B-8\nReplaces invoice B-1\nMonth: July 2025\nCapacity   $530.00\nTotal   $530.00"
    case = read(tmp_path, {"invoices/a.xml": bill("B-1", 380, DEARER), "invoices/b.pdf": pdf(page)})
    assert [(line.invoice, line.amount) for line in case.invoices] == [("B-8", 530)]
    assert "B-1" in next(note.message for note in case.notes if note.name == "bill-replaced")


@pytest.mark.parametrize(("choice", "amounts"), [("count", [530]), ("omit", []), ("credit", [-530])])
def test_an_unknown_type_code_is_asked_about(tmp_path, choice, amounts):
    files = {"invoices/a.xml": bill("A", 386, CAPACITY)}
    assert read(tmp_path, files).invoices[0].doubts[0].aspects == {"standing"}
    assert [(line.amount, line.doubts) for line in answered(tmp_path, files, choice).invoices] == [
        (x, ()) for x in amounts
    ]


def test_another_suppliers_bill_proves_nothing(tmp_path):
    party = "<cac:Party><cac:PartyName><cbc:Name>Invented Gas Company</cbc:Name></cac:PartyName></cac:Party>"
    other = bill("A", 380, CAPACITY, extra=f"<cac:AccountingSupplierParty>{party}</cac:AccountingSupplierParty>")
    assert standing(tmp_path, other) == [("A", 530, True)]


@pytest.mark.parametrize(
    ("charged", "reason", "net", "part"),
    [("false", "Reduction in Service", "500.00", ("service_reduction", -30)), ("true", "Fee", "560.00", (None, 30))],
)
def test_a_lines_own_allowance_becomes_a_line(tmp_path, charged, reason, net, part):
    own = (
        f"<cac:AllowanceCharge><cbc:ChargeIndicator>{charged}</cbc:ChargeIndicator><cbc:Amount>30.00</cbc:Amount>"
        f"<cbc:AllowanceChargeReason>{reason}</cbc:AllowanceChargeReason></cac:AllowanceCharge><cac:Item>"
    )
    case = read(tmp_path, {"invoices.xml": bill("A", 380, (*CAPACITY[:-1], net)).replace("<cac:Item>", own)})
    assert billed(case) == [
        ("2025-07", "capacity", None, 100, D("5.30"), 530),
        ("2025-07", part[0], None, None, None, part[1]),
    ]
    assert [total.printed - total.sum_of_lines for total in case.printed_totals] == [0]
