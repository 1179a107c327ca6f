"""Ancillary services: which deliveries take each one, and what it costs."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Any

from auditor.case.records import Increment
from auditor.case.terms import CONTRACT
from auditor.core.charges import charge_name
from auditor.core.figures import Figure
from auditor.core.money import scaled, unscaled
from auditor.core.needs import merged, worded
from auditor.core.source import Source
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Eligible, Expected, NotOwed
from auditor.engine.given import Given
from auditor.measures.hourly import Values
from auditor.measures.reservations import Carried, carried

from ..common.facts import Ancillary, Capacity, Follows, Provided
from ..common.pricing import priced, with_tolerance

RESERVES = ("spinning_reserve", "supplemental_reserve")
PRICED = ("scheduling", "reactive", "regulation", *RESERVES)
SERVICES = (*PRICED, "energy_imbalance")

RATE_UNITS: dict[Increment, str] = {
    "monthly": "$/kW-month",
    "weekly": "$/kW-week",
    "daily": "$/kW-day",
    "hourly": "$/kW-hour",
}
RATES = {
    (service, increment): term(f"{service}_{increment}", unit, f"{charge_name(service)}, {increment} rate.")
    for service in PRICED
    for increment, unit in RATE_UNITS.items()
}
SCOPES: dict[Follows, str] = {
    "delivery": term("ancillary_with_every_delivery", "list", "Services that go with any delivery.", choices=SERVICES),
    "load": term("ancillary_with_load", "list", "Services only for load in the area.", choices=SERVICES),
    "generation": term(
        "ancillary_with_generation", "list", "Services only for generation in the area.", choices=SERVICES
    ),
}
IMBALANCE_RATE = term("energy_imbalance_rate", "$/kW", "The capacity charge for energy imbalance service.")
INTERCONNECTION = term("interconnection_ancillaries", "list", "Services billed on an interconnection.", choices=PRICED)


@rule(Stage.AVAILABILITY, terms=SCOPES.values(), sets=["ancillary availability"])
def ancillary_availability(given: Given, _: Eligible) -> Iterator[Ancillary | NotOwed]:
    """Each service goes with every delivery, or only with load, or with generation, inside the balancing area."""
    contract = given.contract
    for scope, name in SCOPES.items():
        for service in given.words(name):
            follows = scope
            if scope == "delivery" and given.schedule.family == "peaking":
                follows = "load" if given.interpretation("peaking_ancillaries") == "load_in_area" else scope
            sources = () if follows == "delivery" else (Source(CONTRACT, f"{follows}_in_balancing_area"),)
            ancillary = Ancillary(service, follows, sources=sources)
            yield ancillary
            if not ancillary.reaches(*contract.in_area):
                reason = f"it is available only for {follows} inside Southwestern's balancing area, and this is outside"
                yield NotOwed(service, reason, "not-available", sources=sources)


def ancillary_item(
    given: Given, provided: Provided, quantity: Figure, unit: str, rate: str, tolerance: Figure | None, **details: Any
) -> Expected | None:
    """Southwestern's share of a service, priced. A share in doubt is presumed, and could be anything up to all."""
    if not provided.share and not provided.doubt:
        return None
    bounds = (tolerance or quantity).times(provided.share)
    if provided.doubt:
        needs = merged(([provided.doubt], bounds.needs))
        bounds = Figure.between(Decimal(0), (tolerance or quantity).high, needs)
    item = priced(given, provided.charge, quantity.times(provided.share), unit, rate, **details)
    return with_tolerance(given, item, bounds)


def on_service(given: Given, provided: Provided, capacity: Capacity) -> Expected | None:
    """A service's charge on a billing determinant, where the service reaches it."""
    if provided.charge not in PRICED or not provided.ancillary.reaches(
        capacity.load_in_area, capacity.generation_in_area
    ):
        return None
    rate = RATES[provided.charge, capacity.increment]
    if not given.has(rate):
        return None
    return ancillary_item(
        given, provided, capacity.quantity, capacity.unit, rate, capacity.tolerance, part=capacity.part
    )


@rule(
    Stage.CHARGES,
    terms=[RATES[service, "monthly"] for service in PRICED[2:]],
    optional=[RATES[service, "monthly"] for service in PRICED[:2]],
    sets=["ancillary charges"],
)
def peaking_ancillary_charge(
    given: Given, demand: Annotated[Capacity, "peaking"], provided: Provided
) -> Expected | None:
    """Each service that a peaking customer takes is billed monthly on peaking billing demand."""
    return on_service(given, provided, demand)


@rule(Stage.CHARGES, terms=RATES.values(), sets=["ancillary charges"])
def transmission_ancillary_charge(given: Given, capacity: Capacity, provided: Provided) -> Expected | None:
    """Each service taken is billed on the capacity reserved or the network load, at the rate of its increment."""
    return None if capacity.service == "interconnection" else on_service(given, provided, capacity)


