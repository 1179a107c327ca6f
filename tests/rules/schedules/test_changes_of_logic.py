"""One invented customer on both sides of each change in logic. Every amount is worked out from the texts."""

from decimal import Decimal

import pytest
from support.cases import billed, expected, found

POINT = 'points = [{ id = "A", delivery_kv = 69, transformation = true, radial = false }]'
PEAKING = "peaking = { contract_demand_kw = 10000 }"
FIRM = 'transmission = { service = "firm", reserved_kw = 10000, ratchet = false, directly_connected = false }'
INTERCONNECTION = 'transmission = { service = "interconnection" }'
LOAD = 'meters = [{ from = "MONTH", kwh = 8000, kvarh = 0 }]'
LOW_HOUR = 'meters = [{ from = "MONTH", kwh = 8000, kvarh = 0 }, { from = MONTH-08T09:00:00, kvarh = 6000 }]'
# 5,000 kW short in one hour, which is 3,000 beyond the band.
SHORT_HOUR = """
meters = [{ from = "MONTH", kwh = 8000, kvarh = 0 }, { from = MONTH-08T09:00:00, kwh = 13000 }]
scheduling = [{ product = "non_federal", from = "MONTH", kwh = 8000 }]
"""
# 1,500 kW short at 09:00 on ten weekdays, which leaves that hour's balance 3,000 kWh beyond 12 MWh.
DRIFT = """
meters = [{ from = "MONTH", kwh = 8000, kvarh = 0 }, { from = MONTH-08, to = MONTH-21, hours = [9], kwh = 9500 }]
scheduling = [{ product = "non_federal", from = "MONTH", kwh = 8000 }]
"""
SOME_PEAKING = 'scheduling = [{ product = "peaking", from = MONTH-08, kwh = 5000 }]'
GENERATION = 'scheduling = [{ product = "generation", from = MONTH-08, kwh = 40000 }]'


def bill(month, tables, contract, events="", load=False, generation=False):
    where = f"load_in_balancing_area = {load}\ngeneration_in_balancing_area = {generation}".lower()
    text = f"{tables}\n[contract]\nservice_start = MONTH-01\n{where}\n{contract}\n[events]\n{events}"
    return billed(month, text.replace("MONTH", month))


def amount(month, charge, *case, **where):
    return expected(bill(month, *case, **where), charge)


@pytest.mark.parametrize(
    ("month", "charge", "owed"),
    [
        ("1999-12", "spinning_reserve", 0),
        ("2000-01", "spinning_reserve", 73),  # 10,000 kW × $0.0073
        ("2011-12", "regulation", 0),
        ("2025-06", "regulation", 208),  # 10,000 kW × $0.0208
    ],
)
def test_which_services_reach_peaking_load_outside_the_area(month, charge, owed):
    assert amount(month, charge, "", PEAKING) == owed


@pytest.mark.parametrize(
    ("month", "load", "generation", "owed"),
    [
        ("1999-12", True, False, 300),
        ("1999-12", False, True, 0),
        ("2000-01", True, False, 0),
        ("2000-01", False, True, 73),
    ],
)
def test_transmission_reserves_follow_load_and_then_generation(month, load, generation, owed):
    assert amount(month, "supplemental_reserve", "", FIRM, load=load, generation=generation) == owed


@pytest.mark.parametrize(
    ("month", "owed"),
    [
        ("1999-12", "300.00"),  # 10,000 kW × $0.03, and no daily charge
        ("2000-01", "76.20"),  # $73 + 40,000 kW × $0.00033 − $10
        ("2006-01", "81.00"),  # $77 + 40,000 kW × $0.00035 − $10
        ("2006-02", "93.40"),  # $79 + 40,000 kW × $0.00036, and no offset
    ],
)
def test_the_daily_reserve_charge_and_its_offset(month, owed):
    offset = 'reserve_offsets = [{ month = "MONTH", spinning_reserve = 10, supplemental_reserve = 10 }]'
    assert amount(month, "spinning_reserve", GENERATION, PEAKING, offset, load=True, generation=True) == Decimal(owed)


@pytest.mark.parametrize("contract", [PEAKING, FIRM])
@pytest.mark.parametrize(("month", "notice", "owed"), [("1999-12", "1999-11-01", 0), ("2000-01", "1999-12-01", 400)])
def test_a_months_notice_is_enough_until_2000(contract, month, notice, owed):
    others = f'self_provided = [{{ service = "regulation", notice = {notice}, from = MONTH-01, approved = true }}]'
    assert amount(month, "regulation", "", f"{contract}\n{others}", load=True) == owed


