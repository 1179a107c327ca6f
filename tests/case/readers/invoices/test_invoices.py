"""Invented bills as tables and as UBL."""

from datetime import date
from decimal import Decimal as D

import pytest
from support.input_files import billed, read, refusal, table, ubl

from auditor.case.readers.spellings.wording import charge_of

HEADER = "invoice,month,charge,amount"
ENERGY = ("2025-07", "peaking_energy", None, D(2646200), D("0.0128"), D("33871.36"))


def bill(tmp_path, *rows, **files):
    return read(tmp_path, {"invoices.csv": table(*rows), **files})


def faults(case):
    return [(t.invoice, t.printed - t.sum_of_lines) for t in case.printed_totals if t.printed != t.sum_of_lines]


@pytest.mark.parametrize(
    ("wording", "charge"),
    [
        ("Monthly Capacity Charge for Hydro Peaking Power", "capacity"),
        ("Demand Charge", "capacity"),
        ("Capacity Charge (P-23, Section 2.1.1)", "capacity"),
        ("Supplemental Peaking Energy Charge", "supplemental_energy"),
        ("Supplemental Energy", "supplemental_energy"),
        ("Purchased Power and Wheeling Adder", "purchased_power_adder"),
        ("Credit - Reduction in Service", "service_reduction"),
        ("Capacity Charge for Firm Point-to-Point Transmission Service", "firm_transmission"),
        ("Non-Firm Point to Point Transmission, daily", "nonfirm_transmission"),
        ("Network Integration Transmission Service", "network_transmission"),
        ("Capacity Charge for Interconnection Facilities Service", "interconnection"),
        ("Capacity Charge for Transformation Service", "transformation"),
        ("Scheduling, System Control, and Dispatch Service", "scheduling"),
        ("Reactive Supply and Voltage Control from Generation Sources", "reactive"),
        ("Regulation & Freq. Response - network", "regulation"),
        ("Regulation Purchased Adder", "regulation_adder"),
        ("Operating Reserve - Spinning", "spinning_reserve"),
        ("Non-Spinning Reserves", "supplemental_reserve"),
        ("Supplemental Operating Reserve", "supplemental_reserve"),
        ("Penalty Charge for Capacity Overrun", "capacity_overrun"),
        ("Peaking Energy Overrun Penalty", "energy_overrun"),
        ("Excess Energy", "excess_energy"),
        ("Real Power Losses Not Delivered", "losses"),
        ("Late fee on capacity", None),
        ("Capacity and peaking energy", None),
        ("Operating Reserves", None),
        ("Transmission", None),
        ("Energy", None),
        ("Reactive power penalty", None),
    ],
)
def test_wording(wording, charge):
    assert charge_of(wording) == charge


def test_unknown_wording_is_kept_and_the_user_can_map_it(tmp_path):
    rows = ("month,description,amount", "Jul-25,Firm power,1", "Jul-25,Step-down no. 7,2", "Jul-25,Sundry,3")
    assert [(x.charge, x.wording) for x in bill(tmp_path, *rows).invoices][::2] == [
        (None, "Firm power"),
        (None, "Sundry"),
    ]
    mapping = {"inputs.toml": '[wording]\n"FIRM POWER" = "capacity"\n"step-down*" = "transformation"'}
    assert [x.charge for x in bill(tmp_path, *rows, **mapping).invoices] == ["capacity", "transformation", None]


@pytest.mark.parametrize(
    "rows",
    [
        ["Period,Item,Qty,Unit Price,Total", 'July 2025,Peaking Energy,"2,646,200",$0.0128,"$33,871.36"'],
        ["month,charge,Quantity (MWh),Rate ($/MWh),amount", "2025-07,peaking_energy,2646.2,12.80,33871.36"],
        ["month,charge,quantity,unit,rate,amount", "2025-07,peaking_energy,2646.2,MWh,12.8,33871.36"],
        ["month,charge,quantity,unit,rate,amount", "2025-07,peaking_energy,2646.2,MWh,0.0128,33871.36"],
        ["month,charge,quantity,rate,amount", "2025-07,peaking_energy,2646200 kWh,12.8 mills/kWh,33871.36"],
        ["month,charge,quantity,rate,amount", "2025-07,peaking_energy,2646200,$12.80/MWh,33871.36"],
        [
            "Service period: 07/01/2025 - 07/31/2025",
            "Item,Description,Units,Rate,Charge",
            "1,Peaking energy,2646200,.0128,33871.36",
        ],
        [
            "Bill of July 2025",
            "Issued 5 August 2025",
            "description;qty;rate;amount",
            "Peaking energy;2.646.200;0,0128;33.871,36",
        ],
    ],
)
def test_layouts_of_a_line(tmp_path, rows):
    assert billed(bill(tmp_path, *rows)) == [ENERGY]


