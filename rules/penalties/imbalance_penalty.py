"""What is penalised or forfeited of the energy beyond the band and the balances' limit."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from auditor.case.terms.files import CONTRACT
from auditor.core.clock import Hour, hours_in_words
from auditor.core.figures import total
from auditor.core.money import number, unscaled
from auditor.core.needs import Need, merged
from auditor.core.source import Source
from auditor.core.text import counted
from auditor.core.workings import Column, Quantity
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Expected, NotOwed
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.measures.records.values import Presumption

from ..ancillary.imbalance import Deviated
from ..ancillary.inadvertent import Balanced
from ..common.pricing import added_up, billed_as, owed, rounds_each_hour, seasonal_rate, sum_over
from .capacity_overrun import CHARGE, RATES, PeakingOverrun

SPARES_SHORTFALL = term(
    "overrun_spares_scheduled", "flag", "Whether a customer that Southwestern schedules is spared the penalty."
)
SPARES_SURPLUS = term(
    "forfeit_spares_scheduled", "flag", "Whether a customer that Southwestern schedules forfeits nothing."
)

_BOTH_PARTS = "the first part is short beyond the band, and the second is of month-end balances beyond their limit"


class Shortfall(NamedTuple):
    """Millionths of a kWh in each hour that is short. With `needs`, more hours could be."""

    by_hour: dict[Hour, int]
    needs: tuple[Need, ...]
    presumption: Presumption

    @property
    def each_hour(self) -> Column:
        return Column("kWh short", self.by_hour.values(), unscaled)

    @property
    def kwh(self) -> Quantity:
        figure = added_up(self.by_hour, self.each_hour.by_hour(len(self.by_hour)), self.needs, self.presumption)
        basis = f"the band was passed in {counted(len(self.by_hour), 'hour')}" if self.by_hour else ""
        return Quantity("energy short beyond the band", figure, "kWh", basis=basis)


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
    place = deviated.place
    balanced = [each for each in balances if each.place is place]
    short = not_priced_as_peaking(deviated, all_places, peaking)
    month_end = Quantity(
        "month-end balances beyond their limit", total(b.banked.penalised_kwh for b in balanced), "kWh"
    )
    rate = seasonal_rate(given, RATES)
    kwh = short.kwh
    if month_end.figure.widest.high != 0:
        kwh = (kwh + month_end).named("energy short", "kWh", basis=_BOTH_PARTS)
    formula = kwh * rate
    if rounds_each_hour(given):
        hourly = sum_over(given, list(short.by_hour), short.each_hour * rate, short.needs, short.presumption)
        formula = hourly + month_end * rate
    item = owed(given, CHARGE, formula, point=place.id, covers=place.points, because=(*balanced, *peaking))
    yield billed_as(item, kwh, rate)
    if short.by_hour or month_end.figure.low:
        yield shortfall_note(item, list(short.by_hour), balanced[0].describe() if month_end.figure.low else "")


def shortfall_note(item: Expected, hours: list[Hour], balance: str = "") -> Observation:
    when = f"Resources at {item.point} fell short beyond the band in {hours_in_words(hours)}." if hours else ""
    return Observation(
        "imbalance-overrun",
        "note",
        "Resources fell short of load",
        f"{when} {balance}".strip(),
        effect=item.describe(),
        charge=CHARGE,
        point=item.point,
        hours=tuple(hours),
        because=(item,),
    )


def not_priced_as_peaking(own: Deviated, all_places: list[Deviated], peaking: list[PeakingOverrun]) -> Shortfall:
    """The place's short hours, less what a peaking overrun penalty has priced and earlier places have not used up."""
    priced = {each.hour: each.kw for overrun in peaking for each in overrun.hours}
    for earlier in all_places[: all_places.index(own)] if priced else ():
        for hour, kwh in earlier.beyond(1).items():
            priced[hour] = max(priced.get(hour, 0) - kwh, 0)
    by_hour = {hour: left for hour, kwh in own.beyond(1).items() if (left := kwh - priced.get(hour, 0)) > 0}
    needs = merged([own.measured.needs, *(overrun.needs for overrun in peaking)])
    return Shortfall(by_hour, needs, own.measured.presumption)


@rule(Stage.PENALTIES, optional=[SPARES_SURPLUS])
def overscheduled_energy_forfeited(given: Given, deviated: Deviated, balances: list[Balanced]) -> Observation | None:
    """Southwestern keeps, with no payment, energy scheduled beyond the band and a surplus balance beyond its limit."""
    if scheduled_by_southwestern(given, SPARES_SURPLUS):
        return None
    over = deviated.beyond(-1)
    balanced = [each for each in balances if each.place is deviated.place]
    month_end = sum((balance.forfeited or 0 for each in balanced for balance in each.banked.balances), Decimal(0))
    parts = []
    if over:
        kwh = number(unscaled(sum(over.values())))
        parts.append(f"{kwh} kWh scheduled beyond the band in {hours_in_words(list(over))}")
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
