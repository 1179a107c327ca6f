"""Deviations of load from scheduled resources, and the inadvertent balances that they feed."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import Literal, NamedTuple

from auditor.case.records import FEDERAL, NON_FEDERAL
from auditor.core.clock import Month, day_of, local_time
from auditor.core.exhibits import Balance, Deviations
from auditor.core.figures import Figure
from auditor.core.money import scaled, unscaled
from auditor.core.needs import Need, merged, worded
from auditor.core.source import Source
from auditor.measures.holidays import is_weekend_or_holiday
from auditor.measures.hourly import Hourly, Values, summed
from auditor.measures.places import Place

_RESOURCES = (*FEDERAL, *NON_FEDERAL)
HOURS_OF_DAY = 24


class Band(NamedTuple):
    """The greater of `percent` of load and `kw`. With `whole`, a deviation that leaves it counts in full."""

    percent: Decimal
    kw: Decimal
    whole: bool = False


class Measured(NamedTuple):
    deviations: Deviations
    needs: tuple[Need, ...]
    sources: tuple[Source, ...]


def deviations(hourly: Hourly, place: Place, month: Month, band: Band, among: int) -> Measured:
    """`among` is the number of places that share the customer's schedules."""
    losses = tuple(point.transformer_loss_percent for point in place.members)
    key = ("deviations", place.id, place.points, losses, month, band, among)
    return hourly.kept(key, lambda: _deviations(hourly, place, month, band, among))


def _deviations(hourly: Hourly, place: Place, month: Month, band: Band, among: int) -> Measured:
    load, resources = _adjusted_load(hourly, place, month), _resources(hourly, place, month, among)
    top, bottom = (band.percent / 100).as_integer_ratio()
    floor, metered = scaled(band.kw), hourly.load(place.points, month)
    widths = [
        None if kwh is None else (share if (share := kwh * top // bottom) > floor else floor) for kwh in metered.each
    ]
    each = [None if a is None or b is None else a - b for a, b in zip(load.each, resources.each, strict=True)]
    beyond: list[int | None] = []
    banked: list[int | None] = []
    for deviation, width in zip(each, widths, strict=True):
        if deviation is None or width is None or -width <= deviation <= width:
            beyond.append(None if deviation is None else 0)
            banked.append(deviation)
        else:
            within = 0 if band.whole else width if deviation > 0 else -width
            beyond.append(deviation - within)
            banked.append(within)
    table = Deviations(place.id, month, band.percent, band.kw, load.each, resources.each, widths, each, beyond, banked)
    return Measured(table, merged((load.needs, resources.needs)), (*load.sources, *resources.sources))


def _adjusted_load(hourly: Hourly, place: Place, month: Month) -> Values:
    """Metered load, raised by each point's transformer losses."""
    if not any(point.transformer_loss_percent for point in place.members):
        return hourly.load(place.points, month)
    parts = []
    for point in place.members:
        metered = hourly.load((point.id,), month)
        top, bottom = (1 + point.transformer_loss_percent / 100).as_integer_ratio()
        each = [None if kwh is None else kwh * top // bottom for kwh in metered.each]
        parts.append(Values(month, each, metered.needs, metered.sources))
    return summed(month, parts)


def _resources(hourly: Hourly, place: Place, month: Month, among: int) -> Values:
    if among == 1:
        return hourly.scheduled(_RESOURCES, month)
    own, unplaced = hourly.scheduled(_RESOURCES, month, place.points), hourly.scheduled(_RESOURCES, month, (None,))
    if not unplaced.above_zero():
        return own
    need = worded(
        f"Energy in {month} is scheduled to no point, and the band applies at each point.",
        "The point of each schedule, or [[integrated_loads]] in contract.toml if the points are one load.",
    )
    each = [None if loose else kwh for kwh, loose in zip(own.each, unplaced.each, strict=True)]
    return Values(month, each, (*own.needs, need), own.sources)


@dataclass(frozen=True)
class Accounts:
    """The lowest and highest that each hour's balance can be, in millionths: 24 for weekdays, then 24 for the rest."""

    bounds: Sequence[tuple[int, int]]
    needs: tuple[Need, ...] = ()

    @classmethod
    def of(cls, kwh: Sequence[Decimal]) -> "Accounts":
        return cls([(scaled(value), scaled(value)) for value in kwh])

    @classmethod
    def unknown(cls, limit_kwh: Decimal, need: Need) -> "Accounts":
        """Even an unknown balance was cut back to the limit, and enough flow one way makes it known again."""
        return cls([(-scaled(limit_kwh), scaled(limit_kwh))] * (2 * HOURS_OF_DAY), (need,))


NO_BALANCES = Accounts([(0, 0)] * (2 * HOURS_OF_DAY))


class Banking(NamedTuple):
    """With `single`, all days share one account per hour. With `cleared`, a balance past the limit restarts at zero."""

    limit_kwh: Decimal
    single: bool = False
    cleared: bool = False
    federal_holidays: bool = False


class Banked(NamedTuple):
    balances: list[Balance]
    penalised_kwh: Figure
    closing: Accounts


@cache
def _account_of_each_hour(month: Month, single: bool, federal: bool) -> tuple[int, ...]:
    return tuple(
        local_time(hour).hour
        + (HOURS_OF_DAY if not single and is_weekend_or_holiday(day_of(hour), federal=federal) else 0)
        for hour in month.hours
    )


def bank(opening: Accounts, measured: Measured, banking: Banking) -> Banked:
    """Adds a month's inadvertent flow to the opening balances, and cuts each back to the limit."""
    flows, unknown = [0] * (2 * HOURS_OF_DAY), set()
    table = measured.deviations
    accounts = _account_of_each_hour(table.month, banking.single, banking.federal_holidays)
    for account, flow in zip(accounts, table.banked, strict=True):
        if flow is None:
            unknown.add(account)
        else:
            flows[account] += flow
    limit, needs = scaled(banking.limit_kwh), merged((opening.needs, measured.needs))
    balances, closing, least, most = [], [], 0, 0
    for account, (low, high) in enumerate(opening.bounds):
        days: Literal["weekday", "weekend", "all"] = "weekday" if account < HOURS_OF_DAY else "weekend"
        days = "all" if banking.single and days == "weekday" else days
        hour, start = account % HOURS_OF_DAY, _exact(low, high)
        if account in unknown:
            closing.append((-limit, limit))
            balances.append(Balance(days, hour, start, None, None, None, None))
            continue
        low, high = low + flows[account], high + flows[account]
        over, under = (max(low - limit, 0), max(high - limit, 0)), (max(-high - limit, 0), max(-low - limit, 0))
        least, most = least + over[0], most + over[1]
        closing.append(_carried(low, high, limit, banking.cleared))
        if not banking.single or days == "all" or high or low:
            flow_kwh = unscaled(flows[account])
            balances.append(Balance(days, hour, start, flow_kwh, _exact(*over), _exact(*under), _exact(*closing[-1])))
    penalised = Figure.between(unscaled(least), None if unknown else unscaled(most), needs)
    return Banked(balances, penalised, Accounts(closing, needs if any(low != high for low, high in closing) else ()))


def _carried(low: int, high: int, limit: int, cleared: bool) -> tuple[int, int]:
    kept = min(max(low, -limit), limit), min(max(high, -limit), limit)
    if not cleared or kept == (low, high):
        return kept
    return (0, 0) if low > limit or high < -limit else (min(kept[0], 0), max(kept[1], 0))


def _exact(low: int, high: int) -> Decimal | None:
    return unscaled(low) if low == high else None
