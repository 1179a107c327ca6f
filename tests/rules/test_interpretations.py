"""Every option of every reading does what it says, and the manual lists it."""

import re
from decimal import Decimal
from typing import NamedTuple

import pytest
from support.cases import billed, checked, expected, found
from support.customers import NETWORK, PEAKING, RESERVATIONS, contract, invoice, scheduled, span, status, transformed

from auditor.core.interpretations import INTERPRETATIONS

HOUR, NEXT_HOUR = "2025-07-15T14:00", "2025-07-15T15:00"
DETERMINED = {"overrun_determinations": [{"month": "2025-07", "resources_insufficient": True}]}
PRICES = [span("2025-07", "2025-08", market="SPP", lmp=40)]
ONE_HOUR = [scheduled("peaking", HOUR, kwh=10000)]
# The readings that stand for each of the interface's numbered defaults. The eleventh is the choice of interest.
DEFAULTS = {
    1: {"rounding": "once"},
    2: {"delivered_energy": "scheduled"},
    3: {"ratchet": "per_point"},
    4: {"shared_charges": "once"},
    5: {"peaking_ancillaries": "all_deliveries"},
    6: {"peaking_entitlement": "contract_demand", "overrun_determination": "required"},
    7: {"energy_overrun_charge": "on_top", "energy_overrun_limits": "once"},
    8: {"reduction_divisor": "kwh_scheduled"},
    9: {"imbalance_excess": "beyond_band", "inadvertent_carry": "at_limit"},
    10: {"loss_shortfall_rate": "due"},
    12: {"adder_without_notice": "every_year"},
    13: {"unbilled_penalty": "undercharge"},
}


class Trial(NamedTuple):
    """A case, what is looked at in its result, and what that is under the default and under other options."""

    reading: str
    look: object
    gives: dict
    terms: dict
    tables: dict

    def audit(self, **readings):
        terms = contract(**{"peaking": PEAKING, **self.terms, "readings": readings})
        if isinstance(self.look, tuple):
            return billed(self.look[1], contract=terms, **self.tables)
        return checked(contract=terms, **self.tables)

    def under(self, option):
        audit = self.audit(**{self.reading: option})
        return f"{expected(audit, self.look[0]):.2f}" if isinstance(self.look, tuple) else self.look(audit)


def trial(reading, look, gives, terms=None, **tables):
    return Trial(reading, (look, "2025-07") if isinstance(look, str) else look, gives, terms or {}, tables)


def adder_billed_at(month, rate):
    return {
        "invoices": invoice(
            f"{month},purchased_power_adder,10000,{rate},{10000 * Decimal(rate)}",
            columns="month,charge,quantity,rate,amount",
        ),
        "scheduling": [scheduled("peaking", f"{month}-15T14:00", kwh=10000)],
    }


def adder_status(audit):
    return status(audit, "purchased_power_adder")


def overrun_kwh(audit):
    [row] = [row for row in audit.months[0].charges if row.charge == "capacity_overrun"]
    return sum(item.quantity.value for item in row.items)


