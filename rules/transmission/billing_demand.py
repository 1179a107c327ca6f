"""The billing demands of firm, network and interconnection service."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

from auditor.case.terms import CONTRACT, EVENTS
from auditor.core.clock import Month
from auditor.core.figures import Figure, greatest, total
from auditor.core.needs import worded
from auditor.core.source import Source
from auditor.engine.declare import Stage, rule, term
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.measures.peaks import ratchet
from auditor.measures.places import physical_points, places

from ..common.caveats import to_obtain
from ..common.facts import Agreement, Capacity, Service
from ..common.ratchets import basis_of, ratchet_places, sources_of, tolerance_of
from ..energy.peaking import contract_demand
from .long_term import transmission_terms

LOOKBACK = {
    service: term(f"{service}_ratchet_months", "months", f"Earlier months in the {service} ratchet.", whole=range(121))
    for service in ("firm", "network", "interconnection")
}
STEP = {
    service: term(f"{service}_ratchet_step_kw", "kW", f"The {service} peak is rounded up to this step.", positive=True)
    for service in LOOKBACK
}


def monthly_capacity(given: Given, service: Service, kw: Figure, basis: str) -> Capacity:
    contract = given.contract
    return Capacity(service, kw, basis, *contract.in_area)


def ratcheted(given: Given, service: Service, *, net_of_federal: bool = False, stated_as_net: bool = False) -> Capacity:
    """The points' billing demands added up, each rounded up where the schedule gives a step."""
    separate = ratchet_places(given, places(physical_points(given.case, given.contract), given.contract))
    lookback = given.whole(LOOKBACK[service])
    step = given.number(STEP[service]) if given.has(STEP[service]) else None
    among = len(separate) if net_of_federal else 0
    found = [
        ratchet(given.hourly, place, given.month, lookback, step, among, stated_as_net=stated_as_net)
        for place in separate
    ]
    capacity = monthly_capacity(given, service, total(r.demand for r in found), "; plus ".join(map(basis_of, found)))
    capacity.tolerance = total(tolerance_of(given, place, r) for place, r in zip(separate, found, strict=True))
    capacity.exhibits = tuple(found)
    capacity.sources = tuple(source for each in found for source in sources_of(each))
    return _in_part_month(given, capacity)


def _in_part_month(given: Given, capacity: Capacity) -> Capacity:
    """A monthly rate says nothing of a month in which service starts part-way."""
    start = given.contract.service_start
    if start is None or Month.of(start) != given.month or start.day == 1:
        return capacity
    option, days = given.interpretation("part_month"), given.month.last_day.day
    if option == "by_days":
        capacity.quantity = capacity.quantity.through(lambda kw: kw * (days - start.day + 1) / days)
        capacity.basis, capacity.tolerance = f"{capacity.basis}, weighted by the days of service", None
    elif option == "open":
        missing = f"Service began on {start}, and the schedule does not say how such a month is billed."
        need = worded(missing, "The contract's rule for a part month; then set part_month under [readings].")
        bounds = capacity.tolerance or capacity.quantity
        capacity.tolerance = bounds.down_to(Decimal(0), need)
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
        capacity.basis = f"{reserved.basis}, which is above every peak that is known"
    capacity.tolerance = greatest([capacity.tolerance or capacity.quantity, reserved.tolerance or reserved.quantity])
    capacity.quantity = greatest([capacity.quantity, reserved.quantity])
    capacity.sources += reserved.sources
    return capacity


@rule(Stage.DETERMINANTS, terms=[LOOKBACK["firm"]], optional=[STEP["firm"]], sets=["firm demand"])
def firm_ratchet(given: Given, _: Annotated[Agreement, "firm"]) -> Capacity:
    """Firm service is billed on the greatest of the month's peak, the earlier months' peaks and the reservation.

    A contract may set the ratchet aside, and the reservation alone is then billed.
    """
    return ratchet_or_reservation(given) if transmission_terms(given).ratchet else reserved_capacity(given)


@rule(Stage.DETERMINANTS, terms=[LOOKBACK["firm"]], optional=[STEP["firm"]], sets=["firm demand"])
def firm_ratchet_without_reservation(given: Given, _: Annotated[Agreement, "firm"]) -> Capacity:
    """Firm service is billed on its reservation. Only an agreement that reserves nothing is billed on the ratchet."""
    return reserved_capacity(given) if transmission_terms(given).reserved_kw else ratcheted(given, "firm")


