"""What a file does not cover proves no error, and monthly totals settle what they can. All figures are invented."""

from decimal import Decimal

import pytest
from support.cases import case_folder, checked, expected, found
from support.customers import NETWORK, PEAKING, RESERVATIONS, contract, invoice, scheduled, span, status, transformed

from auditor.api import check

FIGURES = "month,charge,quantity,rate,amount"
BUYER = contract(peaking=PEAKING)
FIRST_WEEK = [scheduled("peaking", "2025-07-01", "2025-07-07", kwh=1000)]


def energy(kwh):
    return invoice(f"2025-07,peaking_energy,{kwh},0.0128,{kwh * Decimal('0.0128'):.2f}", columns=FIGURES)


@pytest.mark.parametrize(
    ("kwh", "complete", "verdict"),
    [
        (168_000, False, "verified"),
        (500_000, False, "undetermined"),
        # More days could only add to the 168 hours of 1,000 kWh.
        (100_000, False, "undercharge"),
        (500_000, True, "overcharge"),
    ],
)
def test_days_that_the_schedules_do_not_cover_can_only_add_energy(kwh, complete, verdict):
    audit = checked(contract=BUYER, scheduling=FIRST_WEEK, invoices=energy(kwh), complete=complete)
    assert status(audit, "peaking_energy") == verdict


def test_the_finding_names_the_days_to_obtain():
    audit = checked(contract=BUYER, scheduling=FIRST_WEEK, invoices=energy(500_000), complete=False)
    [finding] = [each for each in audit.of_kind("undetermined") if each.charge == "peaking_energy"]
    assert "2025-07-08 to 2025-07-31" in finding.message


@pytest.mark.parametrize(("complete", "verdict"), [(False, "undetermined"), (True, "overcharge")])
def test_federal_energy_that_is_not_covered_cannot_raise_a_network_peak_but_could_lower_it(complete, verdict):
    def network(kw):
        return checked(
            contract=contract(peaking=PEAKING, transmission=NETWORK),
            meters=[span("2025-07", kwh=5000, kvarh=0), span("2025-07-20T15:00", kwh=12000)],
            scheduling=FIRST_WEEK,
            invoices=invoice(f"2025-07,network_transmission,{kw},1.15,{kw * Decimal('1.15')}", columns=FIGURES),
            complete=complete,
        )

    assert status(network(13000), "network_transmission") == "overcharge"
    assert status(network(8000), "network_transmission") == verdict.replace("over", "under")


@pytest.mark.parametrize(("complete", "verdict"), [(False, "undetermined"), (True, "overcharge")])
def test_a_month_after_the_last_reservation_on_file_is_not_covered(complete, verdict):
    audit = checked(
        contract=contract(transmission=RESERVATIONS),
        reservations="id,service,increment,start,count,kw\nR1,non_firm,daily,2025-07-08,1,1000",
        invoices=invoice("2025-08,nonfirm_transmission,1000,0.0418,41.80", columns=FIGURES),
        complete=complete,
    )
    assert status(audit, "nonfirm_transmission") == verdict


def with_totals(folder, name, text, **tables):
    case_folder(folder, **tables)
    (folder / name).mkdir()
    (folder / name / "totals.csv").write_text(text)
    if (hourly := folder / f"{name}.csv").exists():
        hourly.rename(folder / name / "hours.csv")
        (folder / "inputs.toml").unlink(missing_ok=True)
    return check(folder)


def test_monthly_kwh_settle_the_energy_the_adder_and_the_least_overrun(tmp_path):
    terms = contract(peaking={**PEAKING, "max_kwh_per_kw_month": 100})
    totals = "month,product,kwh\n2025-07,peaking,1010000\n"
    audit = with_totals(tmp_path, "scheduling", totals, contract=terms, invoices=energy(1_010_000))
    assert status(audit, "peaking_energy") == "verified"
    assert expected(audit, "purchased_power_adder") == Decimal("8787.00")  # 1,010,000 kWh × $0.0087
    [penalty] = [item for row in audit.months[0].charges for item in row.items if row.charge == "energy_overrun"]
    assert (penalty.amount.low, penalty.amount.high) == (Decimal("1276.00"), None)  # 10,000 kWh × $0.1276


def test_monthly_peaks_settle_a_ratchet_and_rule_out_an_overrun(tmp_path):
    audit = with_totals(
        tmp_path,
        "meters",
        "month,point,peak_kw\n2025-07,NORTH,9500\n2025-08,NORTH,8000\n",
        contract=contract(load=True, peaking=PEAKING, points=[transformed()]),
        events={"overrun_determinations": [{"month": "2025-08", "resources_insufficient": True}]},
        invoices=invoice("2025-08,transformation,8170.00", "2025-08,capacity_overrun,300.00"),
    )
    assert status(audit, "transformation") == "verified"  # 9,500 kW × $0.86
    assert status(audit, "capacity_overrun") == "overcharge"


@pytest.mark.parametrize("billed_kwh", [744_000, 800_000, 900_000])
def test_a_total_that_the_hours_contradict_accuses_on_neither(tmp_path, billed_kwh):
    audit = with_totals(
        tmp_path,
        "scheduling",
        "month,product,kwh\n2025-07,peaking,800000\n",
        contract=BUYER,
        scheduling=[scheduled("peaking", "2025-07", kwh=1000)],
        invoices=energy(billed_kwh),
    )
    assert status(audit, "peaking_energy") == "undetermined"
    [note] = found(audit, "records-disagree")
    assert "800,000" in note.message and "744,000" in note.message
