"""What nobody has confirmed neither verifies a bill nor accuses it. All figures are invented."""

from decimal import Decimal

import pytest
from support.cases import checked, found
from support.customers import FIRM, NETWORK, PEAKING, contract, invoice, scheduled, span, status

FIGURES = "month,charge,quantity,rate,amount"
JULY = [scheduled("peaking", "2025-07", kwh=1000)]


def line(month, charge, quantity, rate):
    return invoice(f"{month},{charge},{quantity},{rate},{quantity * Decimal(rate):.2f}", columns=FIGURES)


@pytest.mark.parametrize("kw", [9000, 10000, 11000])
@pytest.mark.parametrize(
    ("terms", "key", "charge", "rate"),
    [
        ({"peaking": PEAKING}, "peaking.contract_demand_kw", "capacity", "5.30"),
        ({"transmission": {**FIRM, "ratchet": False}}, "transmission.reserved_kw", "firm_transmission", "1.15"),
    ],
)
def test_a_drafted_demand_judges_no_quantity(terms, key, charge, rate, kw):
    audit = checked(contract=contract(**terms, unconfirmed=[key]), invoices=line("2025-07", charge, kw, rate))
    assert status(audit, charge) == "undetermined"
    [finding] = [each for each in audit.findings if each.charge == charge]
    assert f"contract.{key}" in {each for need in finding.needs for each in need.kind.keys}


def test_a_wrong_rate_is_found_on_a_drafted_demand():
    terms = contract(peaking=PEAKING, unconfirmed=["peaking"])
    audit = checked(contract=terms, invoices=line("2025-07", "capacity", 10000, "5.50"))
    assert [each.amount for each in audit.of_kind("overcharge")] == [2000]  # 10,000 kW × $0.20


def test_energy_that_was_scheduled_is_owed_whatever_the_contract():
    terms = contract(peaking=PEAKING, unconfirmed=["peaking"])
    audit = checked(contract=terms, scheduling=JULY, invoices=line("2025-07", "peaking_energy", 744000, "0.0128"))
    assert status(audit, "peaking_energy") == "verified"
    # Under a Contract Support Arrangement there would be no adder.
    assert status(audit, "purchased_power_adder") == "undetermined"


@pytest.mark.parametrize(("unconfirmed", "verdict"), [([], "overcharge"), (["load_in_balancing_area"], "undetermined")])
def test_a_drafted_location_rules_out_no_service(unconfirmed, verdict):
    audit = checked(
        contract=contract(transmission=NETWORK, unconfirmed=unconfirmed),
        meters=[span("2025-07", kwh=8000, kvarh=0)],
        invoices=line("2025-07", "regulation", 8000, "0.0208"),
    )
    assert status(audit, "regulation") == verdict


@pytest.mark.parametrize("rate", ["4.06", "4.25"])
@pytest.mark.parametrize("month", ["2012-01", "2013-09"])
def test_rates_are_neither_accused_nor_cleared_where_a_successor_probably_ran(month, rate):
    audit = checked(contract=contract("2011-01-01", peaking=PEAKING), invoices=line(month, "capacity", 10000, rate))
    assert status(audit, "capacity") == "undetermined"
    assert "2012-801" in next(each for each in audit.findings if each.charge == "capacity").action


def test_the_month_before_the_doubt_is_still_checked():
    audit = checked(
        contract=contract("2011-01-01", peaking=PEAKING), invoices=line("2011-12", "capacity", 10000, "4.25")
    )
    assert [each.amount for each in audit.of_kind("overcharge")] == [1900]  # 10,000 kW × ($4.25 − $4.06)


@pytest.mark.parametrize(
    ("month", "document"), [("2015-07", "2013-24606"), ("2020-07", "2019-12753"), ("2024-07", "2023-14401")]
)
def test_a_gap_names_the_document_to_fetch(month, document):
    audit = checked(contract=contract("2011-01-01", peaking=PEAKING), invoices=line(month, "capacity", 10000, "4.50"))
    [finding] = found(audit, "missing-schedule")
    assert document in finding.action and "schedules import" in finding.action


def test_a_derived_schedule_says_so():
    audit = checked(contract=contract("2015-03-01", transmission=NETWORK), invoices=invoice("2015-03,reactive,1.00"))
    [note] = found(audit, "schedule-derived")
    assert "NFTS-13A" in note.message


@pytest.mark.parametrize("month", ["2012-08", "2022-03"])
def test_two_equal_ancillary_lines_may_be_the_reserves_where_their_rate_is_unknown(month):
    rows = [
        f"{month},Ancillary Service,10000,{rate},{10000 * Decimal(rate):.2f}" for rate in ("0.07", "0.0146", "0.0146")
    ]
    audit = checked(contract=contract("2011-01-01", peaking=PEAKING), invoices=invoice(*rows, columns=FIGURES))
    assert audit.exit_status == 3
