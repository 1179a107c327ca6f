"""The purchased power adder: who owes it, its rate, and the limits on the notices that adjust it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from itertools import groupby
from typing import Annotated, NamedTuple

from auditor.case.events import AdderNotice
from auditor.case.terms import CONTRACT, EVENTS
from auditor.clock import days_of
from auditor.engine.declare import Stage, rule, term
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Eligible, Expected, Found, Leeway, NotOwed
from auditor.money import dollars, number, price, unscaled
from auditor.source import Source
from auditor.text import listed
from auditor.unknown import Figure, Need, total

from .peaking import Delivered, energy_charge, peaking_terms
from .pricing import equals, rounded

CHARGE = "purchased_power_adder"
RATE = term("adder_rate", "$/kWh", "The base purchased power adder.")
CAP = term("adder_cap", "$/kWh", "How far notices may move the adder in a year.")
CHANGES = term("adder_changes_per_year", "count", "How often a year the adder may be adjusted.", whole=range(367))
EST = term("adder_estimated_cost", "$", "EST: the yearly cost of purchases on which the base adder rests.")
SALES = term("adder_sales", "kWh", "SALES: the yearly peaking energy on which it rests.", positive=True)
STEP = term("adder_rounding", "$/kWh", "The step to which ADJ is rounded.", positive=True)
FORMULA = (EST, SALES, STEP)

_FISCAL_YEAR_STARTS = 10


class Adjustment(NamedTuple):
    """What is added to the base adder, who says so, and any doubt about it."""

    amount: Decimal
    authority: str
    notice: AdderNotice | None = None
    doubt: str = ""


@dataclass(eq=False)
class AdderOwed(Fact):
    def says(self) -> str:
        return "The customer has no Contract Support Arrangement, so its peaking energy bears the adder."


@dataclass(eq=False)
class AdderRate(Fact):
    """The base adder, and the adjustment on each day of the month; None where none is on file."""

    base: Decimal
    daily: list[Adjustment | None]

    @property
    def adjustments(self) -> list[Adjustment]:
        return list(dict.fromkeys(adjustment for adjustment in self.daily if adjustment))

    def says(self) -> str:
        moves = listed(f"{price(each.amount)} ({each.authority})" for each in self.adjustments)
        return f"The base adder is {price(self.base)} per kWh, {f'adjusted by {moves}' if moves else 'with no notice on file'}."


@dataclass(eq=False)
class GoverningNotice(Fact):
    notice: AdderNotice

    def says(self) -> str:
        return f"A notice adjusts the adder by {price(self.notice.adjustment)} per kWh from {self.notice.start}."


def notice_year(given: Given, day: date) -> int:
    fiscal = given.reading("notice_year") == "fiscal" and day.month >= _FISCAL_YEAR_STARTS
    return day.year + 1 if fiscal else day.year


def _notices(given: Given) -> list[AdderNotice]:
    """The notices issued in this schedule's time, oldest first. One lapses with the schedule that it adjusts."""
    schedule = given.schedule
    later = [s.start for s in given.book.of_family(schedule.family) if s.start > schedule.start]
    end = date.max if schedule.proposal else min(later, default=date.max)
    return sorted({n for n in given.events.adder_notices if schedule.start <= n.start < end}, key=lambda n: n.start)


def adjustment_on(given: Given, day: date) -> Adjustment | None:
    """The latest of the case's notices and the adjustments that the book knows."""
    found = [(n.start, 1, Adjustment(n.adjustment, f"notice from {n.start}", n)) for n in _notices(given)]
    found += [
        (known.start, 0, Adjustment(known.adjustment, known.source, None, known.doubt))
        for known in given.schedule.adder_adjustments
        if day <= (known.end or day)
    ]
    begun = [entry for entry in found if entry[0] <= day]
    return max(begun, key=lambda entry: entry[:2])[2] if begun else None


@rule(Stage.AVAILABILITY, sets=["adder applicability"])
def adder_applicability(given: Given, _: Eligible) -> AdderOwed | NotOwed:
    """The adder applies to peaking energy, except under a Contract Support Arrangement."""
    sources = (Source(CONTRACT, "peaking.contract_support"),)
    if peaking_terms(given).contract_support:
        return NotOwed(CHARGE, "sales under a Contract Support Arrangement are exempt", sources=sources)
    return AdderOwed(sources=sources)


@rule(Stage.DETERMINANTS, terms=[RATE], sets=["adder rate"])
def adder_rate(given: Given, _: AdderOwed) -> Iterator[Fact]:
    """The adder is its base plus the adjustment of the latest notice under the same schedule."""
    known = given.events.adder_notices or given.schedule.adder_adjustments
    daily = [adjustment_on(given, day) if known else None for day, _ in days_of(given.month)]
    rate = AdderRate(given.number(RATE), daily)
    notices = [each.notice for each in rate.adjustments if each.notice]
    rate.sources = tuple(Source(EVENTS, f"adder_notices from {notice.start}") for notice in notices)
    yield rate
    for notice, source in zip(notices, rate.sources, strict=True):
        yield GoverningNotice(notice, sources=(source,))
    action = "Obtain Southwestern's adder notices and record them in events.toml; adjustment = 0 records none."
    if None in daily:
        message = f"No adder notice is on file for {given.month}, so the base adder of {price(rate.base)} is expected."
        yield Found("no-adder-notice", "note", "No adder notice is on file", message, action=action, charge=CHARGE)
    for each in rate.adjustments:
        if each.doubt:
            message = f"The adder is adjusted by {price(each.amount)}, from {each.authority}. {each.doubt}"
            title = "The adder adjustment is inferred"
            yield Found("adder-adjustment-inferred", "note", title, message, action=action, charge=CHARGE)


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
        option = given.reading("adder_without_notice")
        if option != "base_only":
            years = notice_year(given, given.month.first_day) - notice_year(given, given.schedule.start) + 1
            reach = given.number(CAP) * (max(years, 1) if option == "every_year" else 1)
            need = Need(
                f"No notice on file fixes the adder for {given.month}, and one could move it by {price(reach)}.",
                f"Southwestern's purchased power adder notice in force in {given.month}, or word that there was none.",
            )
            bounds = min(*rates, rate.base) - reach, max(*rates, rate.base) + reach
            item.leeway = Leeway(Figure.between(*bounds, [need]), "rate")
    return item


