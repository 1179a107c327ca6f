"""When each hour's peaking schedule was submitted."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import compress

from auditor.case.readers.layout.date_order import is_day_first
from auditor.case.readers.layout.grid import Column, pick
from auditor.case.readers.layout.numbers import is_blank
from auditor.case.readers.log import quoted
from auditor.case.readers.spellings.dates import stamp_or_none
from auditor.case.readers.spellings.zones import HOUR, PREVAILING, moments
from auditor.case.readers.time.intervals import Clock, Intervals
from auditor.case.readers.time.stamps import instants
from auditor.case.series import Series
from auditor.core.clock import Hour


class Submissions:
    """Keeps, by point and hour, the latest time at which energy was asked for."""

    def __init__(self) -> None:
        self._latest = defaultdict[str | None, dict[Hour, int]](dict)

    def note(self, point: str | None, column: Column, clock: Clock, rows: Intervals, amounts: Sequence[int]) -> None:
        times = instants(pick(column.cells, rows.positions)) or _times(column, clock, rows.positions)
        latest = self._latest[point]
        for start, time in compress(zip(rows.starts, times, strict=True), amounts):
            if time is not None and time > latest.get(start // HOUR, 0):
                latest[start // HOUR] = time

    def beside(self, energy: Mapping[tuple[str, str | None], Series]) -> dict[str | None, Series]:
        """The times, with the rows of the energy that they belong to."""
        submitted = {}
        for point, latest in self._latest.items():
            own = energy.get(("peaking", point), Series())
            if ats := [at for at, hour in enumerate(own.hours) if hour in latest]:
                hours = pick(own.hours, ats)
                times = list(map(latest.__getitem__, hours))
                submitted[point] = Series(hours, times, own.files, pick(own.file_numbers, ats), pick(own.rows, ats))
        return submitted


def _times(column: Column, clock: Clock, positions: Sequence[int]) -> list[int | None]:
    """A heading's zone is its own column's alone; only the user or a title speaks for the whole file."""
    grid = clock.grid
    stamps = clock.stamps
    log = grid.log
    cells = pick(column.cells, positions)
    zone = column.heading.zone or (PREVAILING if stamps.zone and not log.settings.zone else clock.zone)

    def shortly_before(order: bool) -> int:
        sent = (stamp_or_none(cell, order) for cell in cells)
        return sum(
            bool(s and abs(s.wall - clock.walls[at]) < 8 * 24 * HOUR) for s, at in zip(sent, positions, strict=True)
        )

    day_first = stamps.day_first or is_day_first(log, set(column.cells), shortly_before)
    times: list[int | None] = []
    for cell, at in zip(cells, positions, strict=True):
        stamp = stamp_or_none(cell, day_first)
        if stamp is None and not is_blank(cell):
            message = f"{column.heading.name} {quoted(cell)} is not a date and time"
            log.problem("a faulty time", grid.rows[at], message, "Write it as 2025-07-01T08:30-05:00.")
        elif stamp and stamp.seconds is None:
            log.remark("A day of submission with no time of day is left unchecked.")
        if stamp is None or stamp.seconds is None:
            times.append(None)
        elif stamp.offset is None:
            times.append((moments(zone.rules, stamp.wall) or moments(zone.rules, stamp.wall + HOUR) or (None,))[0])
        else:
            times.append(stamp.wall - stamp.offset)
    return times
