"""The energy overrun penalty on peaking energy beyond a limit."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from auditor.core.clock import Hour, Month
from auditor.core.exhibits import EnergyOverrun
from auditor.core.figures import Figure
from auditor.core.money import KW_PER_MW, scaled, unscaled
from auditor.core.needs import merged
from auditor.core.source import Source
from auditor.core.text import counted
from auditor.core.workings import Expression, Quantity, added, ceiling, greater
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Expected
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.measures.records.prices import day_ahead_prices

from ..common.pricing import billed_as, owed, rounded
from ..energy.determinants import contract_demand
from ..energy.peaking import PEAKING_RATE
from .energy_limits import CHARGE, CONTRACT_YEAR, Excess, Overruns, overrun_of_year

RATE = term("energy_overrun_rate", "$/kWh", "The energy overrun penalty, or its floor where prices can raise it.")

_BORNE = "what comes off is the penalty that the year's earlier months bore"


class Highest(NamedTuple):
    """The mean of a period's highest day-ahead prices in $/MWh, and those prices with their hours."""

    mean: Quantity
    prices: list[tuple[Hour, int]]
    sources: tuple[Source, ...] = ()


class Priced(NamedTuple):
    """The overrun under one limit. The month bears its cost, less what was `borne` by earlier months."""

    excess: Excess
    kwh: Quantity
    rate: Quantity
    highest: Highest | None = None
    borne: Quantity | None = None

    @property
    def cost(self) -> Expression:
        return self.kwh * self.rate - self.borne if self.borne else self.kwh * self.rate


@rule(Stage.PENALTIES, terms=[RATE], sets=[CHARGE])
def energy_overrun_at_market(given: Given, overruns: Overruns) -> Iterator[Expected | Observation]:
    """Each kWh of overrun costs the greater of a floor and the mean of the period's N highest day-ahead prices.

    A contract year has one N and one rate, so a month bears the year's penalty to date less what earlier months bore.
    """
    floor = given.term(RATE, "floor rate")

    def priced(excess: Excess, kwh: Quantity, months: list[Month] | None) -> Priced:
        n = ceiling(kwh / contract_demand(given)).named("N")
        highest = _highest_prices(given, n, months)
        return Priced(excess, kwh, _net(given, greater(floor, highest.mean / KW_PER_MW)), highest)

    parts = []
    for excess in overruns.each:
        months = excess.limit.months
        earlier = _earlier_in_year(given, excess, overruns)
        if months is None or earlier.value == 0:
            parts.append(priced(excess, _kwh(excess, excess.kwh), months))
        else:
            borne = rounded(given, priced(excess, _kwh(excess, earlier), months[:-1]).cost.figure)
            to_date = priced(excess, _kwh(excess, earlier + excess.kwh), months)
            parts.append(to_date._replace(borne=Quantity("borne earlier", borne, "$", basis=_BORNE)))
    return _penalty(given, overruns, parts)


@rule(Stage.PENALTIES, terms=[RATE], sets=[CHARGE])
def energy_overrun_at_flat_rate(given: Given, overruns: Overruns) -> Iterator[Expected | Observation]:
    """Each kWh of overrun costs one rate."""
    rate = given.term(RATE, "penalty rate")
    return _penalty(given, overruns, [Priced(each, _kwh(each, each.kwh), _net(given, rate)) for each in overruns.each])


def _kwh(excess: Excess, kwh: Figure) -> Quantity:
    return Quantity("overrun", kwh, "kWh", basis=f"the overrun is that of the {excess.limit.period}")


def _earlier_in_year(given: Given, excess: Excess, overruns: Overruns) -> Figure:
    months = excess.limit.months if excess.limit.period == CONTRACT_YEAR else None
    return overrun_of_year(given.hourly, months[:-1] if months else [], overruns.counting)


def energy_rate_included(given: Given) -> Decimal:
    """What comes off the penalty rate, where that is taken to include the energy charge."""
    inclusive = given.interpretation("energy_overrun_charge") == "inclusive"
    return (inclusive and given.borrow("peaking", PEAKING_RATE)) or Decimal(0)


