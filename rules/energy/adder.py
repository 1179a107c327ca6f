"""The purchased power adder: who owes it, and its rate."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby
from typing import Annotated, NamedTuple

from auditor.case.events import AdderNotice
from auditor.case.terms import CONTRACT, EVENTS
from auditor.core.clock import Month, days_of
from auditor.core.figures import Figure, total
from auditor.core.money import price, unscaled
from auditor.core.needs import worded
from auditor.core.source import Source
from auditor.core.text import listed
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Eligible, Expected, NotOwed, Tolerance
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.rulebook.schedule import Schedule

from ..common.pricing import equals, rounded
from .peaking import Delivered, energy_charge, peaking_terms

CHARGE = "purchased_power_adder"
RATE = term("adder_rate", "$/kWh", "The base purchased power adder.")
CAP = term("adder_cap", "$/kWh", "How far notices may move the adder in a year.")

_FISCAL_YEAR_STARTS = 10


class Adjustment(NamedTuple):
    """What is added to the base adder, who says so, and any doubt about it."""

    amount: Decimal
    authority: str
    notice: AdderNotice | None = None
    doubt: str = ""


@dataclass(eq=False)
class AdderOwed(Fact):
    def describe(self) -> str:
        return "The customer has no Contract Support Arrangement, so its peaking energy bears the adder."


@dataclass(eq=False)
class AdderRate(Fact):
    """The base adder, and the adjustment on each day of the month; None where none is on file."""

    base: Decimal
    daily: list[Adjustment | None]

    @property
    def adjustments(self) -> list[Adjustment]:
        return list(dict.fromkeys(adjustment for adjustment in self.daily if adjustment))

    def describe(self) -> str:
        moves = listed(f"{price(each.amount)} ({each.authority})" for each in self.adjustments)
        adjusted = f"adjusted by {moves}" if moves else "with no notice on file"
        return f"The base adder is {price(self.base)} per kWh, {adjusted}."


@dataclass(eq=False)
class GoverningNotice(Fact):
    notice: AdderNotice

    def describe(self) -> str:
        return f"A notice adjusts the adder by {price(self.notice.adjustment)} per kWh from {self.notice.start}."


def notice_year(given: Given, day: date) -> int:
    fiscal = given.interpretation("notice_year") == "fiscal" and day.month >= _FISCAL_YEAR_STARTS
    return day.year + 1 if fiscal else day.year


def notices_under(given: Given, schedule: Schedule) -> list[AdderNotice]:
    """The notices issued in a schedule's time, oldest first. One lapses with the schedule that it adjusts."""
    later = [s.start for s in given.book.of_family(schedule.family) if s.start > schedule.start]
    later += [gap.start for gap in given.book.gaps if gap.family == schedule.family and gap.start > schedule.start]
    end = date.max if schedule.proposal else min(later, default=date.max)
    return sorted({n for n in given.events.adder_notices if schedule.start <= n.start < end}, key=lambda n: n.start)


def adjustment_on(given: Given, day: date, schedule: Schedule | None = None) -> Adjustment | None:
    """The latest of the case's notices and the adjustments that the book knows."""
    schedule = schedule or given.schedule
    found = [
        (n.start, 1, Adjustment(n.adjustment, f"notice from {n.start}", n)) for n in notices_under(given, schedule)
    ]
    begun = [entry for entry in found if entry[0] <= day]
    # An inference of the book's gives way to any notice on file.
    begun += [
        (known.start, 0, Adjustment(known.adjustment, known.source, None, known.doubt))
        for known in schedule.adder_adjustments
        if known.start <= day <= (known.end or day) and not (known.doubt and begun)
    ]
    return max(begun, key=lambda entry: entry[:2])[2] if begun else None


def left_by_predecessor(given: Given) -> Adjustment | None:
    """The adjustment with which the previous schedule ended, from which a notice under this one may be measured."""
    eve = given.schedule.start - timedelta(days=1)
    earlier = given.book.in_force(given.schedule.family, Month.of(eve))
    return adjustment_on(given, eve, earlier) if isinstance(earlier, Schedule) else None


