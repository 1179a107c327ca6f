"""Reads the time of each row of an hourly table, as its wall clock showed it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeVar

from auditor.case import limits
from auditor.case.readers.layout.date_order import is_day_first
from auditor.case.readers.layout.grid import Column, Grid
from auditor.case.readers.layout.packed import Packed
from auditor.case.readers.log import quoted
from auditor.case.readers.spellings.dates import (
    Stamp,
    instant_or_none,
    minutes_in,
    parse_stamp,
    parse_time,
    period_ends,
    stamp_or_none,
)
from auditor.case.readers.spellings.zones import DAY, HOUR, PREVAILING, Zone, zone_named
from auditor.case.readers.time.columns import HOUR_NUMBER, time_columns, time_or_none
from auditor.case.readers.time.days import (
    filled_down,
    holds_dates,
)
from auditor.case.readers.time.repeated_hour import part_marks

Side = Literal["beginning", "ending"]
Parsed = TypeVar("Parsed")

_SIDES: dict[str | None, Side] = {
    "hour_beginning": "beginning",
    "start_date": "beginning",
    "hour_ending": "ending",
    "end_date": "ending",
}
_CLOCK_TIME = r"[0-9]{1,2}(?::?[0-9]{2}(?: ?[ap]m)?| ?[ap]m)"
_RANGE = re.compile(rf"({_CLOCK_TIME}) ?(?:-|–|to) ?({_CLOCK_TIME})", re.I)
_CURE = "Write it as 2025-07-01T13:00-05:00, or as 07/01/2025 13:00."

# Every case of a portfolio has much the same stamps, so each is parsed once in a process.
_INSTANTS: dict[str, int] = {}
_INSTANTS_KEPT = 300_000


@dataclass
class Stamps:
    """`walls` are seconds from 1970 by the file's clock; without `offsets`, they are in UTC already.

    Where the file numbers its hours, `numbers` holds them, and `marked` the rows marked as a repeated hour.
    """

    walls: Sequence[int]
    offsets: list[int | None] | None
    side: Side | None
    zone: Zone | None
    columns: list[Column]
    day_first: bool = False
    numbers: Sequence[int] | None = None
    marked: set[int] = field(default_factory=set)
    # Where it numbers the parts of each day, such as 1 to 96: their length in seconds, and each row's day.
    part: int | None = None
    days: Sequence[int] = ()
    ends: list[Stamp | None] | None = None
    # Each row's length in seconds, where a column gives it.
    lengths: list[int | None] | None = None
    # The column that flags autumn's repeated hour, or daylight time.
    flags: Column | None = None


def instants(cells: Sequence[str]) -> Sequence[int] | None:
    """Seconds from 1970, if every cell is a full stamp that has its offset and cannot be read two ways."""
    if isinstance(cells, Packed):
        return cells.instants(_parsed_instants)
    try:
        return list(map(_INSTANTS.__getitem__, cells))
    except KeyError:
        pass
    if len(_INSTANTS) > _INSTANTS_KEPT:
        _INSTANTS.clear()
    new = list(set(cells).difference(_INSTANTS))
    if (values := _parsed_instants(new)) is None:
        return None
    _INSTANTS.update(zip(new, values, strict=True))
    return list(map(_INSTANTS.__getitem__, cells))


def _parsed_instants(cells: list[str]) -> list[int] | None:
    found = []
    for cell in cells:
        if (instant := instant_or_none(cell)) is None:
            return None
        found.append(instant)
    return found


def read_stamps(grid: Grid, *, month_first: bool = False) -> Stamps:
    """Also takes out of the grid each row that has no time: blanks and totals quietly, any other as a problem.

    With `month_first`, the file's publisher is known to write dates so.
    """
    part_marks(grid)
    lead, day, end = time_columns(grid)
    minutes = grid.column("minutes")
    flags = grid.column("repeated")
    side = _SIDES.get(lead.heading.role)
    zone = lead.heading.zone or (day.heading.zone if day else None)
    if side and not end and not minutes and (walls := instants(lead.cells)) is not None:
        return Stamps(walls, None, side, None, [lead])
    zones = grid.column("zone")
    day_first = is_day_first(grid.log, set((day or lead).cells), consecutive=True, custom=month_first)
    stamps = Stamps(
        [], None, side, zone, [column for column in (lead, day, end, zones, minutes, flags) if column], day_first
    )
    stamps.flags = flags
    if day:
        parsed = _with_days(grid, stamps, lead, day)
    else:
        parsed = _each(grid, lead, lambda cell: parse_stamp(cell, day_first), "a date and time", _CURE)
    if zones:
        stated = _each(grid, zones, _offset_named, "a zone", "Write it as CST, CDT, UTC or -06:00.")
        parsed = [
            s and z and (s if s.offset is not None else s._replace(offset=z[0]))
            for s, z in zip(parsed, stated, strict=True)
        ]
    kept = [at for at, stamp in enumerate(parsed) if stamp]
    found = [stamp for stamp in parsed if stamp]
    if len(kept) < len(parsed):
        grid.keep(kept, "blank, a total or text")
        stamps.marked = {new for new, old in enumerate(kept) if old in stamps.marked}
        stamps.numbers = stamps.numbers and [stamps.numbers[at] for at in kept]
    if stamps.side is None and stamps.numbers is None and any(stamp.seconds == DAY for stamp in found):
        stamps.side = "ending"
    hourly = day or "hour" in lead.heading.name.lower()
    if found and all(stamp.seconds is None if hourly or len(found) < 2 else not stamp.seconds for stamp in found):
        grid.log.refuse(
            "has dates but no times, so it is not hourly",
            "Obtain hourly data or monthly totals, or add the hour of each row.",
        )
    stamps.walls = [days * DAY + (seconds or 0) for days, seconds, _ in found]
    stamps.days = [stamp.day for stamp in found] if stamps.part else ()
    stamps.offsets = [stamp.offset for stamp in found]
    if minutes:
        lengths = {cell: minutes_in(cell) for cell in set(minutes.cells)}
        stamps.lengths = [length and length * 60 for length in map(lengths.get, minutes.cells)]
    if end and stamps.numbers:
        _check_single_hours(grid, end, stamps.numbers)
    elif end:
        stamps.ends = _ends(end, found, day_first)
    return stamps


def _check_single_hours(grid: Grid, end: Column, numbers: Sequence[int]) -> None:
    """Hours 14 to 20 are six by the clock, and seven as hours ending."""
    for row, first, cell in zip(grid.rows, numbers, end.cells, strict=True):
        if (last := HOUR_NUMBER.fullmatch(cell.strip())) and (int(last[2]) - first) % 24 > 1 + (first == 1):
            message = f"gives the hours {first} to {last[2]}, and does not say whether both are included"
            grid.log.problem("a doubtful block", row, message, "Write the times, as 14:00 and 20:00.")


def check_span(grid: Grid, walls: Sequence[int]) -> None:
    first = min(walls)
    last = max(walls)
    if last - first > limits.SPAN_YEARS * 366 * DAY:
        rows = f"rows {grid.rows[walls.index(first)]} and {grid.rows[walls.index(last)]}"
        message = f"are further apart than the limit of {limits.SPAN_YEARS} years"
        grid.log.refuse(message, "Correct the year that is wrong.", rows)


def _each(grid: Grid, column: Column, parse: Callable[[str], Parsed], what: str, cure: str) -> list[Parsed | None]:
    known: dict[str, Parsed | None] = {}
    for cell in set(column.cells):
        try:
            known[cell] = parse(cell)
        except ValueError:
            known[cell] = None
    parsed = list(map(known.__getitem__, column.cells))
    if None in known.values():
        for at, cell in enumerate(column.cells):
            if parsed[at] is not None:
                continue
            if not grid.is_furniture(at):
                fault = f"{quoted(cell)} is not {what}" if cell.strip() else "is blank"
                grid.log.problem("a faulty time", grid.rows[at], f"{column.heading.name} {fault}", cure)
    return parsed


def _offset_named(cell: str) -> tuple[int | None]:
    zone = zone_named(cell)
    offset = zone.rules.utcoffset(None) if zone else None
    if cell.strip() and offset is None and not (zone and zone.rules is PREVAILING.rules):
        raise ValueError(cell)
    return (None if offset is None else int(offset.total_seconds()),)


def _with_days(grid: Grid, stamps: Stamps, lead: Column, day: Column) -> list[Stamp | None]:
    cells = [cell for cell in map(str.strip, set(lead.cells)) if any(map(str.isdigit, cell))]
    times: Sequence[tuple[int, int | None] | None]
    if part := _part_numbered(cells):
        stamps.side = "beginning"
        stamps.part = part
        times = _each(grid, lead, lambda cell: (int(cell) * part - part, None), "an interval's number", "Count from 1.")
    elif cells and sum(bool(HOUR_NUMBER.fullmatch(cell)) for cell in cells) * 2 > len(cells):
        times = _numbered(grid, stamps, lead)
    else:
        if cells and all(map(_is_range, cells)):
            stamps.side = "beginning"
            lead = Column(lead.heading, [period_ends(_RANGE.sub(r"\1 - \2", cell))[0] for cell in lead.cells])
        times = _each(grid, lead, lambda cell: parse_time(_padded(cell)), "a time of day", "Write it as 13:00.")
    days = Column(day.heading, filled_down(grid, day.cells, times))
    parsed = _each(grid, days, lambda cell: parse_stamp(cell, stamps.day_first), "a date", "Write it as 2025-07-01.")
    # Made directly, since a NamedTuple's own constructor takes twice as long.
    new = tuple.__new__
    return [d and t and new(Stamp, (d[0], *t)) for d, t in zip(parsed, times, strict=True)]


def _part_numbered(cells: list[str]) -> int | None:
    """The seconds in each of a day's parts, where they are numbered from 1 to 48, 96 or 288."""
    if set(cells) != {str(n) for n in range(1, len(cells) + 1)}:
        return None
    return next((part for part in (1800, 900, 300) if len(cells) * part in (DAY, DAY + HOUR)), None)


