"""When a reservation's increments start, and which hours it covers."""

from bisect import bisect_left
from collections.abc import Iterable
from datetime import timedelta

from auditor.case.model import Reservation
from auditor.clock import Hour, Month, hour_of, local_time
from auditor.money import scaled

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
    hours = month.hours
    each = [0] * len(hours)
    for reservation in reservations:
        end = increment_start(reservation, _started_before(reservation, hours.stop))
        for hour in range(max(reservation.start, hours.start), min(end, hours.stop)):
            each[hour - hours.start] += scaled(reservation.kw)
    return each
