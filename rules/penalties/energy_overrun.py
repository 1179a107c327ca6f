"""The energy overrun penalty: peaking energy beyond the monthly, four-month and contract-year limits."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_CEILING, Decimal
from functools import partial
from typing import NamedTuple

from auditor.case.terms import CONTRACT
from auditor.core.clock import Hour, Month
from auditor.core.exhibits import EnergyOverrun
from auditor.core.figures import NOTHING, Figure, greatest, least, total
from auditor.core.money import number, price, scaled, unscaled
from auditor.core.needs import Need, merged, worded
from auditor.core.source import Source
from auditor.core.text import listed
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Eligible, Expected, Tolerance
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from ..common.caveats import to_obtain
from ..common.pricing import equals, rounded
from ..energy.peaking import contract_demand, daily_contracts, peaking_terms
from .capacity_overrun import KW_PER_MW

CHARGE = "energy_overrun"
RATE = term("energy_overrun_rate", "$/kWh", "The energy overrun penalty, or its floor where prices can raise it.")
YEAR_LIMIT = term(
    "peaking_kwh_per_kw_year", "kWh/kW", "Where stated, the yearly limit on peaking energy that the schedule sets."
)

_FOUR_MONTHS, _YEAR = 4, 12


class Limit(NamedTuple):
    """`months` is None where the contract year's start is not known. An `implied` limit is the schedule's alone."""

    period: str
    months: list[Month] | None
    kwh: Decimal
    implied: bool = False


class Excess(NamedTuple):
    """This month's kWh that are penalised under a limit, and all that was scheduled in its period."""

    limit: Limit
    scheduled: Figure
    kwh: Figure


@dataclass(eq=False)
class Overruns(Fact):
    """One entry for each limit that is, or may have been, passed."""

    each: list[Excess]
    limits: list[Limit]
    doubts: tuple[Need, ...] = ()

    @property
    def kwh(self) -> Figure:
        return total(excess.kwh for excess in self.each)

    def describe(self) -> str:
        if not self.each:
            limits = listed(f"{number(limit.kwh)} kWh for the {limit.period}" for limit in self.limits)
            return f"Peaking energy stayed within {limits}." if limits else "No record shows that a limit was passed."
        return " ".join(
            f"Peaking energy of {excess.scheduled.in_words('kWh')} in the {excess.limit.period} stands against a limit of"
            f" {number(excess.limit.kwh)} kWh; the overrun under it this month is {excess.kwh.in_words('kWh')}."
            for excess in self.each
        )


def _demand(given: Given, months: list[Month], *, lowest: bool) -> Decimal:
    def of(month: Month) -> set[Decimal]:
        return {terms.contract_demand_kw for terms in daily_contracts(given, month) if terms}

    each = (kw for month in months for kw in given.hourly.kept(("contract demands", month), partial(of, month)))
    return (min if lowest else max)(each, default=Decimal(0))


def _limits(given: Given, month: Month, *, lowest: bool = False) -> list[Limit]:
    """Shortest first. Where contract demand changed within a period, its highest sets the limit."""
    terms = given.case.contract.on(month.first_day).peaking or peaking_terms(given)
    yearly, start = terms.max_kwh_per_kw_year, terms.contract_year_start_month
    implied = yearly is None
    if given.has(YEAR_LIMIT):
        yearly = given.number(YEAR_LIMIT) if yearly is None else min(yearly, given.number(YEAR_LIMIT))
    year = month.shift(-((month.number - start) % _YEAR)).through(month) if start else None
    stated = [
        ("month", [month], terms.max_kwh_per_kw_month, False),
        ("four months", month.shift(1 - _FOUR_MONTHS).through(month), terms.max_kwh_per_kw_four_months, False),
        ("contract year", year, yearly, implied),
    ]
    return [
        Limit(period, months, per_kw * _demand(given, months or [month], lowest=lowest), by_schedule)
        for period, months, per_kw, by_schedule in stated
        if per_kw is not None
    ]


def _scheduled(given: Given, month: Month) -> Figure:
    if given.case.contract.on(month.first_day).peaking is None:
        return NOTHING
    stated = peaking_terms(given).prior_peaking_kwh.get(month)
    if stated is not None and not given.hourly.has_schedules(month):
        return Figure.exactly(stated)
    return given.hourly.kept(("peaking kWh", month), lambda: given.hourly.scheduled(("peaking",), month).total())