@pytest.mark.parametrize("contract", [PEAKING, FIRM])
@pytest.mark.parametrize(("month", "owed"), [("2009-12", 0), ("2010-01", 900)])
def test_from_2010_regulation_is_dropped_only_by_leaving_the_area(contract, month, owed):
    others = 'self_provided = [{ service = "regulation", notice = 2009-08-01, from = MONTH-01, approved = true }]'
    assert amount(month, "regulation", "", f"{contract}\n{others}", load=True) == owed


@pytest.mark.parametrize("contract", [PEAKING, FIRM])
@pytest.mark.parametrize(
    ("month", "owed"),
    [
        ("2001-03", 1200),  # 8,000 kW × 15% × $1.00
        ("2001-04", 120),  # 8,000 kW × 0.15 × $0.10
        ("2002-09", 120),
        ("2002-10", 0),  # the point is not radial
    ],
)
def test_the_power_factor_penalty_is_monthly_then_hourly_then_radial(contract, month, owed):
    assert amount(month, "power_factor", LOW_HOUR, f"{contract}\n{POINT}") == owed


@pytest.mark.parametrize(("month", "owed"), [("2001-03", 0), ("2001-04", 120)])
def test_points_of_system_integration_are_spared_the_monthly_penalty_alone(month, owed):
    assert (
        amount(month, "power_factor", LOW_HOUR, f'{PEAKING}\npoints = [{{ id = "A", system_integration = true }}]')
        == owed
    )


def test_the_monthly_penalty_is_figured_on_an_integrated_load_through_all_its_points():
    # Together the two points draw 16,000 kWh and no kVARh in the hour in which one alone is at 0.80.
    meters = """meters = [
      { point = "A", from = "MONTH", kwh = 8000, kvarh = 0 }, { point = "A", from = MONTH-08T09:00:00, kvarh = 6000 },
      { point = "B", from = "MONTH", kwh = 8000, kvarh = 0 }, { point = "B", from = MONTH-08T09:00:00, kvarh = -6000 },
    ]"""
    points = 'points = [{ id = "A" }, { id = "B" }]\nintegrated_loads = [{ id = "CITY", points = ["A", "B"] }]'
    assert amount("2000-05", "power_factor", meters, f"{PEAKING}\n{points}") == 0


@pytest.mark.parametrize(
    ("month", "cause", "support", "credit"),
    [
        ("1999-12", "generation", False, 0),
        ("2000-01", "generation", False, -512),  # $25,600 × 3,000 kW × 4 h ÷ (60 h × 10,000 kW)
        ("2004-12", "pool_level", False, 0),
        ("2005-01", "pool_level", False, -546),  # 2% of $27,300
        ("2006-01", "transmission", True, -546),
        ("2006-02", "transmission", True, 0),  # Southwestern does not owe this customer 1,200 hours
        ("2006-02", "transmission", False, -606),  # 2% of $30,300
    ],
)
def test_which_reductions_earn_a_credit(month, cause, support, credit):
    contract = f"peaking = {{ contract_demand_kw = 10000, firm_energy_obligation = {str(not support).lower()} }}"
    reduction = f'reductions = [{{ start = MONTH-15T14:00:00, hours = 4, kw = 3000, cause = "{cause}" }}]'
    assert amount(month, "service_reduction", SOME_PEAKING, contract, reduction) == credit


@pytest.mark.parametrize(
    ("month", "owed"),
    [("1998-12", 200), ("1999-01", 900), ("2005-12", 300), ("2006-03", 450)],  # 2,000 × $0.05 + 1,000 × $0.10 in 1998
)
def test_a_shortfall_is_priced_by_size_and_then_by_season(month, owed):
    assert amount(month, "capacity_overrun", SHORT_HOUR, f"{FIRM}\n{POINT}", load=True) == owed


@pytest.mark.parametrize(("month", "owed"), [("2001-03", 300), ("2001-04", 0), ("2011-12", 0), ("2017-01", 900)])
def test_a_customer_that_southwestern_schedules_is_spared_from_2001_to_2013(month, owed):
    contract = FIRM.replace(" }", ", scheduled_by_southwestern = true }")
    assert amount(month, "capacity_overrun", SHORT_HOUR, f"{contract}\n{POINT}", load=True) == owed


@pytest.mark.parametrize(("month", "owed"), [("2001-03", 0), ("2001-04", 300)])
def test_inadvertent_balances_are_limited_from_april_2001(month, owed):
    assert amount(month, "capacity_overrun", DRIFT, f"{FIRM}\n{POINT}", load=True) == owed


@pytest.mark.parametrize(("month", "owed"), [("2002-09", 4830), ("2002-10", 5840)])
def test_the_firm_ratchet_reaches_load_in_the_area_from_october_2002(month, owed):
    contract = f'transmission = {{ service = "firm", reserved_kw = 7000 }}\n{POINT}'
    assert amount(month, "firm_transmission", LOAD, contract, load=True) == owed  # 7,000 × $0.69; 8,000 × $0.73


