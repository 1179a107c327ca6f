"""When a reservation's increments start, and which hours it covers."""

from bisect import bisect_left
from collections.abc import Iterable
from datetime import timedelta
from typing import NamedTuple

from auditor.case.records import Reservation
from auditor.core.clock import Hour, Month, hour_of, local_time
from auditor.core.money import scaled
from auditor.measures.hourly import Hourly
from auditor.measures.memo import remembered

_DAYS = {"daily": 1, "weekly": 7}


def increment_start(reservation: Reservation, number: int) -> Hour:
    """Days, weeks and months run by the wall clock, so a day may have 23 or 25 hours."""
    if reservation.increment == "hourly" or not number:
        return reservation.start + number
    start = local_time(reservation.start)
    if reservation.increment in _DAYS:
        return hour_of(start + timedelta(days=number * _DAYS[reservation.increment]))
    month = Month.of(start).shift(number)
    return hour_of(start.replace(year=month.year, month=month.number, day=min(start.day, month.last_day.day)))


def _started_before(reservation: Reservation, hour: Hour) -> int:
    # No increment is shorter than this, which keeps a huge count from running off the calendar.
    shortest = {"hourly": 1, "daily": 23, "weekly": 167, "monthly": 671}[reservation.increment]
    possible = range(min(reservation.count, max(hour - reservation.start, 0) // shortest + 1))
    return bisect_left(possible, hour, key=lambda number: increment_start(reservation, number))


def increments_in(reservation: Reservation, month: Month) -> int:
    """How many of its increments start in the month."""
    return _started_before(reservation, month.hours.stop) - _started_before(reservation, month.hours.start)


def reserved_by_hour(reservations: Iterable[Reservation], month: Month) -> list[int]:
    """The capacity reserved in each hour of the month, in millionths of a kW."""
    each = [0] * len(month.hours)
    for reservation in reservations:
        kw = scaled(reservation.kw)
        for at in _places(reservation, month):
            each[at] += kw
    return each


def _places(reservation: Reservation, month: Month) -> range:
    """Where its hours stand among the month's."""
    hours = month.hours
    end = increment_start(reservation, _started_before(reservation, hours.stop))
    return range(max(reservation.start, hours.start) - hours.start, min(end, hours.stop) - hours.start)


class Carried(NamedTuple):
    """The kWh, in millionths, that a reservation carried in a month: as presumed, and at the least and most."""

    presumed: int
    least: int
    most: int


@remembered
def carried(hourly: Hourly, own: Reservation, month: Month, standing: int | None) -> Carried:
    """A schedule names no reservation, so where several could carry it, longer service is presumed to fill first.

    `standing` is the capacity of a long-term agreement; None where that has no limit.
    """
    scheduled = hourly.schedules.energy(("non_federal",), month).each
    reserved = _reserved_in(hourly, month)
    kw = scaled(own.kw)
    presumed = 0
    least = 0
    most = 0
    for at, first in reserved.ahead[own].items():
        if (kwh := scheduled[at]) and kwh > 0:
            most += min(kwh, kw)
            if standing is not None:
                presumed += min(max(kwh - standing - first, 0), kw)
                least += min(max(kwh - standing - (reserved.total[at] - kw), 0), kw)
    return Carried(most if standing is None else presumed, least, most)


class _Reserved(NamedTuple):
    """By the hour's place in the month: all that is reserved, and what fills before each hourly reservation."""

    total: list[int]
    ahead: dict[Reservation, dict[int, int]]


@remembered
def _reserved_in(hourly: Hourly, month: Month) -> _Reserved:
    every = hourly.case.reservations or ()
    total = reserved_by_hour((each for each in every if each.increment != "hourly"), month)
    ahead = {}
    for reservation in sorted((each for each in every if each.increment == "hourly"), key=lambda r: (r.id, r.start)):
        ahead[reservation] = {at: total[at] for at in _places(reservation, month)}
        for at in ahead[reservation]:
            total[at] += scaled(reservation.kw)
    return _Reserved(total, ahead)