def _excesses(given: Given, month: Month, option: str, *, lowest: bool = False) -> list[Excess]:
    now, found, taken = _scheduled(given, month), [], NOTHING
    for limit in _limits(given, month, lowest=lowest):
        if limit.months is None:
            missing = "The contract does not say when its year begins."
            need = worded(missing, "The contract year's first month, as contract_year_start_month in contract.toml.")
            # Wherever it begins, it holds no more than the last twelve months.
            most = total(_scheduled(given, earlier) for earlier in month.shift(1 - _YEAR).through(month))
            scheduled = counted = Figure.between(now.low, most.high, [*now.needs, need])
        else:
            scheduled = counted = total(_scheduled(given, earlier) for earlier in limit.months)
            if option == "net_of_penalised":
                counted -= total(_penalised(given, earlier) for earlier in limit.months[:-1])
        passed = greatest([least([counted - Figure.exactly(limit.kwh), now]), NOTHING])
        kwh = passed if option == "each_limit" else greatest([passed - taken, NOTHING])
        found.append(Excess(limit, scheduled, kwh))
        taken = greatest([taken, passed])
    return found


def _penalised(given: Given, month: Month) -> Figure:
    """What an earlier month was penalised on, for the reading under which that no longer counts."""
    scheduled = _scheduled(given, month)
    if not scheduled.value:
        return Figure.between(Decimal(0), scheduled.high, scheduled.needs)

    def work() -> Figure:
        return total(excess.kwh for excess in _excesses(given, month, "net_of_penalised"))

    return given.hourly.kept(("penalised kWh", month), work)


@rule(Stage.DETERMINANTS, optional=[YEAR_LIMIT], sets=["energy limits"])
def energy_limits(given: Given, _: Eligible) -> Iterator[Contingent | Observation | Overruns]:
    """A kWh is overrun under the shortest limit that it passes, in the month in which it passes it.

    The limits come from the contract, and one left out is not checked. A yearly limit that only the schedule sets is
    checked as far as the records go: where they cannot show that it was passed, a penalty under it is undetermined.
    """
    limits = _limits(given, given.month)
    if all(limit.implied for limit in limits):
        missing = f"The contract gives no {'monthly ' if limits else ''}limit on peaking energy."
        yield Contingent(CHARGE, worded(missing, "The contract's energy limits, as max_kwh_per_kw_month and the like."))
    if limits:
        option = given.interpretation("energy_overrun_limits") if len(limits) > 1 else "once"
        each = [excess for excess in _excesses(given, given.month, option) if excess.kwh.high != 0]
        sources = (Source(CONTRACT, "[peaking]"), *given.hourly.scheduled(("peaking",), given.month).sources)
        doubts = tuple(filter(None, [_doubt(given, option, each)]))
        if each and (last := each[-1]).limit.implied and not last.kwh.low and _scheduled(given, given.month).value:
            each, limits, doubts = each[:-1], limits[:-1], (*doubts, *last.kwh.needs)
            message = (
                f"The records cannot show whether the {last.limit.period}'s {number(last.limit.kwh)} kWh were passed."
            )
            title, action = "The yearly energy limit was not checked", to_obtain(last.kwh.needs)
            yield Observation("yearly-limit-unchecked", "note", title, message, action=action, charge=CHARGE)
        yield Overruns(each, limits, doubts, sources=sources)


def _doubt(given: Given, option: str, found: list[Excess]) -> Need | None:
    """Whether more would be overrun if a period's lowest contract demand set its limit."""
    most = _excesses(given, given.month, option, lowest=True) if given.case.contract.amended else found
    if total(each.kwh for each in most).low == total(each.kwh for each in found).low:
        return None
    missing = "Contract demand changed within a limit's period, and the limit is taken on the highest."
    return worded(missing, "The contract's energy limit for a period in which its demand changes.")


class Prices(NamedTuple):
    highest: list[tuple[Hour, int]]
    needs: tuple[Need, ...] = ()
    sources: tuple[Source, ...] = ()