@rule(Stage.CHARGES, terms=RATES.values(), sets=["ancillary charges"])
def ancillary_charge_hourly_on_energy(given: Given, capacity: Capacity, provided: Provided) -> Expected | None:
    """Each service is billed on the capacity reserved or the network load; an hourly one, on the kWh delivered."""
    if capacity.increment != "hourly":
        return transmission_ancillary_charge(given, capacity, provided)
    if provided.charge not in PRICED or not provided.ancillary.reaches(
        capacity.load_in_area, capacity.generation_in_area
    ):
        return None
    scheduled = given.hourly.scheduled(("non_federal",), given.month)
    kwh, tolerance = Figure.between(Decimal(0), capacity.quantity.high, scheduled.needs), None
    if not scheduled.needs:
        presumed, least, most = map(unscaled, _carried(given, capacity, scheduled))
        need = worded(
            f"Other service could have carried the energy in the hours of reservation {capacity.reservation}.",
            f"The tags of the energy delivered under reservation {capacity.reservation}.",
        )
        kwh, tolerance = Figure.exactly(presumed), Figure.between(least, most, [need])
    details = {"part": capacity.part, "sources": scheduled.sources, "scheduled_in": (given.month,)}
    return ancillary_item(given, provided, kwh, "kWh", RATES[provided.charge, "hourly"], tolerance, **details)


def _carried(given: Given, capacity: Capacity, scheduled: Values) -> Carried:
    terms, every = given.contract.transmission, given.case.reservations or ()
    assert terms
    own = next(each for each in every if each.id == capacity.reservation and each.source in capacity.sources)
    standing = {"network": None, "firm": scaled(terms.reserved_kw) if terms.reserved_kw else None}.get(terms.service, 0)
    return given.hourly.kept(
        ("carried", own, given.month), lambda: carried(own, every, scheduled.each, given.month, standing)
    )


@rule(Stage.CHARGES, terms=[INTERCONNECTION], optional=[RATES[service, "monthly"] for service in PRICED])
def interconnection_ancillary_charge(
    given: Given, capacity: Annotated[Capacity, "interconnection"], provided: Provided
) -> Expected | NotOwed | None:
    """An interconnection bears only the services that the schedule names for it, on its billing demand."""
    if provided.charge in given.words(INTERCONNECTION):
        return on_service(given, provided, capacity)
    return NotOwed(provided.charge, "it is not billed on Interconnection Facilities Service", "not-available")


@rule(Stage.CHARGES, terms=[RATES[service, "hourly"] for service in PRICED[2:]])
def secondary_ancillary_charge(given: Given, provided: Provided) -> Expected | None:
    """A service that reaches secondary energy, but not the capacity carrying it, is billed hourly on that energy."""
    contract, terms = given.contract, given.contract.transmission
    if terms is None or provided.charge not in PRICED[2:]:
        return None
    main = contract.in_area
    secondary = bool(terms.secondary_load_in_balancing_area), bool(terms.secondary_generation_in_balancing_area)
    if provided.ancillary.reaches(*main) or not provided.ancillary.reaches(*secondary):
        return None
    energy = given.hourly.scheduled(("secondary",), given.month)
    details = {"part": "secondary service", "sources": energy.sources, "scheduled_in": (given.month,)}
    return ancillary_item(given, provided, energy.total(), "kWh", RATES[provided.charge, "hourly"], None, **details)


@rule(Stage.CHARGES, optional=[RATES[service, "hourly"] for service in PRICED])
def secondary_path_unknown(given: Given, provided: Provided) -> Contingent | None:
    """Where the contract does not give the path of secondary energy, an hourly charge on it is undetermined."""
    contract, terms, follows = given.contract, given.contract.transmission, provided.ancillary.follows
    main = contract.in_area
    key = f"secondary_{follows}_in_balancing_area"
    if provided.charge not in PRICED or provided.ancillary.reaches(*main) or getattr(terms, key, False) is not None:
        return None
    rate = RATES[provided.charge, "hourly"]
    if not given.has(rate) or given.hourly.scheduled(("secondary",), given.month).total().high == 0:
        return None
    missing = f"The contract does not say whether the {follows} of its secondary service lies in the balancing area."
    need = worded(missing, f"The paths of the secondary schedules, as {key} in contract.toml.")
    return Contingent(provided.charge, need, (given.number(rate),), only_at_rates=True)


@rule(Stage.CHARGES, terms=[IMBALANCE_RATE], sets=["energy_imbalance"])
def energy_imbalance_charge(
    given: Given, capacity: Capacity, provided: Annotated[Provided, "energy_imbalance"]
) -> Expected | NotOwed | None:
    """Energy imbalance service has a capacity charge, which every schedule so far sets at nothing."""
    if not given.number(IMBALANCE_RATE):
        return NotOwed(provided.charge, "the schedule sets its charge at nothing")
    if capacity.service == "interconnection" or not capacity.load_in_area:
        return None
    details = {"part": capacity.part}
    return ancillary_item(
        given, provided, capacity.quantity, capacity.unit, IMBALANCE_RATE, capacity.tolerance, **details
    )
