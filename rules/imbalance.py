"""Energy imbalance: the band, the inadvertent balances, and what is penalised or forfeited."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from auditor.case.contract import Contract, OpeningBalances
from auditor.case.terms import CONTRACT
from auditor.clock import Hour, Month
from auditor.engine.declare import Stage, rule, term
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Contingent, Expected, Found, NotOwed
from auditor.exhibits import InadvertentBalances
from auditor.measures.hourly import hours_told
from auditor.measures.imbalance import NO_BALANCES, Accounts, Band, Banked, Banking, Measured, bank, deviations
from auditor.measures.places import Place, combined, physical_points, places
from auditor.money import number, price, unscaled
from auditor.rulebook.schedule import Schedule
from auditor.source import Source
from auditor.text import counted
from auditor.unknown import NOTHING, Figure, Need, total

from .capacity_overrun import CHARGE, RATES, BandApplies, PeakingOverrun
from .caveats import scheduling_caveat
from .facts import Agreement, Provided
from .pricing import equals, hourly_sum, rounded, seasonal_term

BAND_PERCENT = term("imbalance_band_percent", "%", "The band, as a share of the hour's load.")
BAND_KW = term("imbalance_band_kw", "kW", "The least width of the band.")
LIMIT = term("inadvertent_limit_kwh", "kWh", "The most that an hour's month-end balance may hold.")
BY_CONTRACT = term("inadvertent_by_contract", "flag", "Whether a contract may set another limit or other days.")


@dataclass(eq=False)
class Deviated(Fact):
    """A month of deviations at one place, which is one of `among` that share the customer's schedules."""

    place: Place
    among: int
    measured: Measured

    def beyond(self, sign: int) -> dict[Hour, int]:
        """The hours short (+1) or over-scheduled (−1) beyond the band, with the size of each."""
        table = self.measured.deviations
        return {h: kwh * sign for h, kwh in zip(table.month.hours, table.beyond, strict=True) if kwh and kwh * sign > 0}

    def says(self) -> str:
        short, over = (counted(len(self.beyond(sign)), "hour") for sign in (1, -1))
        return f"At {self.place.id}, resources fell short beyond the band in {short}, and ran over it in {over}."


@dataclass(eq=False)
class Balanced(Fact):
    place: Place
    limit_kwh: Decimal
    banked: Banked

    def says(self) -> str:
        return (
            f"Month-end inadvertent balances at {self.place.id} are short by {self.banked.penalised_kwh.told('kWh')}"
            f" beyond their limit of {number(self.limit_kwh)} kWh each."
        )


@rule(Stage.AVAILABILITY, sets=["band applicability"])
def imbalance_band_applicability(
    given: Given, agreement: Agreement, provided: Annotated[Provided, "energy_imbalance"]
) -> BandApplies | NotOwed | Contingent:
    """The band, and its penalty, reach load in the balancing area that takes imbalance service from Southwestern."""
    if not given.contract.load_in_balancing_area:
        source = Source(CONTRACT, "load_in_balancing_area")
        return NotOwed(CHARGE, "the penalty reaches only load inside the balancing area", sources=(source,))
    if agreement.service == "interconnection":
        return NotOwed(CHARGE, "Interconnection Facilities Service carries no scheduled deliveries")
    if provided.share:
        return BandApplies()
    if provided.doubt:
        return Contingent(CHARGE, provided.doubt)
    return NotOwed(CHARGE, "others provide the customer's energy imbalance service")


@rule(Stage.DETERMINANTS, terms=[BAND_PERCENT, BAND_KW], sets=["deviations"])
def imbalance_deviations(given: Given, _: BandApplies) -> Iterator[Deviated]:
    """Each hour's load, with transformer losses, less the resources scheduled is set against the band at each point."""
    band = _band(given, given.number(BAND_PERCENT), given.number(BAND_KW))
    separate = places(physical_points(given.case, given.contract), given.contract) or [combined([])]
    for place in separate:
        measured = deviations(given.hourly, place, given.month, band, len(separate))
        yield Deviated(place, len(separate), measured, exhibits=(measured.deviations,), sources=measured.sources)


