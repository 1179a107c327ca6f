"""The purchased power adder: who owes it, and its rate."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from typing import Annotated

from auditor.case.terms.events import AdderNotice
from auditor.case.terms.files import EVENTS
from auditor.case.terms.needs import event
from auditor.core.clock import days_of
from auditor.core.figures import Figure
from auditor.core.money import price, unscaled
from auditor.core.source import Source
from auditor.core.text import listed
from auditor.core.workings import Quantity, added
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Eligible, Expected, NotOwed
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.measures.records.values import Values

from ..common.contract import by_contract, peaking_terms
from ..common.pricing import billed_as, owed, rounded
from .adjustments import Adjustment, adjustment_on, last_known, notice_year, open_years
from .peaking import Delivered

CHARGE = "purchased_power_adder"
RATE = term("adder_rate", "$/kWh", "The base purchased power adder.")
CAP = term("adder_cap", "$/kWh", "How far notices may move the adder in a year.")

_NOTICES = event(
    "adder_notices",
    "Southwestern's purchased power adder notices in force in {months}, or word that there were none.",
    "No notice on file fixes the adder for {months}, and lawful ones could have moved it by {reach:price}.",
    aside="An adjustment of 0 records that there was none.",
)
_NO_NOTICE = _NOTICES.because("No notice on file fixes the adder for {months}.")
_NO_LATER_NOTICE = _NOTICES.because("This takes the adder notices on file to be complete for {months}.")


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
        return list(dict.fromkeys(adjustment for adjustment, _ in groupby(self.daily) if adjustment))

    def describe(self) -> str:
        moves = listed(f"{price(each.amount)} ({each.authority})" for each in self.adjustments)
        adjusted = f"adjusted by {moves}" if moves else "with no notice on file"
        return f"The base adder is {price(self.base)} per kWh, {adjusted}."


@dataclass(eq=False)
class GoverningNotice(Fact):
    notice: AdderNotice

    def describe(self) -> str:
        return f"A notice adjusts the adder by {price(self.notice.adjustment)} per kWh from {self.notice.start}."


@rule(Stage.AVAILABILITY, sets=["adder applicability"])
def adder_applicability(given: Given, _: Eligible) -> AdderOwed | NotOwed:
    """The adder applies to peaking energy, except under a Contract Support Arrangement."""
    provenance = by_contract(given, "peaking.contract_support")
    if peaking_terms(given).contract_support:
        return NotOwed(CHARGE, "sales under a Contract Support Arrangement are exempt", **provenance)
    return AdderOwed(**provenance)


@rule(Stage.DETERMINANTS, terms=[RATE], sets=["adder rate"])
def adder_rate(given: Given, _: AdderOwed) -> Iterator[AdderRate | GoverningNotice | Observation]:
    """The adder is its base plus the adjustment of the latest notice under the same schedule."""
    rate = AdderRate(given.number(RATE), _daily_adjustments(given))
    notices = [each.notice for each in rate.adjustments if each.notice]
    rate.sources = tuple(Source(EVENTS, f"adder_notices from {notice.start}") for notice in notices)
    rate.presumes = (_NO_LATER_NOTICE.need(given.month),) if notices else ()
    yield rate
    for notice, source in zip(notices, rate.sources, strict=True):
        yield GoverningNotice(notice, sources=(source,))
    if any(doubt.reach in ("rate", "text") for doubt in rate.doubts):
        return
    needs = (_NO_NOTICE.need(given.month),)
    if None in rate.daily:
        found = f"No adder notice is on file for {given.month}, so the base adder of {price(rate.base)} is expected."
        yield Observation("no-adder-notice", "note", "No adder notice is on file", found, charge=CHARGE, needs=needs)
    for each in rate.adjustments:
        if each.doubt:
            title = "The adder adjustment is inferred"
            found = f"The adder is adjusted by {price(each.amount)}, from {each.authority}. {each.doubt}"
            yield Observation("adder-adjustment-inferred", "note", title, found, charge=CHARGE, needs=needs)


def _daily_adjustments(given: Given) -> list[Adjustment | None]:
    days = [day for day, _ in days_of(given.month)]
    if given.schedule.adder_adjustments or any(days[0] < n.start <= days[-1] for n in given.events.adder_notices):
        return [adjustment_on(given, day) for day in days]
    return [adjustment_on(given, days[0])] * len(days)


@rule(Stage.CHARGES, terms=[RATE, CAP], sets=[CHARGE])
def adder_charge(given: Given, delivered: Annotated[Delivered, "peaking"], rate: AdderRate) -> Expected:
    """The adder is billed on peaking energy, at the net rate of each day.

    With no notice on file, a billed rate that lawful notices could have reached is undetermined.
    """
    base = given.term(RATE, "base adder")
    runs = [(each, len(list(days))) for each, days in groupby(rate.daily)]
    adders = [_net_adder(given, base, adjustment) for adjustment, _ in runs]
    if len({adder.value for adder in adders}) == 1:
        widest = max(adders, key=lambda adder: adder.figure.tolerance is not None)
        return owed(given, CHARGE, delivered.kwh * widest, plain_quantity=True)
    energies = _energy_by_run(delivered.hours, [days for _, days in runs])
    item = owed(given, CHARGE, added(kwh * adder for kwh, adder in zip(energies, adders, strict=True)))
    if delivered.hours.monthly and delivered.hours.needs:
        item.amount = _at_either_rate(given, delivered, adders)
    return billed_as(item, delivered.kwh)


def _net_adder(given: Given, base: Quantity, adjustment: Adjustment | None) -> Quantity:
    adder = base
    if adjustment and adjustment.amount:
        size = Quantity("adjustment", abs(adjustment.amount), base.unit)
        adder = (base + size if adjustment.amount > 0 else base - size).named("net adder", base.unit)
        adder.term = RATE
    if adjustment and not adjustment.doubt:
        return adder
    option = given.interpretation("adder_without_notice")
    if option == "base_only":
        return adder
    known = last_known(given, given.month.first_day)
    years = open_years(given, known, notice_year(given, given.month.first_day)) if option == "every_year" else 1
    # The cap only sets how far a doubt reaches, so an unconfirmed one leaves the rate open either way.
    if given.schedule.terms[CAP].unconfirmed:
        return adder.with_figure(adder.figure.presuming(Figure.unknown(_NO_NOTICE.need(given.month))))
    reach = given.number(CAP) * max(years, 1)
    low, high = known.stood.widened(reach)
    lawful = base.figure + Figure.between(low, high, [_NOTICES.need(given.month, reach=reach)])
    return adder.with_figure(adder.figure.presuming(lawful))


def _energy_by_run(energy: Values, lengths: list[int]) -> Iterator[Quantity]:
    """The energy of each run of days that has one adder."""
    days = list(days_of(energy.month))
    first = energy.month.hours.start
    for length in lengths:
        run = days[:length]
        del days[:length]
        kwh = unscaled(sum(filter(None, energy.each[run[0][1].start - first : run[-1][1].stop - first])))
        yield Quantity("peaking energy", energy.presumption.on(Figure.at_least(kwh, energy.needs)), "kWh")


def _at_either_rate(given: Given, delivered: Delivered, adders: list[Quantity]) -> Figure:
    """A monthly total does not say how much energy came before the change."""
    rates = [adder.value or Decimal(0) for adder in adders]
    either = Figure.between(min(rates), max(rates), delivered.hours.needs)
    for adder in adders:
        either = either.presuming(adder.figure.widest)
    return rounded(given, delivered.kwh.figure * either)
