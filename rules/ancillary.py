"""Ancillary services: which deliveries take each one, and what it costs."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any

from auditor.case.model import Increment
from auditor.case.terms import CONTRACT, EVENTS
from auditor.charges import charge_name
from auditor.clock import days_of
from auditor.engine.declare import Stage, rule, term
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Contingent, Eligible, Expected, NotOwed
from auditor.money import cents, dollars, unscaled
from auditor.source import Source
from auditor.text import counted
from auditor.unknown import NOTHING, Figure, Need, merged

from .facts import Ancillary, Capacity, Follows, Provided
from .pricing import priced, rounding_mode, with_leeway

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
    "generation": term("ancillary_with_generation", "list", "Services only for generation in it.", choices=SERVICES),
}
IMBALANCE_RATE = term("energy_imbalance_rate", "$/kW", "The capacity charge for energy imbalance service.")
INTERCONNECTION = term("interconnection_ancillaries", "list", "Services billed on an interconnection.", choices=PRICED)


@dataclass(eq=False)
class GenerationPeaks(Fact):
    """The month's daily peaks of internal non-Federal generation, added up."""

    kw_days: Figure
    leeway: Figure

    def says(self) -> str:
        return f"The daily peaks of non-Federal generation inside the area add up to {self.kw_days.told('kW-days')}."


@rule(Stage.AVAILABILITY, terms=SCOPES.values(), sets=["ancillary availability"])
def ancillary_availability(given: Given, _: Eligible) -> Iterator[Fact]:
    """Each service goes with every delivery, or only with load, or with generation, inside the balancing area."""
    contract = given.contract
    for scope, name in SCOPES.items():
        for service in given.words(name):
            follows = scope
            if scope == "delivery" and given.schedule.family == "peaking":
                follows = "load" if given.reading("peaking_ancillaries") == "load_in_area" else scope
            sources = () if follows == "delivery" else (Source(CONTRACT, f"{follows}_in_balancing_area"),)
            ancillary = Ancillary(service, follows, sources=sources)
            yield ancillary
            if not ancillary.reaches(contract.load_in_balancing_area, bool(contract.generation_in_balancing_area)):
                reason = f"it is available only for {follows} inside Southwestern's balancing area, and this is outside"
                yield NotOwed(service, reason, "not-available", sources=sources)


def ancillary_item(
    given: Given, provided: Provided, quantity: Figure, unit: str, rate: str, leeway: Figure | None, **details: Any
) -> Expected | None:
    """Southwestern's share of a service, priced. A share in doubt is presumed, and could be anything up to all."""
    if not provided.share and not provided.doubt:
        return None
    bounds = (leeway or quantity).times(provided.share)
    if provided.doubt:
        needs = merged(([provided.doubt], bounds.needs))
        bounds = Figure.between(Decimal(0), (leeway or quantity).high, needs)
    item = priced(given, provided.charge, quantity.times(provided.share), unit, rate, **details)
    return with_leeway(given, item, bounds)


def on_service(given: Given, provided: Provided, capacity: Capacity) -> Expected | None:
    """A service's charge on a billing determinant, where the service reaches it."""
    if provided.charge not in PRICED or not provided.ancillary.reaches(
        capacity.load_in_area, capacity.generation_in_area
    ):
        return None
    rate = RATES[provided.charge, capacity.increment]
    if not given.has(rate):
        return None
    return ancillary_item(given, provided, capacity.quantity, capacity.unit, rate, capacity.leeway, part=capacity.part)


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
    """A service that reaches secondary energy, but not the capacity that carries it, is billed hourly on that energy."""
    contract, terms = given.contract, given.contract.transmission
    if terms is None or provided.charge not in PRICED[2:]:
        return None
    main = contract.load_in_balancing_area, bool(contract.generation_in_balancing_area)
    secondary = bool(terms.secondary_load_in_balancing_area), bool(terms.secondary_generation_in_balancing_area)
    if provided.ancillary.reaches(*main) or not provided.ancillary.reaches(*secondary):
        return None
    energy = given.hourly.scheduled(("secondary",), given.month)
    details = {"part": "secondary service", "sources": energy.sources, "scheduled_in": (given.month,)}
    return ancillary_item(given, provided, energy.total(), "kWh", RATES[provided.charge, "hourly"], None, **details)


