"""Long-term non-Federal service: the billing demands of firm, network and interconnection service, and their rates."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

from auditor.case.contract import Transmission
from auditor.case.model import INCREMENTS
from auditor.case.terms import CONTRACT, EVENTS
from auditor.clock import Month
from auditor.engine.declare import Stage, rule, term
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Eligible, Expected, Found, NotOwed
from auditor.measures.peaks import ratchet
from auditor.measures.places import physical_points, places
from auditor.money import cents, dollars, number
from auditor.source import Source
from auditor.unknown import Figure, Need, greatest, merged, total

from .ancillary import RATE_UNITS
from .facts import Agreement, Capacity, Service
from .pricing import on_capacity
from .ratchets import basis_of, leeway_of, ratchet_places, sources_of

FIRM_RATES = {
    increment: term(f"firm_{increment}", RATE_UNITS[increment], f"Firm transmission, {increment} rate.")
    for increment in INCREMENTS[:3]
}
NETWORK_RATE = term("network_rate", "$/kW-month", "The capacity charge for network transmission.")
INTERCONNECTION_RATE = term("interconnection_rate", "$/kW-month", "The capacity charge for an interconnection.")
LOOKBACK = {
    service: term(f"{service}_ratchet_months", "months", f"Earlier months in the {service} ratchet.", whole=range(121))
    for service in ("firm", "network", "interconnection")
}
STEP = {
    service: term(f"{service}_ratchet_step_kw", "kW", f"The {service} peak is rounded up to this step.", positive=True)
    for service in LOOKBACK
}
ANNUAL = term("network_annual_requirement", "$", "The yearly revenue requirement of network service.")
MONTHLY = term("network_monthly_requirement", "$", "The monthly revenue requirement of network service.")
NET_CAPACITY = term("network_capacity_kw", "kW", "The net capacity available for network service.", positive=True)

_OWN_CHARGES = {"network": "network_transmission", "interconnection": "interconnection"}


def transmission_terms(given: Given) -> Transmission:
    """The Service Agreement, for a rule that fires only where there is one."""
    assert given.contract.transmission
    return given.contract.transmission


@rule(Stage.AVAILABILITY, sets=["agreement"])
def service_agreement(given: Given, _: Eligible) -> Iterator[Fact]:
    """Network and interconnection service are owed only under an agreement for that service."""
    service, sources = transmission_terms(given).service, (Source(CONTRACT, "transmission.service"),)
    yield Agreement(service, sources=sources)
    for other, charge in _OWN_CHARGES.items():
        if other != service:
            yield NotOwed(charge, f"the customer's agreement is not for {other} service", sources=sources)


def monthly_capacity(given: Given, service: Service, kw: Figure, basis: str) -> Capacity:
    contract = given.contract
    return Capacity(service, kw, basis, contract.load_in_balancing_area, bool(contract.generation_in_balancing_area))


def ratcheted(given: Given, service: Service, *, net_of_federal: bool = False) -> Capacity:
    """The points' billing demands added up, each rounded up where the schedule gives a step."""
    separate = ratchet_places(given, places(physical_points(given.case, given.contract), given.contract))
    lookback = given.whole(LOOKBACK[service])
    step = given.number(STEP[service]) if given.has(STEP[service]) else None
    among = len(separate) if net_of_federal else 0
    found = [ratchet(given.hourly, place, given.month, lookback, step, among) for place in separate]
    capacity = monthly_capacity(given, service, total(r.demand for r in found), "; plus ".join(map(basis_of, found)))
    capacity.leeway = total(leeway_of(given, place, r) for place, r in zip(separate, found, strict=True))
    capacity.exhibits = tuple(found)
    capacity.sources = tuple(source for each in found for source in sources_of(each))
    return _in_part_month(given, capacity)


