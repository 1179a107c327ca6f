"""Invented customers: their contracts, and a plausible hour-by-hour life for each."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from random import Random

from auditor.core.clock import Hour, Month, days_of, hour_label, local_time

# Of every twenty customers. Most buy only peaking power, for load outside the balancing area.
MIX = (  # noqa: SIM905
    "outside inside outside network outside point-to-point inside outside outside inside "
    "outside network outside inside outside point-to-point outside inside network outside"
).split()
NOTE = "An invented customer, with invented data."


@dataclass(frozen=True)
class Customer:
    name: str
    kind: str
    demand_kw: int
    # Each point's greatest load, in kW.
    points: dict[str, int]

    @property
    def inside(self) -> bool:
        return self.kind in ("inside", "network")

    @property
    def buys_peaking(self) -> bool:
        return self.kind != "point-to-point"


def invent_customer(number: int, seed: int, mix: Sequence[str] = MIX) -> Customer:
    random = Random(f"{seed} {number}")
    kind = mix[number % len(mix)]
    demand = 100 * random.randint(20, 300)
    names = ("NORTH", "SOUTH", "EAST")[: random.choice((1, 2, 2, 3)) if kind in ("outside", "inside") else 1]
    points = {name: int(demand * random.uniform(2, 4) / len(names)) for name in names}
    return Customer(f"Invented Utility {number + 1:04d}", kind, demand, points)


def contract(customer: Customer, start: Month) -> str:
    lines = [
        f'format = 1\ncustomer = "{customer.name}"\nnote = "{NOTE}"\nservice_start = {start.first_day}',
        f'market = "{"MISO" if customer.demand_kw % 300 == 0 else "SPP"}"',
        f"load_in_balancing_area = {str(customer.inside).lower()}",
        f"generation_in_balancing_area = {str(not customer.buys_peaking).lower()}",
    ]
    if customer.buys_peaking:
        lines.append(
            f"\n[peaking]\ncontract_demand_kw = {customer.demand_kw}\ncontract_year_start_month = {start.number}"
        )
        lines.append("max_kwh_per_kw_month = 200\nmax_kwh_per_kw_four_months = 600\nmax_kwh_per_kw_year = 1200")
    if customer.kind == "network":
        lines.append('\n[transmission]\nservice = "network"')
    if customer.kind == "point-to-point":
        lines.append(f'\n[transmission]\nservice = "firm"\nreserved_kw = {sum(customer.points.values())}')
    for at, point in enumerate(customer.points):
        low = str(at == 0 and customer.buys_peaking).lower()
        lines.append(f'\n[[points]]\nid = "{point}"\ndelivery_kv = {69 if low == "true" else 161}')
        lines.append(f"transformation = {low}\nradial = {str(at < 2).lower()}")
    return "\n".join(lines) + "\n"


@cache
def _shape(hour: Hour) -> float:
    """Load as a share of its peak: highest on summer afternoons."""
    time = local_time(hour)
    season = math.cos((time.timetuple().tm_yday - 205) / 365 * 2 * math.pi)
    return 0.62 + 0.12 * season + 0.16 * math.cos((time.hour - 16) / 24 * 2 * math.pi)


def loads(customer: Customer, hours: Sequence[Hour], random: Random) -> dict[str, list[int]]:
    return {
        point: [int(peak * _shape(hour) * random.uniform(0.9, 1.1)) for hour in hours]
        for point, peak in customer.points.items()
    }


def meter_rows(load: dict[str, list[int]], hours: Sequence[Hour], random: Random) -> Iterator[str]:
    """At some points, a few hours in each month have a low power factor."""
    yield "point,hour_beginning,kwh,kvarh"
    for point, each in load.items():
        poor = random.choice((0, 0.01, 0.05))
        for hour, kwh in zip(hours, each, strict=True):
            ratio = random.uniform(0.34, 0.6) if random.random() < poor else random.uniform(-0.1, 0.3)
            yield f"{point},{hour_label(hour)},{kwh},{int(kwh * ratio)}"


def price_rows(hours: Sequence[Hour], random: Random) -> Iterator[str]:
    yield "market,hour_beginning,lmp"
    for market in ("SPP", "MISO"):
        for hour in hours:
            yield f"{market},{hour_label(hour)},{50 * _shape(hour) * random.lognormvariate(0, 0.5) - 8:.2f}"


def scheduling_rows(
    customer: Customer, load: dict[str, list[int]], months: Sequence[Month], random: Random
) -> Iterator[str]:
    """Peaking on some afternoons. What Southwestern also carries follows the load, and its losses are returned."""
    yield "hour_beginning,product,kwh,point,submitted_at"
    first = months[0].hours.start
    point = next(iter(load)) if len(load) == 1 else ""
    total = [sum(each) for each in zip(*load.values(), strict=True)]
    carried: list[int] = []
    for month in months:
        federal = dict(_federal_hours(month, random)) if customer.buys_peaking else {}
        for hour, product in federal.items():
            sent = (local_time(hour) - timedelta(days=1)).replace(hour=7, minute=45).isoformat(timespec="minutes")
            yield f"{hour_label(hour)},{product},{customer.demand_kw},{point},{sent if product == 'peaking' else ''}"
        if customer.kind == "outside":
            continue
        carried.append(0)
        product = "secondary" if customer.kind == "inside" and customer.demand_kw % 200 else "non_federal"
        product = "generation" if customer.kind == "inside" and product == "non_federal" else product
        for hour in month.hours:
            error = random.gauss(0, 2500 if random.random() < 0.02 else 300) if customer.kind == "network" else 0
            kwh = max(int(total[hour - first] + error) - (customer.demand_kw if hour in federal else 0), 0)
            kwh = min(kwh, customer.demand_kw * (hour not in federal)) if product == "secondary" else kwh
            carried[-1] += kwh * (product != "generation")
            yield f"{hour_label(hour)},{product},{kwh},{point},"
        if len(carried) > 2 and (owed := round(carried[-3] * 0.04, -3) - random.choice((0, 0, 0, 2000))) > 0:
            each, rest = divmod(int(owed), 100)
            for at, hour in enumerate(month.hours[:100]):
                yield f"{hour_label(hour)},losses,{each + (at < rest)},{point},"


def _federal_hours(month: Month, random: Random) -> Iterator[tuple[Hour, str]]:
    days = random.sample(days_of(month), random.randint(13, 24))
    for at, (_, hours) in sorted(enumerate(days), key=lambda entry: entry[1][0]):
        for hour in hours[13:18]:
            yield hour, "peaking" if at < 20 else "supplemental"


def reservation_rows(months: Sequence[Month], random: Random) -> Iterator[str]:
    yield "id,service,increment,start,count,kw"
    for month in months:
        for letter in "AB":
            service, increment = random.choice((("non_firm", "hourly"), ("non_firm", "daily"), ("firm", "daily")))
            start = hour_label(random.choice(days_of(month)[:20])[1][0])
            count = random.randint(1, 6)
            kw = 1000 * random.randint(1, 15)
            yield f"R{month}{letter},{service},{increment},{start},{count},{kw}"
