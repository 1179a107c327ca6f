"""Seeded, invented customers of every kind, with complete records for three months."""

import random
from datetime import datetime, timedelta
from decimal import Decimal

from auditor.core.clock import Month

# Each kind's Power Sales Contract, Service Agreement and right to excess energy.
KINDS = {
    "peaking": (True, None, False),
    "peaking-excess": (True, None, True),
    "peaking-network": (True, "network", False),
    "peaking-firm": (True, "firm", True),
    "network": (False, "network", False),
    "firm": (False, "firm", False),
    "reservations": (False, "reservations", False),
    "interconnection": (False, "interconnection", False),
}
# Between them these take in both clock changes and both seasons of the penalties.
STARTS = ("2025-06", "2025-10", "2026-02")
TERMS = [("firm", "weekly"), ("firm", "daily"), *(("non_firm", each) for each in ("weekly", "daily", "hourly"))]


def customer(kind, seed, start=None):
    """The keys of an example (docs/examples.md), less the invoices, and the months that they cover."""
    rng = random.Random(f"{kind} {seed}")
    first = Month.parse(start or rng.choice(STARTS))
    months = first.through(first.shift(2))
    peaking, service, excess = KINDS[kind]
    points = ["NORTH", "SOUTH", "EAST"][: 1 if service else rng.randint(1, 3)]
    demand = rng.randrange(5000, 30000, 100)
    contract = {
        "service_start": first.first_day,
        "market": rng.choice(["SPP", "MISO", "none"]),
        "load_in_balancing_area": service == "network" or rng.random() < 0.6,
        "generation_in_balancing_area": rng.random() < 0.5,
        "points": [_point(rng, name) for name in points],
    }
    products = {"losses": (0, 600)} if peaking or service else {}
    if peaking:
        limits = {"max_kwh_per_kw_month": rng.choice([100, 200]), "max_kwh_per_kw_year": rng.choice([300, 1200])}
        contract["peaking"] = {"contract_demand_kw": demand, "contract_year_start_month": first.number, **limits}
        products |= {"peaking": (0, demand // 2), "supplemental": (0, 500)}
        products |= {"generation": (0, 2000)} if contract["generation_in_balancing_area"] else {}
    if service:
        contract["transmission"] = {"service": service, **({"reserved_kw": demand} if service == "firm" else {})}
        products |= {"non_federal": (demand // 3, demand)} if service in ("network", "firm") else {}
    if excess:
        contract["excess_energy"] = {}
        products["excess"] = (0, 300)
    return {
        "contract": contract,
        "events": _events(rng, months, peaking, excess, notice=not start),
        "meters": [span for point in points for span in _meter(rng, months, point, demand // len(points))],
        "scheduling": [
            {**span, "product": product, "kwh": rng.randint(*size)}
            for product, size in products.items()
            for span in _spans(rng, months)
        ],
        "prices": [
            {**span, "market": market, "lmp": Decimal(rng.randint(-2000, 60000)) / 100}
            for market in ("SPP", "MISO")
            for span in _spans(rng, months)
        ],
        "reservations": _reservations(rng, months, service in ("firm", "reservations")) if service else None,
    }, months


def _point(rng, name):
    kv = rng.choice([25, 69, 69, 138])
    return {"id": name, "delivery_kv": kv, "transformation": kv < 100, "radial": rng.random() < 0.8}


def _moment(rng, month):
    """A daytime hour, clear of the clock changes and of the month's end."""
    return datetime(month.year, month.number, rng.randint(1, 26), rng.randint(6, 20))


def _spans(rng, months):
    """Each month whole, and then a few stretches of it that differ."""
    for month in months:
        yield {"from": str(month)}
        for _ in range(3):
            start = _moment(rng, month)
            yield {"from": start, "to": start + timedelta(hours=rng.choice([0, 2, 24]))}


def _meter(rng, months, point, size):
    for span in _spans(rng, months):
        kwh = Decimal(rng.randint(size * 7, size * 14)) / 10
        yield {
            **span,
            "point": point,
            "kwh": kwh,
            "kvarh": int(kwh) * rng.randint(-10, 50 if "to" in span else 30) // 100,
        }


def _events(rng, months, peaking, excess, notice):
    """In earlier years an invented adder notice could contradict a published one."""
    years = sorted({month.year - back for month in months for back in (0, 1, 2)})
    shares = {"customer_mw": rng.randint(5, 60), "total_mw": 1480, "total_cost": 412000}
    events = {"regulation_adder": [{"year": year, **shares} for year in years]}
    if peaking and notice:
        events["adder_notices"] = [{"from": months[0].first_day, "adjustment": Decimal(rng.randint(-5, 5)) / 10000}]
    if peaking:
        events["overrun_determinations"] = [{"month": str(month), "resources_insufficient": True} for month in months]
        events["reductions"] = [{"start": _moment(rng, rng.choice(months)), "hours": 5, "kw": 2000}]
        days = (month.first_day + timedelta(days=day) for month in months for day in range(month.last_day.day))
        events["generation_estimates"] = [{"day": day, "kw": rng.randint(500, 2000)} for day in days]
    if excess:
        sale = {"price": Decimal("0.021"), "administrative_cost": rng.choice([0, 150])}
        events["excess_energy_sales"] = [{"month": str(month), **sale} for month in months]
    return events


def _reservations(rng, months, any_at_all):
    rows = ["id,service,increment,start,count,kw"]
    for number, month in enumerate(months * (4 if any_at_all else 0)):
        service, increment = rng.choice(TERMS)
        start = _moment(rng, month).date()
        rows.append(f"R{number},{service},{increment},{start}T00:00,{rng.randint(1, 3)},{rng.randint(1, 9) * 1000}")
    return "\n".join(rows)
