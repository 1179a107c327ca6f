"""Terms that leave Southwestern a choice are held only to what every choice would give. All figures are invented."""

from datetime import date
from decimal import Decimal

import pytest
from support.cases import checked, found
from support.customers import PEAKING, contract, invoice, scheduled, status

ADDER = "purchased_power_adder"


def adder(month, rate, notices=()):
    """1,000 kWh an hour on the first ten days, or 240,000 kWh."""
    return checked(
        contract=contract("1998-01-01", peaking=PEAKING),
        events={"adder_notices": [{"from": date.fromisoformat(day), "adjustment": Decimal(by)} for day, by in notices]},
        scheduling=[scheduled("peaking", f"{month}-01", f"{month}-10", kwh=1000)],
        invoices=invoice(
            f"{month},{ADDER},240000,{rate},{240000 * Decimal(rate):.2f}", columns="month,charge,quantity,rate,amount"
        ),
    )


@pytest.mark.parametrize(
    ("month", "rate", "verdict"),
    [
        # P-23 starts from $0.0087, and each calendar year may add $0.0087.
        ("2025-07", "0.0174", "undetermined"),
        ("2025-07", "0.0175", "overcharge"),
        ("2026-07", "0.0261", "undetermined"),
        ("2026-07", "0.0262", "overcharge"),
        # The notice of January 2010 fixes that month alone, at $0.0067, and a year may add $0.0067.
        ("2010-01", "0.0068", "overcharge"),
        ("2010-09", "0.0134", "undetermined"),
        ("2010-09", "0.0135", "overcharge"),
        # P-02 has $0.0025, and three years of $0.0011 had passed under it alone.
        ("2004-11", "0.0058", "undetermined"),
    ],
)
def test_a_rate_is_wrong_only_beyond_every_lawful_series_of_notices(month, rate, verdict):
    assert status(adder(month, rate), ADDER) == verdict


def test_a_notice_on_file_binds_and_the_finding_says_that_it_takes_them_to_be_complete():
    [finding] = adder("2026-07", "0.0100", [("2025-06-01", "0")]).of_kind("overcharge")
    assert finding.amount == Decimal("312.00")  # 240,000 kWh × $0.0013
    assert "adder notices on file to be complete" in finding.message


def test_an_unknown_earlier_adjustment_is_not_zero():
    assert not found(adder("2004-03", "0.0043", [("2004-01-01", "0.0018")]), "adder-notice-too-large")
    assert found(adder("2004-03", "0.0043", [("2003-01-01", "0"), ("2004-01-01", "0.0018")]), "adder-notice-too-large")


def credit_statuses(*segments):
    months = [f"1998-0{n}" for n in range(1, len(segments) + 1)]
    lines = [f"{month},capacity,25600.00" for month in months]
    lines += [f"{month},customer_credit,-{paid}" for month, paid in zip(months, segments, strict=True)]
    audit = checked(
        contract=contract("1998-01-01", peaking=PEAKING),
        events={"customer_credits": [{"total": 18300}]},
        invoices=invoice(*lines),
    )
    return [row.status for month in audit.months for row in month.charges if row.charge == "customer_credit"]


def test_segments_that_are_about_equal_and_make_the_whole_are_not_accused():
    assert set(credit_statuses(3000, 3000, 3000, 3000, 3000, 3300)) == {"verified"}


def test_the_last_segment_must_make_up_the_whole():
    assert credit_statuses(3000, 3000, 3000, 3000, 3000, 3000) == [*["undetermined"] * 5, "overcharge"]


@pytest.mark.parametrize(("hourly_kwh", "verdict"), [(0, "undetermined"), (500, "undetermined"), (1000, "verified")])
def test_a_sale_of_excess_energy_is_verified_only_if_it_was_scheduled(hourly_kwh, verdict):
    sale = {"month": "2025-07", "kwh": 24000, "price": Decimal("0.03"), "administrative_cost": 0}
    audit = checked(
        contract=contract(excess_energy={}),
        events={"excess_energy_sales": [sale]},
        scheduling=[scheduled("excess", "2025-07-08", kwh=hourly_kwh)],
        invoices=invoice("2025-07,excess_energy,720.00"),
    )
    assert status(audit, "excess_energy") == verdict
