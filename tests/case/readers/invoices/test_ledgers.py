"""Accounts-payable exports, and the month of service beside the billing month. All figures are invented."""

from decimal import Decimal

import pytest
from support.input_files import answered, fates, read, refusal, table

from auditor.case.readers.spellings.bill_facts import labelled_facts
from auditor.core.clock import Month

SWPA = "Southwestern Power Administration"
CAPACITY = "2025-07,Capacity Charge,53000.00"
ENERGY = "2025-07,Peaking Energy,15360.00"
BILL = [Decimal(53000), Decimal(15360)]


def ledger(heading, *rows):
    return {"invoices.csv": table(f"Service Month,Description,Amount,{heading}", *rows)}


def amounts(case):
    return [line.amount for line in case.invoices]


def doubted(case):
    return [bool(line.doubts) for line in case.invoices]


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("Status", "Paid", "Void"),
        ("Payment Status", "Partially paid", "CANCELLED"),
        ("Status", "Paid - check 1022", "Void (duplicate)"),
        ("Doc State", "Posted", "Deleted"),
        ("Voided", "N", "Y"),
        ("Reversed?", "FALSE", "TRUE"),
        ("Void Date", "", "08/07/2025"),
        ("Remarks", "", "VOID"),
        ("Transaction Type", "Bill", "Bill Pmt -Check"),
        ("Trans Type", "Invoice", "ACH"),
        ("Source", "Invoice", "Payment"),
        ("Type", "Vendor Bill", "Accrual"),
        ("Vendor", "US DOE - SWPA", "Southwestern Electric Power Company"),
        ("Name", SWPA, "Southwest Power Pool"),
        ("Contact", "Southwestern Power Admin.", "Invented Cooperative"),
    ],
)
def test_a_row_that_is_no_line_of_the_bill_is_set_aside(tmp_path, heading, good, bad):
    case = read(tmp_path, ledger(heading, f"{CAPACITY},{bad}", f"{CAPACITY},{good}", f"{ENERGY},{good}"))
    assert (amounts(case), doubted(case)) == (BILL, [False, False])
    assert fates(case) == [("used", 2), ("set aside", 1), ("set aside", 1)]


def test_a_payment_is_listed_outside_the_charges(tmp_path):
    case = read(tmp_path, ledger("Type", f"{CAPACITY},Bill", f"{CAPACITY},Payment"))
    assert [(line.month, line.amount) for line in case.account_lines] == [(Month(2025, 7), -53000)]


@pytest.mark.parametrize(("original", "reversal"), [("Void", "Posted"), ("Posted", "Void"), ("Reversed", "Reversed")])
def test_both_halves_of_a_void_go(tmp_path, original, reversal):
    rows = (f"{CAPACITY},{original}", f"2025-07,Capacity Charge,-53000.00,{reversal}", f"{CAPACITY},Paid")
    assert amounts(read(tmp_path, ledger("Status", *rows))) == BILL[:1]


def test_a_ledgers_total_of_all_its_rows_is_no_finding(tmp_path):
    rows = (f"{CAPACITY},Void", f"{CAPACITY},Paid", f"{ENERGY},Paid", ",Total,121360.00,")
    assert not read(tmp_path, ledger("Status", *rows)).printed_totals


def test_a_ledger_that_is_grouped_by_vendor(tmp_path):
    rows = table(
        ",Service Month,Memo,Amount",
        "Invented Cooperative,,,",
        ",2025-07,Capacity Charge,900.00",
        "Total for Invented Cooperative,,,900.00",
        f"{SWPA},,,",
        f",{CAPACITY}",
        f",{ENERGY}",
        f"Total for {SWPA},,,68360.00",
    )
    assert amounts(read(tmp_path, {"invoices.csv": rows})) == BILL


def test_a_vendors_number_beside_its_name(tmp_path):
    case = read(tmp_path, ledger("Vendor No,Vendor Name", f"{CAPACITY},1002,{SWPA}", f"{ENERGY},1077,Invented Supply"))
    assert (amounts(case), doubted(case)) == (BILL[:1], [False])


def test_a_ledger_whose_wording_is_its_memo(tmp_path):
    rows = table("Service Month,Memo,Amount,Type,Mark", f"{CAPACITY},Bill,", ",July power,-53000.00,Bill Payment,X")
    case = read(tmp_path, {"invoices.csv": rows})
    assert [(line.charge, line.doubts) for line in case.invoices] == [("capacity", ())]


