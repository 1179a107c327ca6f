"""Right bills in unusual styles, and real errors beside them, where the records are partial or lack a text."""

from decimal import Decimal
from tempfile import TemporaryDirectory

import pytest
from support.cases import case_folder
from support.customers import PEAKING, contract, invoice, transformed

from auditor import check

FIGURES = "month,charge,quantity,rate,amount"
NOTICE = "[[adder_notices]]\nfrom = 2025-07-01\nadjustment = 0\n"
ENERGY = ("peaking_energy", "purchased_power_adder")


def audited(*lines, start="2025-07-01", peaking=PEAKING, terms=None, **tables):
    """A table that is given as text is written as it stands."""
    agreed = contract(start, peaking=peaking, **(terms or {}))
    texts = {name: table for name, table in tables.items() if isinstance(table, str)}
    spans = {name: table for name, table in tables.items() if name not in texts}
    with TemporaryDirectory() as name:
        folder = case_folder(name, contract=agreed, invoices=invoice(*lines, columns=FIGURES), **spans)
        for table, text in texts.items():
            (folder / f"{table}.{'toml' if table == 'events' else 'csv'}").write_text(text)
        return check(folder)


def errors(audit, *charges):
    accused = (f for f in audit.findings if f.kind in ("overcharge", "undercharge") and f.charge in charges)
    return sorted((str(f.month), f.charge, f.amount) for f in accused)


def totals(*rows):
    return "month,product,kwh\n" + "\n".join(rows)


def test_a_balance_forward_does_not_hide_an_adder_on_too_many_kwh():
    audit = audited(
        "2025-07,peaking_energy,1200000,0.0128,15360.00",
        "2025-07,purchased_power_adder,1300000,0.0087,11310.00",
        "2025-08,peaking_energy,1200000,0.0128,15360.00",
        "2025-08,purchased_power_adder,1200000,0.0087,10440.00",
        "2025-08,Previous Balance,,,26670.00",
    )
    assert errors(audit, *ENERGY) == [("2025-07", "purchased_power_adder", 100_000 * Decimal("0.0087"))]


def test_a_few_days_of_schedules_do_not_hide_it_either():
    audit = audited(
        "2025-07,peaking_energy,1200000,0.0128,15360.00",
        "2025-07,purchased_power_adder,1300000,0.0087,11310.00",
        scheduling="hour_beginning,product,kwh\n2025-07-01T14:00,peaking,10000\n2025-07-02T14:00,peaking,10000",
    )
    assert errors(audit, *ENERGY) == [("2025-07", "purchased_power_adder", 870)]
    # The two days give 20,000 kWh, or $174, and the findings add up to the rest of the line.
    assert sum(f.amount or 0 for f in audit.findings if f.charge == "purchased_power_adder") == 11310 - 174


def test_a_misprinted_quantity_is_no_error_where_the_adder_bears_the_amount_out():
    audit = audited(
        "2025-07,peaking_energy,1420000,0.0128,15872.00", "2025-07,purchased_power_adder,1240000,0.0087,10788.00"
    )
    assert errors(audit, *ENERGY) == []


def test_an_estimate_that_the_next_bill_takes_back_passes_no_limit():
    estimate = ("2025-07,peaking_energy,2100000,0.0128,26880.00", "2025-08,peaking_energy,1000000,0.0128,12800.00")
    peaking = {"contract_demand_kw": 10000, "max_kwh_per_kw_month": 200}
    assert errors(audited(*estimate, peaking=peaking), "energy_overrun") == [("2025-07", "energy_overrun", None)]
    credit = "2025-08,peaking_energy,-200000,0.0128,-2560.00"
    assert errors(audited(*estimate, credit, peaking=peaking), "energy_overrun") == []


def test_an_unknown_line_that_its_own_month_lacks_is_not_moved_to_the_month_before():
    parts = ("capacity,6000,5.30,31800.00", "Item 7,4000,5.30,21200.00")
    assert errors(audited(*(f"2025-0{month},{part}" for month in (7, 8) for part in parts)), "capacity") == []


def test_one_line_may_catch_up_two_months_that_had_none():
    others = [f"2025-0{month},capacity,10000,5.30,53000.00" for month in (7, 8, 9)]
    assert errors(audited(*others, "2025-09,regulation,30000,0.0208,624.00"), "regulation") == []


@pytest.mark.parametrize("month", ["2012-06", "2022-03"], ids=["a successor is likely", "no text"])
def test_quantities_are_held_to_the_records_whatever_the_rates(month):
    audit = audited(
        f"{month},capacity,11000,4.50,49500.00",
        f"{month},peaking_energy,940000,0.0094,8836.00",
        f"{month},purchased_power_adder,940000,0.0059,5546.00",
        start=f"{month}-01",
        scheduling=totals(f"{month},peaking,900000"),
    )
    # 1,000 kW × $4.50, and 40,000 kWh × $0.0094 and × $0.0059.
    assert [amount for _, _, amount in errors(audit, "capacity", *ENERGY)] == [4500, 376, 236]


