"""Tables of scheduled energy."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import cast

from auditor.case.inputs import DataNote
from auditor.case.readers import asking
from auditor.case.readers.codes import product_question, stated_product
from auditor.case.readers.covers import schedule_covers
from auditor.case.readers.hourly.profiles import by_hour
from auditor.case.readers.hourly.runs import Run, in_words, joined, rising
from auditor.case.readers.hourly.screening import RecordScreen
from auditor.case.readers.hourly.submissions import Submissions
from auditor.case.readers.layout.grid import Column, Grid, is_total, pick
from auditor.case.readers.layout.measured import prefer_energy, unit_of
from auditor.case.readers.layout.names import Points, places_in_name, product_in, product_named
from auditor.case.readers.layout.numbers import DASHES, decimal_mark, has_blanks, is_blank, millionths
from auditor.case.readers.layout.wide import is_wide, lengthen
from auditor.case.readers.log import FileLog, Journal, Unreadable, quoted
from auditor.case.readers.spellings.headings import Heading
from auditor.case.readers.spellings.units import unit_in
from auditor.case.readers.spellings.zones import HOUR, PREVAILING
from auditor.case.readers.time.intervals import Clock, Intervals
from auditor.case.readers.time.stamps import read_stamps
from auditor.case.records import PRODUCTS, Scheduling
from auditor.core.clock import Hour, Month, month_of
from auditor.core.errors import suggest
from auditor.core.source import Source
from auditor.core.text import counted

Key = tuple[str, str | None]


class Schedules:
    def __init__(self, journal: Journal, points: Points) -> None:
        self.journal = journal
        self.points = points
        self._runs = defaultdict[Key, list[Run]](list)
        self._submitted = Submissions()
        # For each file: the times of its rows, and the products that its layout has room for.
        self._starts = defaultdict[FileLog, list[Sequence[int]]](list)
        self._room = defaultdict[FileLog, set[str]](set)

    def read(self, grid: Grid) -> None:
        log = grid.log
        wide = is_wide(grid)
        screen = RecordScreen(grid, strict=True)
        lengthen(grid, "kwh")
        values = _value_columns(grid)
        stamps = read_stamps(grid)
        if not values:
            raise Unreadable
        product, point, unit, sent = map(grid.column, ("product", "point", "unit", "submitted_at"))
        figures = [column for _, column in values]
        used = [*stamps.columns, *figures, product, point, unit, sent]
        screen.account_for_columns(used, ("product", "point", "submitted_at"))
        self._room[log] |= _room_for(grid, values)
        clock = Clock(grid, stamps, figures, profiles=True) if grid.rows else None
        self._starts[log].append(screen.settle(clock.zone if clock else PREVAILING, day_first=stamps.day_first))
        if clock is None:
            return
        log.rows = len(set(grid.rows)) if wide else len(grid.rows)
        mark = decimal_mark(grid, (column.cells for column in figures))
        found = defaultdict[tuple[Key, int, bool], list[tuple[Intervals, Sequence[int]]]](list)
        for (named, place, unit_cell), positions in grid.groups(product, point, unit).items():
            row = grid.rows[positions[0]]
            if is_total(named) and not product_named(named):
                grid.set_aside(positions, "blank, a total or text")
            elif unit_cell.strip() and not unit_in(unit_cell) and not log.settings.unit:
                log.problem("an unknown unit", row, f"{quoted(unit_cell)} is not a unit", "Use kWh, MWh, kW or MW.")
            else:
                every = list(clock.intervals(positions))
                for heading, column in values:
                    if not (key := self._key(grid, row, heading or named, place)):
                        continue
                    for intervals in every:
                        measure = unit_of(grid, column, unit_cell, named, hourly=intervals.seconds == HOUR)
                        each = _amounts(grid, column, intervals, measure.shift, mark, blanks=wide or bool(heading))
                        hours, amounts = by_hour(clock, *each, measure)
                        found[key, hours.seconds, measure.power and hours.seconds < HOUR].append((hours, amounts))
        for (key, seconds, power), parts in found.items():
            self._runs[key].append(self._run(clock, key, seconds, power, parts))
            self._starts[log].append(self._runs[key][-1].starts)
            if sent and key[0] == "peaking":
                for intervals, amounts in parts:
                    self._submitted.note(key[1], sent, clock, intervals, amounts)

    def _key(self, grid: Grid, row: int, named: str, place: str) -> Key | None:
        log = grid.log
        field = column.heading.name if (column := grid.column("product")) else ""
        product = stated_product(log, field, named) or product_named(named)
        product = product if named.strip() else log.settings.product or product_of_file(grid)
        if product is None and named.strip():
            log.problem(
                "an unknown product", row, f"{quoted(named)} is not a product", product_question(field, named.strip())
            )
        elif product is None and grid.having("product"):
            log.problem("no product", row, "has no product", suggest("", PRODUCTS))
        elif product is None:
            grid.missing("product", asking.PRODUCT)
        name = log.settings.point or "" if is_blank(place) else place
        for source, texts in (("name", places_in_name(log)), ("title", [t for t in grid.titles if self._is_point(t)])):
            if not name and not grid.having("point") and (name := self.points.only_one_in(texts) or ""):
                log.remark(f"Its schedules are for {self.points.named(name)}, by its {source}.")
        point = self.points.named(name) if name else None
        if name and point is None:
            self.points.report_unknown(log, row, name, "".join(c.heading.name for c in grid.having("point")[:1]))
            return None
        return (product, point) if product else None

    def _is_point(self, title: str) -> bool:
        """A customer's own name may hold that of a point."""
        return bool(re.search(r"(?i)\b(?:point|pod)\b", title) or (self.points.ids and self.points.named(title)))

    def _run(
        self, clock: Clock, key: Key, seconds: int, power: bool, parts: list[tuple[Intervals, Sequence[int]]]
    ) -> Run:
        """Within a file, an exact repeat counts once, and different rows for one hour add up."""
        grid = clock.grid
        (positions, starts, _), values = parts[0]
        if len(parts) > 1:
            positions = [at for part, _ in parts for at in part.positions]
            starts = [start for part, _ in parts for start in part.starts]
            values = [value for _, each in parts for value in each]
        rows = pick(grid.rows, positions)
        if not rising(starts) and len(set(starts)) < len(starts):
            by_start = defaultdict[int, list[int]](list)
            for n, start in enumerate(starts):
                by_start[start].append(n)
            odd = defaultdict[tuple[str, Month], list[tuple[Hour, int]]](list)
            totals = []
            for start, ns in by_start.items():
                distinct = {_identity(clock, positions[n], values[n]): n for n in ns} if ns[1:] else {(): ns[0]}
                totals.append(sum(values[n] for n in distinct.values()))
                busy, counted_in = (sum(bool(values[n]) for n in each) for each in (ns, distinct.values()))
                for name in ["repeated-schedule"] * (busy > counted_in) + ["added-schedules"] * (counted_in > 1):
                    odd[name, month_of(start // HOUR)].append((start // HOUR, rows[ns[-1]]))
            self.journal.notes += _overlap_notes(grid.log, key, odd)
            starts = list(by_start)
            values = totals
            rows = [rows[ns[0]] for ns in by_start.values()]
        if values and min(values) < 0:
            for row in (row for row, value in zip(rows, values, strict=True) if value < 0):
                grid.log.problem(
                    "negative energy", row, "schedules a negative amount of energy", "Give it as positive."
                )
        return Run(grid.log, starts, seconds, values, rows, power)

    def scheduling(self) -> Scheduling:
        keys = sorted(self._runs, key=lambda key: (key[0], key[1] or ""))
        energy = {key: joined(f"{_label(key)} kWh", self._runs[key], sparse=True) for key in keys}
        energy = {key: series for key, series in energy.items() if series}
        for log, room in self._room.items():
            products = None if room == set(PRODUCTS) else frozenset(room)
            log.covers = schedule_covers(log, self._starts[log], products)
        return Scheduling(energy, self._submitted.beside(energy), covers=self.journal.covers("scheduling"))


def _room_for(grid: Grid, values: Sequence[tuple[str, Column]]) -> set[str]:
    """A file with no column that names the product is silent on all but those of its headings, title or name."""
    if grid.having("product"):
        return set(PRODUCTS)
    named = (product_named(name) if name else grid.log.settings.product or product_of_file(grid) for name, _ in values)
    return set(filter(None, named))


def _label(key: Key) -> str:
    return f"{key[0]} at {key[1]}" if key[1] else key[0]


def _value_columns(grid: Grid) -> list[tuple[str, Column]]:
    """The column of amounts; or, where the products stand side by side, each of theirs with its heading."""
    beside = [column for column in grid.having("kwh", None) if product_named(column.heading.name)]
    if beside and not grid.having("product"):
        for column in beside:
            column.heading = Heading(column.heading.name, "kwh", column.heading.unit)
        for column in grid.having("kwh", None):
            name = column.heading.name
            meant = column.heading.role or suggest(name[:100], PRODUCTS).startswith("Did")
            if meant and not product_named(name) and not is_total(name):
                grid.log.problem(
                    "an unknown product", "header", f"{quoted(name)} is not a product", suggest(name, PRODUCTS)
                )
        return [(column.heading.name, column) for column in beside]
    prefer_energy(grid, "kwh")
    if amounts := grid.column("kwh"):
        return [("", amounts)]
    grid.missing("kwh")
    return []


def product_of_file(grid: Grid) -> str | None:
    if grid.having("product"):
        return None
    for text in (*reversed(grid.titles), *places_in_name(grid.log)):
        if len(named := set(map(product_in, re.split(r" [-–—] |[,:]", text))) - {None}) == 1:
            product = named.pop()
            grid.log.remark(f"Its product, {product}, is taken from {quoted(text)}.")
            return product
    return None


def _amounts(
    grid: Grid, column: Column, intervals: Intervals, shift: int, mark: str, *, blanks: bool
) -> tuple[Intervals, Sequence[int]]:
    """A dash is nothing scheduled. So is a blank among `blanks`; in a row of its own it is a value left out."""
    cells = pick(column.cells, intervals.positions)
    rows = pick(grid.rows, intervals.positions)
    values = millionths(grid.log, column.heading.name, cells, rows, shift, mark)
    if not has_blanks(values):
        return intervals, cast("Sequence[int]", values)
    for cell, row in zip(cells, rows, strict=True):
        if is_blank(cell) and cell.strip() not in DASHES and (cell.strip() or not blanks):
            grid.log.problem(
                "no amount", row, f"{column.heading.name} has no amount", "Write 0 if nothing was scheduled."
            )
    return intervals, [value or 0 for value in values]


def _identity(clock: Clock, at: int, value: int) -> tuple[object, ...]:
    """What makes two rows for one hour different: the amount, the minutes, when it was sent, or a tag's id."""
    minutes = (clock.walls[at], clock.lengths[at]) if clock.profiles and clock.lengths else None
    return (value, minutes, *(column.cells[at].strip() for column in clock.grid.having(None, "submitted_at")))


def _overlap_notes(log: FileLog, key: Key, odd: dict[tuple[str, Month], list[tuple[Hour, int]]]) -> Iterator[DataNote]:
    for (name, month), found in sorted(odd.items()):
        hours = sorted({hour for hour, _ in found})
        what = "an exact repeat of a row, counted once" if name == "repeated-schedule" else "different rows, added up"
        said = f"{_label(key)}: {what}, in {counted(len(hours), 'hour')} ({in_words(hours[0], hours[-1])})"
        log.overlaps.append(said)
        sources = tuple(Source(log.name, f"row {row}") for row in sorted({row for _, row in found})[:5])
        yield DataNote(name, month, f"The schedules hold, for {said}.", sources, key[1], tuple(hours))
