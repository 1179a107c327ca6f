"""P-23 §2.1 and §2.2 at their edges: capacity, energy, the reduction credit and the adder."""

from decimal import Decimal as D

import pytest
from support.cases import billed, checked, expected, found
from support.customers import PEAKING, contract, invoice, scheduled, status

# 100 hours of 10,000 kWh.
JULY = [scheduled("peaking", "2025-07-01", "2025-07-25", hours=[14, 15, 16, 17], kwh=10000)]
ADDER = "purchased_power_adder"


@pytest.mark.parametrize(
    ("month", "amount"),
    [
        ("2025-07", "9523.20"),  # 744 h × 1,000 kWh × $0.0128
        ("2025-11", "9228.80"),  # 721 h: the clocks go back
        ("2026-02", "8601.60"),  # 672 h
        ("2026-03", "9510.40"),  # 743 h: the clocks go forward
        ("2028-02", "8908.80"),  # 696 h: a leap February
    ],
)
def test_energy_counts_every_hour_of_the_month_and_none_beside_it(month, amount):
    year, number = map(int, month.split("-"))
    around = scheduled("peaking", f"{year}-{number - 1:02}-28", f"{year}-{number + 1:02}-01", kwh=1000)
    audit = billed(month, contract=contract("2025-06-01", peaking=PEAKING), scheduling=[around])
    assert expected(audit, "peaking_energy") == D(amount)


@pytest.mark.parametrize(("month", "priced"), [("2025-05", False), ("2025-06", True)])
def test_the_schedule_prices_nothing_before_its_first_month(month, priced):
    audit = billed(month, contract=contract("2025-01-01", peaking=PEAKING))
    assert expected(audit, "capacity") == (53000 if priced else None)


def test_half_a_cent_rounds_up():
    audit = billed("2025-07", contract=contract(peaking={"contract_demand_kw": D("1006.25")}))
    assert expected(audit, "capacity") == D("5333.13")  # $5,333.125


def amended(day, **terms):
    return contract(peaking=PEAKING, amendments=[{"from": day, "peaking": {"contract_demand_kw": 12000}}], **terms)


def test_a_new_contract_demand_counts_from_its_month():
    audit = billed(["2025-07", "2025-08"], contract=amended("2025-08-01"))
    assert [expected(audit, "capacity", month) for month in ("2025-07", "2025-08")] == [53000, 63600]
    assert expected(audit, "regulation", "2025-08") == D("249.60")


@pytest.mark.parametrize(
    ("amount", "verdict"),
    [("52999.99", "undercharge"), ("53000", "undetermined"), ("63600", "verified"), ("63600.01", "overcharge")],
)
def test_a_change_within_the_month_is_wrong_only_outside_the_two_demands(amount, verdict):
    audit = checked(contract=amended("2025-09-16"), invoices=invoice(f"2025-09,capacity,{amount}"))
    assert status(audit, "capacity") == verdict


def test_a_change_within_the_month_may_be_read_by_days():
    audit = billed("2025-09", contract=amended("2025-09-16", readings={"part_month": "by_days"}))
    assert expected(audit, "capacity") == 58300  # 15 days each of 10,000 and 12,000 kW


def test_contract_support_that_begins_on_a_date_ends_the_adder():
    terms = contract(peaking=PEAKING, amendments=[{"from": "2025-08-01", "peaking": {"contract_support": True}}])
    hours = [scheduled("peaking", "2025-07-31", "2025-08-01", kwh=1000)]
    audit = billed(["2025-07", "2025-08"], contract=terms, scheduling=hours)
    assert [expected(audit, ADDER, month) for month in ("2025-07", "2025-08")] == [D("208.80"), 0]


def credit(*reductions, scheduling=JULY, month="2025-07", **peaking):
    events = {"reductions": [{"start": "2025-07-28T13:00:00", "kw": 8000, **each} for each in reductions]}
    audit = billed(month, contract=contract(peaking=PEAKING | peaking), events=events, scheduling=scheduling)
    return expected(audit, "service_reduction")


@pytest.mark.parametrize(("hours", "amount"), [("1.99", "0"), ("2", "-848"), ("2.5", "-1060")])
def test_a_reduction_earns_a_credit_from_two_hours(hours, amount):
    assert credit({"hours": D(hours)}) == D(amount)  # $53,000 × 8,000 ÷ 1,000,000 is $424 an hour


@pytest.mark.parametrize(("second", "amount"), [("14:00", -636), ("14:01", 0)])
def test_two_short_reductions_count_only_if_consecutive(second, amount):
    assert credit({"hours": 1}, {"start": f"2025-07-28T{second}:00", "hours": 1, "kw": 4000}) == amount


@pytest.mark.parametrize(("kwh", "amount"), [(0, "-3533.33"), (6000, "-3533.33"), (6250, "-3392.00")])
def test_the_divisor_is_at_least_sixty_hours_of_contract_demand(kwh, amount):
    assert credit({"hours": 5}, scheduling=[JULY[0] | {"kwh": kwh}]) == D(amount)  # $53,000 × 40,000 ÷ S


def test_the_credit_is_at_most_the_capacity_charge():
    assert credit({"start": "2025-07-26T00:00:00", "hours": 101, "kw": 10000}) == -53000