@rule(Stage.AVAILABILITY, sets=["adder applicability"])
def adder_applicability(given: Given, _: Eligible) -> AdderOwed | NotOwed:
    """The adder applies to peaking energy, except under a Contract Support Arrangement."""
    sources = (Source(CONTRACT, "peaking.contract_support"),)
    if peaking_terms(given).contract_support:
        return NotOwed(CHARGE, "sales under a Contract Support Arrangement are exempt", sources=sources)
    return AdderOwed(sources=sources)


@rule(Stage.DETERMINANTS, terms=[RATE], sets=["adder rate"])
def adder_rate(given: Given, _: AdderOwed) -> Iterator[AdderRate | GoverningNotice | Observation]:
    """The adder is its base plus the adjustment of the latest notice under the same schedule."""
    known = given.events.adder_notices or given.schedule.adder_adjustments
    days = [day for day, _ in days_of(given.month)]
    steady = not given.schedule.adder_adjustments and not any(days[0] < n.start <= days[-1] for n in known)
    daily = [adjustment_on(given, days[0])] * len(days) if steady else [adjustment_on(given, day) for day in days]
    rate = AdderRate(given.number(RATE), daily)
    notices = [each.notice for each in rate.adjustments if each.notice]
    rate.sources = tuple(Source(EVENTS, f"adder_notices from {notice.start}") for notice in notices)
    yield rate
    for notice, source in zip(notices, rate.sources, strict=True):
        yield GoverningNotice(notice, sources=(source,))
    action = "Obtain Southwestern's adder notices and record them in events.toml; adjustment = 0 records none."
    if None in daily:
        message = f"No adder notice is on file for {given.month}, so the base adder of {price(rate.base)} is expected."
        yield Observation(
            "no-adder-notice", "note", "No adder notice is on file", message, action=action, charge=CHARGE
        )
    for each in rate.adjustments:
        if each.doubt:
            message = f"The adder is adjusted by {price(each.amount)}, from {each.authority}. {each.doubt}"
            title = "The adder adjustment is inferred"
            yield Observation("adder-adjustment-inferred", "note", title, message, action=action, charge=CHARGE)


@rule(Stage.CHARGES, terms=[RATE, CAP], sets=[CHARGE])
def adder_charge(given: Given, delivered: Annotated[Delivered, "peaking"], rate: AdderRate) -> Expected:
    """The adder is billed on peaking energy. With no notice on file, a rate that one could explain is undetermined."""
    given.number(RATE)
    rates = [rate.base + (each.amount if each else 0) for each in rate.daily]
    if len(set(rates)) == 1:
        item = energy_charge(given, CHARGE, delivered, rates[0])
        item.rate_term = RATE
    else:
        item = _split_by_day(given, delivered, rates)
    if any(each is None or each.doubt for each in rate.daily):
        option = given.interpretation("adder_without_notice")
        if option != "base_only":
            years = notice_year(given, given.month.first_day) - notice_year(given, given.schedule.start) + 1
            reach = given.number(CAP) * (max(years, 1) if option == "every_year" else 1)
            need = worded(
                f"No notice on file fixes the adder for {given.month}, and one could move it by {price(reach)}.",
                f"Southwestern's purchased power adder notice in force in {given.month}, or word that there was none.",
            )
            if None in rate.daily and (earlier := left_by_predecessor(given)):
                rates = [*rates, rate.base + earlier.amount]
            bounds = min(rates) - reach, max(rates) + reach
            item.tolerance = Tolerance(Figure.between(*bounds, [need]), "rate")
    return item


def _split_by_day(given: Given, delivered: Delivered, rates: list[Decimal]) -> Expected:
    first, parts = given.month.hours.start, []
    for rate, run in groupby(zip(rates, days_of(given.month), strict=True), key=lambda day: day[0]):
        days = [hours for _, (_, hours) in run]
        kwh = sum(filter(None, delivered.hours.each[days[0].start - first : days[-1].stop - first]))
        parts.append((Figure.at_least(unscaled(kwh), delivered.kwh.needs), rate))
    amount = rounded(given, total(kwh.times(rate) for kwh, rate in parts))
    workings = " + ".join(f"{kwh.in_words('kWh')} × {price(rate)}" for kwh, rate in parts) + equals(amount)
    return Expected(CHARGE, amount, workings, delivered.kwh, "kWh", scheduled_in=(given.month,))