def _band(given: Given, percent: Decimal, kw: Decimal) -> Band:
    return Band(percent, kw, given.reading("imbalance_excess") == "whole_deviation")


@rule(Stage.DETERMINANTS, terms=[LIMIT], optional=[BY_CONTRACT], sets=["inadvertent balances"])
def inadvertent_balances(given: Given, deviated: Deviated) -> Balanced:
    """Flow within the band builds up by hour of day and category of day, from month to month, up to a limit."""
    banking = _banking(given, given.contract, given.number(LIMIT), by_contract=given.flag(BY_CONTRACT))
    banked = bank(_opening(given, deviated, banking.limit_kwh), deviated.measured, banking)
    given.hourly.kept(("opening", deviated.place.id, given.month.shift(1)), lambda: banked.closing)
    exhibit = InadvertentBalances(deviated.place.id, banking.limit_kwh, banked.balances)
    stated = _stated(given, deviated.place, given.month)
    sources = (Source(CONTRACT, f"opening_balances for {given.month}"),) if stated else ()
    return Balanced(deviated.place, banking.limit_kwh, banked, exhibits=(exhibit,), sources=sources)


def _banking(given: Given, contract: Contract, limit: Decimal, *, by_contract: bool) -> Banking:
    cleared, terms = given.reading("inadvertent_carry") == "cleared", contract.transmission
    if not by_contract or terms is None:
        return Banking(limit, cleared=cleared)
    own = terms.inadvertent_limit_kwh
    return Banking(limit if own is None else own, terms.inadvertent_day_categories == "single", cleared)


def _stated(given: Given, place: Place, month: Month) -> OpeningBalances | None:
    named = (place.id, None)
    return next((o for o in given.contract.opening_balances if o.month == month and o.point in named), None)


def _opening(given: Given, deviated: Deviated, limit: Decimal) -> Accounts:
    """Goes back to balances that are stated, known to be nil or past knowing, and carries them forward."""
    first = given.month
    while (accounts := _starting_point(given, deviated.place, first, limit)) is None:
        first = first.shift(-1)
    for month in first.through(given.month.shift(-1)):
        schedule = given.schedule_in(month)
        assert schedule
        percent, kw, its_limit = (_figure(schedule, name, month) for name in (BAND_PERCENT, BAND_KW, LIMIT))
        by_contract = BY_CONTRACT in schedule.terms and schedule.terms[BY_CONTRACT].on(month.first_day) is True
        banking = _banking(given, given.case.contract.on(month.first_day), its_limit, by_contract=by_contract)
        measured = deviations(given.hourly, deviated.place, month, _band(given, percent, kw), deviated.among)
        accounts = bank(accounts, measured, banking).closing
    return accounts


def _figure(schedule: Schedule, name: str, month: Month) -> Decimal:
    value = schedule.terms[name].on(month.first_day)
    assert isinstance(value, Decimal)
    return value


def _starting_point(given: Given, place: Place, month: Month, limit: Decimal) -> Accounts | None:
    """The balances at the start of a month, or None where they follow from the month before."""
    if stated := _stated(given, place, month):
        return Accounts.of([*stated.weekday_kwh, *stated.weekend_kwh])
    if carried := given.hourly.known(("opening", place.id, month)):
        assert isinstance(carried, Accounts)
        return carried
    before = month.shift(-1)
    terms, schedule = given.case.contract.on(before.first_day), given.schedule_in(before)
    idle = all(given.hourly.before_service(before, point) for point in place.points or [""])
    if idle or not terms.transmission or not terms.load_in_balancing_area:
        return NO_BALANCES
    if schedule and not {"inadvertent-balances", "imbalance-deviations"} <= set(schedule.rules):
        return NO_BALANCES
    meters = [given.case.meters.get(point) for point in place.points]
    if schedule and any(meter and meter.kwh.count(before) for meter in meters):
        return None
    need = Need(
        f"The inadvertent balances at {place.id} at the start of {month} are not known.",
        f"Southwestern's 48 balances at the start of {month}, as [[opening_balances]] in contract.toml"
        " (or service_start, if service began then).",
    )
    return Accounts.unknown(limit, need)


