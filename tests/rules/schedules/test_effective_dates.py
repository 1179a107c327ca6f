"""The first and last month of every schedule and rate step, priced from the second reading. Customers are invented."""

from decimal import ROUND_HALF_UP, Decimal

import pytest
from support.cases import billed, expected
from support.second_reading import COLUMNS

from auditor.core.clock import Month

# From here until the -13 schedules, a successor whose text is not at hand probably ran.
IN_DOUBT = Month(2012, 1)
PRICED = ("scheduling", "reactive", "regulation", "spinning_reserve", "supplemental_reserve")


def edges(family):
    """Each column with its first month, and with the month before the next column or the doubt begins."""
    columns = [column for column in COLUMNS if column.family == family and "proposed" not in column.schedule]
    found = []
    for column, following in zip(columns, [*columns[1:], None], strict=True):
        last = following.start.shift(-1) if following else Month(2027, 9)
        if column.start < IN_DOUBT:
            last = min(last, IN_DOUBT.shift(-1))
        found += [pytest.param(column, month, id=f"{column.schedule}-{month}") for month in (column.start, last)]
    return found


def cents(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


def row(service, increment):
    return f"{service.removesuffix('_reserve')}_{increment}"


def priced(month, column, text, charges):
    audit = billed(str(month), text)
    assert column.schedule in audit.months[0].schedules
    return {charge: expected(audit, charge) for charge in charges}


@pytest.mark.parametrize(("column", "month"), edges("peaking"))
def test_peaking_rates(column, month):
    text = f"""
    meters = [{{ from = "{month}", kwh = 8000, kvarh = 0 }}]
    scheduling = [
      {{ from = {month}-10, product = "peaking", kwh = 5000 }},
      {{ from = {month}-11, product = "supplemental", kwh = 1000 }},
    ]
    [contract]
    service_start = {month}-01
    load_in_balancing_area = true
    peaking = {{ contract_demand_kw = 10000 }}
    points = [{{ id = "A", delivery_kv = 69, transformation = true, radial = true }}]
    """
    adjustment = column.get("adder_known_adjustment")
    wanted = {
        "capacity": 10_000 * column["capacity"],
        "peaking_energy": 120_000 * column["peaking_energy"],
        "purchased_power_adder": 120_000 * (column["adder"] + adjustment),
        "supplemental_energy": 24_000 * column["supplemental_energy"],
        "transformation": 8_000 * column["transformation"],
        **{service: 10_000 * column[row(service, "monthly")] for service in PRICED[2:]},
    }
    assert priced(month, column, text, wanted) == wanted


@pytest.mark.parametrize(("column", "month"), edges("transmission"))
def test_transmission_rates(column, month):
    # Each increment has a size of its own, so that two rates cannot be swapped unseen.
    firm = {"monthly": 11_000, "weekly": 7_000, "daily": 5_000}
    nonfirm = {"monthly": 3_000, "weekly": 2_000, "daily": 22_000, "hourly": 352_000}
    rows = [
        f"{service}-{increment},{service},{increment},{month}-01 00:00,1,{kw}"
        for service, sizes in (("firm", firm), ("non_firm", nonfirm))
        for increment, kw in sizes.items()
    ]
    lines = "\n".join(rows)
    text = f'''
    reservations = """id,service,increment,start,count,kw\n{lines}"""
    scheduling = [{{ from = {month}-01T00:00:00, product = "non_federal", kwh = 402000 }}]
    [contract]
    service_start = {month}-01
    load_in_balancing_area = true
    generation_in_balancing_area = true
    transmission = {{ service = "reservations" }}
    '''
    # Every reservation is used in full in the first hour, so energy delivered and capacity reserved agree.
    if "nonfirm_percent" in column:
        share = column["firm_monthly"] * column["nonfirm_percent"] / 100
        parts = dict(
            zip(nonfirm, (1, *(column[f"nonfirm_{unit}"] for unit in ("weeks", "days", "hours"))), strict=True)
        )
        nonfirm_charges = [kw * share / parts[increment] for increment, kw in nonfirm.items()]
    else:
        nonfirm_charges = [kw * column[f"nonfirm_{increment}"] for increment, kw in nonfirm.items()]
    wanted = {
        "firm_transmission": sum(cents(kw * column[f"firm_{increment}"]) for increment, kw in firm.items()),
        "nonfirm_transmission": sum(map(cents, nonfirm_charges)),
        **{
            service: sum(cents(kw * column[row(service, each)]) for each, kw in (*firm.items(), *nonfirm.items()))
            for service in PRICED
        },
    }
    assert priced(month, column, text, wanted) == wanted


@pytest.mark.parametrize(("column", "month"), edges("transmission"))
def test_interconnection_rates(column, month):
    text = f"""
    meters = [{{ from = "{month}", kwh = 8400, kvarh = 0 }}]
    [contract]
    service_start = {month}-01
    load_in_balancing_area = false
    generation_in_balancing_area = false
    transmission = {{ service = "interconnection" }}
    points = [{{ id = "A", delivery_kv = 69, transformation = true, radial = true }}]
    """
    wanted = {
        "interconnection": 8_400 * column.get("interconnection"),
        "transformation": 8_400 * column["transformation"],
    }
    assert priced(month, column, text, wanted) == wanted


@pytest.mark.parametrize(("column", "month"), edges("excess_energy"))
def test_excess_energy_rates(column, month):
    text = f"""
    scheduling = [{{ from = {month}-10, product = "excess", kwh = 10000 }}]
    [contract]
    load_in_balancing_area = true
    excess_energy = {{}}
    """
    wanted = {"excess_energy": 240_000 * column["excess_energy"] if "excess_energy" in column else None}
    for service in PRICED[2:]:
        wanted[service] = 240_000 * column.get(row(service, "hourly"))
    assert priced(month, column, text, wanted) == wanted
