"""NFS-23 §2.6.6, §3.1 and §3.2 at their edges."""

from decimal import Decimal as D

import pytest
from support.cases import billed, expected, found
from support.customers import NETWORK, PEAKING, contract, point, scheduled, span

from auditor.core.exhibits import InadvertentBalances

HOUR = "2025-07-15T14:00"


def audited(*hours, month="2025-07", to=None, kwh=10000, more=(), months=None, **terms):
    """Load and schedule agree at `kwh`, but for the reads in `hours` and the schedules in `more`."""
    terms = {"start": f"{month}-01", "transmission": NETWORK, **terms}
    return billed(
        months or to or month,
        contract=contract(load=True, **terms),
        meters=[span(month, to, kwh=kwh), *hours],
        scheduling=[scheduled("non_federal", month, to, kwh=kwh), *more],
    )


def penalty(*hours, **case):
    return expected(audited(*hours, **case), "capacity_overrun")


def balances(audit):
    """The last month's closing balances that are not zero."""
    [exhibit] = [each for each in audit.months[-1].exhibits if isinstance(each, InadvertentBalances)]
    return {(each.days, each.hour_of_day): each.closing for each in exhibit.balances if each.closing != 0}


def opening(kwh, month="2025-07"):
    """Balances that are nil but for weekdays at 14:00."""
    weekday = [kwh if hour == 14 else 0 for hour in range(24)]
    return [{"month": month, "weekday_kwh": weekday, "weekend_kwh": [0] * 24}]


@pytest.mark.parametrize(
    ("load", "short", "amount", "banked"),
    [
        (10_000, 2000, "0", 2000),
        (10_000, 2001, "0.30", 2000),
        (133_000, 2001, "0.30", 2000),  # 1.5% is 1,995 kW
        (134_000, 2010, "0", 2010),
        (200_000, 3000, "0", 3000),
        (200_000, 3001, "0.30", 3000),
        (200_000, -3000, "0", -3000),
        (200_000, -3001, "0", -3000),
    ],
)
def test_the_band_is_the_greater_of_its_two_widths(load, short, amount, banked):
    audit = audited(kwh=load, more=[scheduled("non_federal", HOUR, kwh=load - short)])
    assert expected(audit, "capacity_overrun") == D(amount)
    assert balances(audit) == {("weekday", 14): banked}
    assert bool(found(audit, "energy-forfeited")) == (short < banked)


def test_the_band_is_a_share_of_metered_load_and_the_deviation_includes_transformer_losses():
    hours = [scheduled("non_federal", "2025-07", kwh=204_000), scheduled("non_federal", HOUR, kwh=200_000)]
    amount = penalty(kwh=200_000, more=hours, points=[point(transformer_loss_percent=2)])
    assert amount == 300  # (204,000 − 200,000 − 1.5% × 200,000) kWh × $0.30


@pytest.mark.parametrize(
    ("month", "amount"), list(enumerate([300, 300, 150, 150, 150, 300, 300, 300, 300, 150, 150, 150], 1))
)
def test_the_penalty_has_two_seasons(month, amount):
    assert penalty(span(f"2026-{month:02}-15T14:00", kwh=13000), month=f"2026-{month:02}") == amount


@pytest.mark.parametrize(
    ("product", "amount"),
    [("peaking", 0), ("supplemental", 0), ("excess", 0), ("secondary", 0), ("generation", 0), ("losses", 900)],
)
def test_every_resource_counts_but_losses_returned(product, amount):
    more = [scheduled(product, HOUR, kwh=5000)]
    assert penalty(span(HOUR, kwh=15000), more=more, peaking=PEAKING, excess_energy={}) == amount


@pytest.mark.parametrize(
    ("day", "days"),
    [
        ("2025-07-03", "weekday"),
        ("2025-07-04", "weekend"),  # Independence Day
        ("2025-07-05", "weekend"),
        ("2025-07-06", "weekend"),
        ("2025-09-01", "weekend"),  # Labor Day
        ("2025-11-27", "weekend"),  # Thanksgiving
        ("2025-12-25", "weekend"),
        ("2026-01-01", "weekend"),
        ("2026-05-25", "weekend"),  # Memorial Day, as early as it can be
        ("2027-05-31", "weekend"),  # and as late
        ("2027-05-24", "weekday"),
        ("2027-07-05", "weekend"),  # July 4 is a Sunday, and is kept on the Monday
        ("2026-07-03", "weekday"),  # July 4 is a Saturday, and is not moved
        # Federal holidays that are not NERC's, and the day after Thanksgiving.
        ("2025-06-19", "weekday"),
        ("2025-11-11", "weekday"),
        ("2025-11-28", "weekday"),
        ("2026-01-19", "weekday"),
        ("2028-02-29", "weekday"),
    ],
)
def test_a_day_banks_with_weekdays_or_with_weekends_and_nerc_holidays(day, days):
    audit = audited(span(day, hours=[0, 23], kwh=10500), month=day[:7])
    assert balances(audit) == {(days, 0): 500, (days, 23): 500}