def test_the_wording_may_name_the_point_and_the_month_that_it_corrects(tmp_path):
    rows = ["2025-01,Transformation Service - North,5", "2025-01,Capacity correction for December,89.60 CR"]
    assert billed(bill(tmp_path, "month,charge,amount", *rows)) == [
        ("2025-01", "transformation", "NORTH", None, None, D(5)),
        ("2024-12", "capacity", None, None, None, D("-89.60")),
    ]


def test_a_date_of_payment_is_read_by_its_month_of_service(tmp_path):
    assert bill(tmp_path, "month,charge,amount,paid", "2025-06,capacity,1,07/05/2025").invoices[0].paid == date(
        2025, 7, 5
    )
    assert "date_order" in refusal(
        tmp_path, {"invoices.csv": table("month,charge,amount,paid", "2025-06,capacity,1,05/07/2025")}
    )


A, B = ["A,2025-06,capacity,10", "A,2025-06,losses,5"], ["B,2025-07,capacity,20", "B,2025-07,losses,1"]


@pytest.mark.parametrize(
    ("rows", "found"),
    [
        ([*A, ",,Total,15"], []),
        ([*A, ",,,15"], []),
        ([*A, "TOTAL,,,16"], [("A", 1)]),
        ([",,Amount due,14", *A], [("A", -1)]),
        ([*A, ",,Total,16", ",,Amount due,16"], [("A", 1)]),
        ([*A, ",,Total,15", *B, ",,Total,21", ",,Grand total,36"], []),
        ([*A, ",,Total,15", *B, ",,Total,22"], [("B", 1)]),
        ([*A, ",,Total,17", *B, ",,Total,21", ",,Grand total,38"], [("A", 2)]),
        (["B,,Total,22", *B[:1], *A, *B[1:], "A,,Total,15"], [("B", 1)]),
        ([A[0], ",,Subtotal,10", A[1], ",,Total losses,5", ",,Total,15"], []),
        ([",,Previous balance,70", ",,Payment received,(50)", *A, ",,Total current charges,15", ",,Amount due,35"], []),
    ],
)
def test_a_printed_total_is_set_beside_its_lines(tmp_path, rows, found):
    case = bill(tmp_path, HEADER, *rows)
    assert faults(case) == found
    assert case.printed_totals
    assert len(case.invoices) == sum(row in (*A, *B) for row in rows)


def test_identical_rows_are_both_kept_but_a_copy_of_a_file_is_not(tmp_path):
    content = table(HEADER, A[0], A[0])
    assert len(read(tmp_path, {"invoices/a.csv": content, "invoices/a - Copy.csv": content}).invoices) == 2


def test_one_bill_in_two_forms_counts_once(tmp_path):
    case = read(
        tmp_path, {"invoices/a.csv": table(HEADER, *A), "invoices/b.csv": table("Typed again", HEADER, *A[::-1])}
    )
    assert len(case.invoices) == 2
    assert [note.name for note in case.notes] == ["invoice-held-twice"]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("2025-07,capacity,,", "has no amount"),
        ("2025-07,capacity,a lot,", "amount 'a lot' is not a number"),
        ("2025-13,capacity,1,", "month '2025-13'"),
        (",capacity,1,", "has no month"),
        ("2025-07,,1,", "no charge"),
        ("2025-07,capacity,€5,", "only US dollars"),
        ("2025-07,transformation,1,NROTH", "Did you mean 'NORTH'?"),
    ],
)
def test_a_faulty_line(tmp_path, row, said):
    message = refusal(tmp_path, {"invoices.csv": table("month,charge,amount,point", "2025-07,losses,9,", row)})
    assert message.startswith("invoices.csv, row 3:")
    assert said in message


