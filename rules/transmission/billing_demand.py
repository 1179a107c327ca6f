"""The billing demands of firm, network and interconnection service."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

from auditor.case.records import FEDERAL
from auditor.case.terms.files import CONTRACT, EVENTS
from auditor.case.terms.needs import contract_term, event, interpretation
from auditor.core.clock import Month
from auditor.core.figures import Figure
from auditor.core.source import Source
from auditor.core.workings import Quantity, added, greater
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import NotOwed
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.measures.places import physical_points, places
from auditor.measures.ratchets import ratchet
from auditor.measures.records.coverage import COMPLETE_SCHEDULES

from ..common.contract import transmission_terms, unconfirmed
from ..common.facts import Agreement, Capacity, Service
from ..common.ratchets import ratchet_places, ratcheted_demand, sources_of
from ..energy.determinants import PART_MONTH, contract_demand

LOOKBACK = {
    service: term(f"{service}_ratchet_months", "months", f"Earlier months in the {service} ratchet.", whole=range(121))
    for service in ("firm", "network", "interconnection")
}
STEP = {
    service: term(f"{service}_ratchet_step_kw", "kW", f"The {service} peak is rounded up to this step.", positive=True)
    for service in LOOKBACK
}

_FIRST_MONTH = PART_MONTH.because("Service began on {start}, and the schedule does not say how such a month is billed.")
_NOTHING_RESERVED = contract_term(
    "transmission.reserved_kw",
    "The capacity billed under the firm agreement.",
    "The agreement reserves nothing, and the ratchet of {schedule} does not reach this load.",
)
_CONNECTION = contract_term(
    "transmission.directly_connected",
    "Word of how the load is connected to Southwestern's system.",
    "The contract does not say whether the load is directly connected to Southwestern's system.",
)
_FEDERAL_METHOD = interpretation(
    "network_federal_energy",
    "The agreement's method of leaving Federal deliveries out of network load.",
    "{schedule} excludes Federal deliveries from network service, and does not say how.",
)
_NETWORK_LOAD = event(
    "network_loads",
    "The network load billed for {months}, and its workings.",
    "{schedule} leaves network load to the tariff and the agreement, and none is on file.",
)


@rule(Stage.DETERMINANTS, terms=[LOOKBACK["firm"]], optional=[STEP["firm"]], sets=["firm demand"])
def firm_ratchet(given: Given, _: Annotated[Agreement, "firm"]) -> Capacity:
    """Firm service is billed on the greatest of the month's peak, the earlier months' peaks and the reservation.

    A contract may set the ratchet aside, and the reservation alone is then billed.
    """
    return _ratchet_or_reservation(given) if transmission_terms(given).ratchet else _reserved(given)


@rule(Stage.DETERMINANTS, terms=[LOOKBACK["firm"]], optional=[STEP["firm"]], sets=["firm demand"])
def firm_ratchet_without_reservation(given: Given, _: Annotated[Agreement, "firm"]) -> Capacity:
    """Firm service is billed on its reservation. Only an agreement that reserves nothing is billed on the ratchet."""
    reserved = _reserved(given)
    return _ratcheted(given, "firm") if reserved.quantity.value == 0 else reserved


@rule(Stage.DETERMINANTS, terms=[LOOKBACK["firm"]], optional=[STEP["firm"]], sets=["firm demand"])
def firm_ratchet_outside_area(given: Given, _: Annotated[Agreement, "firm"]) -> Capacity:
    """Firm service is billed on its reservation. The ratchet can raise that for directly connected outside load."""
    connected = transmission_terms(given).directly_connected
    reserved = _reserved(given)
    if given.contract.load_in_balancing_area or connected is False:
        if reserved.quantity.value == 0:
            unknown = Figure.at_least(0, [_NOTHING_RESERVED.need(schedule=given.schedule.id)])
            reserved.quantity = reserved.quantity.with_figure(unknown)
        return reserved
    capacity = _ratchet_or_reservation(given)
    if connected is None:
        capacity.quantity = capacity.quantity.could_fall(_CONNECTION.need(), to=reserved.quantity.figure.widest.low)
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
    known = _ratcheted(given, "network", net_of_federal=net)
    unknown = net and known.quantity.value is None
    presumed = _ratcheted(given, "network", net_of_federal=True, stated_as_net=True) if unknown else known
    if not unknown or presumed.quantity.value is None:
        yield known
        return
    presumed.quantity = presumed.quantity.with_figure(presumed.quantity.figure.presuming(known.quantity.figure))
    yield presumed
    yield Observation(
        "network-peak-presumed",
        "note",
        "An earlier peak is taken to be net of Federal energy",
        f"The network billing demand of {presumed.quantity.in_words()} rests on a stated earlier peak."
        " If that hour held Federal energy, network service and its ancillary services should cost less.",
        charge="network_transmission",
        needs=known.quantity.figure.needs,
        sources=presumed.sources,
    )


@rule(Stage.DETERMINANTS, terms=[LOOKBACK["network"]], optional=[STEP["network"]], sets=["network demand"])
def network_ratchet(given: Given, _: Annotated[Agreement, "network"]) -> Capacity:
    """Network service is billed on the highest peak of this month and those before it.

    Federal deliveries are excluded by no stated method, so a lower bill that they could explain is undetermined.
    """
    gross = _ratcheted(given, "network")
    if not _buys_federal(given):
        return gross
    net = _ratcheted(given, "network", net_of_federal=True)
    if given.interpretation("network_federal_energy") == "net_by_hour":
        return net
    lows = (each.figure.widest.low or Decimal(0) for each in (net.quantity, gross.quantity - contract_demand(given)))
    least = max(min(lows), Decimal(0))
    gross.quantity = gross.quantity.could_fall(_FEDERAL_METHOD.need(schedule=given.schedule.id), to=least)
    return gross


@rule(Stage.DETERMINANTS, sets=["network demand"])
def network_load_by_agreement(given: Given, _: Annotated[Agreement, "network"]) -> Capacity:
    """Network service is billed on the load that the tariff and the agreement determine, which is an input."""
    stated = next((load for load in given.events.network_loads if load.month == given.month), None)
    kw = stated.kw if stated else Figure.at_least(0, [_NETWORK_LOAD.need(given.month, schedule=given.schedule.id)])
    load = Quantity("network load", kw, "kW", basis="the load that the tariff and the agreement determine")
    sources = (Source(EVENTS, f"network_loads for {given.month}"),) if stated else ()
    return Capacity("network", load, *given.contract.in_area, sources=sources)


@rule(
    Stage.DETERMINANTS,
    terms=[LOOKBACK["interconnection"]],
    optional=[STEP["interconnection"]],
    sets=["interconnection demand"],
)
def interconnection_ratchet(given: Given, _: Annotated[Agreement, "interconnection"]) -> Iterator[Capacity | NotOwed]:
    """An interconnection is billed on the highest demand metered there in this month and those before it.

    One that the agreement gives at no charge, for its benefit to Southwestern, has no billing demand.
    """
    if not transmission_terms(given).interconnection_at_no_charge:
        yield _ratcheted(given, "interconnection")
        return
    source = Source(CONTRACT, "transmission.interconnection_at_no_charge")
    for charge in ("interconnection", "reactive"):
        yield NotOwed(charge, "the agreement gives the interconnection at no charge", sources=(source,))


def _buys_federal(given: Given) -> bool:
    return any(terms.peaking or terms.excess_energy for terms in given.case.contract.versions)


def _ratcheted(
    given: Given, service: Service, *, net_of_federal: bool = False, stated_as_net: bool = False
) -> Capacity:
    """The points' billing demands added up, each rounded up where the schedule gives a step."""
    separate = ratchet_places(given, places(physical_points(given.case, given.contract), given.contract))
    lookback = given.whole(LOOKBACK[service])
    step = given.number(STEP[service]) if given.has(STEP[service]) else None
    among = len(separate) if net_of_federal else 0
    ratchets = [
        ratchet(given.hourly, place, given.month, lookback, step, among, stated_as_net=stated_as_net)
        for place in separate
    ]
    demands = [ratcheted_demand(given, place, each) for place, each in zip(separate, ratchets, strict=True)]
    demand = added(demands).named("ratcheted demand", "kW") if demands[1:] else demands[0]
    set_in = sorted({each.set_by.month for each in ratchets if net_of_federal and each.set_by and each.set_by.hour})
    federal = [given.schedules.energy(FEDERAL, month) for month in set_in]
    sources = [*(sources_of(each) for each in ratchets), *(each.sources for each in federal)]
    return Capacity(
        service,
        _in_part_month(given, demand.could_rise(*unconfirmed(given, "points"))),
        *given.contract.in_area,
        exhibits=tuple(ratchets),
        sources=tuple(source for each in sources for source in each),
        presumes=(COMPLETE_SCHEDULES.need(*set_in),) if set_in else (),
    )