@rule(Stage.DETERMINANTS, terms=[LOOKBACK["firm"]], optional=[STEP["firm"]], sets=["firm demand"])
def firm_ratchet_outside_area(given: Given, _: Annotated[Agreement, "firm"]) -> Capacity:
    """Firm service is billed on its reservation. The ratchet can raise that for directly connected outside load."""
    terms, reserved = transmission_terms(given), reserved_capacity(given)
    if given.contract.load_in_balancing_area or terms.directly_connected is False:
        if not terms.reserved_kw:
            missing = (
                f"The agreement reserves nothing, and the ratchet of {given.schedule.id} does not reach this load."
            )
            reserved.quantity = Figure.at_least(0, [worded(missing, "The capacity billed under it, as reserved_kw.")])
        return reserved
    capacity = ratchet_or_reservation(given)
    if terms.directly_connected is None:
        missing = "The contract does not say whether the load is directly connected to Southwestern's system."
        need = worded(missing, "How the load is connected, as directly_connected in contract.toml.")
        bounds = capacity.tolerance or capacity.quantity
        low = (reserved.tolerance or reserved.quantity).low
        capacity.tolerance = bounds.down_to(low, need)
    return capacity


@rule(Stage.DETERMINANTS, terms=[LOOKBACK["network"]], optional=[STEP["network"]], sets=["network demand"])
def network_ratchet_net_of_federal(
    given: Given, _: Annotated[Agreement, "network"]
) -> Iterator[Capacity | Observation]:
    """Network service is billed on the highest hour of this month or those before, less that hour's Federal energy.

    An earlier month known only by its stated peak is taken at that peak, and a lower bill is then undetermined.
    """
    stated = any(load.prior_network_peaks_kw for load in (*given.contract.points, *given.contract.integrated_loads))
    net = stated or _buys_federal(given)
    known = ratcheted(given, "network", net_of_federal=net)
    unknown = net and known.quantity.value is None
    presumed = ratcheted(given, "network", net_of_federal=True, stated_as_net=True) if unknown else known
    if not unknown or presumed.quantity.value is None:
        yield known
        return
    presumed.tolerance = known.tolerance or known.quantity
    presumed.basis += ", taking prior_peaks_kw to hold no Federal energy"
    yield presumed
    yield Observation(
        "network-peak-presumed",
        "note",
        "An earlier peak is taken to be net of Federal energy",
        f"The network billing demand of {presumed.quantity.in_words('kW')} rests on a peak stated as prior_peaks_kw."
        " If that hour held Federal energy, network service and its ancillary services should cost less.",
        action=to_obtain(known.quantity.needs),
        charge="network_transmission",
        sources=presumed.sources,
    )


def _buys_federal(given: Given) -> bool:
    return any(terms.peaking or terms.excess_energy for terms in given.case.contract.versions)


@rule(Stage.DETERMINANTS, terms=[LOOKBACK["network"]], optional=[STEP["network"]], sets=["network demand"])
def network_ratchet(given: Given, _: Annotated[Agreement, "network"]) -> Capacity:
    """Network service is billed on the highest peak of this month and those before it.

    Federal deliveries are excluded by no stated method, so a lower bill that they could explain is undetermined.
    """
    gross = ratcheted(given, "network")
    if not _buys_federal(given):
        return gross
    net = ratcheted(given, "network", net_of_federal=True)
    if given.interpretation("network_federal_energy") == "net_by_hour":
        return net
    missing = f"{given.schedule.id} excludes Federal deliveries from network service, and does not say how."
    need = worded(missing, "The agreement's method; then set network_federal_energy under [readings] in contract.toml.")
    bounds = gross.tolerance or gross.quantity
    low = max(min(net.quantity.low or Decimal(0), (bounds.low or 0) - contract_demand(given)), Decimal(0))
    gross.tolerance = bounds.down_to(low, need)
    return gross


@rule(Stage.DETERMINANTS, sets=["network demand"])
def network_load_by_agreement(given: Given, _: Annotated[Agreement, "network"]) -> Capacity:
    """Network service is billed on the load that the tariff and the agreement determine, which is an input."""
    stated = next((load for load in given.events.network_loads if load.month == given.month), None)
    need = worded(
        f"{given.schedule.id} leaves network load to the tariff and the agreement, and none is on file.",
        f"The network load billed for {given.month} and its workings, as [[network_loads]] in events.toml.",
    )
    kw = Figure.exactly(stated.kw) if stated else Figure.at_least(0, [need])
    capacity = monthly_capacity(given, "network", kw, "the load that the tariff and the agreement determine")
    capacity.sources = (Source(EVENTS, f"network_loads for {given.month}"),) if stated else ()
    return capacity


@rule(
    Stage.DETERMINANTS,
    terms=[LOOKBACK["interconnection"]],
    optional=[STEP["interconnection"]],
    sets=["interconnection demand"],
)
def interconnection_ratchet(given: Given, _: Annotated[Agreement, "interconnection"]) -> Capacity:
    """An interconnection is billed on the highest demand metered there in this month and those before it."""
    return ratcheted(given, "interconnection")
