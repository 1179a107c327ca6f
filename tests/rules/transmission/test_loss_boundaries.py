"""§4.1 of both schedules at its edges."""

from decimal import Decimal as D

import pytest
from support.cases import billed, checked, expected, found
from support.customers import EITHER, INTERCONNECTION, NETWORK, contract, invoice, scheduled, span, status


def carried(month, kwh=100_000, product="secondary"):
    return scheduled(product, f"{month}-15T12:00", kwh=kwh)


def returned(month, kwh=0):
    return scheduled("losses", f"{month}-15T12:00", kwh=kwh)


def losses(month, *hours, schedule="NFS-23", start="2025-06-01", **terms):
    return expected(
        billed(month, contract=contract(start, **EITHER[schedule] | terms), scheduling=list(hours)), "losses"
    )


@pytest.mark.parametrize("schedule", EITHER)
@pytest.mark.parametrize(("kwh", "amount"), [(12_499, 0), (12_500, 300), (62_499, 600), (62_500, 900)])
def test_losses_round_to_the_nearest_megawatt_hour(schedule, kwh, amount):
    assert losses("2025-09", carried("2025-07", kwh), returned("2025-09"), schedule=schedule) == amount


@pytest.mark.parametrize("schedule", EITHER)
def test_a_shortfall_is_priced_in_the_season_in_which_it_was_due(schedule):
    months = ["2025-11", "2025-12", *(f"2026-{n:02}" for n in range(1, 13))]
    audit = billed(months[2:], contract=contract(**EITHER[schedule]), scheduling=list(map(carried, months)))
    rates = [expected(audit, "losses", month) / 4000 for month in months[2:]]
    assert rates == [D("0.30") if n in (1, 2, 6, 7, 8, 9) else D("0.15") for n in range(1, 13)]


@pytest.mark.parametrize(("back", "amount"), [(3999, "0.30"), (4000, "0"), (5000, "-12.80")])
def test_a_shortfall_is_billed_and_a_surplus_bought(back, amount):
    assert losses("2025-09", carried("2025-07"), returned("2025-09", back)) == D(amount)


def test_losses_returned_a_month_early_are_bought_and_still_owed():
    hours = [carried("2025-06", 0), carried("2025-07"), returned("2025-08", 4000), returned("2025-09")]
    assert [losses(month, *hours) for month in ("2025-08", "2025-09")] == [D("-51.20"), 1200]


@pytest.mark.parametrize(
    ("product", "amount"),
    [("non_federal", 1200), ("secondary", 1200), ("generation", 0), ("peaking", 0), ("excess", 0)],
)
def test_only_non_federal_energy_that_was_transmitted_bears_losses(product, amount):
    assert losses("2025-09", carried("2025-07", product=product), returned("2025-09")) == amount


@pytest.mark.parametrize(
    ("terms", "amount"),
    [
        ({"start": "2025-08-01"}, 0),
        ({"start": "2025-07-01"}, None),
        ({"start": None, "prior_non_federal_kwh": {"2025-07": 100_000}}, 1200),
        ({"start": None, "losses_in_metering": True}, 0),
    ],
)
def test_a_month_with_no_schedules_is_unknown_unless_the_contract_answers_for_it(terms, amount):
    assert losses("2025-09", returned("2025-09"), **terms) == amount


def test_losses_from_the_schedule_before_fall_due_under_this_one():
    assert losses("2025-06", carried("2025-04"), returned("2025-06"), start="2025-01-01") == 1200


def test_losses_that_the_meters_accounted_for_do_not_fall_due_when_that_arrangement_ends():
    change = {"from": "2025-09-01", "losses_in_metering": False}
    assert losses("2025-09", carried("2025-07"), returned("2025-09"), losses_in_metering=True, amendments=[change]) == 0


@pytest.mark.parametrize("change", [{"losses_in_metering": True}, {"transmission": False}], ids=str)
def test_losses_already_incurred_are_not_called_wrong_after_the_terms_change(change):
    audit = checked(
        contract=contract(transmission=NETWORK, amendments=[{"from": "2025-09-01", **change}]),
        scheduling=[carried("2025-07"), returned("2025-09")],
        invoices=invoice("2025-09,losses,1200.00"),
    )
    assert status(audit, "losses") != "overcharge"


def test_losses_are_figured_as_the_agreement_stood_when_they_were_incurred():
    audit = billed(
        "2025-09",
        contract=contract(transmission=INTERCONNECTION, amendments=[{"from": "2025-09-01", "transmission": NETWORK}]),
        meters=[span("2025-07", "2025-09", kwh=1000)],
        scheduling=[returned("2025-07"), returned("2025-09", 30_000)],
    )
    assert expected(audit, "losses") == 0  # 4% of 744,000 kWh metered rounds to 30 MWh


def test_the_note_of_a_shortfall_says_that_it_takes_the_schedules_to_be_complete():
    audit = billed(
        "2025-09", contract=contract(transmission=NETWORK), scheduling=[carried("2025-07"), returned("2025-09")]
    )
    [note] = found(audit, "loss-shortfall")
    assert "scheduling records to be complete" in note.message


@pytest.mark.parametrize("schedule", EITHER)
def test_a_surplus_cites_its_own_section_first(schedule):
    energy = [scheduled("secondary", "2025-07-01", kwh=0), scheduled("losses", "2025-09-01T00:00", kwh=1000)]
    audit = checked(contract=contract(**EITHER[schedule]), scheduling=energy, invoices=invoice("2025-09,losses,0"))
    [finding] = [each for each in audit.findings if each.charge == "losses"]
    assert (finding.amount, finding.citations[0].schedule, finding.citations[0].section) == (
        D("12.80"),
        schedule,
        "4.1.4",
    )