@rule(Stage.PENALTIES, terms=RATES, sets=[CHARGE])
def imbalance_penalty(
    given: Given,
    deviated: Deviated,
    all_places: list[Deviated],
    balances: list[Balanced],
    peaking: list[PeakingOverrun],
) -> Iterator[Fact]:
    """Energy short beyond the band, and any month-end balance short beyond its limit, is bought at the season's rate."""
    place, name = deviated.place, seasonal_term(given, RATES)
    rate, short = given.number(name), _not_priced_as_peaking(deviated, all_places, peaking)
    balanced = [each for each in balances if each.place is place]
    needs = (*deviated.measured.needs, *(need for overrun in peaking for need in overrun.needs))
    hourly = Figure.at_least(unscaled(sum(short.values())), needs)
    month_end = total(each.banked.penalised_kwh for each in balanced)
    cost = Figure.at_least(hourly_sum(given, (unscaled(kwh) * rate for kwh in short.values())), needs)
    amount = rounded(given, cost + month_end.times(rate))
    parts = f"{hourly.told('kWh')} beyond the band in {number(len(short))} h"
    if month_end != NOTHING:
        parts = f"({parts} + {month_end.told('kWh')} of month-end balances beyond their limit)"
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
        when = f"Resources at {place.id} fell short beyond the band in {hours_told(list(short))}." if short else ""
        balance = balanced[0].says() if month_end.low else ""
        message = " ".join(filter(None, (when, balance, scheduling_caveat(given, [given.month]))))
        yield Found(
            "imbalance-overrun",
            "note",
            "Resources fell short of load",
            message,
            effect=item.says(),
            charge=CHARGE,
            point=place.id,
            hours=tuple(short),
            because=(item,),
        )


def _not_priced_as_peaking(own: Deviated, all_places: list[Deviated], peaking: list[PeakingOverrun]) -> dict[Hour, int]:
    """The place's short hours, less what a peaking overrun penalty has priced and earlier places have not used up."""
    priced = {each.hour: each.kw for overrun in peaking for each in overrun.hours}
    for earlier in all_places[: all_places.index(own)] if priced else ():
        for hour, kwh in earlier.beyond(1).items():
            priced[hour] = max(priced.get(hour, 0) - kwh, 0)
    return {hour: left for hour, kwh in own.beyond(1).items() if (left := kwh - priced.get(hour, 0)) > 0}


@rule(Stage.PENALTIES)
def overscheduled_energy_forfeited(given: Given, deviated: Deviated, balances: list[Balanced]) -> Found | None:
    """Southwestern keeps, with no payment, energy scheduled beyond the band and a surplus balance beyond its limit."""
    over, balanced = deviated.beyond(-1), [each for each in balances if each.place is deviated.place]
    month_end = sum((balance.forfeited or 0 for each in balanced for balance in each.banked.balances), Decimal(0))
    parts = []
    if over:
        parts.append(
            f"{number(unscaled(sum(over.values())))} kWh scheduled beyond the band in {hours_told(list(over))}"
        )
    if month_end:
        parts.append(f"{number(month_end)} kWh of month-end balances beyond their limit")
    if not parts:
        return None
    return Found(
        "energy-forfeited",
        "note",
        "Over-scheduled energy was forfeited",
        f"At {deviated.place.id}, Southwestern keeps {' and '.join(parts)}.",
        effect="No payment or return is owed for it.",
        point=deviated.place.id,
        hours=tuple(over),
        because=tuple(balanced),
    )
