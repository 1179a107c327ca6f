"""P-23 §3.1 and §3.2 at their edges."""

from decimal import Decimal as D

import pytest
from support.cases import billed, checked, expected, found
from support.customers import PEAKING, contract, invoice, point, scheduled, span, status

HOUR = "2025-07-15T14:00"


def overrun(hour=HOUR, kwh=11000, own=None, market="SPP", **prices):
    """A month with one high hour, and a determination on file."""
    month = hour[:7]
    return billed(
        month,
        contract=contract(f"{month}-01", load=True, market=market, peaking=PEAKING),
        events={"overrun_determinations": [{"month": month, "resources_insufficient": True}]},
        meters=[span(month, kwh=9000), span(hour, kwh=kwh)],
        scheduling=[scheduled(own or "generation", hour, kwh=400 if own else 0)],
        prices=[span(hour, market=name, lmp=D(lmp)) for name, lmp in prices.items()],
    )


@pytest.mark.parametrize(("kwh", "amount"), [(10000, "0"), (10001, "0.30")])
def test_capacity_overrun_begins_above_contract_demand(kwh, amount):
    assert expected(overrun(kwh=kwh, SPP=40), "capacity_overrun") == D(amount)


@pytest.mark.parametrize(
    ("month", "amount"), list(enumerate([300, 300, 150, 150, 150, 300, 300, 300, 300, 150, 150, 150], 1))
)
def test_capacity_overrun_has_two_seasons(month, amount):
    assert expected(overrun(f"2026-{month:02}-15T14:00", SPP=40), "capacity_overrun") == amount


@pytest.mark.parametrize(
    ("market", "prices", "amount"),
    [
        ("SPP", {"SPP": "300"}, "300"),
        ("SPP", {"SPP": "300.01"}, "300.01"),
        ("SPP", {"SPP": "-500"}, "300"),
        ("SPP", {"SPP": "400", "MISO": "900"}, "400"),
        ("MISO", {"SPP": "900", "MISO": "400"}, "400"),
        ("none", {"SPP": "400", "MISO": "900"}, "900"),
        ("none", {"SPP": "900", "MISO": "400"}, "900"),
        ("none", {"SPP": "900"}, None),
        ("MISO", {"SPP": "900"}, None),
        (None, {"SPP": "400", "MISO": "900"}, None),
    ],
)
def test_capacity_overrun_is_priced_in_the_customers_market(market, prices, amount):
    assert expected(overrun(market=market, **prices), "capacity_overrun") == (amount and D(amount))


@pytest.mark.parametrize(
    ("own", "amount"),
    [("non_federal", 180), ("secondary", 180), ("generation", 180), ("supplemental", 300), ("losses", 300)],
)
def test_only_non_federal_resources_come_off_the_load(own, amount):
    assert expected(overrun(own=own, SPP=40), "capacity_overrun") == amount


def test_each_of_the_two_hours_when_the_clocks_go_back_has_its_own_price():
    first, second = "2025-11-02T01:00-05:00", "2025-11-02T01:00-06:00"
    audit = billed(
        "2025-11",
        contract=contract("2025-11-01", load=True, peaking=PEAKING, points=[point(), point("SOUTH")]),
        events={"overrun_determinations": [{"month": "2025-11", "resources_insufficient": True}]},
        meters=[
            *(span("2025-11", point=name, kwh=5000) for name in ("NORTH", "SOUTH")),
            span(first, point="NORTH", kwh=6000),
            span(second, point="SOUTH", kwh=7000),
        ],
        scheduling=[scheduled("generation", first, kwh=0)],
        prices=[span(first, market="SPP", lmp=200), span(second, market="SPP", lmp=500)],
    )
    assert expected(audit, "capacity_overrun") == 1200  # 1,000 kW × $0.20 + 2,000 kW × $0.50


def test_a_note_that_takes_the_schedules_to_be_complete_says_so():
    [note] = found(overrun(SPP=40), "capacity-overrun")
    assert "scheduling records to be complete" in note.message


def monthly(per_kw, first=(2025, 6)):
    """Peaking energy of so many kWh per kW in consecutive months, at 10,000 kW from the first hour of each."""
    months = [f"{first[0] + (first[1] + n - 1) // 12}-{(first[1] + n - 1) % 12 + 1:02}" for n in range(len(per_kw))]
    hours = [
        scheduled("peaking", month + "-01T00:00", f"{month}-{(n - 1) // 24 + 1:02}T{(n - 1) % 24:02}:00", kwh=10000)
        for month, n in zip(months, per_kw, strict=True)
    ]
    return months, hours


def penalised(per_kw, **limits):
    """The kWh per kW penalised in each month, all at the floor of $0.1276."""
    months, hours = monthly(per_kw, (2026, 4))
    terms = contract("2026-04-01", peaking=PEAKING | limits)
    audit = billed(months, contract=terms, scheduling=hours, prices=[span(months[0], months[-1], market="SPP", lmp=40)])
    return [expected(audit, "energy_overrun", month) / 1276 for month in months]


MONTH, FOUR = {"max_kwh_per_kw_month": 200}, {"max_kwh_per_kw_four_months": 600}