def _padded(cell: str) -> str:
    """A sheet drops the zeros before 0015 and 0100."""
    return cell.strip().zfill(4) if cell.strip().isdigit() else cell


def _is_range(cell: str) -> bool:
    """13:00-14:00 is an interval, and 13:00-05:00 a time with its offset."""
    found = _RANGE.fullmatch(cell)
    ends = [time_or_none(end) for end in found.groups()] if found else []
    return bool(ends and ends[0] and ends[1] and (ends[1][0] - ends[0][0]) % DAY <= HOUR)


def _numbered(grid: Grid, stamps: Stamps, lead: Column) -> list[tuple[int, int | None] | None]:
    def parse(cell: str) -> re.Match[str]:
        if not (found := HOUR_NUMBER.fullmatch(cell.strip())) or int(found[2]) > 25:
            raise ValueError(cell)
        return found

    labels = _each(grid, lead, parse, "an hour's number", "Number the hours ending from 1 to 24.")
    stamps.numbers = [int(label[2]) if label else 0 for label in labels]
    stamps.marked = {at for at, label in enumerate(labels) if label and label[3] not in "aA"}
    if len(prefixes := {(label[1] or "").lower() for label in labels if label} - {""}) == 1:
        stamps.side = "ending" if prefixes == {"he"} else "beginning"
    return [label and (int(label[2]) * HOUR, None) for label in labels]


def _ends(column: Column, starts: Sequence[Stamp], day_first: bool) -> list[Stamp | None]:
    if holds_dates(column):
        return [stamp_or_none(cell, day_first) for cell in column.cells]
    ends: list[Stamp | None] = []
    for start, cell in zip(starts, column.cells, strict=True):
        time = time_or_none(_padded(cell)) if len(cell.strip()) > 2 else None
        ends.append(time and Stamp(start.day + (time[0] <= (start.seconds or 0)), time[0], time[1] or start.offset))
    return ends