def _reserved(given: Given) -> Capacity:
    needs = unconfirmed(given, "transmission.reserved_kw")
    kw = Figure.at_least(0 if needs else transmission_terms(given).reserved_kw or 0, needs)
    reserved = Quantity("reserved capacity", kw, "kW", basis="the capacity reserved by contract")
    sources = () if needs else (Source(CONTRACT, "transmission.reserved_kw"),)
    return Capacity("firm", _in_part_month(given, reserved), *given.contract.in_area, sources=sources)


def _ratchet_or_reservation(given: Given) -> Capacity:
    capacity = _ratcheted(given, "firm")
    reserved = _reserved(given)
    capacity.quantity = greater(capacity.quantity, reserved.quantity).named("billing demand", "kW")
    capacity.sources += reserved.sources
    return capacity


def _in_part_month(given: Given, demand: Quantity) -> Quantity:
    """A monthly rate says nothing of a month in which service starts part-way."""
    start = given.contract.service_start
    if start is None or Month.of(start) != given.month or start.day == 1:
        return demand
    option = given.interpretation("part_month")
    if option == "by_days":
        days = Quantity("days in the month", given.month.last_day.day, "days")
        served = Quantity("days of service", given.month.last_day.day - start.day + 1, "days")
        return (demand * served / days).named("demand by days of service", "kW")
    return demand.could_fall(_FIRST_MONTH.need(given.month, start=start)) if option == "open" else demand
