import io
import tomllib
from datetime import datetime
from decimal import Decimal

import openpyxl
import pytest
from support.cases import checked
from support.customers import contract, invoice, scheduled
from support.documents import recalculated, rows, workbook
from support.report_cases import PEAKING, network_month, simple

from auditor.audit.catalogue import load_book
from auditor.core.clock import Month
from auditor.reports.workbook.audit import audit_workbook


def with_readings(**readings):
    contract = tomllib.loads(PEAKING, parse_float=Decimal)["contract"]
    return checked(PEAKING, contract={**contract, "readings": readings})


def with_adder_and_credit():
    adder = {"year": 2025, "customer_mw": 60, "total_mw": 1500, "total_cost": 300000}
    return checked(
        contract=contract(load=True, peaking={"contract_demand_kw": 10000}),
        events={
            "regulation_adder": [adder],
            "reductions": [{"start": datetime(2025, 7, 14, 13), "hours": 6, "kw": 1000}],
        },
        invoices=invoice("2025-07,capacity,53000.00"),
        scheduling=[scheduled("peaking", "2025-07-01", kwh=10000)],
    )


def month_for_each_logic():
    """Months in which, between them, every rule of a peaking or transmission schedule is in force."""
    months, seen = set(), set()
    for schedule in sorted(load_book().schedules, key=lambda each: each.start):
        if schedule.family != "excess_energy" and not schedule.proposal and not seen >= set(schedule.rules):
            seen |= set(schedule.rules)
            months.add(Month.of(schedule.start).shift(1))
    return sorted(months)


def edited(content, sheet, find, heading, value):
    book = workbook(content)
    index, row = next((index, row) for index, row in enumerate(rows(book, sheet)) if find.items() <= row.items())
    book[sheet].cell(index + 3, list(row).index(heading) + 1).value = value
    return book


@pytest.fixture(scope="module")
def audits(demo, peaking):
    half_cent = {"peaking": {"contract_demand_kw": Decimal("10000.05")}}
    return {
        "demo": demo,
        "peaking": peaking,
        "each-hour": with_readings(rounding="each_hour", energy_overrun_charge="inclusive", ratchet="coincident"),
        "half-up": simple(contract=half_cent),
        "half-even": simple(contract={**half_cent, "readings": {"rounding": "half_even"}}),
        "credit": with_adder_and_credit(),
        "unknown": simple(scheduled=False),
        **{str(month): network_month(month) for month in month_for_each_logic()},
    }


@pytest.fixture(scope="module")
def written(audits):
    return {name: audit_workbook(audit) for name, audit in audits.items()}


@pytest.fixture(scope="module")
def books(written, tmp_path_factory):
    """One run of LibreOffice serves every test."""
    # Between them the first and last months have every sheet. The others differ only in what their rules compute.
    others = {str(month) for month in month_for_each_logic()} - {"1998-02", "2025-07"}
    plain = {name: workbook(content) for name, content in written.items() if name not in others}
    network, peaking = written["2025-07"], written["peaking"]
    changed = {
        "peak": edited(peaking, "Ratchets", {"Point": "NORTH", "Peak of": "2025-06"}, "kW", 50000),
        "load": edited(network, "Deviations", {"Hour beginning": "2025-07-02 07:00 CDT"}, "Load", 25000),
        "price": edited(peaking, "Overrun", {"Price": 512.5}, "Price", 1000),
        "share": edited(written["credit"], "Figures", {"Figure": "L Customer"}, "Value", 90),
        "rate": edited(written["credit"], "Workings", {"Charge": "Peaking capacity"}, "Rate", 6),
        "kvarh": edited(peaking, "PowerFactor", {"Hour beginning": "2025-07-10 15:00 CDT"}, "kVARh", 0),
    }
    return recalculated(plain | changed, tmp_path_factory.mktemp("books"))


def cents(cell):
    return None if cell == "unknown" else Decimal(f"{cell:.6f}")


def expected(book, month, charge, point=None):
    found = (r for r in rows(book, "Charges") if (r["Month"], r["Charge"]) == (month, charge))
    return cents(next(row for row in found if point in (None, row["Point"]))["Expected"])


def summary(book):
    return {row["Item"]: row["Dollars"] for row in rows(book, "Summary")}


