"""Short-term point-to-point service: what is reserved, and what it costs."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import partial
from typing import Annotated

from auditor.case.records import INCREMENTS, Reservation
from auditor.case.terms.needs import interpretation
from auditor.core.charges import PRICED_ANCILLARY
from auditor.core.clock import hour_name
from auditor.core.money import number
from auditor.core.needs import Need, RecordKind
from auditor.core.notation import in_figures
from auditor.core.text import counted
from auditor.core.workings import Expression, Quantity
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Expected, NotOwed
from auditor.engine.given import Given
from auditor.measures.records.coverage import COMPLETE_RESERVATIONS, reservations_needed
from auditor.measures.records.values import doubts_on
from auditor.measures.reservations import increments_in

from ..ancillary.services import RATE_UNITS, RATES
from ..common.facts import UNITS, Agreement, Capacity, Provided
from ..common.pricing import owed, undetermined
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

_FIRM = "firm_transmission"
_NON_FIRM = "nonfirm_transmission"
_PERIODS = {"monthly": "month", "weekly": "week", "daily": "day", "hourly": "hour"}
_PRINTED_PLACES = {"monthly": 2, "weekly": 3, "daily": 4, "hourly": 5}

_APPROVED_TERMS = RecordKind(
    "reservation-terms",
    "The approved terms of reservation {subject}.",
    "Reservation {subject} is for firm {increment} service, which has no rate.",
    keys=("reservations",),
    holder="customer",
)
_POSTED_RATES = interpretation(
    "nonfirm_rate",
    "The non-firm rates that Southwestern posted.",
    "{schedule} does not say whether the rate of {rate:price} is rounded.",
)


@rule(Stage.DETERMINANTS, optional=[*FIRM_RATES.values(), *NONFIRM_RATES.values()], sets=["reserved capacity"])
def reserved_increments(given: Given, agreement: Agreement) -> Iterator[Capacity | Contingent | Expected | NotOwed]:
    """Each increment of a reservation is billed, used or not, in the month in which it starts.

    In a month that the record of reservations does not cover, a line that could be for another is undetermined.
    """
    billed = [(each, count) for each in given.case.reservations or () if (count := increments_in(each, given.month))]
    for reservation, count in sorted(billed, key=lambda entry: entry[0].id):
        if reservation.service == "firm" and reservation.increment not in FIRM_RATES:
            yield from _without_rate(reservation)
        else:
            yield _capacity(given, reservation, count)
    if needs := reservations_needed(given.case, given.month):
        yield from _uncovered(given, agreement, needs[0])
        return
    for service, charge in (("firm", _FIRM), ("non_firm", _NON_FIRM)):
        if service != agreement.service and all(reservation.service != service for reservation, _ in billed):
            reason = f"no {service.replace('_', '-')} reservation has an increment that starts this month"
            yield NotOwed(charge, reason, presumes=(COMPLETE_RESERVATIONS.need(given.month),))


def _without_rate(reservation: Reservation) -> Iterator[Contingent | Expected]:
    need = _APPROVED_TERMS.need(subject=reservation.id, increment=reservation.increment)
    for charge in (_FIRM, *PRICED_ANCILLARY[:2]):
        yield undetermined(charge, [need], part=f"reservation {reservation.id}", sources=(reservation.source,))
    yield from (Contingent(charge, need) for charge in PRICED_ANCILLARY[2:])


def _capacity(given: Given, reservation: Reservation, count: int) -> Capacity:
    load = reservation.load_in_balancing_area
    generation = reservation.generation_in_balancing_area
    unit = UNITS[reservation.increment]
    reserved = Quantity("reserved capacity", reservation.kw * count, unit, basis=partial(_basis, reservation, count))
    doubts = [doubt.need for doubt in doubts_on(given.case.doubts, "reservations", given.month)]
    return Capacity(
        reservation.service,
        reserved.could_rise(*doubts).could_fall(*doubts),
        given.contract.load_in_balancing_area if load is None else load,
        bool(given.contract.generation_in_balancing_area) if generation is None else generation,
        reservation.increment,
        reservation,
        sources=(reservation.source,),
        presumes=(COMPLETE_RESERVATIONS.need(given.month),),
    )


def _basis(reservation: Reservation, count: int) -> str:
    periods = counted(count, _PERIODS[reservation.increment])
    return f"{number(reservation.kw)} kW for {periods}, reserved from {hour_name(reservation.start)}"


def _rates(given: Given, names: Iterable[str], *, cite: bool = False) -> tuple[Decimal, ...]:
    return tuple(given.number(name, cite=cite) for name in names if given.has(name))


def _bills_non_firm(given: Given) -> bool:
    """Such a bill has reservations, so its other lines may include theirs without showing a rate."""
    return any(line.charge == _NON_FIRM for line in given.billed.of(given.month))


def _uncovered(given: Given, agreement: Agreement, need: Need) -> Iterator[Contingent | Expected]:
    if agreement.service == "reservations" and given.case.reservations is None:
        yield undetermined(_NON_FIRM, [need], part="reservations")
    yield Contingent(_NON_FIRM, need, lawful_rates=_rates(given, NONFIRM_RATES.values()))
    rates = _rates(given, FIRM_RATES.values())
    if agreement.service == "firm":
        # Beside a firm agreement, a further line at a firm rate could be for a reservation.
        yield Contingent(_FIRM, need, rates, only_at_rates=not _bills_non_firm(given), lawful_rates=rates)
    else:
        yield Contingent(_FIRM, need, lawful_rates=rates)


@rule(Stage.CHARGES, optional=RATES.values())
def ancillaries_without_reservations(given: Given, agreement: Agreement, provided: Provided) -> Contingent | None:
    """Where no record of reservations covers the month, an ancillary line that could be for one is undetermined."""
    if provided.charge not in PRICED_ANCILLARY or not provided.share or not provided.is_taken(*given.contract.in_area):
        return None
    if not (needs := reservations_needed(given.case, given.month)):
        return None
    names = [RATES[provided.charge, increment] for increment in INCREMENTS]
    lawful = _rates(given, names)
    if agreement.service == "reservations":
        return Contingent(provided.charge, needs[0], lawful_rates=lawful)
    # Beside an interconnection, a monthly line is taken to be for the interconnection itself.
    rates = _rates(given, names[1:] if agreement.service == "interconnection" else names, cite=True)
    if not rates:
        return None
    return Contingent(provided.charge, needs[0], rates, only_at_rates=not _bills_non_firm(given), lawful_rates=lawful)


@rule(Stage.CHARGES, terms=NONFIRM_RATES.values(), sets=[_NON_FIRM])
def nonfirm_transmission_charge(given: Given, capacity: Annotated[Capacity, "non_firm"]) -> Expected:
    """Non-firm service is billed at the rate of its increment."""
    rate = given.term(NONFIRM_RATES[capacity.increment], "non-firm rate")
    return owed(given, _NON_FIRM, capacity.quantity * rate, part=capacity.part)


@rule(Stage.CHARGES, terms=[FIRM_RATES["monthly"], NONFIRM_PERCENT, *NONFIRM_DIVISORS.values()], sets=[_NON_FIRM])
def nonfirm_share_of_firm(given: Given, capacity: Annotated[Capacity, "non_firm"]) -> Expected:
    """Non-firm service costs a share of the firm monthly rate, divided down to its increment."""
    share = given.term(NONFIRM_PERCENT, "non-firm share") * given.term(FIRM_RATES["monthly"], "firm monthly rate")
    if capacity.increment in NONFIRM_DIVISORS:
        share /= given.term(NONFIRM_DIVISORS[capacity.increment], "divisor")
    return owed(given, _NON_FIRM, capacity.quantity * _as_posted(given, share, capacity), part=capacity.part)


def _as_posted(given: Given, share: Expression, capacity: Capacity) -> Quantity:
    """The rate may never end, and the schedule does not say whether Southwestern rounds it."""
    rate = share.named("non-firm rate", RATE_UNITS[capacity.increment])
    exact = rate.value
    assert exact is not None
    places = _PRINTED_PLACES[capacity.increment]
    roundings = [exact.quantize(Decimal(1).scaleb(-each)) for each in range(places, places + 5)]
    if given.interpretation("nonfirm_rate") == "rounded":
        return Quantity(rate.name, roundings[0], rate.unit, basis=f"the rate is {in_figures(share)}, rounded")
    need = _POSTED_RATES.need(schedule=given.schedule.id, rate=exact)
    return rate.could_fall(need, to=min(exact, *roundings)).could_rise(need, to=max(exact, *roundings))