NO_TEXT = {
    "in MWh": (["peaking_energy,900,9.40,8460.00"], 0),
    "the adder in two parts": (["purchased_power_adder,900000,0.0059,5310.00", "PP Adder,900000,0.002,1800.00"], 0),
    "both energies on one line": (["peaking_energy,1000000,0.0094,9400.00"], 0),
    "both reserves under one name": (["Operating Reserve,10000,0.0146,146.00"] * 2, 0),
    # 50,000 kWh × $0.0153.
    "too many kWh with the adder": (["Energy + Adder,950000,0.0153,14535.00", "supplemental_energy,,,940.00"], 765),
}


@pytest.mark.parametrize(("lines", "error"), NO_TEXT.values(), ids=NO_TEXT)
def test_a_style_is_no_error_in_a_month_with_no_text(lines, error):
    scheduled = totals("2022-03,peaking,900000", "2022-03,supplemental,100000")
    audit = audited(*(f"2022-03,{line}" for line in lines), start="2022-03-01", scheduling=scheduled)
    found = errors(audit, *ENERGY, "supplemental_energy", "spinning_reserve")
    assert [amount for _, _, amount in found] == [error] * bool(error)


def test_transformation_is_held_to_the_meters_in_a_month_with_no_text():
    audit = audited(
        "2022-03,transformation,5500,0.46,2530.00",
        start="2022-03-01",
        terms={"points": [transformed()]},
        meters="month,point,peak_kw\n2022-03,NORTH,4600",
    )
    assert errors(audit, "transformation") == [("2022-03", "transformation", 900 * Decimal("0.46"))]


@pytest.mark.parametrize(("month", "accused"), [("2027-09", True), ("2027-10", False)])
def test_another_rate_is_no_error_once_the_printed_period_has_ended(month, accused):
    found = errors(audited(f"{month},capacity,10000,5.70,57000.00"), "capacity")
    assert found == [(month, "capacity", 4000)] * accused


@pytest.mark.parametrize(
    ("line", "error"),
    [("7321,5.30,38801.31", "0.01"), ("7321,,40265.50", "1464.20")],
    ids=["a cent", "no rate printed"],
)
def test_a_capacity_line_proves_its_own_error_with_the_demand_unconfirmed(line, error):
    audit = audited(f"2025-07,capacity,{line}", terms={"unconfirmed": ["peaking.contract_demand_kw"]})
    assert errors(audit, "capacity") == [("2025-07", "capacity", Decimal(error))]


def test_a_low_rate_is_no_undercharge_where_the_other_lines_make_the_amount_too_high():
    # 10,700 kW × $5.00 is $500 more than the reserve's 10,000 kW × $5.30.
    lines = ("2025-07,capacity,10700,5.00,53500.00", "2025-07,spinning_reserve,10000,0.0208,208.00")
    assert errors(audited(*lines, terms={"unconfirmed": ["peaking.contract_demand_kw"]}), "capacity") == []


def test_one_adjustment_may_true_up_energy_and_its_adder():
    audit = audited(
        "2025-07,peaking_energy,950000,0.0128,12160.00",
        "2025-07,purchased_power_adder,950000,0.0087,8265.00",
        "2025-08,capacity,10000,5.30,53000.00",
        "2025-08,Prior period adjustment,,,-1075.00",
        scheduling=totals("2025-07,peaking,900000"),
        events=NOTICE,
    )
    july = audit.months[0].charges
    assert [each.status for each in july if each.charge in ENERGY] == ["verified", "verified"]


# The option takes S as 60 hours of demand: $53,000 × 3,000 kW × 5 h ÷ 600,000 kWh is $1,325, and ours gives $662.50.
LATE = ("2025-07,capacity,10000,5.30,53000.00", "2025-08,service_reduction,,,-1325.00")
NETTED = ("2025-07,capacity,10000,5.30,51675.00",)


@pytest.mark.parametrize("lines", [LATE, NETTED], ids=["a month late", "netted"])
def test_another_interpretation_is_seen_through_a_style(lines):
    audit = audited(
        *lines,
        "2025-08,capacity,10000,5.30,53000.00",
        scheduling=totals("2025-07,peaking,1200000", "2025-08,peaking,1200000"),
        events="[[reductions]]\nstart = 2025-07-12T13:00:00\nhours = 5\nkw = 3000\n",
    )
    assert ("reduction_divisor", "minimum") in [(each.interpretation.name, each.option) for each in audit.followed]
    assert errors(audit, "capacity", "service_reduction") == []
