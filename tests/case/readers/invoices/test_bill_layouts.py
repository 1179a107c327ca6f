"""Bills whose lines lean on what stands round them: headings, details, summaries and other bills. All invented."""

from decimal import Decimal as D

import pytest
from support.input_files import billed, contract, pdf, read, table, ubl, xlsx

from auditor.case.readers.invoices.line_figures import detail_in
from auditor.case.readers.spellings.wording import charge_of

BOTH = ("NORTH", "SOUTH")
JUNE, HEAD = "Service month: June 2025", "Description,Amount"
AMOUNTS = [("2025-06", "capacity", 530), ("2025-06", "losses", -15), ("2025-07", "capacity", 540)]
SHEETS = {
    "months across": table("Charge,Jun-25,Jul-25,Total", "Capacity,530,540,1070", "Losses,-15,,-15", "Total,515,540,1"),
    "charges across": table("Month,Check No.,Capacity,Losses,Total", "Jun-25,7,530,-15,515", "Jul-25,8,540,,540"),
    "a year column": table(
        f"Year,Month,{HEAD}", "2025,June,Capacity,530", "2025,6,Losses,-15", "2025,Jul,Capacity,540"
    ),
    "a type column": table(
        f"Month,Type,{HEAD}",
        *("Jun-25,Invoice,Capacity,530", "Jun-25,Credit,Losses,15", "Jun-25,Payment,No. 7,515"),
        *("Jul-25,,Capacity,540", "Jul-25,,Payment - check #8,-540", "Jul-25,,Sales tax,0"),
    ),
    "bills beneath one another": table(
        *("Power bill - June 2025", HEAD, "Capacity,530", "Less: losses,15", "Total,515"),
        *("Invented Agency July 2025", HEAD, "Capacity,540"),
    ),
    "periods beneath one another": table(
        "06/01/2025 - 06/30/2025", HEAD, "Capacity,530", "Losses,-15", "07/01/2025 - 07/31/2025", HEAD, "Capacity,540"
    ),
    "a month that outlasts a subtotal": table(
        HEAD, "June 2025", "Capacity,530", "Subtotal,530", "Losses,-15", "July 2025", "Capacity,540"
    ),
    "a summary sheet": xlsx(
        **{"Jun 2025": [HEAD.split(","), ["Capacity", 530], ["Losses", -15]]},
        **{"Jul 2025": [HEAD.split(","), ["Capacity", 540]], "Summary": [HEAD.split(","), ["Capacity", 1070]]},
    ),
}


def amounts(case):
    return [(month, charge, amount) for month, charge, *_, amount in billed(case)]


@pytest.mark.parametrize("layout", SHEETS)
def test_sheets_read_the_same(tmp_path, layout):
    case = read(tmp_path, {"invoices.csv": SHEETS[layout]})
    assert amounts(case) == AMOUNTS
    assert all(total.printed == total.sum_of_lines for total in case.printed_totals)


def typed(*rows):
    return "\n".join(row if isinstance(row, str) else f"{row[0]:60}{row[1]:>14}" for row in rows)


