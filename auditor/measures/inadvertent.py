"""The inadvertent balances that flow within the band builds up, by hour of the day and category of day."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import Literal, NamedTuple

from auditor.core.clock import Month, days_of, local_time
from auditor.core.exhibits import Balance
from auditor.core.figures import Figure
from auditor.core.money import scaled, unscaled
from auditor.core.needs import Need, merged
from auditor.measures.holidays import is_weekend_or_holiday
from auditor.measures.imbalance import Measured
from auditor.measures.records.values import CERTAIN, Presumption

HOURS_OF_DAY = 24
_ACCOUNTS = 2 * HOURS_OF_DAY
_NIL = Decimal(0)


@dataclass(frozen=True)
class Accounts:
    """The lowest and highest that each hour's balance can be, in millionths: 24 for weekdays, then 24 for the rest.

    `presumption` is that of the latest month whose flows were only presumed, since they stay in the balances.
    """

    bounds: Sequence[tuple[int, int]]
    needs: tuple[Need, ...] = ()
    presumption: Presumption = CERTAIN

    @classmethod
    def of(cls, kwh: Sequence[Decimal]) -> "Accounts":
        return cls([(scaled(value), scaled(value)) for value in kwh])

    @classmethod
    def unknown(cls, limit_kwh: Decimal, need: Need) -> "Accounts":
        """Even an unknown balance was cut back to the limit, and enough flow one way makes it known again."""
        return cls([(-scaled(limit_kwh), scaled(limit_kwh))] * _ACCOUNTS, (need,))


NO_BALANCES = Accounts([(0, 0)] * _ACCOUNTS)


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


def bank(opening: Accounts, measured: Measured, banking: Banking) -> Banked:
    """Adds a month's inadvertent flow to the opening balances, and cuts each back to the limit."""
    limit = scaled(banking.limit_kwh)
    flows = _flows(measured, banking)
    balances = []
    closing = []
    least = 0
    most = 0
    for account, ((low, high), flow) in enumerate(zip(opening.bounds, flows, strict=True)):
        days = _days(account, banking)
        hour = account % HOURS_OF_DAY
        start = _exact(low, high)
        if flow is None:
            closing.append((-limit, limit))
            balances.append(Balance(days, hour, start, None, None, None, None))
            continue
        low += flow
        high += flow
        if low == high and -limit <= low <= limit:
            closing.append((low, high))
            if not banking.single or days == "all" or low:
                balances.append(Balance(days, hour, start, unscaled(flow), _NIL, _NIL, unscaled(low)))
            continue
        over = max(low - limit, 0), max(high - limit, 0)
        under = max(-high - limit, 0), max(-low - limit, 0)
        least += over[0]
        most += over[1]
        closing.append(_carried(low, high, limit, banking.cleared))
        if not banking.single or days == "all" or high or low:
            ends = _exact(*over), _exact(*under), _exact(*closing[-1])
            balances.append(Balance(days, hour, start, unscaled(flow), *ends))
    needs = merged((opening.needs, measured.needs))
    penalised = Figure.between(unscaled(least), None if None in flows else unscaled(most), needs)
    presumption = measured.presumption if measured.presumption.hours else opening.presumption
    still_open = any(low != high for low, high in closing)
    return Banked(balances, presumption.on(penalised), Accounts(closing, needs if still_open else (), presumption))


def _days(account: int, banking: Banking) -> Literal["weekday", "weekend", "all"]:
    if account >= HOURS_OF_DAY:
        return "weekend"
    return "all" if banking.single else "weekday"


def _flows(measured: Measured, banking: Banking) -> list[int | None]:
    """The month's flow into each account; None where one of its hours is unknown."""
    table = measured.deviations
    flows = [0] * _ACCOUNTS
    unknown = set()
    accounts = _accounts(table.month, banking.single, banking.federal_holidays)
    for account, flow in zip(accounts, table.banked, strict=True):
        if flow is None:
            unknown.add(account)
        else:
            flows[account] += flow
    return [None if account in unknown else flow for account, flow in enumerate(flows)]


@cache
def _accounts(month: Month, single: bool, federal: bool) -> tuple[int, ...]:
    """The account of each hour of a month."""
    accounts: list[int] = []
    for day, hours in days_of(month):
        first = HOURS_OF_DAY if not single and is_weekend_or_holiday(day, federal=federal) else 0
        by_the_clock = range(HOURS_OF_DAY) if len(hours) == HOURS_OF_DAY else [local_time(hour).hour for hour in hours]
        accounts += [first + hour for hour in by_the_clock]
    return tuple(accounts)


def _carried(low: int, high: int, limit: int, cleared: bool) -> tuple[int, int]:
    cut_back = min(max(low, -limit), limit), min(max(high, -limit), limit)
    if not cleared or cut_back == (low, high):
        return cut_back
    return (0, 0) if low > limit or high < -limit else (min(cut_back[0], 0), max(cut_back[1], 0))


def _exact(low: int, high: int) -> Decimal | None:
    return unscaled(low) if low == high else None
