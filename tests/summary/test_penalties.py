"""Money that could have been kept. Each amount is worked out from P-23."""

from datetime import date
from decimal import Decimal

import pytest
from support.cases import checked
from support.report_cases import PEAKING

from auditor.core.clock import Month
from auditor.summary.summary import Summary

CONTRACT = {
    "service_start": "2025-06-01",
    "market": "none",
    "load_in_balancing_area": False,
    "peaking": {"contract_demand_kw": 10000},
    "points": [{"id": "NORTH", "delivery_kv": 69, "transformation": True, "radial": True}],
}


def summary(*lines, kvarh=6000):
    """4,000 kW throughout, but for two hours of 8,000 kW on 10 June."""
    meters = [
        {"from": "2025-06", "to": "2025-08", "kwh": 4000, "kvarh": 0},
        {"from": date(2025, 6, 10), "hours": [15, 16], "kwh": 8000, "kvarh": kvarh},
    ]
    return Summary(checked(contract=CONTRACT, meters=meters, invoices="\n".join(["month,charge,amount", *lines])))


# Two hours at a power factor of 0.8: 2 × 8,000 × (0.95 − 0.8) × $0.15 = $360.
@pytest.mark.parametrize(("billed", "rightly"), [("360.00", 360), ("500.00", 360), ("100.00", 100)])
def test_a_penalty_counts_as_far_as_it_was_both_owed_and_billed(billed, rightly):
    assert summary(f"2025-06,power_factor,{billed}").penalties_total == rightly


def test_a_penalty_that_was_not_billed_or_cannot_be_proven_is_left_out():
    assert summary("2025-06,capacity,53000.00").penalties == []
    assert summary("2025-05,capacity,1.00", "2025-09,power_factor,360.00").penalties == []


def test_the_correction_is_the_least_whole_kvar_that_avoids_the_penalty():
    (run,) = summary("2025-06,power_factor,360.00").penalties
    (shortfall,) = run.shortfalls
    # 8,000 kW at 0.95 allows 2,629.47 kVAR.
    assert (shortfall.lack, shortfall.size, len(run.hours)) == ("correction", 3371, 2)
    assert summary("2025-06,power_factor,360.00", kvarh=6000 - 3371).penalties == []


def test_overruns_give_the_kw_and_the_kwh_that_were_too_many():
    invoices = "month,charge,amount\n2025-07,capacity_overrun,100.00\n2025-07,energy_overrun,100.00"
    runs = Summary(checked(PEAKING, invoices=invoices)).penalties
    # Two hours of 12,000 kW on a contract of 10,000; and 744 hours of 3,000 kWh against 200 kWh for each kW.
    assert {run.charge: (run.shortfalls[0].size, len(run.hours)) for run in runs} == {
        "capacity_overrun": (2000, 2),
        "energy_overrun": (744 * 3000 - 2_000_000, 0),
    }


def test_a_ratchet_costs_what_it_adds_to_later_months_and_expires_after_eleven_more():
    found = summary(*(f"2025-0{month},transformation,6880.00" for month in (6, 7, 8)))
    (held,) = found.held_demand
    assert held.cost == 2 * (8000 - 4000) * Decimal("0.86")
    assert (held.peak.kw.value, held.months, held.until) == (8000, (Month(2025, 7), Month(2025, 8)), Month(2026, 5))
    assert found.penalties_total == 0


def test_a_ratchet_that_the_bill_did_not_apply_cost_nothing():
    assert summary("2025-07,transformation,3440.00").held_demand == []