def _split_by_day(given: Given, delivered: Delivered, rates: list[Decimal]) -> Expected:
    first, parts = given.month.hours.start, []
    for rate, run in groupby(zip(rates, days_of(given.month), strict=True), key=lambda day: day[0]):
        days = [hours for _, (_, hours) in run]
        kwh = sum(filter(None, delivered.hours.each[days[0].start - first : days[-1].stop - first]))
        parts.append((Figure.at_least(unscaled(kwh), delivered.kwh.needs), rate))
    amount = rounded(given, total(kwh.times(rate) for kwh, rate in parts))
    workings = " + ".join(f"{kwh.told('kWh')} × {price(rate)}" for kwh, rate in parts) + equals(amount)
    return Expected(CHARGE, amount, workings, delivered.kwh, "kWh", scheduled_in=(given.month,))


def _standing_before(given: Given, day: date) -> Decimal:
    earlier = adjustment_on(given, date.fromordinal(day.toordinal() - 1))
    return earlier.amount if earlier else Decimal(0)


def changes_in_year(given: Given, notice: AdderNotice) -> list[AdderNotice]:
    """The notices of the same year, up to this one, that changed the adjustment."""
    year = notice_year(given, notice.start)
    of_year = (n for n in _notices(given) if n.start <= notice.start and notice_year(given, n.start) == year)
    return [n for n in of_year if n.adjustment != _standing_before(given, n.start)]


def notice_violation(name: str, title: str, notice: AdderNotice, fault: str) -> Found:
    return Found(
        name,
        "violation",
        title,
        f"The notice from {notice.start} sets the adjustment at {price(notice.adjustment)} per kWh. {fault}",
        effect="The adder is priced as the notice states; what it would be without the notice is for the parties.",
        action="Ask Southwestern for the authority for this adjustment.",
        charge=CHARGE,
        subject=str(notice.start),
    )


@rule(Stage.PENALTIES, terms=[CAP], sets=["adder notice size"])
def adder_notice_size(given: Given, governing: GoverningNotice) -> Found | None:
    """Within a year, notices may take the adjustment no further than the cap from where it stood."""
    notice, cap = governing.notice, given.number(CAP)
    changes = changes_in_year(given, notice)
    if notice not in changes:
        return None
    standing = {_standing_before(given, changes[0].start), _standing_before(given, notice.start)}
    start = max(sorted(standing), key=lambda before: abs(notice.adjustment - before))
    if abs(notice.adjustment - start) <= cap:
        return None
    fault = f"That is {price(abs(notice.adjustment - start))} from {price(start)}, and a year's limit is {price(cap)}."
    return notice_violation("adder-notice-too-large", "An adder notice exceeds the yearly limit", notice, fault)


@rule(Stage.PENALTIES, terms=[CHANGES])
def adder_notice_frequency(given: Given, governing: GoverningNotice) -> Found | None:
    """The adder may be adjusted only so many times in a year."""
    notice, most = governing.notice, given.whole(CHANGES)
    changes = changes_in_year(given, notice)
    if notice not in changes or len(changes) <= most:
        return None
    fault = f"It is change number {len(changes)} of its year ({listed(n.start for n in changes)}); the limit is {most}."
    return notice_violation("adder-notice-too-frequent", "The adder was adjusted too often", notice, fault)


@rule(Stage.PENALTIES, terms=[*FORMULA, CAP], sets=["adder formula"])
def adder_formula(given: Given, governing: GoverningNotice) -> Found | None:
    """Where a notice gives its inputs, its adjustment must be (PURCH − EST + DIF) ÷ SALES, held to the cap."""
    return check_formula(given, governing.notice, dif_sign=1)


def check_formula(given: Given, notice: AdderNotice, dif_sign: int) -> Found | None:
    if notice.purch is None or notice.dif is None:
        return None
    est = given.number(EST) if notice.est is None else notice.est
    sales, step, cap = notice.sales or given.number(SALES), given.number(STEP), given.number(CAP)
    result = ((notice.purch - est + dif_sign * notice.dif) / sales / step).to_integral_value(ROUND_HALF_UP) * step
    changes = changes_in_year(given, notice)
    standing = _standing_before(given, (changes[0] if changes else notice).start)
    if notice.adjustment in (result, min(max(result, standing - cap), standing + cap)):
        return None
    sign = "+" if dif_sign > 0 else "−"
    fault = f"Its inputs give ({dollars(notice.purch)} − {dollars(est)} {sign} {dollars(notice.dif)}) ÷ {number(sales)}"
    title = "An adder notice does not follow its formula"
    return notice_violation("adder-notice-off-formula", title, notice, f"{fault} kWh = {price(result)}.")
