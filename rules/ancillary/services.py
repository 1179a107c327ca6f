"""Ancillary services: which deliveries take each one, and what it costs."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

from auditor.case.records import Increment, Reservation
from auditor.case.terms.needs import contract_term
from auditor.core.charges import ANCILLARY_SERVICES, PRICED_ANCILLARY, charge_name
from auditor.core.figures import Figure
from auditor.core.money import scaled, unscaled
from auditor.core.needs import RecordKind
from auditor.core.workings import Quantity
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Eligible, Expected, NotOwed
from auditor.engine.given import Given
from auditor.measures.records.values import Values
from auditor.measures.reservations import carried

from ..common.contract import Provenance, by_contract, transmission_terms
from ..common.facts import Ancillary, Capacity, Follows, Provided
from ..common.pricing import owed

RATE_UNITS: dict[Increment, str] = {
    "monthly": "$/kW-month",
    "weekly": "$/kW-week",
    "daily": "$/kW-day",
    "hourly": "$/kW-hour",
}
RATES = {
    (service, increment): term(f"{service}_{increment}", unit, f"{charge_name(service)}, {increment} rate.")
    for service in PRICED_ANCILLARY
    for increment, unit in RATE_UNITS.items()
}
SCOPES: dict[Follows, str] = {
    "delivery": term(
        "ancillary_with_every_delivery", "list", "Services that go with any delivery.", choices=ANCILLARY_SERVICES
    ),
    "load": term("ancillary_with_load", "list", "Services only for load in the area.", choices=ANCILLARY_SERVICES),
    "generation": term(
        "ancillary_with_generation", "list", "Services only for generation in the area.", choices=ANCILLARY_SERVICES
    ),
}
IMBALANCE_RATE = term("energy_imbalance_rate", "$/kW", "The capacity charge for energy imbalance service.")
INTERCONNECTION = term(
    "interconnection_ancillaries", "list", "Services billed on an interconnection.", choices=PRICED_ANCILLARY
)

_TAGS = RecordKind(
    "reservation-tags",
    "The tags of the energy delivered under reservation {subject}.",
    "Other service could have carried the energy in the hours of reservation {subject}.",
    holder="customer",
)
_SECONDARY_PATHS = {
    end: contract_term(
        f"transmission.secondary_{end}_in_balancing_area",
        "The paths of the secondary schedules.",
        f"The contract does not say whether the {end} of its secondary service lies in the balancing area.",
    )
    for end in ("load", "generation")
}


@rule(Stage.AVAILABILITY, terms=SCOPES.values(), sets=["ancillary availability"])
def ancillary_availability(given: Given, _: Eligible) -> Iterator[Ancillary | NotOwed]:
    """Each service goes with every delivery, or only with load, or with generation, inside the balancing area."""
    for scope, name in SCOPES.items():
        for service in given.words(name):
            follows = scope
            if scope == "delivery" and given.schedule.family == "peaking":
                follows = "load" if given.interpretation("peaking_ancillaries") == "load_in_area" else scope
            provenance = Provenance(sources=(), doubts=())
            if follows != "delivery":
                provenance = by_contract(given, f"{follows}_in_balancing_area")
            ancillary = Ancillary(service, follows, **provenance)
            yield ancillary
            if not ancillary.reaches(*given.contract.in_area):
                reason = f"it is available only for {follows} inside Southwestern's balancing area, and this is outside"
                yield NotOwed(service, reason, "not-available", **provenance)


def southwesterns_share(provided: Provided, quantity: Quantity) -> Quantity:
    """A share in doubt is presumed, and could be anything up to all."""
    if provided.share == 1 and not provided.doubt:
        return quantity
    share = Quantity("Southwestern's share", provided.share, "%")
    if provided.doubt:
        share = share.could_fall(provided.doubt).could_rise(provided.doubt, to=Decimal(1))
    return (quantity * share).named("quantity from Southwestern", quantity.unit)


def on_capacity(given: Given, provided: Provided, capacity: Capacity) -> Expected | None:
    """A service's charge on a billing determinant, where the service reaches it."""
    name = RATES.get((provided.charge, capacity.increment))
    if name is None or not given.has(name) or not provided.is_taken(*capacity.in_area):
        return None
    formula = southwesterns_share(provided, capacity.quantity) * given.term(name, "service's rate")
    return owed(given, provided.charge, formula, part=capacity.part)


def _on_energy(given: Given, provided: Provided, kwh: Figure, scheduled: Values, part: str) -> Expected:
    energy = southwesterns_share(provided, Quantity("energy delivered", kwh, "kWh"))
    formula = energy * given.term(RATES[provided.charge, "hourly"], "service's hourly rate")
    return owed(given, provided.charge, formula, part=part, sources=scheduled.sources, presumes=scheduled.presumes)


@rule(
    Stage.CHARGES,
    terms=[RATES[service, "monthly"] for service in PRICED_ANCILLARY[2:]],
    optional=[RATES[service, "monthly"] for service in PRICED_ANCILLARY[:2]],
    sets=["ancillary charges"],
)
def peaking_ancillary_charge(
    given: Given, demand: Annotated[Capacity, "peaking"], provided: Provided
) -> Expected | None:
    """Each service that a peaking customer takes is billed monthly on peaking billing demand."""
    return on_capacity(given, provided, demand)


