"""Hydro peaking power: billing demand, the capacity charge and the energy charges."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from auditor.case.contract import Peaking
from auditor.case.terms import CONTRACT
from auditor.core.charges import CHARGES
from auditor.core.clock import Month, days_of
from auditor.core.figures import Figure
from auditor.core.money import number, scaled
from auditor.core.needs import merged, worded
from auditor.core.source import Source
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Eligible, Expected, NotOwed
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.measures.hourly import Values
from auditor.measures.places import physical_points

from ..common.facts import Capacity
from ..common.pricing import on_capacity, priced

CAPACITY_RATE = term("capacity_rate", "$/kW-month", "The capacity charge for hydro peaking power.")
INCLUDED = term("included_charges", "list", "Charges that the schedule's main rate already covers.", choices=CHARGES)
PEAKING_RATE = term("peaking_energy_rate", "$/kWh", "The charge for peaking energy.")
SUPPLEMENTAL_RATE = term("supplemental_energy_rate", "$/kWh", "The charge for supplemental peaking energy.")


@dataclass(eq=False)
class Delivered(Fact):
    """Federal energy of one product, delivered in the month."""

    joins_on = "product"
    product: str
    hours: Values
    kwh: Figure

    def describe(self) -> str:
        return f"The month's {self.product} energy is {self.kwh.in_words('kWh')}."


def peaking_terms(given: Given) -> Peaking:
    """The Power Sales Contract, for a rule that fires only where there is one."""
    assert given.contract.peaking
    return given.contract.peaking


def daily_contracts(given: Given, month: Month) -> list[Peaking | None]:
    """The Power Sales Contract on each day of a month; None before service begins."""
    history, start = given.case.contract, given.contract.service_start

    def work() -> list[Peaking | None]:
        return [None if start and day < start else history.on(day).peaking for day, _ in days_of(month)]

    return given.hourly.kept(("daily contracts", month), work)


def contract_demand(given: Given, month: Month | None = None) -> Decimal:
    """The month's highest contract demand."""
    month = month or given.month

    def work() -> Decimal:
        return max((terms.contract_demand_kw for terms in daily_contracts(given, month) if terms), default=Decimal(0))

    return given.hourly.kept(("contract demand", month), work)


def hourly_contract_demand(given: Given) -> list[int]:
    """Contract demand in each hour of the month, in millionths of a kW."""
    each: list[int] = []
    for terms, (_, hours) in zip(daily_contracts(given, given.month), days_of(given.month), strict=True):
        each += [scaled(terms.contract_demand_kw) if terms else 0] * len(hours)
    return each


@rule(Stage.DETERMINANTS, sets=["peaking billing demand"])
def peaking_billing_demand(given: Given, _: Eligible) -> Capacity:
    """Peaking billing demand is contract demand, unless the contract sets another."""
    daily = [_billing_demand(terms) for terms in daily_contracts(given, given.month)]
    low, kw, tolerance = min(daily), max(daily), None
    key = "contract_demand_kw" if peaking_terms(given).billing_demand_kw is None else "billing_demand_kw"
    basis = "the contract demand" if key == "contract_demand_kw" else "the billing demand that the contract sets"
    if low != kw:
        option = given.interpretation("part_month")
        basis = f"demand was from {number(low)} to {number(kw)} kW within the month, and the highest is taken"
        if option == "by_days":
            kw, basis = sum(daily, Decimal(0)) / len(daily), "the month's demands, weighted by their days"
        elif option == "open":
            missing = f"Demand changed within {given.month}, and the schedule does not say how such a month is billed."
            obtain = "The contract's rule for a part month; then set part_month under [readings] in contract.toml."
            tolerance = Figure.between(low, kw, [worded(missing, obtain)])
    contract = given.contract
    inside = contract.in_area
    sources = (Source(CONTRACT, f"peaking.{key}"),)
    return Capacity("peaking", Figure.exactly(kw), basis, *inside, tolerance=tolerance, sources=sources)


def _billing_demand(terms: Peaking | None) -> Decimal:
    if terms is None:
        return Decimal(0)
    return terms.contract_demand_kw if terms.billing_demand_kw is None else terms.billing_demand_kw


@rule(Stage.CHARGES, terms=[CAPACITY_RATE], sets=["capacity"])
def capacity_charge(given: Given, demand: Annotated[Capacity, "peaking"]) -> Expected:
    """Capacity is billed monthly on peaking billing demand."""
    return on_capacity(given, "capacity", demand, CAPACITY_RATE)


@rule(Stage.AVAILABILITY, terms=[INCLUDED])
def included_services(given: Given, _: Eligible) -> Iterator[NotOwed]:
    """What the schedule's main rate includes may not be billed again."""
    main = "capacity" if given.schedule.family == "peaking" else "energy"
    for charge in given.words(INCLUDED):
        yield NotOwed(charge, f"the {main} charge of {given.schedule.id} already includes it", "already-included")


@rule(Stage.DETERMINANTS, sets=["energy delivered"])
def federal_energy_delivered(given: Given, _: Eligible) -> Iterator[Delivered]:
    """Federal energy delivered is the energy scheduled."""
    order = ("peaking", "supplemental", "excess")
    for product in order[:2] if given.schedule.family == "peaking" else order[2:]:
        hours = given.hourly.scheduled((product,), given.month)
        if given.interpretation("delivered_energy") == "metered":
            hours = _within_load(given, hours, order[: order.index(product)])
        yield Delivered(product, hours, hours.total(), sources=hours.sources)


def _within_load(given: Given, scheduled: Values, first: tuple[str, ...]) -> Values:
    """No more in any hour than the load that the products counted `first` leave."""
    points = tuple(point.id for point in physical_points(given.case, given.contract))
    load, earlier = given.hourly.load(points, given.month), given.hourly.scheduled(first, given.month)
    each = [
        kwh if not kwh else None if metered is None else max(min(kwh, metered - (before or 0)), 0)
        for kwh, metered, before in zip(scheduled.each, load.each, earlier.each, strict=True)
    ]
    needs = merged((scheduled.needs, load.needs)) if None in each else ()
    return Values(given.month, each, needs, (*scheduled.sources, *load.sources))


def energy_charge(given: Given, charge: str, delivered: Delivered, rate: str | Decimal) -> Expected:
    return priced(given, charge, delivered.kwh, "kWh", rate, scheduled_in=(given.month,))


@rule(Stage.CHARGES, terms=[PEAKING_RATE], sets=["peaking_energy"])
def peaking_energy_charge(given: Given, delivered: Annotated[Delivered, "peaking"]) -> Expected:
    """Peaking energy is billed by the kWh delivered."""
    return energy_charge(given, "peaking_energy", delivered, PEAKING_RATE)


@rule(Stage.CHARGES, terms=[SUPPLEMENTAL_RATE], sets=["supplemental_energy"])
def supplemental_energy_charge(given: Given, delivered: Annotated[Delivered, "supplemental"]) -> Expected:
    """Supplemental peaking energy is billed by the kWh delivered, with no adder."""
    return energy_charge(given, "supplemental_energy", delivered, SUPPLEMENTAL_RATE)
