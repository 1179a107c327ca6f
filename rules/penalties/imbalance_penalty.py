"""What is penalised or forfeited of the energy beyond the band and the balances' limit."""

from collections.abc import Iterator
from decimal import Decimal

from auditor.case.terms import CONTRACT
from auditor.core.clock import Hour, hours_in_words
from auditor.core.figures import NOTHING, Figure, total
from auditor.core.money import number, price, unscaled
from auditor.core.source import Source
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Expected, NotOwed
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from ..ancillary.imbalance import Deviated
from ..ancillary.inadvertent import Balanced
from ..common.caveats import scheduling_caveat
from ..common.pricing import equals, hourly_sum, rounded, seasonal_term
from .capacity_overrun import CHARGE, RATES, PeakingOverrun

SPARES_SHORTFALL = term(
    "overrun_spares_scheduled", "flag", "Whether a customer that Southwestern schedules is spared the penalty."
)
SPARES_SURPLUS = term(
    "forfeit_spares_scheduled", "flag", "Whether a customer that Southwestern schedules forfeits nothing."
)


def scheduled_by_southwestern(given: Given, exemption: str) -> bool:
    terms = given.contract.transmission
    return bool(terms and terms.scheduled_by_southwestern and given.flag(exemption))


@rule(Stage.PENALTIES, terms=RATES, optional=[SPARES_SHORTFALL], sets=[CHARGE])
def imbalance_penalty(
    given: Given,
    deviated: Deviated,
    all_places: list[Deviated],
    balances: list[Balanced],
    peaking: list[PeakingOverrun],
) -> Iterator[Expected | NotOwed | Observation]:
    """Energy short beyond the band, or in a month-end balance beyond its limit, is bought at the season's rate."""
    if scheduled_by_southwestern(given, SPARES_SHORTFALL):
        source = Source(CONTRACT, "transmission.scheduled_by_southwestern")
        yield NotOwed(CHARGE, "Southwestern schedules the customer's resources", sources=(source,))
        return
    place, name = deviated.place, seasonal_term(given, RATES)
    rate, short = given.number(name), not_priced_as_peaking(deviated, all_places, peaking)
    balanced = [each for each in balances if each.place is place]
    needs = (*deviated.measured.needs, *(need for overrun in peaking for need in overrun.needs))
    hourly = Figure.at_least(unscaled(sum(short.values())), needs)
    month_end = total(each.banked.penalised_kwh for each in balanced)
    cost = Figure.at_least(hourly_sum(given, (unscaled(kwh) * rate for kwh in short.values())), needs)
    amount = rounded(given, cost + month_end.times(rate))
    parts = f"{hourly.in_words('kWh')} beyond the band in {number(len(short))} h"
    if month_end != NOTHING:
        banked = f"{month_end.in_words('kWh')} of month-end balances beyond their limit"
        parts = banked if hourly == NOTHING else f"({parts} + {banked})"
    item = Expected(
        CHARGE,
        amount,
        f"{parts} × {price(rate)}{equals(amount)}",
        hourly + month_end,
        "kWh",
        rate,
        name,
        point=place.id,
        covers=place.points,
        scheduled_in=(given.month,),
        because=(*balanced, *peaking),
    )
    yield item
    if short or month_end.low:
        yield shortfall_note(given, item, list(short), balanced[0].describe() if month_end.low else "")


def shortfall_note(given: Given, item: Expected, hours: list[Hour], balance: str = "") -> Observation:
    when = f"Resources at {item.point} fell short beyond the band in {hours_in_words(hours)}." if hours else ""
    return Observation(
        "imbalance-overrun",
        "note",
        "Resources fell short of load",
        " ".join(filter(None, (when, balance, scheduling_caveat(given, [given.month])))),
        effect=item.describe(),
        charge=CHARGE,
        point=item.point,
        hours=tuple(hours),
        because=(item,),
    )


def not_priced_as_peaking(own: Deviated, all_places: list[Deviated], peaking: list[PeakingOverrun]) -> dict[Hour, int]:
    """The place's short hours, less what a peaking overrun penalty has priced and earlier places have not used up."""
    priced = {each.hour: each.kw for overrun in peaking for each in overrun.hours}
    for earlier in all_places[: all_places.index(own)] if priced else ():
        for hour, kwh in earlier.beyond(1).items():
            priced[hour] = max(priced.get(hour, 0) - kwh, 0)
    return {hour: left for hour, kwh in own.beyond(1).items() if (left := kwh - priced.get(hour, 0)) > 0}


@rule(Stage.PENALTIES, optional=[SPARES_SURPLUS])
def overscheduled_energy_forfeited(given: Given, deviated: Deviated, balances: list[Balanced]) -> Observation | None:
    """Southwestern keeps, with no payment, energy scheduled beyond the band and a surplus balance beyond its limit."""
    if scheduled_by_southwestern(given, SPARES_SURPLUS):
        return None
    over, balanced = deviated.beyond(-1), [each for each in balances if each.place is deviated.place]
    month_end = sum((balance.forfeited or 0 for each in balanced for balance in each.banked.balances), Decimal(0))
    parts = []
    if over:
        parts.append(
            f"{number(unscaled(sum(over.values())))} kWh scheduled beyond the band in {hours_in_words(list(over))}"
        )
    if month_end:
        parts.append(f"{number(month_end)} kWh of month-end balances beyond their limit")
    if not parts:
        return None
    return Observation(
        "energy-forfeited",
        "note",
        "Over-scheduled energy was forfeited",
        f"At {deviated.place.id}, Southwestern keeps {' and '.join(parts)}.",
        effect="No payment or return is owed for it.",
        point=deviated.place.id,
        hours=tuple(over),
        because=tuple(balanced),
    )
