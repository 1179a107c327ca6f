"""Tables of short-term transmission reservations."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any, Literal

from auditor.case.readers import asking
from auditor.case.readers.covers import reservation_covers
from auditor.case.readers.hourly.screening import RecordScreen
from auditor.case.readers.layout.contents import codes_of, recognise
from auditor.case.readers.layout.date_order import is_day_first, with_zeros_restored
from auditor.case.readers.layout.grid import Grid
from auditor.case.readers.layout.measured import unit_of
from auditor.case.readers.layout.numbers import decimal_mark, parse_number
from auditor.case.readers.log import Unreadable, quoted
from auditor.case.readers.spellings.dates import stamp_or_none
from auditor.case.readers.spellings.headings import squashed
from auditor.case.readers.spellings.units import UNITS
from auditor.case.readers.spellings.zones import HOUR, PREVAILING, Zone, moments, zone_named, zone_of_titles
from auditor.case.records import INCREMENTS, Increment, Reservation
from auditor.core.clock import Hour
from auditor.core.errors import suggest
from auditor.core.money import EXACT, number
from auditor.core.source import Source

_NEEDED = ("id", "service", "increment", "start", "count", "kw")
_FLAGS = ("load_in_balancing_area", "generation_in_balancing_area")
_SERVICES: dict[str, Literal["firm", "non_firm"]] = {
    "firm": "firm",
    "f": "firm",
    "nonfirm": "non_firm",
    "nf": "non_firm",
}
_INCREMENTS = dict(zip(("month", "week", "day", "hour"), INCREMENTS, strict=True)) | {i: i for i in INCREMENTS}
_UNCOUNTED = "does not tell how many whole increments are reserved. Give its time of day too, or add a column 'count'."
_TRUTHS = dict.fromkeys(("true", "yes", "y", "1"), True) | dict.fromkeys(("false", "no", "n", "0"), False)


class Reservations:
    def __init__(self) -> None:
        self._by_id: dict[str, Reservation] = {}

    def all(self) -> list[Reservation]:
        return sorted(self._by_id.values(), key=lambda reservation: (reservation.start, reservation.id))

    def read(self, grid: Grid) -> None:
        log = grid.log
        recognise(grid)
        _tell_apart(grid)
        screen = RecordScreen(grid, strict=True)
        for each in grid.having("start", "stop"):
            each.cells = with_zeros_restored(log, each.cells)
        columns = {role: column for role in (*_NEEDED, *_FLAGS, "unit") if (column := grid.column(role))}
        if "count" not in columns and (stop := grid.column("stop")):
            columns["count"] = stop
        for role in (missing := [role for role in _NEEDED if role not in columns]):
            grid.missing(role)
        screen.account_for_columns(columns.values(), _FLAGS)
        if missing:
            raise Unreadable
        stated = zone_named(log.settings.zone) if log.settings.zone else None
        zone = stated or columns["start"].heading.zone or zone_of_titles(grid.titles) or PREVAILING
        day_first = is_day_first(log, [cell for column in grid.having("start", "stop") for cell in column.cells])
        mark = decimal_mark(grid, [columns["kw"].cells])
        stops = columns["count"].heading.role == "stop"
        parsers: dict[str, Callable[[str], Any]] = {
            "id": str,
            "service": _service,
            "increment": _increment,
            "start": lambda cell: _start(cell, day_first, zone),
            "count": (lambda cell: _stop(cell, day_first, zone)) if stops else (lambda cell: _count(cell, mark)),
            "kw": lambda cell: _capacity(cell, mark),
            **dict.fromkeys(_FLAGS, _truth),
        }
        found = []
        profiles = defaultdict[str, _Profile](_Profile)
        for at, row in enumerate(grid.rows):
            cells = {role: column.cells[at].strip() for role, column in columns.items()}
            if not stamp_or_none(cells["start"], day_first) and grid.is_furniture(at):
                grid.set_aside([at], "blank, a total or text")
                continue
            fields = {}
            faults = {role: "is blank. Fill it in." for role in _NEEDED if not cells[role]}
            for role in (role for role in parsers if cells.get(role)):
                try:
                    fields[role] = parsers[role](cells[role])
                except ValueError as error:
                    faults[role] = f"{quoted(cells[role])} {error}"
            if stops and not faults:
                until = fields["count"][0]
                fields["count"] = _increments(fields["increment"], fields["start"], fields["count"], zone)
                faults = {} if fields["count"] else {"count": f"{quoted(cells['count'])} {_UNCOUNTED}"}
            for role, fault in faults.items():
                message, _, cure = fault.rpartition(". ")
                log.problem(f"a faulty {role}", row, f"{columns[role].heading.name} {message}", cure)
            if not faults:
                if stops:
                    fields["id"] = profiles[fields["id"]].id_of_part(fields["id"], fields["start"], until)
                fields["kw"] = fields["kw"].scaleb(unit_of(grid, columns["kw"], cells.get("unit", "")).shift, EXACT)
                fields["kw"] = Decimal(f"{fields['kw']:f}")
                found.append(Reservation(**fields, source=Source(log.name, f"row {row}")))
                self._add(grid, row, found[-1])
        log.rows = len(found)
        log.zone = zone.name
        requested = [moment // HOUR for moment in screen.settle(zone, day_first=day_first)]
        log.covers = reservation_covers(log, [*requested, *(each.start for each in found)])
        if found:
            log.holds(min(each.start for each in found), max(each.start for each in found))
            log.totals.append(("kW reserved", number(sum(each.kw for each in found))))

    def _add(self, grid: Grid, row: int, reservation: Reservation) -> None:
        first = self._by_id.setdefault(reservation.id, reservation)
        if replace(first, source=reservation.source) != reservation:
            message = f"reservation {quoted(first.id)} differs from the one in {first.source}"
            grid.log.problem("a conflict", row, message, "Remove the wrong one, or give each its own id.")
        elif first is not reservation:
            grid.log.overlaps.append(f"{first.id}: the same as in {first.source}, and counted once")


class _Profile:
    """OASIS lists a profile as several rows under one id. Rows that overlap keep the id, and must then agree."""

    def __init__(self) -> None:
        self._spans: list[tuple[Hour, Hour]] = []
        self._numbers: dict[tuple[Hour, Hour], int] = {}

    def id_of_part(self, name: str, start: Hour, stop: Hour) -> str:
        at = bisect_left(self._spans, (start, stop))
        if all(stop <= first or last <= start for first, last in self._spans[max(at - 1, 0) : at + 1]):
            self._spans.insert(at, (start, stop))
            self._numbers[start, stop] = len(self._spans)
        part = self._numbers.get((start, stop), 1)
        return name if part == 1 else f"{name} part {part}"


def _tell_apart(grid: Grid) -> None:
    """OASIS gives the class of service beside its type, and the capacity granted beside that requested."""
    for column in grid.having("kw") if not grid.log.settings.unit and not grid.having("unit") else ():
        if column.heading.name.upper() == "CAPACITY_GRANTED":
            column.heading = column.heading._replace(unit=UNITS["mw"])
            grid.log.remark("CAPACITY_GRANTED is read in MW, as on OASIS", asking.UNIT)
    services = grid.having("service")
    classes = [column for column in services if any(_service_key(code) in _SERVICES for code in codes_of(column))]
    capacities = grid.having("kw")
    granted = [column for column in capacities if "request" not in column.heading.name.lower()]
    for rivals, wanted, role in ((services, classes, None), (capacities, granted, "unused")):
        for column in rivals if wanted else ():
            if not any(column is each for each in wanted):
                column.heading = column.heading._replace(role=role)


def _service_key(cell: str) -> str:
    return squashed(cell).replace("pointtopoint", "").replace("ptp", "").replace("transmission", "")


def _service(cell: str) -> str:
    if (key := _service_key(cell)) not in _SERVICES:
        raise ValueError(f"is not a service. {suggest(cell[:100], ('firm', 'non_firm'))}")
    return _SERVICES[key]


def _increment(cell: str) -> Increment:
    if (key := squashed(cell).removesuffix("s")) not in _INCREMENTS:
        raise ValueError(f"is not an increment. {suggest(cell[:100], INCREMENTS)}")
    return _INCREMENTS[key]


def _start(cell: str, day_first: bool, zone: Zone) -> Hour:
    if (stamp := stamp_or_none(cell, day_first)) is None:
        raise ValueError("is not a date and time. Write it as 2025-07-01T13:00-05:00.")
    options = moments(zone.rules, stamp.wall) if stamp.offset is None else (stamp.wall - stamp.offset,)
    if len(options) != 1:
        raise ValueError("falls in a clock change. Add its offset, -05:00 or -06:00.")
    if options[0] % HOUR:
        raise ValueError("is not on the hour. Give the first whole hour that is reserved.")
    return options[0] // HOUR


def _stop(cell: str, day_first: bool, zone: Zone) -> tuple[Hour, bool]:
    """The hour at which service stops, and whether only its date is given."""
    stamp = stamp_or_none(cell, day_first)
    return _start(cell, day_first, zone), not stamp or stamp.seconds is None


def _increments(increment: Increment, start: Hour, until: tuple[Hour, bool], zone: Zone) -> int | None:
    """A last day may be the last of service or the first without it, so it is read only where one of those fits."""
    stop, dated = until
    if increment == "hourly":
        return stop - start if stop > start and not dated else None
    first, last = (datetime.fromtimestamp(hour * HOUR, zone.rules).replace(tzinfo=None) for hour in (start, stop))
    counts = []
    for end in (last, last + timedelta(days=1))[: 1 + dated]:
        if increment == "monthly":
            whole = (end.day, end.hour) == (first.day, first.hour)
            counts.append(((end.year - first.year) * 12 + end.month - first.month) * whole)
        else:
            count, rest = divmod(end - first, timedelta(days=7 if increment == "weekly" else 1))
            counts.append(0 if rest else count)
    counts = [count for count in counts if count > 0]
    return counts[0] if len(counts) == 1 else None


def _capacity(cell: str, mark: str) -> Decimal:
    try:
        value = parse_number(cell, mark)
    except ValueError as error:
        raise ValueError(f"{error}. Write it as 1500.") from None
    if value < 0:
        raise ValueError("is negative. Give it as positive.")
    return value


def _count(cell: str, mark: str) -> int:
    if (value := _capacity(cell, mark)) != int(value) or not value:
        raise ValueError("is not a whole number above zero. Give the count of increments.")
    return int(value)


def _truth(cell: str) -> bool:
    if cell.lower() not in _TRUTHS:
        raise ValueError("is neither true nor false. Write one of those, or leave it blank.")
    return _TRUTHS[cell.lower()]