def test_a_bill_with_no_month_names_its_setting(tmp_path):
    files = {"invoices.csv": table("Invoice date: 08/05/2025", "description,amount", "Capacity,1")}
    assert 'month = "2025-07"' in refusal(tmp_path, files)
    assert billed(read(tmp_path, files, settings='month = "2025-07"'))[0][0] == "2025-07"


@pytest.mark.parametrize("figures", [(2646200, "KWH", "12.80", 1000), ("2646.2", "MWH", "12.80", 1)])
def test_ubl_prices_per_base_quantity(tmp_path, figures):
    case = read(tmp_path, {"invoices.xml": ubl([("Peaking energy", *figures, "33871.36")], "33871.37")})
    assert billed(case) == [ENERGY]
    assert faults(case) == [("B-7", D("0.01"))]


def test_a_ubl_credit_note_is_negative(tmp_path):
    case = read(tmp_path, {"invoices.xml": ubl([("Capacity", 10, "KWT", "5.30", 1, "53.00")], 53, kind="CreditNote")})
    assert billed(case) == [("2025-07", "capacity", None, -10, D("5.30"), -53)]
    assert not faults(case)


def test_ubl_allowances_and_tax_are_lines(tmp_path):
    extra = (
        "<cac:AllowanceCharge><cbc:ChargeIndicator>false</cbc:ChargeIndicator><cbc:AllowanceChargeReason>Reduction in"
        " service</cbc:AllowanceChargeReason><cbc:Amount>3</cbc:Amount></cac:AllowanceCharge>"
        "<cac:TaxTotal><cbc:TaxAmount>2</cbc:TaxAmount></cac:TaxTotal>"
    )
    case = read(tmp_path, {"invoices.xml": ubl([("Power factor", 1, "C62", 50, 1, 50)], 49, extra=extra)})
    assert [(x.charge, x.quantity, x.amount) for x in case.invoices] == [
        ("power_factor", None, 50),
        ("service_reduction", None, -3),
        (None, None, 2),
    ]
    assert not faults(case)


def test_another_currency_is_refused_by_name(tmp_path):
    assert "is in EUR" in refusal(tmp_path, {"invoices.xml": ubl([("Capacity", 1, "KWT", 1, 1, 1)], 1, currency="EUR")})
    assert "CAD" in refusal(tmp_path, {"invoices.csv": table("month,charge,amount,currency", "2025-07,capacity,1,CAD")})


@pytest.mark.parametrize(
    ("text", "month"),
    [
        ("Corrections for May 2025", "2025-05"),
        ("Peak set in May 2025", "2025-07"),
        ("Ratchet month: May 2025", "2025-07"),
    ],
)
def test_only_a_heading_moves_the_lines_beneath_it_to_another_month(tmp_path, text, month):
    case = bill(tmp_path, "Service month: July 2025", "description,amount", "Capacity,1", f"{text},", "Losses,2")
    assert [str(line.month) for line in case.invoices] == ["2025-07", month]


def test_equal_bills_that_take_their_months_from_their_names_are_not_copies(tmp_path):
    files = dict.fromkeys(("invoices/2025-06.csv", "invoices/2025-07.csv"), table("charge,amount", "capacity,1"))
    assert [str(month) for month in read(tmp_path, files).invoiced_months] == ["2025-06", "2025-07"]


@pytest.mark.parametrize(
    ("cell", "paid"), [("25.07.2025", date(2025, 7, 25)), ("45863", date(2025, 7, 25)), ("45863.10", None)]
)
def test_the_column_paid_may_hold_a_date_or_an_amount(tmp_path, cell, paid):
    assert bill(tmp_path, "month,charge,amount,paid", ",,$,", f"2025-06,capacity,1,{cell}").invoices[0].paid == paid


@pytest.mark.parametrize(
    ("total", "wordings"), [(18, ["capacity", "Total meter fees", "losses"]), (15, ["capacity", "losses"])]
)
def test_a_line_that_is_worded_like_a_total_is_not_dropped(tmp_path, total, wordings):
    case = bill(tmp_path, HEADER, A[0], ",,Total meter fees,3", A[1], f",,Total,{total}")
    assert [line.wording for line in case.invoices] == wordings
    assert not faults(case)