TOP, TOTAL = ("Description", "Amount"), ("Total", "$658.00")
LINES = (("Capacity Charge (100 kW at $5.30)", "$530.00"), ("Peaking Energy 10 MWh x $12.80/MWh", "$128.00"))
BELOW = (("Capacity Charge", "$530.00"), "  100 kW @ $5.30", ("Peaking Energy", "$128.00"), "  10,000 kWh @ $0.0128")
BESIDE = ("Capacity Charge", ("  100 kW x $5.30", "$530.00"), "Peaking Energy", ("  10,000 kWh x $.0128", "$128.00"))
ACCOUNT = (("Previous balance", "$100.00"), ("Payment received", "($60.00)"))
PAGES = {
    "within the wording": typed(JUNE, TOP, *LINES, TOTAL),
    "below the amount": typed(JUNE, TOP, *BELOW, TOTAL),
    "below, with no header": typed(JUNE, *BELOW, TOTAL),
    "beside the amount": typed(JUNE, TOP, *BESIDE, TOTAL),
    "beside, with no header": typed(JUNE, *BESIDE, TOTAL),
    "labelled": typed(JUNE, TOP, BELOW[0], "  Quantity: 100 kW   Rate: $5.30", LINES[1], TOTAL),
    "with the amount again": typed(JUNE, TOP, BELOW[0], ("  100 kW x $5.30 =", "$530.00"), LINES[1], TOTAL),
    "cut in two": typed(JUNE, TOP, ("Capacity Charge (100 kW at", "$530.00"), "$5.30)", LINES[1], TOTAL),
    "an unpaid balance": typed(JUNE, *ACCOUNT, ("Amount due Southwestern", "$698.00"), TOP, *LINES, TOTAL),
    "hours behind it": typed(JUNE, TOP, *LINES, TOTAL, ("Date    Hour    kW", "Amount"), ("Total", "$9.00")),
    "a credit mentioned": typed(JUNE, "Credit note C-6 was applied to your account.", TOP, *LINES, TOTAL),
    "service furnished": typed("For service furnished June 1 through June 30, 2025", TOP, *LINES, TOTAL),
    "a period's end": typed("Billing period ending 06/30/2025", TOP, *LINES, TOTAL),
}
FIGURES = [
    ("2025-06", "capacity", None, 100, D("5.30"), 530),
    ("2025-06", "peaking_energy", None, 10_000, D("0.0128"), 128),
]


@pytest.mark.parametrize("layout", PAGES)
def test_pdfs_read_the_same(tmp_path, layout):
    assert billed(read(tmp_path, {"invoices.pdf": pdf(PAGES[layout])})) == FIGURES


def test_a_detail_that_does_not_make_its_amount_is_still_that_lines(tmp_path):
    page = typed(JUNE, TOP, BELOW[0], "  90 kW @ $5.30", *BELOW[2:], TOTAL)
    assert [line.quantity for line in read(tmp_path, {"invoices.pdf": pdf(page)}).invoices] == [90, 10_000]


def test_what_drops_out_of_a_narrow_column_is_put_back(tmp_path):
    page = typed(JUNE, TOP, ("Capacity", "530.00"), ("Losses", "15.00"), ("", "CR"), ("Total", "515.00"))
    assert amounts(read(tmp_path, {"invoices.pdf": pdf(page)})) == AMOUNTS[:2]


@pytest.mark.parametrize(
    "rows",
    [
        (HEAD, "Capacity,530", "100 kW @ $5.30", "Peaking Energy (10 MWh @ $12.80),128"),
        ("Description,kW,kWh,Rate,Amount", "Capacity,100,,5.30,530", "Peaking Energy,,10000,.0128,128", ",,,Total,658"),
    ],
)
def test_a_sheet_may_keep_its_figures_elsewhere(tmp_path, rows):
    assert billed(read(tmp_path, {"invoices.csv": table(JUNE, *rows)})) == FIGURES


@pytest.mark.parametrize(
    ("text", "figures"),
    [
        ("3,000 kW x 9 hours x $0.00261", ("27000 kW", "$0.00261")),
        ("3,000 kW x 9 x $0.00261", None),
        ("5 hours at 8,000 kW", None),
        ("Peak of 15,569 kW at 14:00", None),
    ],
)
def test_only_a_whole_product_is_a_detail(text, figures):
    detail = detail_in(text)
    assert (detail and detail[2:]) == figures


def test_a_line_takes_its_meaning_and_its_point_from_its_heading(tmp_path):
    rows = (
        *("Hydro Peaking Power", ("  Energy", "$1.00"), "Operating Reserves", ("  Spinning", "$2.00")),
        *(("  Supplemental", "$3.00"), "Delivery Point SOUTH", ("  Power Factor", "$4.00"), "Transformation Service"),
        *(("  NORTH", "$5.00"), ("  Monthly Capacity Charge SOUTH", "$6.00"), ("Capacity Charge", "$7.00")),
    )
    case = read(tmp_path, {"invoices.pdf": pdf(typed(JUNE, TOP, *rows, ("Total", "$28.00")))}, BOTH)
    assert [(line.charge, line.point) for line in case.invoices] == [
        *(("peaking_energy", None), ("spinning_reserve", None), ("supplemental_reserve", None)),
        *(("power_factor", "SOUTH"), ("transformation", "NORTH"), ("transformation", "SOUTH"), ("capacity", None)),
    ]