@rule(Stage.CHARGES, terms=RATES.values(), sets=["ancillary charges"])
def transmission_ancillary_charge(given: Given, capacity: Capacity, provided: Provided) -> Expected | None:
    """Each service taken is billed on the capacity reserved or the network load, at the rate of its increment."""
    return None if capacity.service == "interconnection" else on_capacity(given, provided, capacity)


@rule(Stage.CHARGES, terms=RATES.values(), sets=["ancillary charges"])
def ancillary_charge_hourly_on_energy(given: Given, capacity: Capacity, provided: Provided) -> Expected | None:
    """Each service is billed on the capacity reserved or the network load; an hourly one, on the kWh delivered."""
    if capacity.reservation is None or capacity.increment != "hourly":
        return transmission_ancillary_charge(given, capacity, provided)
    if provided.charge not in PRICED_ANCILLARY or not provided.is_taken(*capacity.in_area):
        return None
    scheduled = given.schedules.energy(("non_federal",), given.month)
    most = capacity.quantity.figure.widest.high
    if scheduled.needs:
        kwh = Figure.between(Decimal(0), most, scheduled.needs)
    else:
        kwh = _carried(given, capacity.reservation).could_rise(scheduled.presumption.may_rise, most)
    return _on_energy(given, provided, kwh.could_fall(scheduled.presumption.may_fall), scheduled, capacity.part)


def _carried(given: Given, reservation: Reservation) -> Figure:
    terms = transmission_terms(given)
    standing = {"network": None, "firm": scaled(terms.reserved_kw) if terms.reserved_kw else None}.get(terms.service, 0)
    presumed, least, most = map(unscaled, carried(given.hourly, reservation, given.month, standing))
    return Figure.exactly(presumed).presuming(Figure.between(least, most, [_TAGS.need(subject=reservation.id)]))


@rule(Stage.CHARGES, terms=[INTERCONNECTION], optional=[RATES[service, "monthly"] for service in PRICED_ANCILLARY])
def interconnection_ancillary_charge(
    given: Given, capacity: Annotated[Capacity, "interconnection"], provided: Provided
) -> Expected | NotOwed | None:
    """An interconnection bears only the services that the schedule names for it, on its billing demand."""
    if provided.charge in given.words(INTERCONNECTION):
        return on_capacity(given, provided, capacity)
    return NotOwed(provided.charge, "it is not billed on Interconnection Facilities Service", "not-available")


@rule(Stage.CHARGES, terms=[RATES[service, "hourly"] for service in PRICED_ANCILLARY[2:]])
def secondary_ancillary_charge(given: Given, provided: Provided) -> Expected | None:
    """A service that reaches secondary energy, but not the capacity carrying it, is billed hourly on that energy."""
    terms = given.contract.transmission
    if (
        terms is None
        or provided.charge not in PRICED_ANCILLARY[2:]
        or provided.ancillary.reaches(*given.contract.in_area)
    ):
        return None
    path = bool(terms.secondary_load_in_balancing_area), bool(terms.secondary_generation_in_balancing_area)
    if not provided.is_taken(*path):
        return None
    scheduled = given.schedules.energy(("secondary",), given.month)
    return _on_energy(given, provided, scheduled.total(), scheduled, "secondary service")


@rule(Stage.CHARGES, optional=[RATES[service, "hourly"] for service in PRICED_ANCILLARY])
def secondary_path_unknown(given: Given, provided: Provided) -> Contingent | None:
    """Where the contract does not give the path of secondary energy, an hourly charge on it is undetermined."""
    follows = provided.ancillary.follows
    if provided.charge not in PRICED_ANCILLARY or provided.ancillary.reaches(*given.contract.in_area):
        return None
    if getattr(given.contract.transmission, f"secondary_{follows}_in_balancing_area", False) is not None:
        return None
    rate = RATES[provided.charge, "hourly"]
    if not given.has(rate) or given.schedules.energy(("secondary",), given.month).total().widest.high == 0:
        return None
    return Contingent(provided.charge, _SECONDARY_PATHS[follows].need(), (given.number(rate),), only_at_rates=True)


@rule(Stage.CHARGES, terms=[IMBALANCE_RATE], sets=["energy_imbalance"])
def energy_imbalance_charge(
    given: Given, capacity: Capacity, provided: Annotated[Provided, "energy_imbalance"]
) -> Expected | NotOwed | None:
    """Energy imbalance service has a capacity charge, which every schedule so far sets at nothing."""
    rate = given.term(IMBALANCE_RATE)
    if not rate.value:
        return NotOwed(provided.charge, "the schedule sets its charge at nothing")
    if capacity.service == "interconnection" or not capacity.load_in_area or not provided.is_taken(*capacity.in_area):
        return None
    return owed(given, provided.charge, southwesterns_share(provided, capacity.quantity) * rate, part=capacity.part)