def test_vendors_by_number_are_asked_about(tmp_path):
    files = ledger("Vendor ID", f"{CAPACITY},V100", f"{ENERGY},V100", f"{CAPACITY},V205")
    assert "several vendors: 'V100' and 'V205'" in refusal(tmp_path, files)
    assert amounts(answered(tmp_path, files, '["V100"]')) == BILL


def test_one_vendor_that_is_not_southwestern_is_in_doubt(tmp_path):
    assert doubted(read(tmp_path, ledger("Vendor", f"{CAPACITY},Invented Cooperative"))) == [True]


@pytest.mark.parametrize(("answer", "count"), [('"count"', 2), ('"omit"', 1)])
def test_an_unknown_status_is_in_doubt_until_it_is_mapped(tmp_path, answer, count):
    files = ledger("Status", f"{CAPACITY},Paid", f"{ENERGY},Parked")
    case = read(tmp_path, files)
    assert doubted(case) == [False, True]
    assert dict(case.inputs[-1].totals) == {"1 line": "$53,000.00", "1 line in doubt": "$15,360.00"}
    case = answered(tmp_path, files, f"Parked = {answer}")
    assert (amounts(case), doubted(case)) == (BILL[:count], [False] * count)


@pytest.mark.parametrize(
    ("heading", "cells", "in_doubt"),
    [
        ("RevInd", ("", "R"), [False, True]),
        ("XREF", ("A", "V"), [True, True]),
        ("Customer", ("Invented City", "Invented Town"), [True, True]),
        ("Notes", ("ok", "entered twice by mistake"), [False, True]),
        ("GL Account", ("555.1", "555.2"), [False, False]),
        ("Account Type", ("Expense", "Expense"), [False, False]),
        ("Approved By", ("JB", "KL"), [False, False]),
        ("Customer", ("Invented City", "Invented City"), [False, False]),
        ("Item Code", ("CAP", "ENR"), [False, False]),
        ("Due Date", ("08/25/2025", "08/26/2025"), [False, False]),
        ("Type", ("Demand", "Energy"), [False, False]),
    ],
)
def test_an_unknown_column_is_reported_only_if_it_could_change_the_meaning(tmp_path, heading, cells, in_doubt):
    case = read(tmp_path, ledger(heading, f"{CAPACITY},{cells[0]}", f"{ENERGY},{cells[1]}"))
    assert (amounts(case), doubted(case)) == (BILL, in_doubt)
    assert heading in [use.name for use in case.inputs[-1].columns]


def test_a_reported_column_is_settled_either_way(tmp_path):
    files = ledger("XREF", f"{CAPACITY},A", f"{ENERGY},V")
    assert doubted(answered(tmp_path, files, "ignore")) == [False, False]
    case = answered(tmp_path, files, 'V = "omit"')
    assert (amounts(case), doubted(case)) == (BILL[:1], [False])


@pytest.mark.parametrize(
    "rows",
    [
        ("Type,Amount", "Bill,-53000", "Bill,-15360", "Vendor Credit,100"),
        ("Type,Debit,Credit", "Bill,,53000", "Bill,,15360", "Vendor Credit,100,"),
        ("Type,Dr/Cr,Amount", "Invoice,CR,53000", "Invoice,CR,15360", "Credit Memo,DR,100"),
    ],
)
def test_a_ledger_that_shows_bills_as_credits(tmp_path, rows):
    leads = ("Month,Description", "2025-07,Capacity Charge", "2025-07,Peaking Energy", "2025-07,Capacity Charge")
    text = table(*(f"{lead},{row}" for lead, row in zip(leads, rows, strict=True)))
    assert amounts(read(tmp_path, {"invoices.csv": text})) == [*BILL, -100]


def test_negative_charges_with_no_type_are_asked_about(tmp_path):
    rows = ("Month,Description,Debit,Credit", "2025-07,Capacity Charge,,53000", "2025-07,Peaking Energy,,15360")
    files = {"invoices.csv": table(*rows)}
    assert doubted(read(tmp_path, files)) == [True, True]
    assert amounts(answered(tmp_path, files, '"reversed"')) == BILL


JUNE = "Service period: June 1-30 2025"
JUNE_BILLED_IN_JULY = ("2025-06", Month(2025, 7))