IN_1998 = {"start": "1998-07-01"}
RADIAL_IN_1998 = {**IN_1998, "points": [transformed(radial=True)]}
# Power factors of 0.6 and 0.8.
TWO_LOW_HOURS = [
    span("1998-07", kwh=4000, kvarh=0),
    span("1998-07-15T14:00", kwh=3000, kvarh=4000),
    span("1998-07-16T14:00", kwh=8000, kvarh=6000),
]
IN_AREA = {"load": True}
NETWORK_ONLY = {"load": True, "peaking": None, "transmission": NETWORK}
ONE_HOUR_SHORT = [span("2025-07", kwh=10000), span(HOUR, kwh=15000)]
TRIALS = [
    # 10,000.25 kW × $5.30 = $53,001.325
    trial(
        "rounding",
        "capacity",
        {"once": "53001.33", "half_even": "53001.32"},
        {"peaking": {"contract_demand_kw": "10000.25"}},
    ),
    # Two hours of 0.05 kW × $0.30 = $0.015
    trial(
        "rounding",
        "capacity_overrun",
        {"once": "0.03", "each_hour": "0.04"},
        IN_AREA,
        meters=[span("2025-07", kwh=0), span(HOUR, NEXT_HOUR, kwh="10000.05")],
        scheduling=ONE_HOUR,
        events=DETERMINED,
        prices=PRICES,
    ),
    # 10,000 or 6,000 kWh × $0.0128
    trial(
        "delivered_energy",
        "peaking_energy",
        {"scheduled": "128.00", "metered": "76.80"},
        meters=[span("2025-07", kwh=6000)],
        scheduling=ONE_HOUR,
    ),
    # 3,000 + 2,000 kW, or 3,000 + 1,000 kW, × $0.86
    trial(
        "ratchet",
        "transformation",
        {"per_point": "4300.00", "coincident": "3440.00"},
        {"points": [transformed("N"), transformed("S")]},
        meters=[
            *(span("2025-07", point=p, kwh=1000) for p in "NS"),
            span(HOUR, point="N", kwh=3000),
            span(NEXT_HOUR, point="S", kwh=2000),
        ],
    ),
    trial(
        "shared_charges",
        "transformation",
        {"once": "860.00", "each_schedule": "1720.00"},
        {"transmission": NETWORK, "points": [transformed()]},
        meters=[span("2025-07", kwh=1000)],
    ),
    trial("peaking_ancillaries", "spinning_reserve", {"all_deliveries": "208.00", "load_in_area": "0.00"}),
    # (12,000 − 10,000) or (12,000 − 5,000) kW × $0.30
    trial(
        "peaking_entitlement",
        "capacity_overrun",
        {"contract_demand": "600.00", "scheduled": "2100.00"},
        IN_AREA,
        meters=[span("2025-07", kwh=0), span(HOUR, kwh=12000)],
        scheduling=[scheduled("peaking", HOUR, kwh=5000)],
        events=DETERMINED,
        prices=PRICES,
    ),
    trial(
        "overrun_determination",
        "capacity_overrun",
        {"required": "0.00", "presumed": "1500.00"},
        IN_AREA,
        meters=ONE_HOUR_SHORT,
        scheduling=ONE_HOUR,
        prices=PRICES,
    ),
    # 10,000 kWh × $0.1276, or × ($0.1276 − $0.0128)
    trial(
        "energy_overrun_charge",
        "energy_overrun",
        {"on_top": "1276.00", "inclusive": "1148.00"},
        {"peaking": {**PEAKING, "max_kwh_per_kw_month": 1}},
        scheduling=[scheduled("peaking", HOUR, NEXT_HOUR, kwh=10000)],
        prices=PRICES,
    ),
    # 30 MWh in each of two months, against limits of 20 and 30: August's overrun is 30, 20, or 10 + 30 MWh.
    trial(
        "energy_overrun_limits",
        ("energy_overrun", "2025-08"),
        {"once": "3828.00", "net_of_penalised": "2552.00", "each_limit": "5104.00"},
        {"peaking": {**PEAKING, "max_kwh_per_kw_month": 2, "max_kwh_per_kw_four_months": 3}},
        scheduling=[scheduled("peaking", day, hours=[13, 14, 15], kwh=10000) for day in ("2025-07-15", "2025-08-15")],
        prices=PRICES,
    ),
    # $53,000 × 40,000 kWh over 800,000, 1,000,000 or 600,000 kWh
    trial(
        "reduction_divisor",
        "service_reduction",
        {"kwh_scheduled": "-2650.00", "hours_times_demand": "-2120.00", "minimum": "-3533.33"},
        scheduling=[scheduled("peaking", "2025-07-01", "2025-07-25", hours=[14, 15, 16, 17], kwh=8000)],
        events={"reductions": [{"start": "2025-07-28T13:00:00", "hours": 5, "kw": 8000}]},
    ),
    # 3,000 or 5,000 kWh × $0.30
    trial(
        "imbalance_excess",
        "capacity_overrun",
        {"beyond_band": "900.00", "whole_deviation": "1500.00"},
        NETWORK_ONLY,
        meters=ONE_HOUR_SHORT,
        scheduling=[scheduled("non_federal", "2025-07", kwh=10000)],
    ),
    # 1 MWh short each day, against a limit of 12. August's weekdays end at 12 + 21 or 0 + 21, and the rest at 9 + 10.
    trial(
        "inadvertent_carry",
        ("capacity_overrun", "2025-08"),
        {"at_limit": "8400.00", "cleared": "4800.00"},
        NETWORK_ONLY,
        meters=[span("2025-07", "2025-08", kwh=10000), span("2025-07", "2025-08", hours=[14], kwh=11000)],
        scheduling=[scheduled("non_federal", "2025-07", "2025-08", kwh=10000)],
    ),
    # 4% of 240,000 kWh rounds to 10,000, and none comes back: October's $0.15 or August's $0.30
    trial(
        "loss_shortfall_rate",
        ("losses", "2025-10"),
        {"due": "1500.00", "incurred": "3000.00"},
        scheduling=[scheduled("secondary", "2025-08-01", kwh=10000), scheduled("losses", "2025-10-01", kwh=0)],
    ),
    # One notice can take $0.0087 to $0.0174, and two years' notices to $0.0261.
    trial(
        "adder_without_notice",
        adder_status,
        {"every_year": "undetermined", "one_notice": "overcharge"},
        **adder_billed_at("2026-07", "0.02"),
    ),
    trial(
        "adder_without_notice",
        adder_status,
        {"every_year": "undetermined", "base_only": "overcharge"},
        **adder_billed_at("2025-07", "0.01"),
    ),
    # A power factor of 0.8: 4,000 kW × 0.15 × $0.15
    trial(
        "unbilled_penalty",
        lambda audit: [f"{f.amount}" for f in audit.of_kind("undercharge") if f.charge == "power_factor"],
        {"undercharge": ["-90.00"], "waived": []},
        {"points": [transformed(radial=True)]},
        invoices=invoice("2025-07,capacity,53000"),
        meters=[span("2025-07", kwh=4000, kvarh=0), span(HOUR, kvarh=3000)],
    ),
    trial(
        "notice_year",
        lambda audit: len(found(audit, "adder-notice-too-frequent")),
        {"calendar": 1, "fiscal": 0},
        events={
            "adder_notices": [
                {"from": f"2025-{month}-01", "adjustment": f"0.00{month}"} for month in ("07", "08", "10")
            ]
        },
        **adder_billed_at("2025-10", "0.0097"),
    ),
    # The 3,000 kWh beyond the band, or the 5,000 kW beyond contract demand, × $0.30
    trial(
        "shared_shortfall",
        "capacity_overrun",
        {"transmission": "900.00", "peaking": "1500.00"},
        {"load": True, "transmission": NETWORK},
        meters=ONE_HOUR_SHORT,
        events=DETERMINED,
        prices=PRICES,
        scheduling=[scheduled("non_federal", "2025-07", kwh=10000), scheduled("non_federal", HOUR, kwh=0), *ONE_HOUR],
    ),
    # $53,000 × 15 ÷ 31 days
    trial("part_month", "capacity", {"open": "53000.00", "by_days": "25645.16"}, {"start": "2025-07-17"}),
    trial(
        "part_month",
        lambda audit: status(audit, "capacity"),
        {"open": "undetermined", "highest": "undercharge"},
        {"start": "2025-07-17"},
        invoices=invoice("2025-07,capacity,30000"),
    ),
    # P-98A, beyond a band of 2,000 kW: 2,000 kW × $0.05 + 3,000 kW × $0.10, or 5,000 kW × $0.10
    trial(
        "overrun_tiers",
        ("capacity_overrun", "1998-07"),
        {"by_block": "400.00", "whole_hour": "500.00"},
        {**IN_1998, "load": True},
        meters=[span("1998-07", kwh=10000), span("1998-07-15T14:00", kwh=17000)],
        scheduling=[scheduled("peaking", "1998-07", kwh=10000)],
        events={"overrun_determinations": [{"month": "1998-07", "resources_insufficient": True}]},
    ),
    # P-98A: the peak of 8,000 kW × 0.35, 35 or 0.15 × $1.00
    trial(
        "power_factor_shortfall",
        ("power_factor", "1998-07"),
        {"fraction": "2800.00", "points": "280000.00"},
        RADIAL_IN_1998,
        meters=TWO_LOW_HOURS,
    ),
    trial(
        "power_factor_hour",
        ("power_factor", "1998-07"),
        {"lowest": "2800.00", "at_peak": "1200.00"},
        RADIAL_IN_1998,
        meters=TWO_LOW_HOURS,
    ),
    # P-98A: the net adder moves $0.0005, and the adjustment lies $0.0016 from the old adder. The cap is $0.0011.
    trial(
        "adder_cap_base",
        lambda audit: len(found(audit, "adder-notice-too-large")),
        {"net_change": 0, "literal": 1},
        IN_1998,
        events={
            "adder_notices": [{"from": "1998-01-01", "adjustment": 0}, {"from": "1998-07-01", "adjustment": "-0.0005"}]
        },
        **adder_billed_at("1998-07", "0.0006"),
    ),
    # NFTS-02: 10,000 kW × 80% × $0.73 ÷ 22, or × $0.0265
    trial(
        "nonfirm_rate",
        ("nonfirm_transmission", "2003-07"),
        {"exact": "265.45", "rounded": "265.00"},
        {"start": "2003-07-01", "peaking": None, "transmission": RESERVATIONS},
        reservations="id,service,increment,start,count,kw\nR1,non_firm,daily,2003-07-15,1,10000",
    ),
    # NFTS-02: 10,000 or 8,000 kW × $0.73
    trial(
        "network_federal_energy",
        ("network_transmission", "2003-07"),
        {"metered": "7300.00", "net_by_hour": "5840.00"},
        {"start": "2003-07-01", "transmission": NETWORK},
        meters=[span("2003-07", kwh=10000)],
        scheduling=[scheduled("peaking", "2003-07", kwh=2000)],
    ),
    # NFTS-98D: 1 MWh short on each of 23 weekdays, or 22 without Columbus Day, less the limit of 12.
    trial(
        "unnamed_holidays",
        overrun_kwh,
        {"nerc": 11000, "federal": 10000},
        {**NETWORK_ONLY, "start": "2001-10-01"},
        invoices=invoice("2001-10,capacity_overrun,1"),
        meters=[span("2001-10", kwh=10000), span("2001-10", hours=[14], kwh=11000)],
        scheduling=[scheduled("non_federal", "2001-10", kwh=10000)],
    ),
]


@pytest.mark.parametrize("each", TRIALS, ids=lambda each: f"{each.reading}-{list(each.gives)[-1]}")
def test_each_option_gives_its_own_result(each):
    assert next(iter(each.gives)) == INTERPRETATIONS[each.reading].default
    assert len({repr(result) for result in each.gives.values()}) == len(each.gives)
    assert {option: each.under(option) for option in each.gives} == each.gives
    # A dispute tries only the readings that the audit lists.
    assert each.reading in {chosen.reading.name for chosen in each.audit().readings}


def test_every_option_of_every_reading_has_a_trial():
    tried = {(each.reading, option) for each in TRIALS for option in each.gives}
    assert tried == {(name, option) for name, reading in INTERPRETATIONS.items() for option in reading.options}


def test_each_default_reading_of_the_interface_is_named(shared):
    text = (shared / "interface.md").read_text(encoding="utf-8").partition("## Default readings")[2]
    assert {int(number) for number in re.findall(r"(?m)^(\d+)\. ", text)} == {*DEFAULTS, 11}
    named = {name: option for each in DEFAULTS.values() for name, option in each.items()}
    assert {name: INTERPRETATIONS[name].default for name in named} == named