def _net(given: Given, rate: Expression) -> Quantity:
    if offset := energy_rate_included(given):
        rate -= Quantity("peaking energy rate", offset, "$/kWh")
    net = rate if isinstance(rate, Quantity) else rate.named("penalty rate", "$/kWh")
    net.term = RATE
    return net


def _highest_prices(given: Given, n: Quantity, months: list[Month] | None) -> Highest:
    """Among the period's hours with peaking energy."""
    name = "mean of the N highest day-ahead prices"
    if n.value is None or months is None:
        return Highest(Quantity(name, Figure.unknown(*n.figure.needs), "$/MWh"), [])
    contracted = [month for month in months if given.case.contract.on(month.first_day).peaking]
    scheduled = [given.schedules.energy(("peaking",), month) for month in contracted]
    hours = [hour for values in scheduled for hour, _ in values.above_zero()]
    prices = day_ahead_prices(given.case, given.contract.market, hours)
    if needs := merged([prices.needs, *(values.needs for values in scheduled)]):
        return Highest(Quantity(name, Figure.unknown(*needs), "$/MWh"), [], prices.sources)
    known = [(hour, lmp) for hour, lmp in zip(hours, prices.each, strict=True) if lmp is not None]
    highest = sorted(known, key=lambda priced: -priced[1])[: int(n.value)]
    mean = Figure.exactly(unscaled(sum(lmp for _, lmp in highest)) / (len(highest) or 1))
    presumed = merged([n.figure.widest.needs, *(values.presumption.may_rise for values in scheduled)])
    basis = f"the price is the mean of the {counted(len(highest), 'highest day-ahead price')} per MWh"
    quantity = Quantity(name, mean.presuming(Figure.unknown(*presumed)), "$/MWh", basis=basis, depends_on=(n,))
    return Highest(quantity, highest, prices.sources)


def _penalty(given: Given, overruns: Overruns, parts: list[Priced]) -> Iterator[Expected | Observation]:
    item = owed(
        given,
        CHARGE,
        added(part.cost for part in parts) if parts else Quantity("penalty", 0, "$", basis="no limit was passed"),
        exhibits=tuple(filter(None, (_exhibit(given, part) for part in parts))),
        sources=tuple(source for part in parts if part.highest for source in part.highest.sources),
    )
    if any(part.borne for part in parts) and item.amount.value is None:
        # The year's penalty to date and the earlier months' rise together, so their difference is no credit.
        item.amount = Figure.between(Decimal(0), item.amount.high, item.amount.needs)
    item.amount = item.amount.could_rise(overruns.could_rise)
    rates = {None if part.borne else part.rate.value for part in parts}
    one_rate = parts[0].rate if len(rates) == 1 and None not in rates else None
    yield billed_as(item, Quantity("overrun", overruns.kwh, "kWh"), one_rate)
    if overruns.kwh.low:
        yield Observation(
            "energy-overrun",
            "note",
            "Peaking energy passed a limit",
            overruns.describe(),
            effect=item.describe(),
            charge=CHARGE,
            hours=_last_hours(given, overruns.kwh.low),
            because=(item,),
        )


def _exhibit(given: Given, part: Priced) -> EnergyOverrun | None:
    limit = part.excess.limit
    scheduled = part.excess.scheduled.value
    borne = part.borne.value if part.borne else Decimal(0)
    if part.kwh.value is None or scheduled is None or borne is None:
        return None
    prices = part.highest.prices if part.highest else []
    floor = given.number(RATE)
    return EnergyOverrun(
        limit.period, scheduled, limit.kwh, part.kwh.value, floor, prices, energy_rate_included(given), borne
    )


def _last_hours(given: Given, kwh: Decimal) -> tuple[Hour, ...]:
    """The hours in which the month's last `kwh` were scheduled."""
    left = scaled(kwh)
    hours = []
    for hour, scheduled in reversed(given.schedules.energy(("peaking",), given.month).above_zero()):
        if left > 0:
            hours.append(hour)
            left -= scheduled
    return tuple(reversed(hours))
