"""Turns a table's stamps into intervals: which end each marks, how long it is, and in which zone."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, repeat
from math import gcd
from operator import mod
from typing import NamedTuple

from auditor.case.readers import asking
from auditor.case.readers.layout.candidates import first_values
from auditor.case.readers.layout.grid import Column, Grid, pick
from auditor.case.readers.layout.names import places_in_name
from auditor.case.readers.layout.packed import Instants
from auditor.case.readers.spellings.dates import Stamp
from auditor.case.readers.spellings.zones import (
    DAY,
    HOUR,
    PREVAILING,
    UNIVERSAL,
    Zone,
    moments,
    steady_offset,
    zone_named,
    zone_of_titles,
)
from auditor.case.readers.time.clock_changes import ClockChanges
from auditor.case.readers.time.stamps import Side, Stamps, check_span

# Not the zone of the moment at which a file was made, as in 'export 10.30 UTC'.
_ZONE_IN_NAME = re.compile(r"(?<![a-z])(?<![0-9][-.:_][0-9]{2}[ _])(utc|gmt|cst)(?![a-z]|[-+][0-9])", re.IGNORECASE)
_PRINTED = re.compile(r"\b(?:printed|generated|created|exported|run)\b.*[0-9]", re.IGNORECASE)
_SIDE = re.compile(r"\b(?:hour|interval)s?[ -](beginning|ending)\b(?!:? ?[0-9])", re.IGNORECASE)


class Intervals(NamedTuple):
    """Rows of a grid, each `seconds` long from its start, which is in seconds from 1970."""

    positions: Sequence[int]
    starts: Sequence[int]
    seconds: int


class Clock:
    """`values` are the columns of figures. `custom` is the zone that the file's publisher is known to keep.

    With `profiles`, a row that gives both its ends may start and stop at any minute.
    """

    def __init__(
        self,
        grid: Grid,
        stamps: Stamps,
        values: Sequence[Column],
        custom: Zone | None = None,
        *,
        profiles: bool = False,
    ) -> None:
        self.profiles = profiles and stamps.ends is not None
        self.grid = grid
        self.log = grid.log
        self.stamps = stamps
        self.walls = stamps.walls
        self.offsets = stamps.offsets
        self.zone = self._zone(custom)
        self.lengths = self._stated_lengths()
        self.profiles = self.profiles and self._uneven()
        self.on_the_hour = _on_the_hour(self.walls)
        side = stamps.side if stamps.part else self.log.settings.stamps or stamps.side or self._side_by_titles()
        if not self.on_the_hour and all(wall % 300 in (240, 299) for wall in self.walls):
            # An end written as 00:59 or 00:14:59 includes that minute.
            self.walls = [wall + -wall % 300 for wall in self.walls]
            side = side or "ending"
        self.step = self._step(self.walls)
        if side != "beginning" and stamps.numbers is None and self._midnight_ends_day():
            self.walls = [wall if wall % DAY else wall + DAY for wall in self.walls]
            side = "ending"
        self.side = side or self._side_by_shape()
        if self.side == "ending" and self.offsets and self.zone is PREVAILING and not self.log.settings.midnight:
            whole_dates = min(self.walls) % DAY == 0 and (max(self.walls) + self.step) % DAY == 0
            if whole_dates and None in self.offsets:
                self.log.assume("An end at 00:00 is read as closing the day before", question=asking.MIDNIGHT)
        self.changes = None
        if self.offsets is not None:
            check_span(grid, self.walls)
            self.changes = ClockChanges(grid, stamps, self.walls, self.zone, self.side == "ending", values)

    def intervals(self, positions: Sequence[int]) -> Iterator[Intervals]:
        """The rows of one meter, product or market. A row that cannot be placed is logged and left out."""
        if self.lengths is None:
            walls = () if self.on_the_hour else pick(self.walls, positions)
            yield self._placed(positions, self._step(walls) if len(walls) >= 24 else self.step)
            return
        by_length = defaultdict[int, list[int]](list)
        for at in positions:
            by_length[self.lengths[at]].append(at)
        for seconds, ats in sorted(by_length.items()):
            yield self._placed(ats, seconds)

    def _placed(self, positions: Sequence[int], seconds: int) -> Intervals:
        length = "hour" if seconds == HOUR else f"{seconds / 60:g}-minute interval"
        self.log.hour_convention = "from each start to its stop" if self.profiles else f"{length} {self.side}"
        if self.changes:
            positions, starts = self.changes.starts(positions, seconds)
        else:
            starts = pick(self.walls, positions)
            starts = [start - seconds for start in starts] if self.side == "ending" else starts
        unit = 60 if self.profiles else min(seconds, HOUR)
        if (self.changes or not self.on_the_hour) and any(map(mod, starts, repeat(unit))):
            for at in (at for at, start in zip(positions, starts, strict=True) if start % unit):
                message = f"its time is not at the {self.side} of a clock {length}, as the others are"
                cure = "Correct it; reads of another length go in a file of their own."
                self.log.problem("a time out of step", self.grid.rows[at], message, cure)
            return Intervals((), (), seconds)
        return Intervals(positions, starts, seconds)

    def _uneven(self) -> bool:
        """Whether the rows are other than whole hours, or like parts of hours."""
        lengths = self.lengths or []
        parts = {min(length, HOUR) if length % HOUR == 0 or HOUR % length == 0 else 1 for length in set(lengths)}
        return bool(parts) and (len(parts) > 1 or 1 in parts or any(map(mod, self.walls, repeat(min(parts)))))

    def _zone(self, custom: Zone | None) -> Zone:
        stated = zone_named(self.log.settings.zone) if self.log.settings.zone else None
        # A setting may cover a folder, and must not move those of its files that are plainly in UTC.
        own = self.stamps.zone
        zone = own if own is UNIVERSAL else stated or own or zone_of_titles(self.grid.titles) or custom
        needed = bool(self.offsets and None in self.offsets)
        zone = zone or (self._zone_mentioned() if needed else None) or PREVAILING
        self.log.zone = zone.name if needed else "the offset of each stamp"
        return zone

    def _zone_mentioned(self) -> Zone | None:
        """A footnote or a name may be about something else, so the reading is noted."""
        names = (_ZONE_IN_NAME.search(place) for place in places_in_name(self.log))
        named = next((zone_named(found[1]) for found in names if found), None)
        noted = zone_of_titles(note for note in self.grid.notes if not _PRINTED.search(note))
        if (zone := noted or named) and zone != PREVAILING:
            where = "a note in it" if noted else "its name"
            self.log.assume(f"Its times are read in {zone.name}, as {where} says", question=asking.ZONE)
        return zone

    def _side_by_titles(self) -> Side | None:
        said = {found.lower() for text in (*self.grid.titles, *self.grid.notes) for found in _SIDE.findall(text)}
        if len(said) != 1:
            return None
        side: Side = "ending" if "ending" in said else "beginning"
        self.log.remark(f"Its times mark each interval's {side}, as its text says", asking.STAMPS)
        return side

    def _step(self, walls: Sequence[int]) -> int:
        if self.log.settings.minutes:
            return self.log.settings.minutes * 60
        if self.on_the_hour:
            return HOUR
        gaps = Counter(gcd(later - earlier, HOUR) for earlier, later in pairwise(sorted(set(walls))))
        usual = min(gaps, key=lambda gap: (-gaps[gap], gap), default=HOUR)
        return usual if usual % 60 == 0 else HOUR

    def _stated_lengths(self) -> list[int] | None:
        """Where the file gives both ends. Across a clock change the usual length holds."""
        if self.stamps.ends is None or self.offsets is None:
            stated = [] if self.log.settings.minutes else self.stamps.lengths or []
            return [length or HOUR for length in stated] if stated and all(stated) else None
        lengths = [self._length(*each) for each in zip(self.walls, self.offsets, self.stamps.ends, strict=True)]
        if not (usual := Counter(filter(None, lengths)).most_common(1)):
            return None
        for at, length in enumerate(lengths):
            uneven = length and (length % 60 if self.profiles else length % HOUR and HOUR % length)
            if length is not None and (length <= 0 or length > 366 * DAY or uneven):
                message = "its start and end are not whole hours, or an even part of an hour, apart"
                self.log.refuse(message, "Correct the start or the end.", self.grid.rows[at])
        return [length or usual[0][0] for length in lengths]

    def _length(self, wall: int, offset: int | None, end: Stamp | None) -> int | None:
        if end is None:
            return None
        closing = end.wall + (-end.wall % 300 if end.wall % 300 in (240, 299) and wall % 300 == 0 else 0)
        if offset is not None and end.offset is not None:
            return closing - end.offset - wall + offset
        starts = moments(self.zone.rules, wall)
        ends = moments(self.zone.rules, closing)
        if len(starts) == len(ends) == 1:
            return ends[0] - starts[0]
        # An end in the hour of the change is taken as the start plus its length; 01:45 to 01:00 has the usual length.
        if closing - wall <= 0 or (len(starts) == 2 and DAY - HOUR < closing - wall <= DAY):
            return None
        return ends[0] - starts[0] if starts and ends and closing - wall > 2 * HOUR else closing - wall

    def _midnight_ends_day(self) -> bool:
        """Some meters stamp a day's last read 00:00 of that same date. It shows in where those rows stand."""
        if self.log.settings.midnight or self.offsets is None:
            return self.log.settings.midnight == "ends_day"
        order = list(dict.fromkeys(self.walls))
        late = DAY - self.step
        pairs = [sorted(pair) for pair in pairwise(order)]
        closing = sum(first % DAY == 0 and second - first == late for first, second in pairs)
        in_step = sum(second - first == self.step for first, second in pairs)
        if closing * 5 < sum(wall % DAY == 0 for wall in order) * 4 or not closing or in_step * 5 < len(pairs) * 4:
            return False
        self.log.remark("Each day's last read is stamped 00:00 of the same date", asking.MIDNIGHT)
        return True

    def _side_by_shape(self) -> Side:
        """Where no heading says, whole days do: their stamps run from 00:00 if they begin, to 24:00 if they end."""
        numbers = set(self.stamps.numbers or ())
        if (0 in numbers) != (not numbers.isdisjoint((24, 25))):
            side: Side = "beginning" if 0 in numbers else "ending"
            self.log.remark(f"Its hours are read as hours {side}, by their numbers", asking.STAMPS)
            return side
        offsets = self.offsets or [0] * len(self.walls)
        ends = [
            self._time_of_day(*pick_end(zip(self.walls, offsets, strict=True), key=_wall)) for pick_end in (min, max)
        ]
        if self.stamps.numbers is not None or ends not in ([0, DAY - self.step], [self.step, 0]):
            cells = self.stamps.columns[0].cells
            cure = asking.STAMPS.showing(*first_values(cells), "…", *first_values(cells[-1:]))
            if self.zone is PREVAILING and None in offsets:
                cure = cure.advising('If its times are not Central, also set zone, as in zone = "UTC".')
            self.log.refuse("does not say whether its times mark the beginning or the end of each interval", cure)
        side = "ending" if ends[0] else "beginning"
        self.log.assume(f"Its times are read as each interval's {side}, which gives whole days", question=asking.STAMPS)
        return side

    def _time_of_day(self, wall: int, offset: int | None) -> int:
        """Days in UTC prove nothing, since an export is cut by its stamps; those of the billing clock do."""
        if offset == 0 or (offset is None and self.zone is UNIVERSAL):
            wall += steady_offset(PREVAILING.rules, wall // DAY) or 0
        return wall % DAY


def _on_the_hour(walls: Sequence[int]) -> bool:
    return walls.on_the_hour() if isinstance(walls, Instants) else not any(map(mod, walls, repeat(HOUR)))


def _wall(stamp: tuple[int, int | None]) -> int:
    return stamp[0]
