"""A missing record leaves undetermined the charges that depend on it, and no other."""

from decimal import Decimal as D

import pytest
from support.cases import billed, checked, expected
from support.customers import NETWORK, PEAKING, contract, invoice, scheduled, span, status, transformed

HOUR = "2025-09-16T14:00"
LIMITS = {"max_kwh_per_kw_month": 200, "max_kwh_per_kw_year": 1200, "contract_year_start_month": 7}


def peaking_case():
    """September has a capacity overrun, an energy overrun, a low hour, a reduction and a loss shortfall."""
    return {
        "contract": contract(load=True, peaking=PEAKING | LIMITS, points=[transformed(radial=True)]),
        "events": {
            "overrun_determinations": [{"month": "2025-09", "resources_insufficient": True}],
            "regulation_adder": [{"year": 2025, "monthly_amount": 1400}],
            "reductions": [{"start": "2025-09-29T02:00:00", "hours": 3, "kw": 5000}],
        },
        "meters": [span("2025-07", "2025-09", kwh=9000, kvarh=0), span(HOUR, kwh=12000, kvarh=9000)],
        "scheduling": [
            scheduled("secondary", "2025-07-01", "2025-08-01", kwh=1000),
            scheduled("peaking", "2025-09", hours=list(range(10, 17)), kwh=10000),
        ],
        "prices": [span("2025-09", market="SPP", lmp=40)],
    }


def network_case():
    case = peaking_case()
    case["contract"] = contract(load=True, transmission=NETWORK, points=[transformed(radial=True)])
    case["scheduling"] = [scheduled("non_federal", "2025-07", "2025-09", kwh=9000)]
    return case


def amounts(case):
    [month] = (audit := billed("2025-09", **case)).months
    for row in month.charges:
        told = any(finding.charge == row.charge and finding.needs for finding in audit.findings)
        assert row.expected is not None or told, f"nothing says what to obtain for {row.charge}"
    return {row.charge: row.expected for row in month.charges}


def without(table, *when, **keys):
    return lambda case: case[table].append(span(*when, missing=True, **keys))


def unscheduled(month):
    def change(case):
        case["scheduling"] += [span(month, product=each["product"], missing=True) for each in case["scheduling"]]

    return change


def no_kvarh(case):
    case["meters"] += [span(HOUR, missing=True), span(HOUR, kwh=12000)]


ENERGY = "peaking_energy purchased_power_adder supplemental_energy service_reduction"
NETWORK_LOAD = "network_transmission scheduling reactive regulation transformation"
GAPS = [
    ("hour", peaking_case, without("meters", "2025-09-03T03:00"), "transformation capacity_overrun power_factor"),
    ("earlier hour", peaking_case, without("meters", "2025-07-03T03:00"), "transformation"),
    ("kvarh", peaking_case, no_kvarh, "power_factor"),
    ("overrun price", peaking_case, without("prices", HOUR, market="SPP"), "capacity_overrun energy_overrun"),
    ("peaking price", peaking_case, without("prices", "2025-09-03T12:00", market="SPP"), "energy_overrun"),
    ("idle price", peaking_case, without("prices", "2025-09-03T03:00", market="SPP"), ""),
    ("schedules", peaking_case, unscheduled("2025-09"), f"{ENERGY} capacity_overrun energy_overrun losses"),
    ("earlier schedules", peaking_case, unscheduled("2025-07"), "energy_overrun losses"),
    ("history", peaking_case, lambda case: case["contract"].pop("service_start"), "transformation"),
    ("market", peaking_case, lambda case: case["contract"].pop("market"), "capacity_overrun energy_overrun"),
    ("adder inputs", peaking_case, lambda case: case["events"].pop("regulation_adder"), "regulation_adder"),
    ("hour", network_case, without("meters", "2025-09-03T03:00"), f"{NETWORK_LOAD} capacity_overrun power_factor"),
    ("earlier hour", network_case, without("meters", "2025-07-03T03:00"), NETWORK_LOAD),
    ("prices", network_case, lambda case: case.pop("prices"), ""),
    ("schedules", network_case, unscheduled("2025-09"), "capacity_overrun losses"),
    ("earlier schedules", network_case, unscheduled("2025-07"), "capacity_overrun losses"),
    ("history", network_case, lambda case: case["contract"].pop("service_start"), f"{NETWORK_LOAD} capacity_overrun"),
]


@pytest.mark.parametrize(
    ("make", "change", "dependent"), [pytest.param(*gap[1:], id=f"{gap[1].__name__}, {gap[0]}") for gap in GAPS]
)
def test_only_the_dependent_charges_are_undetermined(make, change, dependent):
    whole, case = amounts(make()), make()
    assert None not in whole.values()
    change(case)
    assert amounts(case) == whole | dict.fromkeys(dependent.split())


def excess(scheduled_kwh, amount, **sale):
    sale = {"month": "2025-07", "kwh": 20000, "price": D("0.03"), "administrative_cost": 0, **sale}
    return checked(
        contract=contract(excess_energy={}),
        events={"excess_energy_sales": [sale]},
        scheduling=[scheduled("excess", "2025-07-10T03:00", kwh=scheduled_kwh)],
        invoices=invoice(f"2025-07,excess_energy,{amount}"),
    )


@pytest.mark.parametrize(
    ("kwh", "sale", "amount"),
    [
        (20000, {}, 600),
        (20000, {"kwh": None}, 600),
        (20000, {"price": None}, None),
        (20000, {"administrative_cost": None}, None),
        (20000, {"month": "2025-08"}, None),
        (20001, {}, None),
    ],
)
def test_excess_energy_needs_a_confirmed_price_and_cost_for_every_kwh(kwh, sale, amount):
    assert expected(excess(kwh, 600, **sale), "excess_energy") == amount


@pytest.mark.parametrize(("kwh", "amount"), [(15000, 450), (0, 0)])
def test_a_sale_billed_on_the_energy_scheduled_is_not_called_an_undercharge(kwh, amount):
    assert status(excess(kwh, amount), "excess_energy") != "undercharge"


def test_excess_energy_is_unknown_in_a_month_with_no_schedule():
    audit = billed("2025-07", contract=contract(excess_energy={}), scheduling=[scheduled("excess", "2025-08", kwh=1)])
    assert expected(audit, "excess_energy") is None