@pytest.mark.parametrize(
    ("rows", "dated"),
    [
        ((JUNE, "Billing month,Description,Amount", CAPACITY), JUNE_BILLED_IN_JULY),
        (("Billing month,Service period,Description,Amount", "Jul-25,Jun-25,Capacity,5"), JUNE_BILLED_IN_JULY),
        (("Billing month: July 2025", JUNE, "Description,Amount", "Capacity,5"), JUNE_BILLED_IN_JULY),
        ((JUNE, "Invoice month: July 2025", "Description,Amount", "Capacity,5"), JUNE_BILLED_IN_JULY),
        (("Description,Amount", JUNE, "Billing month: July 2025", "Capacity,5"), JUNE_BILLED_IN_JULY),
        (("Billing month: July 2025", "Service month,Description,Amount", "Jun-25,Capacity,5"), JUNE_BILLED_IN_JULY),
        (("Month,Description,Amount", "2025-07,Capacity correction for June,5"), JUNE_BILLED_IN_JULY),
        (("Billing month,Description,Amount", CAPACITY), ("2025-07", None)),
        (("Month: December 2025", "Billing month,Description,Amount", CAPACITY), ("2025-07", None)),
    ],
)
def test_the_billing_month_yields_to_the_period_of_service(tmp_path, rows, dated):
    [line] = read(tmp_path, {"invoices.csv": table(*rows)}).invoices
    assert (str(line.month), line.billed_in) == dated


def test_labels_in_one_line_of_text():
    facts = labelled_facts(["Billing month: July 2025   Service period: 06/01/2025 - 06/30/2025"])
    assert (facts.month, facts.billed_in) == (Month(2025, 6), Month(2025, 7))


@pytest.mark.parametrize(
    "title",
    ["July 1-31, 2025", "Jul 1 – Jul 31 2025", "1-31 July 2025", "July 1st through 31st, 2025", "7/1-7/31/2025"],
)
def test_a_title_that_is_a_range_of_days(tmp_path, title):
    [line] = read(tmp_path, {"invoices.csv": table(f'"{title}"', "Description,Amount", "Capacity,5")}).invoices
    assert line.month == Month(2025, 7)


@pytest.mark.parametrize(
    ("heading", "bad", "good"),
    [("Workflow", "Backed out", "Released"), ("Col7", "Storno", "Gebucht"), ("Comments", "hold - see Pat", "fine")],
)
def test_unknown_words_that_tell_two_entries_of_one_charge_apart_are_asked_about(tmp_path, heading, bad, good):
    files = ledger(heading, f"{CAPACITY},{bad}", f"{CAPACITY},{good}", f"{ENERGY},{good}")
    assert doubted(read(tmp_path, files)) == [True, True, False]
    case = answered(tmp_path, files, f'{bad}" = "omit"' if " " in bad else f'{bad} = "omit"')
    assert (amounts(case), doubted(case)) == (BILL, [False, False])


@pytest.mark.parametrize(("heading", "one", "other"), [("Entered By", "Alfred", "Lee"), ("Cleared", "R", "C")])
def test_a_duplicate_stands_beside_a_harmless_column(tmp_path, heading, one, other):
    assert doubted(read(tmp_path, ledger(heading, f"{CAPACITY},{one}", f"{CAPACITY},{other}"))) == [False, False]


def test_void_written_into_a_number_is_asked_about(tmp_path):
    files = ledger("Invoice", f"{CAPACITY},B-1 (VOID)", f"{CAPACITY},B-2", f"{ENERGY},B-2")
    assert doubted(read(tmp_path, files)) == [True, False, False]
    assert amounts(answered(tmp_path, files, '"omit"')) == BILL


def test_a_column_of_documents_may_hold_their_types(tmp_path):
    files = ledger("Document", f"{CAPACITY},Invoice", f"{ENERGY},Invoice", f"{CAPACITY},Remittance")
    assert amounts(read(tmp_path, files)) == BILL


def test_vendors_may_be_named_in_headings(tmp_path):
    rows = (f"Vendor: {SWPA},,,", f"{CAPACITY},B-1", f"{ENERGY},B-1", "Vendor: Invented Gas,,,", f"{CAPACITY},G-7")
    assert amounts(read(tmp_path, ledger("Invoice", *rows))) == BILL


@pytest.mark.parametrize("cell", ["July 31", "Jul 01"])
def test_a_day_with_no_year_is_not_taken_for_a_year(tmp_path, cell):
    assert f"'{cell}' is not one calendar month" in refusal(tmp_path, ledger("Invoice", f"{cell},Capacity Charge,1,B"))


@pytest.mark.parametrize(
    "text",
    [
        "Service From: 06/30/2025 To: 07/31/2025",
        "Billing period: 06/30/2025 24:00 to 07/31/2025 24:00",
        "Power bill for period ending July 31, 2025",
        "Energy furnished during the month of July 2025",
        "Invoice for July 2025 service, issued August 5, 2025",
    ],
)
def test_other_ways_to_give_the_month_of_service(text):
    assert labelled_facts([text]).month == Month(2025, 7)