def test_a_bare_capacity_charge_is_not_hydro_on_a_transmission_customers_bill(tmp_path):
    terms = f'generation_in_balancing_area = true\n{contract("NORTH")}[transmission]\nservice = "network"\n'
    bill = table(JUNE, HEAD, "Capacity Charge,1", "Hydro Peaking Capacity,2")
    case = read(tmp_path, {"contract.toml": terms, "invoices.csv": bill})
    assert [line.charge for line in case.invoices] == [None, "capacity"]


def test_a_point_alone_goes_on_with_the_charge_above(tmp_path):
    case = read(tmp_path, {"invoices.csv": table(JUNE, HEAD, "Transformation NORTH,1", "SOUTH,2")}, BOTH)
    assert [(line.charge, line.point) for line in case.invoices] == [("transformation", point) for point in BOTH]


def test_a_category_heads_its_own_row(tmp_path):
    rows = (f"Category,{HEAD}", "Network Transmission,Monthly Capacity Charge,5", "Capacity,Late fee,1")
    case = read(tmp_path, {"invoices.csv": table(JUNE, *rows)})
    assert [line.charge for line in case.invoices] == ["network_transmission", None]


def test_a_credit_memo_among_bills_gives_credits(tmp_path):
    def bill(title, month, wording, amount):
        return typed(title, f"Service month: {month} 2025", TOP, (wording, amount), ("Total", amount))

    pages = (
        bill("Invoice B-1", "June", "Capacity", "$530.00"),
        bill("CREDIT MEMO No. C-2", "June", "Losses", "$15.00"),
        bill("Invoice B-3", "July", "Capacity", "$540.00"),
    )
    assert amounts(read(tmp_path, {"invoices.pdf": pdf(*pages)})) == AMOUNTS


def test_a_second_bill_does_not_borrow_the_month_of_the_first(tmp_path):
    first, second = (typed(f"Power bill, {month} 2025", TOP, *LINES, TOTAL) for month in ("June", "July"))
    assert list(map(str, read(tmp_path, {"invoices.pdf": pdf(first, second)}).invoiced_months)) == [
        "2025-06",
        "2025-07",
    ]
    pages = (typed(period, TOP, *LINES, TOTAL) for period in (JUNE, "Billing period: 07/15/2025 - 08/14/2025"))
    (second,) = read(tmp_path, {"invoices.pdf": pdf(*pages)}).set_aside
    assert "not within one calendar month" in second.need.missing


def test_a_ubl_description_may_give_the_point(tmp_path):
    bill = ubl([("Transformation", 10, "KWT", "0.86", 1, "8.60")], "8.60")
    bill = bill.replace("<cbc:Name>", "<cbc:Description>SOUTH</cbc:Description><cbc:Name>")
    assert billed(read(tmp_path, {"invoices.xml": bill}, BOTH))[0][1:3] == ("transformation", "SOUTH")


@pytest.mark.parametrize(
    ("wording", "charge"),
    [
        ("Reactive Supply and Voltage Support from Generation Sources Service", "reactive"),
        ("Power Factor Penalty and Assessment", "power_factor"),
        ("Regulation and Frequency Response Service - Hydro Peaking Power", "regulation"),
        ("Firm Peaking Capacity", "capacity"),
        ("Firm P-t-P Transmission", "firm_transmission"),
        ("Pkg Energy Delivered", "peaking_energy"),
        ("Peaking and Supplemental Energy", None),
        ("Peaking Energy & Purchased Power Adder", None),
        ("Hydro Peaking Power and Energy", None),
    ],
)
def test_wordings_from_the_schedules_headings(wording, charge):
    assert charge_of(wording) == charge