@pytest.mark.parametrize(("month", "amount"), [("2025-07", -424), ("2025-08", -1272)])
def test_a_reduction_over_the_end_of_a_month_is_split(month, amount):
    both = [*JULY, scheduled("peaking", "2025-08-01", "2025-08-25", hours=[14, 15, 16, 17], kwh=10000)]
    assert credit({"start": "2025-07-31T23:00:00", "hours": 4}, scheduling=both, month=month) == amount


@pytest.mark.parametrize(("cause", "amount"), [("pool_level", -848), ("uncontrollable_force", -848), ("other", 0)])
def test_only_a_listed_cause_earns_a_credit(cause, amount):
    assert credit({"hours": 2, "cause": cause}) == amount


def test_no_credit_where_southwestern_does_not_owe_the_1200_hours():
    assert credit({"hours": 5}, firm_energy_obligation=False) == 0


def test_no_more_can_be_cut_than_the_billing_demand():
    # K is a reduction in billing demand, so 80,000 kW off 10,000 is a slip that must not become a claim.
    assert credit({"hours": 2, "kw": 80000}) == -1060


def notices(month, *entries, **terms):
    events = {"adder_notices": [{"from": day, "adjustment": D(size), **dict(*more)} for day, size, *more in entries]}
    hours = [scheduled("peaking", f"{month}-01", f"{month}-25", hours=[14, 15, 16, 17], kwh=10000)]
    return billed(month, contract=contract("2025-06-01", peaking=PEAKING, **terms), events=events, scheduling=hours)


@pytest.mark.parametrize(("day", "amount"), [("2025-07-01", 9700), ("2025-07-11", 9300), ("2025-08-01", 8700)])
def test_a_notice_counts_from_its_day(day, amount):
    assert expected(notices("2025-07", (day, "0.0010")), ADDER) == amount


def test_a_notice_replaces_the_one_before_it():
    assert expected(notices("2025-08", ("2025-06-01", "0.0030"), ("2025-08-01", "0.0010")), ADDER) == 9700


def test_a_notice_lapses_with_its_schedule():
    assert expected(notices("2025-07", ("2025-01-01", "0.0030")), ADDER) == 8700


@pytest.mark.parametrize(
    ("entries", "too_large"),
    [
        ([("2025-06-01", "0"), ("2026-01-01", "-0.0087")], False),
        ([("2025-06-01", "0"), ("2026-01-01", "-0.0088")], True),
        # With no notice of 2025 on file, that year's could have moved it by one cap already.
        ([("2026-01-01", "-0.0174")], False),
        ([("2026-01-01", "-0.0175")], True),
        ([("2025-07-01", "0.0087"), ("2026-01-01", "0.0174")], False),
        ([("2025-07-01", "0.0087"), ("2026-01-01", "0.0175")], True),
        ([("2025-07-01", "0.0050"), ("2026-01-01", "-0.0050")], True),
    ],
)
def test_a_year_may_move_the_adjustment_by_the_cap_from_where_it_stood(entries, too_large):
    assert bool(found(notices("2026-01", *entries), "adder-notice-too-large")) == too_large


@pytest.mark.parametrize(
    ("third", "size", "too_many"),
    [("2025-12-01", "0.003", True), ("2026-01-01", "0.003", False), ("2025-12-01", "0.002", False)],
)
def test_only_a_third_change_in_one_year_is_too_many(third, size, too_many):
    audit = notices(third[:7], ("2025-06-01", "0.001"), ("2025-09-01", "0.002"), (third, size))
    assert bool(found(audit, "adder-notice-too-frequent")) == too_many


@pytest.mark.parametrize(
    ("purch", "size", "off"),
    [
        (19_571_000 + 112_064, "0", False),  # 2,241,300,000 kWh × $0.00005 is $112,065
        (19_571_000 + 112_065, "0.0001", False),
        (19_571_000 + 112_065, "0", True),
        (19_571_000 - 2_241_300, "-0.0010", False),
        (60_000_000, "0.0087", False),  # the formula gives $0.0180, which the cap holds back
    ],
)
def test_the_formula_rounds_to_a_tenth_of_a_mill(purch, size, off):
    audit = notices("2025-07", ("2025-07-01", size, {"purch": purch, "dif": 0}))
    assert bool(found(audit, "adder-notice-off-formula")) == off


@pytest.mark.parametrize(
    ("rate", "on_file", "verdict"),
    [
        ("0.0087", False, "verified"),
        ("0.0001", False, "undetermined"),
        ("0.0174", False, "undetermined"),
        ("0.0175", False, "overcharge"),
        ("0.0088", True, "overcharge"),
    ],
)
def test_with_no_notice_a_rate_is_wrong_only_beyond_what_one_could_explain(rate, on_file, verdict):
    line = f"2025-07,{ADDER},1000000,{rate},{D(rate) * 1000000:.2f}"
    audit = checked(
        contract=contract(peaking=PEAKING),
        events={"adder_notices": [{"from": "2025-06-01", "adjustment": 0}] if on_file else []},
        scheduling=JULY,
        invoices=invoice(line, columns="month,charge,quantity,rate,amount"),
    )
    assert status(audit, ADDER) == verdict
