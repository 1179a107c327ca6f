"""Spreads a schedule's block, or a tag's profile, over the clock hours that it touches."""

from collections.abc import Sequence

from auditor.case import limits
from auditor.case.readers import asking
from auditor.case.readers.hourly.runs import divided
from auditor.case.readers.spellings.units import Unit
from auditor.case.readers.spellings.zones import HOUR
from auditor.case.readers.time.intervals import Clock, Intervals


def by_hour(clock: Clock, intervals: Intervals, values: Sequence[int], unit: Unit) -> tuple[Intervals, Sequence[int]]:
    """Power holds from start to stop, so an hour has the share of it that is covered: 14:20 to 15:40 at 30 MW gives
    20 MWh to each of two hours. Like parts of hours are left as they are, to be added up exactly.
    """
    positions, starts, seconds = intervals
    if not positions or (seconds <= HOUR and not clock.profiles):
        return intervals._replace(seconds=min(seconds, HOUR)), values
    log = clock.log
    log.within(len(positions) * (seconds // HOUR), limits.ROWS // 10, "hours in blocks")
    rows: list[int] = []
    hours: list[int] = []
    amounts: list[int] = []
    for at, start, value in zip(positions, starts, values, strict=True):
        stop = start + seconds
        touched = range(start - start % HOUR, stop, HOUR)
        if len(touched) > 1 and not unit.power:
            question = asking.options("Is each amount that of every hour of its block?", "unit", [unit.name[:-1]])
            advice = "Give a row for each hour, unless the amount is that of each hour."
            log.refuse(
                f"gives one amount of energy for {len(touched)} hours", question.advising(advice), clock.grid.rows[at]
            )
        for hour in touched:
            covered = min(stop, hour + HOUR) - max(start, hour)
            rows.append(at)
            hours.append(hour)
            amounts.append(divided(value * covered, HOUR) if unit.power else value)
    return Intervals(rows, hours, HOUR), amounts