def _in_part_month(given: Given, capacity: Capacity) -> Capacity:
    """A monthly rate says nothing of a month in which service starts part-way."""
    start = given.contract.service_start
    if start is None or Month.of(start) != given.month or start.day == 1:
        return capacity
    option, days = given.reading("part_month"), given.month.last_day.day
    if option == "by_days":
        capacity.quantity = capacity.quantity.through(lambda kw: kw * (days - start.day + 1) / days)
        capacity.basis, capacity.leeway = f"{capacity.basis}, weighted by the days of service", None
    elif option == "open":
        missing = f"Service began on {start}, and the schedule does not say how such a month is billed."
        need = Need(missing, "The contract's rule for a part month; then set part_month under [readings].")
        bounds = capacity.leeway or capacity.quantity
        capacity.leeway = Figure.between(Decimal(0), bounds.high, merged(([need], bounds.needs)))
    return capacity


def reserved_capacity(given: Given) -> Capacity:
    """Firm service billed on its reservation alone."""
    kw = Figure.exactly(transmission_terms(given).reserved_kw or 0)
    capacity = monthly_capacity(given, "firm", kw, "the capacity reserved by contract")
    capacity.sources = (Source(CONTRACT, "transmission.reserved_kw"),)
    return _in_part_month(given, capacity)


def ratchet_or_reservation(given: Given) -> Capacity:
    """Firm service billed on the greater of its ratchet and its reservation."""
    capacity, reserved = ratcheted(given, "firm"), reserved_capacity(given)
    if (capacity.quantity.low or 0) < (reserved.quantity.low or 0):
        capacity.basis = f"{reserved.basis}, which is above the ratchet's {capacity.quantity.told('kW')}"
    capacity.leeway = greatest([capacity.leeway or capacity.quantity, reserved.leeway or reserved.quantity])
    capacity.quantity = greatest([capacity.quantity, reserved.quantity])
    capacity.sources += reserved.sources
    return capacity


@rule(Stage.DETERMINANTS, terms=[LOOKBACK["firm"]], optional=[STEP["firm"]], sets=["firm demand"])
def firm_ratchet(given: Given, _: Annotated[Agreement, "firm"]) -> Capacity:
    """Firm service is billed on the greatest of the month's peak, the earlier months' peaks and the reservation.

    A contract may set the ratchet aside, and the reservation alone is then billed.
    """
    return ratchet_or_reservation(given) if transmission_terms(given).ratchet else reserved_capacity(given)


@rule(Stage.DETERMINANTS, terms=[LOOKBACK["network"]], optional=[STEP["network"]], sets=["network demand"])
def network_ratchet_net_of_federal(given: Given, _: Annotated[Agreement, "network"]) -> Capacity:
    """Network service is billed on the highest hour of this month and those before it, less that hour's Federal energy."""
    federal = any(terms.peaking or terms.excess_energy for terms in given.case.contract.versions)
    return ratcheted(given, "network", net_of_federal=federal)


@rule(
    Stage.DETERMINANTS,
    terms=[LOOKBACK["interconnection"]],
    optional=[STEP["interconnection"]],
    sets=["interconnection demand"],
)
def interconnection_ratchet(given: Given, _: Annotated[Agreement, "interconnection"]) -> Capacity:
    """An interconnection is billed on the highest demand metered there in this month and those before it."""
    return ratcheted(given, "interconnection")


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
def spp_revenue_requirement(given: Given, _: Eligible) -> Iterator[Found]:
    """The requirement stated to SPP is SPP's share of the net network capacity, times the yearly requirement."""
    for stated in (each for each in given.events.spp_transitions if each.month == given.month):
        annual, capacity = given.number(ANNUAL), given.number(NET_CAPACITY)
        right = stated.spp_capacity_kw * annual / capacity
        # The schedule gives no rounding, and states its own requirements in whole dollars.
        if abs(stated.revenue_requirement - right) >= 1:
            yield Found(
                "spp-requirement-off-formula",
                "violation",
                "The revenue requirement stated to SPP does not follow its formula",
                f"{dollars(stated.revenue_requirement)} was stated, and the formula gives"
                f" ({number(stated.spp_capacity_kw)} ÷ {number(capacity)} kW) × {dollars(annual)}"
                f" = {dollars(cents(right))}.",
                action="Ask Southwestern for the capacity and the study behind the figure.",
                sources=(Source(EVENTS, f"spp_transitions for {given.month}"),),
            )
