import tomllib
from decimal import Decimal

import pytest
from cases import checked
from documents import recalculated, rows, workbook
from report_cases import PEAKING, network_month, simple

from auditor.clock import Month
from auditor.reports.spreadsheet import Column, Formula
from auditor.reports.workbook import audit_workbook
from auditor.rulebook.load import load_book


def with_readings(**readings):
    contract = tomllib.loads(PEAKING, parse_float=Decimal)["contract"]
    return checked(PEAKING, contract={**contract, "readings": readings})


def month_for_each_logic():
    """A month under each set of rules that a peaking or transmission schedule has."""
    schedules = (s for s in load_book().schedules if s.family != "excess_energy" and not s.proposal)
    return sorted({frozenset(s.rules): Month.of(s.start).shift(1) for s in schedules}.values())


def edited(audit, sheet, find, heading, value):
    book = workbook(audit_workbook(audit))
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
        "unknown": simple(scheduled=False),
        **{str(month): network_month(month) for month in month_for_each_logic()},
    }


@pytest.fixture(scope="module")
def books(audits, demo, peaking, tmp_path_factory):
    """One run of LibreOffice serves every test."""
    plain = {name: workbook(audit_workbook(audit)) for name, audit in audits.items()}
    changed = {
        "peak": edited(demo, "Ratchets", {"Month": "2025-08", "Peak of": "2025-07", "kW": 47714}, "kW", 50000),
        "load": edited(demo, "Deviations", {"Hour beginning": "2025-06-12 15:00 CDT"}, "Resources", 0),
        "price": edited(peaking, "Overrun", {"Price": 512.5}, "Price", 1000),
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
    for name, audit in audits.items():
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


def test_every_formula_gives_the_value_that_a_viewer_shows_before_recalculating(audits, books):
    for name in ("demo", "peaking", "each-hour"):
        for sheet in workbook(audit_workbook(audits[name]), values=True):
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
    assert expected(books["peak"], "2025-08", "Transformation") == Decimal("43000.00")
    assert expected(books["price"], "2025-07", "Capacity overrun penalty") == Decimal("2600.00")
    assert expected(books["kvarh"], "2025-07", "Power factor penalty", "NORTH") == Decimal("180.00")
    hour = next(row for row in rows(books["demo"], "Deviations") if row["Hour beginning"] == "2025-06-12 15:00 CDT")
    before, after = (expected(books[name], "2025-06", "Capacity overrun penalty") for name in ("demo", "load"))
    assert after - before == hour["Resources"] * Decimal("0.30")
    assert all(summary(books[name])["Every formula gives the audit's amount"] == "NO" for name in ("peak", "load"))


def test_every_penalty_and_ratchet_is_a_formula(audits):
    hourly = ("Power factor", "Capacity overrun", "Energy overrun", "Transformation", "Network", "Real power losses")
    for name, audit in audits.items():
        for row in rows(workbook(audit_workbook(audit)), "Workings"):
            if row["Charge"].startswith(hourly) and row["In the audit"] not in (0, "unknown"):
                assert "!" in f"{row['Quantity']}{row['Unrounded']}" and row["Amount"].startswith("="), (name, row)


def test_an_unknown_amount_is_never_a_zero(audits):
    book = workbook(audit_workbook(audits["unknown"]), values=True)
    energy = next(row for row in rows(book, "Charges") if row["Charge"] == "Peaking energy")
    assert (energy["Expected"], energy["Difference"], energy["Status"]) == ("unknown", "unknown", "undetermined")


def test_another_report_can_add_a_sheet_that_refers_to_these():
    def extra(book):
        total = Formula(f"SUM({book.sheets['Charges'].span('Billed')})", 0)
        book.sheet("Claims", "More.", [Column("Billed", "money")]).add(total)

    assert rows(workbook(audit_workbook(simple(), extra=extra)), "Claims")[0]["Billed"].startswith("=SUM(Charges!E3:")
