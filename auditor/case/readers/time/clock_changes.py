"""Places wall-clock times, with care on the two days a year that have 23 and 25 hours."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from auditor.case.questions import Question
from auditor.case.readers import asking
from auditor.case.readers.layout.grid import Column, Grid, pick
from auditor.case.readers.layout.numbers import is_blank
from auditor.case.readers.spellings.dates import Stamp
from auditor.case.readers.spellings.zones import DAY, HOUR, Zone, moments, steady_offset
from auditor.case.readers.time.repeated_hour import check_summer, second_hours
from auditor.case.readers.time.stamps import Stamps
from auditor.core.clock import Month

_ONE_CLOCK = Question(
    asking.ZONE.text, asking.ZONE.choices[:2], advice="If the file keeps one clock all year, say which."
)


class ClockChanges:
    """A row's start is its wall time less its offset. A day of change leaves that open until the rows are seen."""

    def __init__(
        self, grid: Grid, stamps: Stamps, walls: Sequence[int], zone: Zone, ending: bool, values: Sequence[Column]
    ) -> None:
        self.grid = grid
        self.log = grid.log
        self.zone = zone
        self.ending = ending
        self.values = values
        self.walls = list(walls)
        self.rules = zone.rules
        self.placeholders: set[int] = set()
        self.offsets = list(stamps.offsets or ())
        if stamps.flags and None in self.offsets:
            check_summer(self.log, stamps.flags, self.walls, zone)
        second = second_hours(stamps.flags, self.walls, zone, ending) if stamps.flags else None
        if stamps.numbers is not None:
            self._read_numbers(stamps.numbers, stamps.marked | (second or set()))
        elif second is not None:
            self._read_flags(second)
        if stamps.part:
            self._read_parts(stamps.part, stamps.days)
        steady = {day: steady_offset(self.rules, day) for day in {wall // DAY for wall in self.walls}}
        pairs = zip(self.walls, self.offsets, strict=True)
        self.offsets = [steady[wall // DAY] if offset is None else offset for wall, offset in pairs]

    def starts(self, positions: Sequence[int], seconds: int) -> tuple[Sequence[int], Sequence[int]]:
        """The rows that have a place, and their starts."""
        if self.placeholders:
            positions = [at for at in positions if at not in self.placeholders]
        lead = seconds * self.ending
        pairs = zip(pick(self.walls, positions), pick(self.offsets, positions), strict=True)
        starts = [None if offset is None else wall - offset - lead for wall, offset in pairs]
        if None in starts:
            days = defaultdict[int, list[int]](list)
            for at in (at for at, start in zip(positions, starts, strict=True) if start is None):
                days[self.walls[at] // DAY].append(at)
            placed = {at: start for ats in days.values() for at, start in self._day(ats, lead, positions).items()}
            starts = [placed.get(at, start) for at, start in zip(positions, starts, strict=True)]
            if None in starts:
                positions = [at for at, start in zip(positions, starts, strict=True) if start is not None]
        return positions, [start for start in starts if start is not None]

    def _read_flags(self, second: set[int]) -> None:
        """The rows of the second of autumn's two hours are known, so any other in that hour is of the first."""
        for at, wall in enumerate(self.walls):
            within = wall - self.ending
            # Some files label the second hour as the one after it.
            if at in second and len(moments(self.rules, within)) < 2:
                self.walls[at] -= HOUR
                within -= HOUR
            if self.offsets[at] is None and len(options := moments(self.rules, within)) == 2:
                self.offsets[at] = within - options[at in second]

    def _filled(self, at: int) -> bool:
        return not all(is_blank(column.cells[at]) for column in self.values)

    def _nonzero(self, at: int) -> bool:
        return any(re.search("[1-9]", column.cells[at]) for column in self.values)

    def _absent(self, at: int, message: str, cure: Question | None = None) -> None:
        """A sheet keeps a blank or a zero for an hour that the day does not have; any other value is a fault."""
        self.placeholders.add(at)
        if self._nonzero(at):
            self.log.problem("an hour that does not exist", self.grid.rows[at], message, cure or _ONE_CLOCK)

    def _read_parts(self, seconds: int, days: Sequence[int]) -> None:
        """Numbered parts run on from midnight, so a day on which the clock changes must have its 23 or 25 hours."""
        by_day = defaultdict[int, list[int]](list)
        for at, day in enumerate(days):
            by_day[day].append(at)
        for day, ats in by_day.items():
            first, last = (moments(self.rules, (day + n) * DAY)[:1] for n in (0, 1))
            length = last[0] - first[0] if first and last else DAY
            spanned = max(self.walls[at] for at in ats) + seconds - day * DAY
            if spanned > length or (length != DAY and spanned != length):
                message = f"{Stamp(day).date} has {length // seconds} intervals, and its last is {spanned // seconds}"
                self.log.refuse(message, _ONE_CLOCK, self.grid.rows[ats[-1]])
            for at in ats if length != DAY else ():
                self.offsets[at] = day * DAY - first[0]

    def _read_numbers(self, numbers: Sequence[int], marked: set[int]) -> None:
        days = defaultdict[int, list[int]](list)
        for at, number in enumerate(numbers):
            days[self.walls[at] // DAY - number // 24].append(at)
        for day, ats in days.items():
            # Counted as hours ending, whichever way the file counts.
            hours = {at: numbers[at] + (not self.ending) for at in ats}
            first, last = (moments(self.rules, (day + n) * DAY)[:1] for n in (0, 1))
            length = (last[0] - first[0]) // HOUR if first and last else 24
            stated = any(self.offsets[at] is not None for at in ats)
            in_sequence = length != 24 and not stated and self._in_sequence(day, length, hours, marked)
            # Where the second of autumn's two hours is marked, the other is the first.
            told = (
                length == 25
                and not stated
                and any(at in marked or (h == 25 and self._filled(at)) for at, h in hours.items())
            )
            for at, hour in hours.items():
                again = at in marked or (hour == 25 and not in_sequence)
                if hour == 0 or (again and length != 25) or hour > (length if in_sequence else 25):
                    cure = self._numbering_cure(hour, length)
                    self._absent(
                        at,
                        f"{Stamp(day).date} has no hour {(self.ending and 'ending') or 'beginning'} {numbers[at]}",
                        cure,
                    )
                elif again and not self._filled(at):
                    self.placeholders.add(at)
                elif in_sequence or again or (told and hour == 2):
                    self.offsets[at] = 0
                    self.walls[at] = first[0] + ((3 if again else hour) - (not self.ending)) * HOUR

    def _numbering_cure(self, hour: int, length: int) -> Question:
        """Offers only the setting under which the hour would exist."""
        if length == 23 and hour == 24:
            return _ONE_CLOCK
        if hour == 0 or (hour == 25 and not self.ending):
            side = "beginning" if hour == 0 else "ending"
            return asking.options(asking.STAMPS.text, "stamps", [side]).advising(
                f"Correct it, unless all its hours are hours {side}."
            )
        return Question("Which hour is it?", advice="Correct its date or its hour.")

    def _in_sequence(self, day: int, length: int, hours: dict[int, int], marked: set[int]) -> bool:
        """Whether a day's hours are counted 1 to 23 or 25, or named by the clock."""
        if self.log.settings.hour_numbers:
            return self.log.settings.hour_numbers == "in_sequence"
        filled = {hour for at, hour in hours.items() if self._filled(at)}
        busy = {hour for at, hour in hours.items() if self._nonzero(at)}
        listed = list(hours.values())
        if length == 25:
            if any(at in marked for at in hours) or listed.count(2) > max(listed.count(3), 1):
                return False
            sequence = 25 in filled or (25 in listed and not {1, 24} <= filled)
            doubtful = bool(busy) and 25 not in filled
        elif 24 in busy or {2, 3} <= busy:
            return 24 not in busy
        elif (24 in filled) != ({2, 3} <= filled) and filled & {23, 24}:
            return 24 not in filled
        else:
            sequence = 25 in listed
            doubtful = bool(busy)
        how = f"counted in sequence, so hour {length} is the day's last" if sequence else "named by the clock"
        said = f"The {length} hours of {Stamp(day).date} are read as {how}"
        if doubtful:
            self.log.assume(said, Month.of(Stamp(day).date), asking.HOUR_NUMBERS)
        else:
            self.log.remark(said, asking.HOUR_NUMBERS)
        return sequence

    def _day(self, ats: list[int], lead: int, group: Sequence[int]) -> dict[int, int]:
        """An end may be written as its start plus its length, or as the clock showed it. Both are met."""
        by_wall = defaultdict[int, list[int]](list)
        for at in ats:
            by_wall[self.walls[at]].append(at)
        as_shown = lead and any(
            len(moments(self.rules, wall)) > len(moments(self.rules, wall - lead)) == 1
            and len(rows) > max(len(by_wall.get(wall + HOUR, ())), 1)
            for wall, rows in by_wall.items()
        )
        placed = {} if as_shown else self._labelled_as_next(by_wall, lead)
        for wall, rows in sorted(by_wall.items()):
            options = moments(self.rules, wall - lead)
            if as_shown or (lead and not options):
                options = tuple(moment - lead for moment in moments(self.rules, wall))
            if not (rows := [at for at in rows if at not in placed]):
                continue
            if len(options) == 2:
                placed |= self._repeated(rows, options, ats if len(by_wall) > 1 else group)
                continue
            rivals = [at for at, start in placed.items() if options and start == options[0]]
            if rivals and not any(map(self._nonzero, rivals)) and any(map(self._filled, rows)):
                placed = {at: start for at, start in placed.items() if at not in rivals}
            elif rivals or not options:
                for at in rows:
                    self._absent(at, f"its time does not exist in {self.zone.name}, whose clock skips an hour that day")
                continue
            placed |= dict.fromkeys(rows, options[0])
        return placed

    def _labelled_as_next(self, by_wall: dict[int, list[int]], lead: int) -> dict[int, int]:
        """Some files give autumn's repeated hour once, and the next twice. The earlier of those is the repeat."""
        placed = {}
        for wall, rows in by_wall.items():
            options = moments(self.rules, wall - HOUR - lead)
            before, after = (by_wall.get(wall + step, []) for step in (-HOUR, HOUR))
            if len(options) == 2 and (len(before), len(rows), len(after)) == (1, 2, 1):
                placed[before[0]] = options[0]
                placed[rows[before[0] > after[0]]] = options[1]
                day = Stamp(wall // DAY).date
                said = f"On {day} the hour after the clock change stands twice; the first is read as the repeated hour."
                self.log.assume(said, Month.of(day))
        return placed

    def _repeated(self, rows: list[int], options: tuple[int, ...], around: Sequence[int]) -> dict[int, int]:
        """Autumn's clock shows one hour twice. The order of the rows tells which is which."""
        day = Stamp(self.walls[rows[0]] // DAY).date
        stated = self.log.settings.repeated_hour
        content = {at: tuple(column.cells[at].strip() for column in self.values) for at in rows}
        distinct = list(dict.fromkeys(content.values()))
        if len(rows) == 1:
            if not stated:
                said = f"The hour that the clock repeats on {day} is given once, and read as the first of the two"
                choices = (*asking.REPEATED_HOUR.choices, *_ONE_CLOCK.choices)
                self.log.assume(said, question=Question("Which of autumn's two like hours does it give?", choices))
            return {rows[0]: options[stated == "standard_first"]}
        steps = {(b > a) - (b < a) for a, b in pairwise(map(self._level, around))}
        if len(distinct) > 2 or (len(distinct) == 2 and not stated and {1, -1} <= steps):
            message = f"is in the hour that the clock repeats on {day}, and the order of the rows does not tell which"
            advice = "Add each row's offset, -05:00 or -06:00."
            cure = asking.REPEATED_HOUR.advising(advice) if len(distinct) == 2 else advice
            self.log.problem("a repeated hour", self.grid.rows[rows[0]], message, cure)
            return {}
        backwards = stated == "standard_first" or (not stated and -1 in steps)
        if len(distinct) == 1:
            return {at: options[at != rows[0]] for at in rows}
        said = f"Of the two hours that the clock repeats on {day}, the {'lower' if backwards else 'upper'} row"
        self.log.remark(f"{said} is read as daylight time", asking.REPEATED_HOUR)
        return {at: options[distinct.index(content[at]) != backwards] for at in rows}

    def _level(self, at: int) -> int:
        """A row's wall time, but one time for the whole repeated hour, in which even a file in order turns back."""
        wall = self.walls[at]
        return next((w // HOUR * HOUR for w in (wall, wall - 1) if len(moments(self.rules, w)) == 2), wall)