@pytest.mark.parametrize(
    ("day", "banked"), [("2025-11-02", {1: 1000, 2: 500, 3: 500}), ("2026-03-08", {1: 500, 3: 500})]
)
def test_the_hours_of_a_clock_change_bank_by_the_wall_clock(day, banked):
    audit = audited(span(day, hours=[1, 2, 3], kwh=10500), month=day[:7])
    assert balances(audit) == {("weekend", hour): kwh for hour, kwh in banked.items()}


@pytest.mark.parametrize(
    ("start", "flow", "amount", "forfeits", "closing"),
    [
        (11_000, 1000, "0", False, 12_000),
        (11_000, 1001, "0.30", False, 12_000),
        (-11_000, -1000, "0", False, -12_000),
        (-11_000, -1001, "0", True, -12_000),
        (12_000, -500, "0", False, 11_500),
    ],
)
def test_a_month_end_balance_is_cut_back_to_12_mwh(start, flow, amount, forfeits, closing):
    audit = audited(span(HOUR, kwh=10000 + flow), start=None, opening_balances=opening(start))
    assert expected(audit, "capacity_overrun") == D(amount)
    assert bool(found(audit, "energy-forfeited")) == forfeits
    assert balances(audit) == {("weekday", 14): closing}


def test_a_balance_may_pass_the_limit_within_the_month():
    hours = span(HOUR, kwh=12000), span("2025-07-16T14:00", kwh=8000)
    assert penalty(*hours, start=None, opening_balances=opening(12_000)) == 0


@pytest.mark.parametrize("other", ["2025-07-16T15:00", "2025-07-19T14:00"], ids=["another hour", "a Saturday"])
def test_flow_is_offset_only_in_the_same_hour_and_category(other):
    assert penalty(span(HOUR, kwh=11000), span(other, kwh=9000), start=None, opening_balances=opening(12_000)) == 300


@pytest.mark.parametrize("months", [["2025-10"], ["2025-07", "2025-10"], ["2025-07", "2025-08", "2025-09", "2025-10"]])
def test_balances_carry_through_months_that_are_not_audited(months):
    hours = span("2025-07", hours=[14], kwh=10500), span("2025-10-15T14:00", kwh=12000)
    audit = audited(*hours, to="2025-10", months=months)
    assert expected(audit, "capacity_overrun", "2025-10") == 150  # 22 × 500 + 2,000 − 12,000 kWh, at $0.15


@pytest.mark.parametrize(("flow", "amount"), [(1000, None), (0, 0), (-1000, 0)])
def test_unknown_opening_balances_matter_only_where_flow_could_pass_the_limit(flow, amount):
    assert penalty(span(HOUR, kwh=10000 + flow), start=None) == amount


@pytest.mark.parametrize(("hour", "amount"), [("14:00", None), ("15:00", 0)])
def test_a_missing_read_leaves_only_its_own_balance_unknown_in_later_months(hour, amount):
    assert penalty(span(HOUR, missing=True), span(f"2025-08-12T{hour}", kwh=11000), to="2025-08") == amount


@pytest.mark.parametrize(
    ("override", "amount"),
    [({}, 3000), ({"inadvertent_limit_kwh": 20_000}, 600), ({"inadvertent_day_categories": "single"}, 5700)],
)
def test_a_contract_may_set_another_limit_or_one_category_of_day(override, amount):
    # July has 22 weekdays and 9 other days.
    assert penalty(span("2025-07", hours=[14], kwh=11000), transmission=NETWORK | override) == amount


ELECTION = {"service": "energy_imbalance", "notice": "2025-01-01", "from": "2025-07-01", "approved": True}


def test_imbalance_service_that_others_provide_bears_no_penalty():
    assert penalty(span(HOUR, kwh=15000), self_provided=[ELECTION]) == 0


def test_nothing_is_banked_while_others_provide_the_service():
    hours = span("2025-07", hours=[14], kwh=11000), span("2025-08-12T14:00", kwh=11000)
    assert penalty(*hours, to="2025-08", self_provided=[ELECTION | {"until": "2025-07-31"}]) == 0


@pytest.mark.parametrize(
    ("named", "one_load", "amount"), [(True, False, 900), (True, True, 0), (False, True, 0), (False, False, None)]
)
def test_the_band_applies_at_each_point_of_delivery(named, one_load, amount):
    names = ("NORTH", "SOUTH")
    loads = [{"id": "CITY", "points": names}] if one_load else []
    meters = [span("2025-07", point=name, kwh=10000) for name in names]
    meters += [span(HOUR, point="NORTH", kwh=15000), span(HOUR, point="SOUTH", kwh=5000)]
    each = [scheduled("non_federal", "2025-07", point=name, kwh=10000) for name in names]
    audit = billed(
        "2025-07",
        contract=contract(load=True, transmission=NETWORK, points=list(map(point, names)), integrated_loads=loads),
        meters=meters,
        scheduling=each if named else [scheduled("non_federal", "2025-07", kwh=20000)],
    )
    assert expected(audit, "capacity_overrun") == amount
