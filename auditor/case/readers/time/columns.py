"""Which columns of an hourly table say when each row is."""

import re

from auditor.case.readers.layout.date_order import with_zeros_restored
from auditor.case.readers.layout.grid import Column, Grid
from auditor.case.readers.log import Unreadable
from auditor.case.readers.spellings.dates import parse_time
from auditor.case.readers.spellings.zones import UNIVERSAL
from auditor.case.readers.time.days import (
    day_of_file,
    holds_dates,
    part_date_from_hour,
    part_range,
    spell_out,
    spell_out_blocks,
)

HOUR_NUMBER = re.compile(r"(he|hb)? ?([0-9]{1,2})(?:[.,]0+)? ?([*xabr]?)", re.IGNORECASE)


def _choose(grid: Grid, role: str) -> Column | None:
    """Of a local and a UTC column, the UTC one, which no clock change can confuse."""
    found = grid.having(role)
    if universal := [column for column in found if column.heading.zone is UNIVERSAL]:
        return universal[0]
    return grid.column(role)


def time_columns(grid: Grid) -> tuple[Column, Column | None, Column | None]:
    """The column of times; that of days, if the times have none; and that of each interval's end, if both are given."""
    part_date_from_hour(grid)
    part_range(grid)
    spell_out_blocks(grid)
    for column in grid.having("date", "start_date", "end_date"):
        column.cells = with_zeros_restored(grid.log, column.cells)
    begin, end, time, hour = (_choose(grid, role) for role in ("hour_beginning", "hour_ending", "time", "hour"))
    first_day, last_day, day = (_choose(grid, role) for role in ("start_date", "end_date", "date"))
    if day and not holds_dates(day):
        spell_out(grid, day)
    timed = [column for column in (begin, end, hour, time) if column]
    timed.sort(key=lambda column: column.heading.zone is not UNIVERSAL or not holds_dates(column))
    lead = next(iter(timed), first_day or last_day or day)
    if lead is None:
        grid.missing("hour_beginning")
        raise Unreadable
    other = end if lead is begin else last_day if lead is first_day else None
    closing = other if other and other.heading.zone == lead.heading.zone else None
    if not timed or not grid.rows or holds_dates(lead):
        return lead, None, closing
    if lead is end and last_day and not (first_day or day):
        return lead, last_day, None
    if dated := first_day or day or (time if time and time is not lead and holds_dates(time) else None):
        return lead, dated, closing
    if not any(HOUR_NUMBER.fullmatch(cell.strip()) or time_or_none(cell) for cell in lead.cells[:30]):
        return lead, None, closing
    return lead, day_of_file(grid), closing


def time_or_none(cell: str) -> tuple[int, int | None] | None:
    try:
        return parse_time(cell)
    except ValueError:
        return None