def year(limit, start=4):
    return {"max_kwh_per_kw_year": limit, "contract_year_start_month": start}


@pytest.mark.parametrize(
    ("per_kw", "limits", "over"),
    [
        ([200, 201], MONTH, [0, 1]),
        ([150, 150, 150, 150, 151], FOUR, [0, 0, 0, 0, 1]),
        ([200, 200, 200, 50, 100], FOUR, [0, 0, 0, 50, 0]),  # the first month has left the four
        ([200, 200, 1, 30], year(400), [0, 0, 1, 30]),
        ([200, 200, 200, 200, 1], year(400, start=6), [0, 0, 0, 0, 1]),  # a new year begins in June
        ([200, 250], MONTH | year(420), [0, 50]),  # the year's 30 are among the month's 50
        ([200, 250], MONTH | year(380), [0, 70]),
        ([200, 200, 150, 210], MONTH | FOUR | year(500), [0, 0, 50, 210]),
    ],
)
def test_a_kwh_is_penalised_once_in_the_month_in_which_it_passes_a_limit(per_kw, limits, over):
    assert penalised(per_kw, **limits) == over


def energy(extra_kwh, prices, market="SPP"):
    """July at its limit, with `extra_kwh` more on the 20th."""
    _, hours = monthly([200], (2025, 7))
    hours.append(scheduled("peaking", "2025-07-20", hours=[1, 2], kwh=D(extra_kwh) / 2))
    terms = contract(market=market, peaking=PEAKING | MONTH)
    return expected(billed("2025-07", contract=terms, scheduling=hours, prices=prices), "energy_overrun")


def priced(market, usual, *highest):
    dear = (span(f"2025-07-0{day}T12:00", market=market, lmp=D(lmp)) for day, lmp in highest)
    return [span("2025-07", market=market, lmp=D(usual)), *dear]


@pytest.mark.parametrize(("kwh", "amount"), [(10000, "5000"), (10001, "4000.40"), (20000, "8000")])
def test_n_is_the_overrun_in_hours_of_contract_demand_rounded_up(kwh, amount):
    assert energy(kwh, priced("SPP", 40, (1, 500), (2, 300))) == D(amount)


@pytest.mark.parametrize(("lmp", "amount"), [("127.60", 1276), ("127.70", 1277), ("-20", 1276)])
def test_the_mean_price_counts_only_above_the_floor(lmp, amount):
    assert energy(10000, priced("SPP", lmp)) == amount


def test_with_no_market_each_hour_takes_the_greater_price():
    assert energy(20000, [*priced("SPP", 40, (1, 500)), *priced("MISO", 40, (1, 400), (2, 300))], "none") == 8000


@pytest.mark.parametrize(("hour", "amount"), [("2025-07-03T12:00", None), ("2025-07-30T12:00", 1276)])
def test_only_an_hour_with_peaking_energy_needs_a_price(hour, amount):
    assert energy(10000, [*priced("SPP", 40), span(hour, market="SPP", missing=True)]) == amount


def test_a_yearly_overrun_is_priced_over_the_contract_year():
    months, hours = monthly([200, 101])
    prices = [span("2025-06", "2025-07", market="SPP", lmp=40), span("2025-06-02T12:00", market="SPP", lmp=600)]
    terms = contract("2025-06-01", peaking=PEAKING | year(300, start=6))
    assert expected(billed(months[1], contract=terms, scheduling=hours, prices=prices), "energy_overrun") == 6000


@pytest.mark.parametrize(("june", "amount"), [(None, None), (1_000_000, 0)])
def test_an_earlier_month_of_the_contract_year_is_unknown_unless_stated(june, amount):
    terms = contract("2025-06-01", peaking=PEAKING | year(1200, start=6) | {"prior_peaking_kwh": {"2025-06": june}})
    assert (
        expected(billed("2025-07", contract=terms, scheduling=monthly([100], (2025, 7))[1]), "energy_overrun") == amount
    )


def test_supplemental_energy_counts_toward_no_limit():
    hours = [*monthly([200], (2025, 7))[1], scheduled("supplemental", "2025-07-20", kwh=10000)]
    assert (
        expected(billed("2025-07", contract=contract(peaking=PEAKING | MONTH), scheduling=hours), "energy_overrun") == 0
    )


def test_a_penalty_is_not_called_wrong_where_a_cut_in_contract_demand_could_explain_it():
    # 3,000,000 kWh is within 300 kWh per kW of the old demand, and 300,000 kWh past that of the new.
    change = {"from": "2025-07-01", "peaking": {"contract_demand_kw": 9000}}
    audit = checked(
        contract=contract("2025-06-01", peaking=PEAKING | year(300, start=6), amendments=[change]),
        scheduling=[*monthly([210])[1], scheduled("peaking", "2025-07-01", "2025-07-25", hours=[1, 2, 3, 4], kwh=9000)],
        prices=[span("2025-06", "2025-07", market="SPP", lmp=40)],
        invoices=invoice("2025-07,energy_overrun,38280.00"),
    )
    assert status(audit, "energy_overrun") != "overcharge"
