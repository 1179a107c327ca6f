"""What carries from one schedule into the next. Customers are invented, and amounts are worked out from the texts."""

from decimal import Decimal

import pytest
from support.cases import billed, expected

from auditor.core.clock import Month

OUTSIDE = "load_in_balancing_area = false\ngeneration_in_balancing_area = false"
POINT = 'points = [{ id = "A", delivery_kv = 69, transformation = true, radial = false }]'
PEAKING = "peaking = { contract_demand_kw = 10000 }"
FIRM = 'transmission = { service = "firm", reserved_kw = 1000 }'


@pytest.mark.parametrize(
    ("contract", "charge", "peak", "ratcheted", "free"),
    [
        (PEAKING, "transformation", "2009-06", "5124.00", "3360.00"),  # 12,200 and 8,000 kW × $0.42
        (FIRM, "firm_transmission", "2005-06", "11700.00", "7200.00"),  # 13,000 and 8,000 kW × $0.90
        # Under NFTS-98D network service had no ratchet, and the peaks of its months count all the same.
        ('transmission = { service = "network" }', "network_transmission", "2002-06", "9490.00", "5840.00"),
        # The peak falls in the months of NFTS-13.
        ('transmission = { service = "interconnection" }', "interconnection", "2016-06", "18056.00", "11840.00"),
    ],
)
def test_a_peak_sets_the_next_schedules_ratchet_for_eleven_months(contract, charge, peak, ratcheted, free):
    last, after = (str(Month.parse(peak).shift(months)) for months in (11, 12))
    text = f"""
    meters = [
      {{ from = "{peak}", to = "{after}", kwh = 8000, kvarh = 0 }},
      {{ from = {peak}-09T15:00:00, kwh = 12200 }},
    ]
    [contract]
    service_start = {peak}-01
    {OUTSIDE}
    {contract}
    {POINT}
    """
    audit = billed([last, after], text)
    assert [expected(audit, charge, month) for month in (last, after)] == [Decimal(ratcheted), Decimal(free)]


def losses(contract, months, returned=0):
    """Each month carries 240,000 kWh, whose losses are 9,600 kWh, or 10 MWh when rounded."""
    every = Month.parse(months[0]).shift(-2).through(Month.parse(months[-1]))
    rows = [f'{{ product = "secondary", from = {month}-08, kwh = 10000 }}' for month in every]
    rows += [f'{{ product = "losses", from = {months[-1]}-08T03:00:00, kwh = {returned} }}']
    text = f"""
    scheduling = [{", ".join(rows)}]
    [contract]
    {OUTSIDE}
    {contract}
    [events]
    loss_rates = [{{ from = 2008-01-01, rate = 0.05 }}]
    """
    audit = billed(months, text)
    return [expected(audit, "losses", month) for month in months]


@pytest.mark.parametrize("contract", [PEAKING, FIRM])
def test_losses_paid_for_in_2008_are_not_owed_again_in_kind(contract):
    # December is paid at $0.05. January's 10 MWh are the first to fall due, in March, at $0.15.
    assert losses(contract, ["2008-12", "2009-01", "2009-02", "2009-03"]) == [480, 0, 0, 1500]


@pytest.mark.parametrize("contract", [PEAKING, FIRM])
@pytest.mark.parametrize(("returned", "owed"), [(10_000, 0), (7_000, 900), (15_000, -43)])
def test_losses_of_2009_fall_due_under_the_next_schedule_at_its_rates(contract, returned, owed):
    # A shortfall costs $0.30 in January; a surplus earns P-09's $0.0086, not P-06A's $0.0082.
    assert losses(contract, ["2010-01"], returned) == [owed]


def test_a_surplus_has_no_price_while_the_peaking_schedule_is_missing():
    assert losses(FIRM, ["2019-07"], 15_000) == [None]


def test_an_inadvertent_balance_carries_into_the_next_schedule():
    # 1,500 kW short at 09:00 on five weekdays of each month: 15,000 kWh, or 3,000 beyond the limit, × $0.30.
    text = f"""
    meters = [
      {{ from = "2009-12", to = "2010-01", kwh = 8000, kvarh = 0 }},
      {{ from = 2009-12-07, to = 2009-12-11, hours = [9], kwh = 9500 }},
      {{ from = 2010-01-11, to = 2010-01-15, hours = [9], kwh = 9500 }},
    ]
    scheduling = [{{ product = "non_federal", from = "2009-12", to = "2010-01", kwh = 8000 }}]
    [contract]
    service_start = 2009-12-01
    load_in_balancing_area = true
    generation_in_balancing_area = false
    {FIRM}
    {POINT}
    """
    audit = billed(["2009-12", "2010-01"], text)
    assert [expected(audit, "capacity_overrun", month) for month in ("2009-12", "2010-01")] == [0, 900]


def test_a_contract_year_runs_on_into_the_next_schedule():
    # (744 + 672 − 1,200) h × 10,000 kW, at P-05's $0.0902.
    text = f"""
    scheduling = [{{ product = "peaking", from = "2006-01", to = "2006-02", kwh = 10000 }}]
    [contract]
    {OUTSIDE}
    peaking = {{ contract_demand_kw = 10000, contract_year_start_month = 1 }}
    """
    assert expected(billed("2006-02", text), "energy_overrun") == 194_832
