"""Long-term non-Federal service: the agreement, and the charges for firm, network and interconnection service."""

from collections.abc import Iterator
from typing import Annotated

from auditor.case.contract import Transmission
from auditor.case.records import INCREMENTS
from auditor.case.terms import CONTRACT, EVENTS
from auditor.core.money import cents, dollars, number
from auditor.core.source import Source
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Eligible, Expected, NotOwed
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from ..ancillary.services import RATE_UNITS
from ..common.facts import Agreement, Capacity
from ..common.pricing import on_capacity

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


def transmission_terms(given: Given) -> Transmission:
    """The Service Agreement, for a rule that fires only where there is one."""
    assert given.contract.transmission
    return given.contract.transmission


@rule(Stage.AVAILABILITY, sets=["agreement"])
def service_agreement(given: Given, _: Eligible) -> Iterator[Agreement | NotOwed]:
    """Network and interconnection service are owed only under an agreement for that service."""
    service, sources = transmission_terms(given).service, (Source(CONTRACT, "transmission.service"),)
    yield Agreement(service, sources=sources)
    for other, charge in _OWN_CHARGES.items():
        if other != service:
            yield NotOwed(charge, f"the customer's agreement is not for {other} service", sources=sources)


@rule(Stage.CHARGES, terms=FIRM_RATES.values(), sets=["firm_transmission"])
def firm_transmission_charge(given: Given, capacity: Annotated[Capacity, "firm"]) -> Expected:
    """Firm service is billed at the rate of its increment."""
    return on_capacity(given, "firm_transmission", capacity, FIRM_RATES[capacity.increment])


@rule(Stage.CHARGES, terms=[NETWORK_RATE], sets=["network_transmission"])
def network_transmission_charge(given: Given, capacity: Annotated[Capacity, "network"]) -> Expected:
    """Network service is billed monthly on network load."""
    return on_capacity(given, "network_transmission", capacity, NETWORK_RATE)


@rule(Stage.CHARGES, terms=[INTERCONNECTION_RATE], sets=["interconnection"])
def interconnection_charge(given: Given, capacity: Annotated[Capacity, "interconnection"]) -> Expected:
    """An interconnection that gives Southwestern no matching benefit is billed monthly on its billing demand."""
    return on_capacity(given, "interconnection", capacity, INTERCONNECTION_RATE)


@rule(Stage.PENALTIES, terms=[ANNUAL, NET_CAPACITY])
def spp_revenue_requirement(given: Given, _: Eligible) -> Iterator[Observation]:
    """The requirement stated to SPP is SPP's share of the net network capacity, times the yearly requirement."""
    for stated in (each for each in given.events.spp_transitions if each.month == given.month):
        annual, capacity = given.number(ANNUAL), given.number(NET_CAPACITY)
        right = stated.spp_capacity_kw * annual / capacity
        # The schedule gives no rounding, so a figure may be as round as its own requirement is.
        step = 10 ** max(int(annual.normalize().as_tuple().exponent), 0)
        off = abs(stated.revenue_requirement - right)
        if off >= 1 and (stated.revenue_requirement % step or off * 2 > step):
            yield Observation(
                "spp-requirement-off-formula",
                "violation",
                "The revenue requirement stated to SPP does not follow its formula",
                f"{dollars(stated.revenue_requirement)} was stated, and the formula gives"
                f" ({number(stated.spp_capacity_kw)} ÷ {number(capacity)} kW) × {dollars(annual)}"
                f" = {dollars(cents(right))}.",
                action="Ask Southwestern for the capacity and the study behind the figure.",
                sources=(Source(EVENTS, f"spp_transitions for {given.month}"),),
            )
