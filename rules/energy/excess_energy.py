"""Excess energy, at a fixed rate or at a price agreed for each sale."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

from auditor.case.events import ExcessEnergySale
from auditor.case.terms import EVENTS
from auditor.core.figures import Figure
from auditor.core.money import number, price
from auditor.core.needs import worded
from auditor.core.source import Source
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Eligible, Expected, NotOwed
from auditor.engine.given import Given

from ..ancillary.services import PRICED, RATES, ancillary_item
from ..common.facts import Provided
from ..common.pricing import equals, priced, rounded, undetermined, with_tolerance
from .peaking import Delivered, energy_charge

CHARGE = "excess_energy"
RATE = term("excess_energy_rate", "$/kWh", "The charge for excess energy.")


@rule(Stage.CHARGES, terms=[RATE], sets=[CHARGE])
def excess_energy_at_fixed_rate(given: Given, delivered: Annotated[Delivered, "excess"]) -> Expected:
    """Excess energy is billed by the kWh delivered."""
    return energy_charge(given, CHARGE, delivered, RATE)


@rule(Stage.CHARGES, terms=[RATES[service, "hourly"] for service in PRICED[2:]], sets=["ancillary charges"])
def excess_energy_ancillary_charge(
    given: Given, delivered: Annotated[Delivered, "excess"], provided: Provided
) -> Expected | None:
    """Excess energy delivered to load inside the balancing area bears regulation and both reserves, by the kWh."""
    inside = given.contract.in_area
    if provided.charge not in PRICED[2:] or not provided.ancillary.reaches(*inside):
        return None
    rate = RATES[provided.charge, "hourly"]
    return ancillary_item(given, provided, delivered.kwh, "kWh", rate, None, scheduled_in=(given.month,))


@rule(Stage.AVAILABILITY)
def buyer_arranges_transmission(given: Given, _: Eligible) -> Iterator[NotOwed]:
    """Transmission of excess energy is the buyer's own matter, so none is billed under this schedule."""
    if given.contract.transmission is None:
        reason = f"{given.schedule.id} leaves transmission to the buyer, and the case shows no Service Agreement"
        for charge in ("firm_transmission", "nonfirm_transmission", "network_transmission"):
            yield NotOwed(charge, reason)


@rule(Stage.CHARGES, sets=[CHARGE])
def excess_energy_at_confirmed_price(
    given: Given, delivered: Annotated[Delivered, "excess"]
) -> Iterator[Expected | Contingent]:
    """Each sale costs its confirmed price, plus administrative costs. Without either, it is undetermined."""
    month = given.month
    sales = sorted((sale for sale in given.events.excess_energy_sales if sale.month == month), key=repr)
    obtain = f"The confirmation of each sale in {month}, as [[excess_energy_sales]] in events.toml."
    confirmed = sum((sale.kwh or 0 for sale in sales), Decimal(0))
    rest = (delivered.kwh - Figure.exactly(confirmed)).through(lambda kwh: max(kwh, Decimal(0)))
    open_sales = sum(sale.kwh is None for sale in sales)
    for position, sale in enumerate(sales, 1):
        name = f"sale {sale.id or position}"
        kwh = rest if sale.kwh is None else Figure.exactly(sale.kwh)
        if sale.kwh is None and open_sales > 1:
            kwh = Figure.between(Decimal(0), rest.high, [worded(f"The kWh of {name} are not given.", obtain)])
        for item in _sale(given, sale, name, kwh, obtain):
            if (
                delivered.kwh.value is not None
                and delivered.kwh.value < confirmed
                and item.quantity
                and kwh.low is not None
            ):
                missing = f"{number(confirmed)} kWh of excess energy is confirmed, and {delivered.kwh.in_words('kWh')} scheduled."
                least = max(kwh.low - confirmed + delivered.kwh.value, Decimal(0))
                with_tolerance(
                    given, item, Figure.between(least, kwh.low, [worded(missing, "The kWh delivered in each sale.")])
                )
            yield item
    if delivered.kwh.value is None and not sales:
        yield undetermined(CHARGE, delivered.kwh.needs)
    elif rest.low and not open_sales:
        need = worded(f"No confirmed price is on file for {rest.in_words('kWh')} of excess energy in {month}.", obtain)
        yield undetermined(CHARGE, [need], quantity=rest, unit="kWh", scheduled_in=(month,))
    elif not sales:
        yield Contingent(CHARGE, worded(f"No sale of excess energy is on file for {month}.", obtain))


def _sale(given: Given, sale: ExcessEnergySale, name: str, kwh: Figure, obtain: str) -> Iterator[Expected]:
    sources = (Source(EVENTS, f"excess_energy_sales, {name} of {sale.month}"),)
    no_cost = sale.administrative_cost is None and sale.administrative_rate is None
    if sale.price is None or no_cost:
        lacking = "price" if sale.price is None else "administrative cost (write 0 if there was none)"
        need = worded(f"The confirmed {lacking} of {name} is not on file.", obtain)
        yield undetermined(CHARGE, [need], part=name, sources=sources)
        return
    adder = sale.administrative_rate or Decimal(0)
    basis = f"the confirmed {price(sale.price)}{f' plus {price(adder)} of administrative cost' if adder else ''}"
    months = (given.month,) if sale.kwh is None else ()
    yield priced(
        given, CHARGE, kwh, "kWh", sale.price + adder, basis=basis, part=name, sources=sources, scheduled_in=months
    )
    if sale.administrative_cost:
        amount = rounded(given, Figure.exactly(sale.administrative_cost))
        yield Expected(CHARGE, amount, f"as confirmed{equals(amount)}", part=f"{name}, administration", sources=sources)