def test_recalculation_gives_every_amount_to_the_cent(audits, books):
    assert {"demo", "peaking"} <= audits.keys() & books.keys()
    for name in audits.keys() & books.keys():
        audit = audits[name]
        charges = [charge for month in audit.months for charge in month.charges]
        got = [[cents(row[h]) for h in ("Billed", "Expected", "Difference")] for row in rows(books[name], "Charges")]
        assert got == [[charge.billed, charge.expected, charge.difference] for charge in charges], name
        totals = summary(books[name])
        assert [cents(totals[item]) for item in ("Billed", "Overcharges", "Undercharges")] == [
            audit.billed,
            audit.overcharges,
            audit.undercharges,
        ], name
        assert totals["Every formula gives the audit's amount"] == "yes", name


def test_every_formula_gives_the_value_that_a_viewer_shows_before_recalculating(written, books):
    for name in ("demo", "peaking", "each-hour", "1998-02"):
        for sheet in workbook(written[name], values=True):
            for stored, fresh in zip(sheet.values, books[name][sheet.title].values, strict=True):
                assert fresh == pytest.approx(stored, abs=1e-6), (name, sheet.title)


def test_amounts_agree_with_the_schedules_text(books):
    book = books["peaking"]
    # Two hours at a power factor of 0.8: 8,000 kW × 0.15 × $0.15 each.
    assert expected(book, "2025-07", "Power factor penalty", "NORTH") == Decimal("360.00")
    # One hour of 4,000 kW, half waived.
    assert expected(book, "2025-07", "Power factor penalty", "SOUTH") == Decimal("45.00")
    # 2,000 kW at the floor of $0.30, and 2,000 kW at $512.50 a MWh.
    assert expected(book, "2025-07", "Capacity overrun penalty") == Decimal("1625.00")
    # 10,000.05 kW × $5.30 is $53,000.265.
    assert expected(books["half-up"], "2025-07", "Peaking capacity") == Decimal("53000.27")
    assert expected(books["half-even"], "2025-07", "Peaking capacity") == Decimal("53000.26")


def test_a_changed_figure_reaches_the_charge(books):
    assert expected(books["peak"], "2025-07", "Transformation", "NORTH") == Decimal("43000.00")
    assert expected(books["price"], "2025-07", "Capacity overrun penalty") == Decimal("2600.00")
    assert expected(books["kvarh"], "2025-07", "Power factor penalty", "NORTH") == Decimal("180.00")
    # Of 4,100 kW more, 3,000 leave the band, and 1,100 go to a balance that is already past its limit.
    before, after = (expected(books[name], "2025-07", "Capacity overrun penalty") for name in ("2025-07", "load"))
    assert after - before == 4100 * Decimal("0.30")
    assert all(summary(books[name])["Every formula gives the audit's amount"] == "NO" for name in ("peak", "load"))


def test_the_regulation_adder_and_the_reduction_credit_follow_their_figures(books):
    adder, credit = "Regulation purchased adder", "Credit for reduction in service"
    # 60 of 1,500 MW, of $300,000, in 12 parts; then 90 MW.
    assert [expected(books[name], "2025-07", adder) for name in ("credit", "share")] == [1000, 1500]
    # $53,000 × 1,000 kW × 6 h ÷ (60 h × 10,000 kW); then $60,000.
    assert [expected(books[name], "2025-07", credit) for name in ("credit", "rate")] == [-530, -600]


def test_every_penalty_and_ratchet_is_a_formula(written):
    hourly = ("Power factor", "Capacity overrun", "Energy overrun", "Transformation", "Network")
    seen = set()
    for name, content in written.items():
        for row in rows(openpyxl.load_workbook(io.BytesIO(content), read_only=True), "Workings"):
            if row["Charge"].startswith(hourly) and row["In the audit"] not in (0, "unknown"):
                assert "!" in f"{row['Quantity']}{row['Unrounded']}" and str(row["Amount"])[0] == "=", (name, row)
                seen.update(filter(row["Charge"].startswith, hourly))
    assert seen == set(hourly)


def test_an_unknown_amount_is_never_a_zero(audits):
    book = workbook(audit_workbook(audits["unknown"]), values=True)
    energy = next(row for row in rows(book, "Charges") if row["Charge"] == "Peaking energy")
    assert (energy["Expected"], energy["Difference"], energy["Status"]) == ("unknown", "unknown", "undetermined")