@pytest.mark.parametrize(("month", "owed"), [("2006-01", 6800), ("2006-02", 4500)])
def test_network_demand_is_net_of_each_hours_federal_energy_from_february_2006(month, owed):
    tables = f'{LOAD}\nscheduling = [{{ product = "peaking", from = "MONTH", kwh = 3000 }}]'
    contract = f'{PEAKING}\ntransmission = {{ service = "network" }}\n{POINT}'
    assert amount(month, "network_transmission", tables, contract) == owed  # 8,000 × $0.85; 5,000 × $0.90


@pytest.mark.parametrize(("month", "limited"), [("2002-09", False), ("2002-10", True)])
def test_secondary_service_is_limited_to_network_demand_from_october_2002(month, limited):
    tables = f'{LOAD}\nscheduling = [{{ product = "secondary", from = MONTH-08T09:00:00, kwh = 8500 }}]'
    load = 'network_loads = [{ month = "MONTH", kw = 8000 }]'
    audit = bill(month, tables, f'transmission = {{ service = "network" }}\n{POINT}', load)
    assert bool(audit.of_kind("violation")) == limited


@pytest.mark.parametrize(("month", "owed"), [("2004-12", "0"), ("2005-01", "7142.40")])
def test_an_interconnection_bears_losses_from_2005(month, owed):
    rate = "loss_rates = [{ from = MONTH-01, rate = 0.03 }]"
    # 4% × 744 h × 8,000 kW × $0.03
    assert amount(month, "losses", LOAD, f"{INTERCONNECTION}\n{POINT}", rate) == Decimal(owed)


def test_an_interconnection_that_elected_to_supply_its_losses_owes_them_on_its_metered_flow():
    tables = LOAD.replace("8000", "50000") + '\nscheduling = [{ product = "losses", from = MONTH-08, kwh = 1000 }]'
    audit = bill(
        "2005-03", tables, f"{INTERCONNECTION}\n{POINT}", "loss_elections = [{ year = 2005, made = 2004-11-01 }]"
    )
    assert found(audit, "elected-losses-short")  # 24 MWh came back, and 744 h × 2 MW were due


@pytest.mark.parametrize(("month", "owed"), [("2025-05", 0), ("2025-06", 800)])
def test_an_interconnection_pays_for_reactive_supply_from_june_2025(month, owed):
    assert amount(month, "reactive", LOAD, f"{INTERCONNECTION}\n{POINT}") == owed


@pytest.mark.parametrize(("month", "owed"), [("2011-12", 3360), ("2017-01", 2300)])
def test_a_contract_may_fix_transformation_demand_only_under_the_later_schedules(month, owed):
    point = POINT.replace(" }", ", transformation_kw = 5000 }")
    assert amount(month, "transformation", LOAD, f"{FIRM}\n{point}") == owed  # 8,000 × $0.42; 5,000 × $0.46


@pytest.mark.parametrize(("month", "owed"), [("2000-01", "241.92"), ("2000-02", "0")])
def test_the_first_election_to_supply_losses_runs_from_february_2000(month, owed):
    text = f"""
    scheduling = [{{ product = "non_federal", from = {month}-08, kwh = 10000 }}]
    [contract]
    load_in_balancing_area = false
    generation_in_balancing_area = false
    {FIRM}
    [events]
    loss_elections = [{{ year = 2000, made = 1999-12-20, own_terms = true }}]
    """
    assert expected(billed(month, text), "losses") == Decimal(owed)  # 4% × 240,000 kWh × $0.0252


@pytest.mark.parametrize(("month", "owed"), [("1998-06", -10000), ("1998-07", 0)])
def test_the_customer_credit_ends_after_june_1998(month, owed):
    assert amount(month, "customer_credit", "", PEAKING, "customer_credits = [{ total = 60000 }]") == owed


@pytest.mark.parametrize(
    ("month", "unknown"), [("1999-12", False), ("2000-01", True), ("2006-09", True), ("2006-10", False)]
)
def test_an_adder_adjustment_that_is_not_known_is_not_taken_for_zero_in_silence(month, unknown):
    assert bool(found(bill(month, SOME_PEAKING, PEAKING), "no-adder-notice")) == unknown


@pytest.mark.parametrize(("month", "owed"), [("2019-08", None), ("2027-03", 1000)])
def test_stored_energy_is_valued_net_of_the_previous_years_supplemental_rate(month, owed):
    # 15 ÷ 1,500 MW × 24,000 MWh × ($62.80 − $12.80) ÷ 12. The rate of 2018 is in P-13, which the book lacks.
    inputs = (
        f"regulation_adder = [{{ year = {month[:4]}, customer_mw = 15, total_mw = 1500, mwh = 24000, price = 62.80 }}]"
    )
    assert amount(month, "regulation_adder", "", FIRM, inputs, load=True) == owed
