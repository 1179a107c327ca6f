"""Hydro peaking power: the capacity charge and the energy charges."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from auditor.case.records import FEDERAL
from auditor.case.terms.files import CONTRACT
from auditor.core.charges import CHARGES
from auditor.core.source import Source
from auditor.core.workings import Quantity
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Eligible, Expected, NotOwed
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.measures.records.values import Values

from ..common.contract import peaking_terms
from ..common.facts import Capacity
from ..common.pricing import owed
from .determinants import billing_demand, delivered_energy, demand_needed

CAPACITY_RATE = term("capacity_rate", "$/kW-month", "The capacity charge for hydro peaking power.")
INCLUDED = term("included_charges", "list", "Charges that the schedule's main rate already covers.", choices=CHARGES)
PEAKING_RATE = term("peaking_energy_rate", "$/kWh", "The charge for peaking energy.")
SUPPLEMENTAL_RATE = term("supplemental_energy_rate", "$/kWh", "The charge for supplemental peaking energy.")


@dataclass(eq=False)
class Delivered(Fact):
    """Federal energy of one product, delivered in the month."""

    joins_on = "product"
    shows_service = True
    product: str
    hours: Values
    kwh: Quantity

    def describe(self) -> str:
        return f"The month's {self.product} energy is {self.kwh.in_words()}."


@rule(Stage.DETERMINANTS, sets=["peaking billing demand"])
def peaking_billing_demand(given: Given, _: Eligible) -> Capacity:
    """Peaking billing demand is contract demand, unless the contract sets another."""
    key = "contract_demand_kw" if peaking_terms(given).billing_demand_kw is None else "billing_demand_kw"
    sources = () if demand_needed(given) else (Source(CONTRACT, f"peaking.{key}"),)
    return Capacity("peaking", billing_demand(given), *given.contract.in_area, sources=sources)


@rule(Stage.CHARGES, terms=[CAPACITY_RATE], sets=["capacity"])
def capacity_charge(given: Given, demand: Annotated[Capacity, "peaking"]) -> Expected:
    """Capacity is billed monthly on peaking billing demand."""
    return owed(given, "capacity", demand.quantity * given.term(CAPACITY_RATE), plain_quantity=True)


@rule(Stage.AVAILABILITY, terms=[INCLUDED])
def included_services(given: Given, _: Eligible) -> Iterator[NotOwed]:
    """What the schedule's main rate includes may not be billed again."""
    main = "capacity" if given.schedule.family == "peaking" else "energy"
    for charge in given.words(INCLUDED):
        yield NotOwed(charge, f"the {main} charge of {given.schedule.id} already includes it", "already-included")


@rule(Stage.DETERMINANTS, sets=["energy delivered"])
def federal_energy_delivered(given: Given, _: Eligible) -> Iterator[Delivered]:
    """Federal energy delivered is the energy scheduled."""
    for product in FEDERAL[:2] if given.schedule.family == "peaking" else FEDERAL[2:]:
        hours = delivered_energy(given, product)
        kwh = Quantity(f"{product} energy", hours.total(), "kWh")
        yield Delivered(product, hours, kwh, sources=hours.sources, presumes=hours.presumes)


@rule(Stage.CHARGES, terms=[PEAKING_RATE], sets=["peaking_energy"])
def peaking_energy_charge(given: Given, delivered: Annotated[Delivered, "peaking"]) -> Expected:
    """Peaking energy is billed by the kWh delivered."""
    return owed(given, "peaking_energy", delivered.kwh * given.term(PEAKING_RATE), plain_quantity=True)


@rule(Stage.CHARGES, terms=[SUPPLEMENTAL_RATE], sets=["supplemental_energy"])
def supplemental_energy_charge(given: Given, delivered: Annotated[Delivered, "supplemental"]) -> Expected:
    """Supplemental peaking energy is billed by the kWh delivered, with no adder."""
    return owed(given, "supplemental_energy", delivered.kwh * given.term(SUPPLEMENTAL_RATE), plain_quantity=True)
