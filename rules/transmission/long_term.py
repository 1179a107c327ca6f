"""Long-term non-Federal service: the agreement, and the charges for firm, network and interconnection service."""

from collections.abc import Iterator
from typing import Annotated

from auditor.case.records import INCREMENTS
from auditor.case.terms.files import EVENTS
from auditor.core.money import dollars
from auditor.core.notation import in_figures
from auditor.core.source import Source
from auditor.core.workings import Quantity
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Eligible, Expected, NotOwed
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from ..ancillary.services import RATE_UNITS
from ..common.contract import by_contract, transmission_terms
from ..common.facts import Agreement, Capacity
from ..common.pricing import owed

FIRM_RATES = {
    increment: term(f"firm_{increment}", RATE_UNITS[increment], f"Firm transmission, {increment} rate.")
    for increment in INCREMENTS[:3]
}
NETWORK_RATE = term("network_rate", "$/kW-month", "The capacity charge for network transmission.")
INTERCONNECTION_RATE = term("interconnection_rate", "$/kW-month", "The capacity charge for an interconnection.")
ANNUAL = term("network_annual_requirement", "$", "The yearly revenue requirement of network service.")
MONTHLY = term("network_monthly_requirement", "$", "The monthly revenue requirement of network service.")
NET_CAPACITY = term("network_capacity_kw", "kW", "The net capacity available for network service.", positive=True)

_OWN_CHARGES = {"network": "network_transmission", "interconnection": "interconnection"}


@rule(Stage.AVAILABILITY, sets=["agreement"])
def service_agreement(given: Given, _: Eligible) -> Iterator[Agreement | NotOwed]:
    """Network and interconnection service are owed only under an agreement for that service."""
    service = transmission_terms(given).service
    provenance = by_contract(given, "transmission.service")
    yield Agreement(service, **provenance)
    for other, charge in _OWN_CHARGES.items():
        if other != service:
            yield NotOwed(charge, f"the customer's agreement is not for {other} service", **provenance)


@rule(Stage.CHARGES, terms=FIRM_RATES.values(), sets=["firm_transmission"])
def firm_transmission_charge(given: Given, capacity: Annotated[Capacity, "firm"]) -> Expected:
    """Firm service is billed at the rate of its increment."""
    rate = given.term(FIRM_RATES[capacity.increment], "firm rate")
    return owed(given, "firm_transmission", capacity.quantity * rate, part=capacity.part)


@rule(Stage.CHARGES, terms=[NETWORK_RATE], sets=["network_transmission"])
def network_transmission_charge(given: Given, capacity: Annotated[Capacity, "network"]) -> Expected:
    """Network service is billed monthly on network load."""
    return owed(given, "network_transmission", capacity.quantity * given.term(NETWORK_RATE))


@rule(Stage.CHARGES, terms=[INTERCONNECTION_RATE], sets=["interconnection"])
def interconnection_charge(given: Given, capacity: Annotated[Capacity, "interconnection"]) -> Expected:
    """An interconnection that gives Southwestern no matching benefit is billed monthly on its billing demand."""
    return owed(given, "interconnection", capacity.quantity * given.term(INTERCONNECTION_RATE))


@rule(Stage.PENALTIES, terms=[ANNUAL, NET_CAPACITY])
def spp_revenue_requirement(given: Given, _: Eligible) -> Iterator[Observation]:
    """The requirement stated to SPP is SPP's share of the net network capacity, times the yearly requirement."""
    for stated in (each for each in given.events.spp_transitions if each.month == given.month):
        annual = given.term(ANNUAL)
        formula = Quantity("SPP's capacity", stated.spp_capacity_kw, "kW") / given.term(NET_CAPACITY) * annual
        right = formula.value
        assert right is not None
        # The schedule gives no rounding, so a figure may be as round as its own requirement is.
        step = 10 ** max(int(given.number(ANNUAL).normalize().as_tuple().exponent), 0)
        off = abs(stated.revenue_requirement - right)
        if off >= 1 and (stated.revenue_requirement % step or off * 2 > step):
            yield Observation(
                "spp-requirement-off-formula",
                "violation",
                "The revenue requirement stated to SPP does not follow its formula",
                f"{dollars(stated.revenue_requirement)} was stated, and the formula gives"
                f" {in_figures(formula)} = {dollars(right)}.",
                action="Ask Southwestern for the capacity and the study behind the figure.",
                sources=(Source(EVENTS, f"spp_transitions for {given.month}"),),
            )
