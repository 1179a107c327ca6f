"""Writes a portfolio of invented customers in the plain format. The same arguments give the same files.

The invoices start from the auditor's own bills and then have errors put in, so they show speed, not correctness.
"""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from functools import partial
from pathlib import Path
from random import Random

import customers
from customers import Customer

from auditor.api import bill
from auditor.core.clock import Month
from auditor.core.money import cents

START = Month(2025, 6)
ERRORS_PER_LINE = 0.03


def generate(folder: Path, count: int, months: int = 12, seed: int = 1, mix: Sequence[str] = customers.MIX) -> None:
    everyone = [customers.invent_customer(number, seed, mix) for number in range(count)]
    total_kw = sum(sum(customer.points.values()) for customer in everyone if customer.inside)
    write = partial(_write_case, folder, START.through(START.shift(months - 1)), seed, total_kw)
    with ProcessPoolExecutor() as pool:
        list(pool.map(write, everyone))


def _write_case(portfolio: Path, months: Sequence[Month], seed: int, total_kw: int, customer: Customer) -> None:
    folder = portfolio / customer.name.lower().replace(" ", "-")
    random = Random(f"{seed} {customer.name}")
    folder.mkdir(parents=True)

    def table(name: str, rows: Iterable[str]) -> None:
        (folder / name).write_text("\n".join(rows) + "\n")

    hours = range(months[0].hours.start, months[-1].hours.stop)
    load = customers.loads(customer, hours, random)
    (folder / "contract.toml").write_text(customers.contract(customer, months[0]))
    table("events.toml", _events(customer, months, total_kw, random))
    table("meters.csv", customers.meter_rows(load, hours, random))
    table("scheduling.csv", customers.scheduling_rows(customer, load, months, random))
    # No two cases have the same prices, so that nothing read for one can serve another.
    table("prices.csv", customers.price_rows(hours, random))
    if customer.kind == "point-to-point":
        table("reservations.csv", customers.reservation_rows(months, random))
    table("invoices.csv", list(_invoice_rows(folder, months, random)))


def _events(customer: Customer, months: Sequence[Month], total_kw: int, random: Random) -> Iterator[str]:
    yield f"[[adder_notices]]\nfrom = {months[0].first_day}\nadjustment = 0\n"
    for year in sorted({month.year for month in months}) if customer.inside else ():
        yield f"[[regulation_adder]]\nyear = {year}\ncustomer_mw = {sum(customer.points.values()) / 1000}"
        yield f"total_mw = {total_kw / 1000}\ntotal_cost = {total_kw // 4}\n"
    for month in months:
        if customer.kind == "inside":
            found = str(random.random() < 0.1).lower()
            yield f'[[overrun_determinations]]\nmonth = "{month}"\nresources_insufficient = {found}\n'
        if customer.buys_peaking and random.random() < 0.05:
            yield f"[[reductions]]\nstart = {month}-14T13:00:00\nhours = 4\nkw = {customer.demand_kw // 5}\n"


def _invoice_rows(folder: Path, months: Sequence[Month], random: Random) -> Iterator[str]:
    yield "invoice,month,schedule,charge,point,quantity,rate,amount,paid"
    careless = random.random() < 0.7
    for month in bill(folder, map(str, months)).months:
        for item in (item for charge in month.charges for item in charge.items if item.amount.value):
            quantity = item.quantity.value if item.quantity and item.rate else None
            lines = [(quantity, item.rate if quantity else None, item.amount.value)]
            if careless and random.random() < ERRORS_PER_LINE:
                lines = _with_an_error(*lines[0], random)
            for figures in lines:
                cells = (item.schedule_id, item.charge, item.point, *(each and f"{each:f}" for each in figures))
                row = ",".join(str(cell or "") for cell in cells)
                yield f"INV-{month.month},{month.month},{row},{month.month.shift(1)}-25"


Line = tuple[Decimal | None, Decimal | None, Decimal]


def _with_an_error(quantity: Decimal | None, rate: Decimal | None, amount: Decimal, random: Random) -> list[Line]:
    choices: list[list[Line]] = [[], [(quantity, rate, amount)] * 2, [(quantity, rate, amount + 90)]]
    if quantity and rate:
        for more, dearer in ((quantity + 1000, rate), (quantity, rate * Decimal("1.1"))):
            choices += [[(more, dearer, cents(more * dearer))]] * 2
    return random.choice(choices)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--customers", type=int, default=100)
    parser.add_argument("--months", type=int, default=12)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--kind", nargs="+", choices=sorted(set(customers.MIX)), help="these kinds in turn")
    given = parser.parse_args()
    generate(given.folder, given.customers, given.months, given.seed, given.kind or customers.MIX)