def _highest_prices(given: Given, excess: Excess) -> Prices:
    """The N highest prices of the period's hours with peaking energy; N is overrun ÷ contract demand, rounded up."""
    if excess.kwh.value is None or excess.limit.months is None:
        return Prices([])
    contracted = [m for m in excess.limit.months if given.case.contract.on(m.first_day).peaking]
    scheduled = [given.hourly.scheduled(("peaking",), month) for month in contracted]
    hours = [hour for values in scheduled for hour, _ in values.above_zero()]
    lmps, needs = given.hourly.prices(given.contract.market, hours)
    needs = merged([needs, *(values.needs for values in scheduled)])
    count = int((excess.kwh.value / contract_demand(given)).to_integral_value(ROUND_CEILING))
    known = [(hour, lmp) for hour, lmp in zip(hours, lmps, strict=True) if lmp is not None]
    highest = [] if needs else sorted(known, key=lambda priced: -priced[1])[:count]
    return Prices(highest, needs, given.hourly.price_sources(given.contract.market, hours))


@rule(Stage.PENALTIES, terms=[RATE], sets=[CHARGE])
def energy_overrun_at_market(given: Given, overruns: Overruns) -> Iterator[Expected | Observation]:
    """Each kWh of overrun costs the greater of a floor and the mean of the period's N highest day-ahead prices."""
    return _penalty(given, overruns, [_highest_prices(given, excess) for excess in overruns.each], market_linked=True)


@rule(Stage.PENALTIES, terms=[RATE], sets=[CHARGE])
def energy_overrun_at_flat_rate(given: Given, overruns: Overruns) -> Iterator[Expected | Observation]:
    """Each kWh of overrun costs one rate."""
    return _penalty(given, overruns, [Prices([])] * len(overruns.each), market_linked=False)


def _penalty(
    given: Given, overruns: Overruns, prices: list[Prices], *, market_linked: bool
) -> Iterator[Expected | Observation]:
    floor, offset = given.number(RATE), Decimal(0)
    if overruns.each and given.interpretation("energy_overrun_charge") == "inclusive":
        offset = given.borrow("peaking", "peaking_energy_rate") or offset
    cost, parts, rates, exhibits = NOTHING, [], set(), []
    for excess, (highest, needs, _) in zip(overruns.each, prices, strict=True):
        # The mean may never end, so it is divided last.
        top, count = unscaled(sum(lmp for _, lmp in highest)) / KW_PER_MW, len(highest)
        top, count = (top, count) if count and top > floor * count else (floor, 1)
        low = (excess.kwh.low or 0) * (top - offset * count) / count
        open_ended = merged((needs, excess.kwh.needs)) if market_linked else ()
        cost += Figure.at_least(low, open_ended) if market_linked else excess.kwh.times(floor - offset)
        rates.add(None if open_ended else top / count - offset)
        why = f" (the mean of the {len(highest)} highest day-ahead prices)" if top != floor or count > 1 else ""
        rate = price(top / count - offset)
        parts.append(f"{excess.kwh.in_words('kWh')} over the limit for the {excess.limit.period} × {rate}{why}")
        if excess.kwh.value is not None and excess.scheduled.value is not None:
            figures = excess.scheduled.value, excess.limit.kwh, excess.kwh.value
            exhibits.append(EnergyOverrun(excess.limit.period, *figures, floor, highest, offset))
    amount = rounded(given, cost)
    item = Expected(
        CHARGE,
        amount,
        (" + ".join(parts) or "no limit was passed") + equals(amount),
        overruns.kwh,
        "kWh",
        rates.pop() if len(rates) == 1 else None,
        RATE,
        tolerance=Tolerance(Figure.at_least(amount.low or 0, overruns.doubts)) if overruns.doubts else None,
        scheduled_in=(given.month,),
        exhibits=tuple(exhibits),
        sources=tuple(source for each in prices for source in each.sources),
    )
    yield item
    if overruns.kwh.low:
        hours = _last_hours(given, overruns.kwh.low)
        title = "Peaking energy passed a limit"
        yield Observation(
            "energy-overrun",
            "note",
            title,
            overruns.describe(),
            effect=item.describe(),
            charge=CHARGE,
            hours=hours,
            because=(item,),
        )


def _last_hours(given: Given, kwh: Decimal) -> tuple[Hour, ...]:
    """The hours in which the month's last `kwh` were scheduled."""
    left, hours = scaled(kwh), []
    for hour, scheduled in reversed(given.hourly.scheduled(("peaking",), given.month).above_zero()):
        if left > 0:
            hours.append(hour)
            left -= scheduled
    return tuple(reversed(hours))