@rule(Stage.CHARGES, optional=[RATES[service, "hourly"] for service in PRICED])
def secondary_path_unknown(given: Given, provided: Provided) -> Contingent | None:
    """Where the contract does not say where secondary energy came from or went, an hourly charge on it is undetermined."""
    contract, terms, follows = given.contract, given.contract.transmission, provided.ancillary.follows
    main = contract.load_in_balancing_area, bool(contract.generation_in_balancing_area)
    key = f"secondary_{follows}_in_balancing_area"
    if provided.charge not in PRICED or provided.ancillary.reaches(*main) or getattr(terms, key, False) is not None:
        return None
    rate = RATES[provided.charge, "hourly"]
    if not given.has(rate) or given.hourly.scheduled(("secondary",), given.month).total().high == 0:
        return None
    missing = f"The contract does not say whether the {follows} of its secondary service lies in the balancing area."
    need = Need(missing, f"The paths of the secondary schedules, as {key} in contract.toml.")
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
    return ancillary_item(given, provided, capacity.quantity, capacity.unit, IMBALANCE_RATE, capacity.leeway, **details)


@rule(Stage.DETERMINANTS, sets=["generation peaks"])
def internal_generation_peaks(given: Given, _: Eligible) -> GenerationPeaks | None:
    """Each day counts the greater of Southwestern's estimate and the actual peak of internal non-Federal generation."""
    inside = given.contract.generation_in_balancing_area
    estimates = {estimate.day: estimate.kw for estimate in given.events.generation_estimates}
    if inside is False or (inside is None and not estimates and not given.hourly.ever_scheduled(("generation",))):
        return None
    generation, first = given.hourly.scheduled(("generation",), given.month), given.month.hours.start
    kw_days, unestimated, sources = Decimal(0), 0, generation.sources
    for day, hours in days_of(given.month):
        actual = unscaled(max(filter(None, generation.each[hours.start - first : hours.stop - first]), default=0))
        kw_days += max(actual, estimates.get(day, actual))
        unestimated += bool(actual) and day not in estimates
    if any(day in estimates for day, _ in days_of(given.month)):
        sources = (*sources, Source(EVENTS, "generation_estimates"))
    known = Figure.at_least(kw_days, generation.needs)
    if inside is None:
        missing = "The contract does not say whether the customer's generation is inside the balancing area."
        need = Need(missing, "generation_in_balancing_area, for contract.toml.")
        known = Figure.between(Decimal(0), known.high, [*known.needs, need])
    estimate = Need(
        f"No estimate of the generation peak is on file for {counted(unestimated, 'day')} of {given.month}.",
        f"Southwestern's day-before estimates for {given.month}, as generation_estimates in events.toml.",
    )
    return GenerationPeaks(known, Figure.at_least(kw_days, [estimate]) if unestimated else known, sources=sources)


@rule(
    Stage.CHARGES,
    terms=[RATES[service, increment] for service in RESERVES for increment in ("daily", "monthly")],
    sets=["daily reserves"],
)
def daily_reserve_charge(
    given: Given, peaks: GenerationPeaks, provided: Provided, demand: Annotated[Capacity, "peaking"]
) -> Expected | None:
    """Both reserves are billed daily on non-Federal generation inside the balancing area."""
    if provided.charge not in RESERVES or peaks.kw_days == NOTHING:
        return None
    rate, details = RATES[provided.charge, "daily"], {"part": "internal generation", "scheduled_in": (given.month,)}
    item = ancillary_item(given, provided, peaks.kw_days, "kW-days", rate, peaks.leeway, **details)
    monthly = on_service(given, provided, demand)
    if item and monthly and (daily := _unrounded(item)) is not None and (rest := _unrounded(monthly)) is not None:
        # The charge is rounded once, so the daily part takes up what rounding the monthly part left over.
        mode = rounding_mode(given)
        amount = cents(daily + rest, mode) - cents(rest, mode)
        if amount != item.amount.value:
            item.amount = Figure.exactly(amount)
            item.workings += f", or {dollars(amount)} when rounded together with the monthly part"
    return item


def _unrounded(item: Expected) -> Decimal | None:
    return item.quantity.times(item.rate).value if item.quantity and item.rate is not None else None
