"""Excess energy, at a fixed rate or at a price agreed for each sale."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

from auditor.case.terms.events import ExcessEnergySale
from auditor.case.terms.files import EVENTS
from auditor.case.terms.needs import event
from auditor.core.charges import PRICED_ANCILLARY
from auditor.core.figures import NOTHING, Figure, greatest
from auditor.core.needs import RecordKind
from auditor.core.source import Source
from auditor.core.workings import Quantity
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Eligible, Expected, NotOwed
from auditor.engine.given import Given

from ..ancillary.services import RATES, southwesterns_share
from ..common.facts import Provided
from ..common.pricing import billed_as, owed, undetermined
from .peaking import Delivered

CHARGE = "excess_energy"
RATE = term("excess_energy_rate", "$/kWh", "The charge for excess energy.")

_SALES = event(
    "excess_energy_sales",
    "The confirmation of each sale of excess energy in {months}.",
    "No sale of excess energy is on file for {months}.",
    aside="An administrative cost of 0 records that there was none.",
)
_UNPRICED = _SALES.because("No confirmed price is on file for {kwh} of excess energy in {months}.")
_INCOMPLETE = _SALES.because("The confirmed {term} of {sale} is not on file.")
_DELIVERIES = RecordKind(
    "excess-energy-delivered",
    "The kWh delivered in each sale of excess energy in {months}.",
    "{confirmed:number} kWh of excess energy is confirmed, and {scheduled:number} kWh scheduled.",
    keys=("scheduling",),
)


@rule(Stage.CHARGES, terms=[RATE], sets=[CHARGE])
def excess_energy_at_fixed_rate(given: Given, delivered: Annotated[Delivered, "excess"]) -> Expected:
    """Excess energy is billed by the kWh delivered."""
    return owed(given, CHARGE, delivered.kwh * given.term(RATE), plain_quantity=True)


@rule(Stage.CHARGES, terms=[RATES[service, "hourly"] for service in PRICED_ANCILLARY[2:]], sets=["ancillary charges"])
def excess_energy_ancillary_charge(
    given: Given, delivered: Annotated[Delivered, "excess"], provided: Provided
) -> Expected | None:
    """Excess energy delivered to load inside the balancing area bears regulation and both reserves, by the kWh."""
    if provided.charge not in PRICED_ANCILLARY[2:] or not provided.is_taken(*given.contract.in_area):
        return None
    rate = given.term(RATES[provided.charge, "hourly"], "service's hourly rate")
    return owed(given, provided.charge, southwesterns_share(provided, delivered.kwh) * rate)


@rule(Stage.AVAILABILITY)
def buyer_arranges_transmission(given: Given, _: Eligible) -> Iterator[NotOwed]:
    """Transmission of excess energy is the buyer's own matter, so none is billed under this schedule."""
    if given.contract.transmission is None:
        reason = f"{given.schedule.id} leaves transmission to the buyer, and the customer has no Service Agreement"
        for charge in ("firm_transmission", "nonfirm_transmission", "network_transmission"):
            yield NotOwed(charge, reason)


@rule(Stage.CHARGES, sets=[CHARGE])
def excess_energy_at_confirmed_price(
    given: Given, delivered: Annotated[Delivered, "excess"]
) -> Iterator[Expected | Contingent]:
    """Each sale costs its confirmed price, plus administrative costs.

    It is undetermined without either of those, and where the schedules hold less energy than was confirmed.
    """
    month = given.month
    sales = sorted((sale for sale in given.events.excess_energy_sales if sale.month == month), key=repr)
    confirmed = sum((sale.kwh or Decimal(0) for sale in sales), Decimal(0))
    rest = greatest([delivered.kwh.figure - Figure.exactly(confirmed), NOTHING])
    without_kwh = sum(sale.kwh is None for sale in sales)
    for position, sale in enumerate(sales, 1):
        name = f"sale {sale.id or position}"
        if sale.kwh is not None:
            kwh = _as_delivered(given, sale.kwh, confirmed, delivered.kwh.value)
        elif without_kwh > 1:
            kwh = Figure.between(Decimal(0), rest.widest.high, [_INCOMPLETE.need(month, term="kWh", sale=name)])
        else:
            kwh = rest
        yield from _sale(given, sale, name, Quantity("energy sold", kwh, "kWh"))
    if delivered.kwh.value is None and not sales:
        yield undetermined(CHARGE, (*delivered.kwh.figure.needs, _SALES.need(month)))
    elif rest.low and not without_kwh:
        need = _UNPRICED.need(month, kwh=rest.in_words("kWh"))
        yield billed_as(undetermined(CHARGE, [need]), Quantity("energy sold", rest, "kWh"))
    elif not sales:
        yield Contingent(CHARGE, _SALES.need(month))


def _as_delivered(given: Given, kwh: Decimal, confirmed: Decimal, scheduled: Decimal | None) -> Figure:
    """Where less was scheduled than all the sales confirm, any one of them may have been cut."""
    if scheduled is None or scheduled >= confirmed:
        return Figure.exactly(kwh)
    need = _DELIVERIES.need(given.month, confirmed=confirmed, scheduled=scheduled)
    return Figure.between(max(kwh - confirmed + scheduled, Decimal(0)), kwh, [need])


def _sale(given: Given, sale: ExcessEnergySale, name: str, kwh: Quantity) -> Iterator[Expected]:
    sources = (Source(EVENTS, f"excess_energy_sales, {name} of {sale.month}"),)
    if sale.price is None or (sale.administrative_cost is None and sale.administrative_rate is None):
        need = _INCOMPLETE.need(sale.month, term="price" if sale.price is None else "administrative cost", sale=name)
        yield undetermined(CHARGE, [need], part=name, sources=sources)
        return
    rate = Quantity("confirmed price", sale.price, "$/kWh", basis="the price is the confirmed one")
    if sale.administrative_rate:
        rate = (rate + Quantity("administrative rate", sale.administrative_rate, "$/kWh")).named("rate", "$/kWh")
    yield owed(given, CHARGE, kwh * rate, part=name, sources=sources)
    if sale.administrative_cost:
        cost = Quantity("administrative cost", sale.administrative_cost, "$", basis="as confirmed")
        yield owed(given, CHARGE, cost, part=f"{name}, administration", sources=sources)
