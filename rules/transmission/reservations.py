"""Short-term point-to-point service: what is reserved, what it costs, and energy that nothing covers."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

from auditor.case.records import INCREMENTS, Reservation
from auditor.core.clock import hour_name, hours_in_words
from auditor.core.figures import Figure
from auditor.core.money import number, price, unscaled
from auditor.core.needs import Need, worded
from auditor.core.text import counted
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Expected, NotOwed, Tolerance
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.measures.reservations import increments_in, reserved_by_hour

from ..ancillary.services import PRICED, RATE_UNITS, RATES
from ..common.caveats import scheduling_caveat
from ..common.eligibility import InForce
from ..common.facts import Agreement, Capacity, Provided
from ..common.pricing import on_capacity, rounded, undetermined
from .long_term import FIRM_RATES

NONFIRM_RATES = {
    increment: term(f"nonfirm_{increment}", unit, f"Non-firm transmission, {increment} rate.")
    for increment, unit in RATE_UNITS.items()
}

NONFIRM_PERCENT = term("nonfirm_percent", "%", "The non-firm rates, as a share of the firm monthly rate.")
NONFIRM_DIVISORS = {
    increment: term(
        f"nonfirm_{increment}_divisor",
        "count",
        f"Divides the non-firm monthly rate into the {increment} rate.",
        positive=True,
    )
    for increment in INCREMENTS[1:]
}

_CHARGES = {"firm": "firm_transmission", "non_firm": "nonfirm_transmission"}
_PERIODS = {"monthly": "month", "weekly": "week", "daily": "day", "hourly": "hour"}
_PRINTED_PLACES = {"monthly": 2, "weekly": 3, "daily": 4, "hourly": 5}


def _table_needed(given: Given) -> Need:
    obtain = f"The reservations that SPP approved for {given.month}; a table with only its header says there were none."
    return worded("The case has no reservations table.", obtain)


@rule(Stage.DETERMINANTS, optional=FIRM_RATES.values(), sets=["reserved capacity"])
def reserved_increments(given: Given, agreement: Agreement) -> Iterator[Capacity | Contingent | Expected | NotOwed]:
    """Each increment of a reservation is billed, used or not, in the month in which it starts."""
    if given.case.reservations is None:
        yield from _without_table(given, agreement)
        return
    billed = [(each, count) for each in given.case.reservations if (count := increments_in(each, given.month))]
    for reservation, count in sorted(billed, key=lambda entry: entry[0].id):
        if reservation.service == "firm" and reservation.increment not in FIRM_RATES:
            missing = f"Reservation {reservation.id} is for firm {reservation.increment} service, which has no rate."
            need = worded(missing, f"The approved terms of reservation {reservation.id}.")
            part = f"reservation {reservation.id}"
            for charge in (_CHARGES["firm"], *PRICED[:2]):
                yield undetermined(charge, [need], part=part, sources=(reservation.source,))
            yield from (Contingent(charge, need) for charge in PRICED[2:])
        else:
            yield _capacity(given, reservation, count)
    for service, charge in _CHARGES.items():
        if service != agreement.service and all(reservation.service != service for reservation, _ in billed):
            yield NotOwed(charge, f"no {service.replace('_', '-')} reservation has an increment that starts this month")


def _capacity(given: Given, reservation: Reservation, count: int) -> Capacity:
    load, generation = reservation.load_in_balancing_area, reservation.generation_in_balancing_area
    periods = counted(count, _PERIODS[reservation.increment])
    return Capacity(
        reservation.service,
        Figure.exactly(reservation.kw * count),
        f"{number(reservation.kw)} kW for {periods}, reserved from {hour_name(reservation.start)}",
        given.contract.load_in_balancing_area if load is None else load,
        bool(given.contract.generation_in_balancing_area) if generation is None else generation,
        reservation.increment,
        reservation.id,
        sources=(reservation.source,),
    )


def _bills_non_firm(given: Given) -> bool:
    """Such a bill has reservations, so its other lines may include theirs without showing a rate."""
    return any(line.month == given.month and line.charge == _CHARGES["non_firm"] for line in given.case.invoices)


def _without_table(given: Given, agreement: Agreement) -> Iterator[Contingent | Expected]:
    need = _table_needed(given)
    if agreement.service == "reservations":
        yield undetermined(_CHARGES["non_firm"], [need], part="reservations")
    else:
        yield Contingent(_CHARGES["non_firm"], need)
    # Beside a firm agreement, a further line at a firm rate could be for a reservation.
    short = [given.number(name, cite=False) for name in FIRM_RATES.values() if given.has(name)]
    firm = agreement.service == "firm"
    yield Contingent(
        _CHARGES["firm"], need, tuple(short) if firm else (), only_at_rates=firm and not _bills_non_firm(given)
    )


@rule(Stage.CHARGES, optional=RATES.values())
def ancillaries_without_reservations(given: Given, agreement: Agreement, provided: Provided) -> Contingent | None:
    """With no reservations table, an ancillary line that could be for a reservation is undetermined."""
    contract = given.contract
    reaches = provided.ancillary.reaches(*contract.in_area)
    if given.case.reservations is not None or provided.charge not in PRICED or not reaches or not provided.share:
        return None
    if agreement.service == "reservations":
        return Contingent(provided.charge, _table_needed(given))
    # Beside an interconnection, a monthly line is taken to be for the interconnection itself.
    increments = INCREMENTS[1:] if agreement.service == "interconnection" else INCREMENTS
    names = [RATES[provided.charge, increment] for increment in increments]
    rates = tuple(given.number(name) for name in names if given.has(name))
    return (
        Contingent(provided.charge, _table_needed(given), rates, only_at_rates=not _bills_non_firm(given))
        if rates
        else None
    )


@rule(Stage.CHARGES, terms=NONFIRM_RATES.values(), sets=["nonfirm_transmission"])
def nonfirm_transmission_charge(given: Given, capacity: Annotated[Capacity, "non_firm"]) -> Expected:
    """Non-firm service is billed at the rate of its increment."""
    return on_capacity(given, "nonfirm_transmission", capacity, NONFIRM_RATES[capacity.increment])


@rule(
    Stage.CHARGES,
    terms=[FIRM_RATES["monthly"], NONFIRM_PERCENT, *NONFIRM_DIVISORS.values()],
    sets=["nonfirm_transmission"],
)
def nonfirm_share_of_firm(given: Given, capacity: Annotated[Capacity, "non_firm"]) -> Expected:
    """Non-firm service costs a share of the firm monthly rate, divided down to its increment."""
    percent, name = given.number(NONFIRM_PERCENT), NONFIRM_DIVISORS.get(capacity.increment)
    firm, divisor = given.number(FIRM_RATES["monthly"]), given.number(name) if name else Decimal(1)
    share, places = firm * percent / 100, _PRINTED_PLACES[capacity.increment]
    rate = share / divisor
    roundings = [rate.quantize(Decimal(1).scaleb(-each)) for each in range(places, places + 5)]
    exact = given.interpretation("nonfirm_rate") == "exact"
    item = on_capacity(given, "nonfirm_transmission", capacity, rate if exact else roundings[0])
    item.workings += f"; the rate is {number(percent)}% of {price(firm)}{f' ÷ {number(divisor)}' if name else ''}"
    if exact:
        # The rate may never end, so the amount is divided last.
        item.amount = rounded(given, capacity.quantity.through(lambda kw: kw * share / divisor))
        need = worded(
            f"{given.schedule.id} does not say whether the rate of {price(rate)} is rounded.",
            "The non-firm rates that Southwestern posted; then set nonfirm_rate under [readings] in contract.toml.",
        )
        if len({rate, *roundings}) > 1:
            item.tolerance = Tolerance(Figure.between(min(rate, *roundings), max(rate, *roundings), [need]), "rate")
    return item


@rule(Stage.PENALTIES)
def energy_without_reservation(given: Given, _: Annotated[Agreement, "reservations"]) -> Observation | None:
    """A customer with no long-term agreement may schedule energy only within what it has reserved for the hour."""
    if given.case.reservations is None:
        return None
    scheduled, first = given.hourly.scheduled(("non_federal",), given.month), given.month.hours.start
    reserved = reserved_by_hour(given.case.reservations, given.month)
    over = {hour: kwh - reserved[hour - first] for hour, kwh in scheduled.above_zero() if kwh > reserved[hour - first]}
    if not over:
        return None
    bare = sum(not reserved[hour - first] for hour in over)
    return Observation(
        "energy-without-reservation",
        "violation",
        "Energy was scheduled that no reservation covers",
        f"{number(unscaled(sum(over.values())))} kWh of non-Federal energy was scheduled beyond any reservation in"
        f" {hours_in_words(list(over))}; in {counted(bare, 'hour')} nothing was reserved at all."
        f" {scheduling_caveat(given, [given.month])}",
        effect="The schedule sets no price for unreserved use.",
        action="Obtain any reservation that the table lacks, or ask on what terms the energy was carried.",
        hours=tuple(over),
        sources=scheduled.sources,
    )


@rule(Stage.PENALTIES)
def energy_without_agreement(given: Given, _: InForce) -> Observation | None:
    """Non-Federal energy is noted where the customer has neither an agreement to transmit it nor a reservation."""
    terms = given.contract.transmission
    if (terms and terms.service != "interconnection") or not given.hourly.ever_scheduled(("non_federal",)):
        return None
    scheduled, first = given.hourly.scheduled(("non_federal",), given.month), given.month.hours.start
    reserved = reserved_by_hour(given.case.reservations or (), given.month)
    if not (hours := [hour for hour, kwh in scheduled.above_zero() if kwh > reserved[hour - first]]):
        return None
    return Observation(
        "energy-without-agreement",
        "note",
        "Energy was scheduled that no transmission agreement covers",
        f"Non-Federal energy was scheduled in {hours_in_words(hours)}, and the case shows no agreement to transmit it.",
        action="Add the agreement to contract.toml, or name the product secondary if it used peaking capacity.",
        hours=tuple(hours),
        sources=scheduled.sources,
    )
