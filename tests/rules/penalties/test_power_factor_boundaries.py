"""§3.3 of both schedules at its edges."""

from decimal import Decimal as D

import pytest
from support.cases import billed, expected, found
from support.customers import EITHER, PEAKING, contract, point, span

from auditor.core.errors import InputError

HOUR = "2025-07-15T14:00"
# A power factor of 0.8, which costs 4,000 kW × 0.15 × $0.15 = $90.
LOW = {"kwh": 4000, "kvarh": 3000}


def audited(*hours, schedule="P-23", month="2025-07", radial=True):
    terms = contract(f"{month}-01", points=[point(radial=radial)], **EITHER[schedule])
    return billed(month, contract=terms, meters=[span(month, kwh=4000, kvarh=0), *hours])


@pytest.mark.parametrize("schedule", EITHER)
@pytest.mark.parametrize(("kvarh", "low"), [("6244.997998", False), ("6244.997999", True)])
def test_a_power_factor_of_95_percent_is_not_low(schedule, kvarh, low):
    # Exactly 0.95 is 19,000 kWh with 1,000 × √39 = 6,244.9979984 kVARh, which these reads bracket.
    audit = audited(span(HOUR, kwh=19000, kvarh=D(kvarh)), schedule=schedule)
    assert bool(found(audit, "low-power-factor")) == low
    assert expected(audit, "power_factor") == 0


@pytest.mark.parametrize("schedule", EITHER)
@pytest.mark.parametrize(
    ("kwh", "kvarh", "amount"),
    [
        (24000, 7000, "0"),  # 0.96
        (35000, 12000, "21.28"),  # 35 ÷ 37; 35,000 kW × (0.95 − 0.945946) × $0.15
        (1000, 1000, "36.43"),  # 1 ÷ √2
        (4000, -3000, "0"),  # leading
        (0, 3000, "0"),
        (0, 0, "0"),
    ],
)
def test_the_penalty_of_one_hour(schedule, kwh, kvarh, amount):
    assert expected(audited(span(HOUR, kwh=kwh, kvarh=kvarh), schedule=schedule), "power_factor") == D(amount)


def test_hours_are_summed_before_rounding():
    # 744 h × $0.0225, which would be $14.88 if each hour were rounded.
    audit = audited(span("2025-07", kwh=1, kvarh=D("0.75")), schedule="NFS-23")
    assert expected(audit, "power_factor") == D("16.74")


@pytest.mark.parametrize(("day", "hours"), [("2025-11-02", 25), ("2026-03-08", 23), ("2028-02-29", 24)])
def test_every_demand_period_of_an_odd_day_counts(day, hours):
    assert expected(audited(span(day, **LOW), month=day[:7]), "power_factor") == 90 * hours


@pytest.mark.parametrize(("hours", "amount"), [([span(HOUR, **LOW)], None), ([], 0)], ids=["low", "never-low"])
def test_whether_a_point_is_radial_matters_only_if_an_hour_is_low(hours, amount):
    assert expected(audited(*hours, radial=None), "power_factor") == amount


def two_points(**events):
    """Each has one low hour, at different times."""
    meters = [span("2025-07", point=name, kwh=4000, kvarh=0) for name in ("NORTH", "SOUTH")]
    meters += [span(HOUR, point="NORTH", **LOW), span("2025-07-16T14:00", point="SOUTH", **LOW)]
    terms = contract(peaking=PEAKING, points=[point(radial=True), point("SOUTH", radial=True)])
    return expected(billed("2025-07", contract=terms, events=events, meters=meters), "power_factor")


@pytest.mark.parametrize(
    ("waiver", "amount"),
    [
        ({}, 0),
        ({"point": "NORTH"}, 90),
        ({"month": "2025-08"}, 180),
        ({"percent": 25}, 135),
        ({"point": "NORTH", "amount": 40}, 140),
        ({"point": "NORTH", "amount": 500}, 90),
    ],
    ids=str,
)
def test_a_waiver_reaches_its_own_month_point_and_size(waiver, amount):
    assert two_points(power_factor_waivers=[{"month": "2025-07", **waiver}]) == amount


@pytest.mark.parametrize(
    ("months", "amount"),
    [({"from": "2025-07", "until": "2025-07"}, "32.81"), ({"from": "2025-08"}, "180"), ({"until": "2025-06"}, "180")],
)
def test_points_are_combined_only_in_the_months_decided(months, amount):
    # Together: 2 h × 8,000 kW × (0.95 − 8 ÷ √73) × $0.15 = $32.81.
    assert two_points(power_factor_groups=[{"id": "CITY", "points": ["NORTH", "SOUTH"], **months}]) == D(amount)


def test_an_amount_waived_must_name_its_point_so_that_it_counts_once():
    with pytest.raises(InputError, match="power_factor_waivers"):
        two_points(power_factor_waivers=[{"month": "2025-07", "amount": 40}])
