"""Joins the values of one meter, product or market, from any number of files, into one series by clock hour."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, compress, islice
from operator import lt
from typing import NamedTuple, cast

from auditor.case import limits
from auditor.case.readers.layout.grid import pick
from auditor.case.readers.layout.numbers import has_blanks
from auditor.case.readers.log import FileLog
from auditor.case.readers.spellings.zones import HOUR
from auditor.case.series import Series
from auditor.core.clock import Hour, hour_name
from auditor.core.money import number, unscaled
from auditor.core.text import counted

_LISTED = 50
# About two years of hours. A shorter series is quicker in lists, and small enough.
_LONG = 18_000


class Run(NamedTuple):
    """Values from one file, each for `seconds` from its start. With `power` they are means, not amounts."""

    log: FileLog
    starts: Sequence[int]
    seconds: int
    values: Sequence[int]
    rows: Sequence[int]
    power: bool = False


class _Table(NamedTuple):
    starts: Sequence[int]
    values: Sequence[int]
    files: Sequence[int]
    rows: Sequence[int]

    def picked(self, positions: Sequence[int]) -> "_Table":
        return _Table(*(pick(column, positions) for column in self))


def known(
    log: FileLog, starts: Sequence[int], seconds: int, values: Sequence[int | None], rows: Sequence[int], power: bool
) -> Run:
    """A run of those values that are not blank."""
    if has_blanks(values):
        there = [value is not None for value in values]
        starts = [*compress(starts, there)]
        values = [*compress(values, there)]
        rows = [*compress(rows, there)]
    return Run(log, starts, seconds, cast("Sequence[int]", values), rows, power)


def rising(items: Sequence[int]) -> bool:
    return isinstance(items, range) or all(map(lt, items, islice(items, 1, None)))


def divided(amount: int, by: int) -> int:
    """Rounded half away from zero."""
    return (2 * abs(amount) + by) // (2 * by) * (1 if amount > 0 else -1)


def in_words(first: Hour, last: Hour) -> str:
    if first == last:
        return f"the hour beginning {hour_name(first)}"
    return f"the hours beginning {hour_name(first)} to {hour_name(last)}"


class Joiner:
    """`label` names the values in messages. Where a missing hour is zero (`sparse`), so is a missing part of one."""

    def __init__(self, label: str, runs: Iterable[Run], *, sparse: bool = False) -> None:
        self.label = label
        self.sparse = sparse
        self.runs = sorted((run for run in runs if run.starts), key=lambda run: (run.starts[0], run.log.name))
        self.logs = sorted({run.log for run in self.runs}, key=lambda log: log.name)
        self._numbers = {log: at for at, log in enumerate(self.logs)}

    def series(self) -> Series:
        tables = []
        for seconds in sorted({run.seconds for run in self.runs}):
            table = self._ordered([self._table(run) for run in self.runs if run.seconds == seconds], seconds)
            tables.append(table if seconds == HOUR else self._hourly(table, seconds))
        table = tables[0] if len(tables) == 1 else self._ordered(tables, HOUR)
        if not table.starts:
            return Series()
        first = table.starts[0] // HOUR
        last = table.starts[-1] // HOUR
        if last - first > limits.SPAN_YEARS * 366 * 24:
            message = f"is further from the first of {self.label} than the limit of {limits.SPAN_YEARS} years"
            self.logs[table.files[-1]].problem("a far date", table.rows[-1], message, "Correct the year that is wrong.")
            return Series()
        whole = last - first + 1 == len(table.starts)
        hours = range(first, last + 1) if whole else [start // HOUR for start in table.starts]
        return Series(hours, table.values, [log.name for log in self.logs], table.files, table.rows)

    def _table(self, run: Run) -> _Table:
        """Parts of an hour are held times 3,600, so that a mean over five minutes stays exact until it is added up."""
        weight = run.seconds if run.power else HOUR
        values = run.values if run.seconds == HOUR else [value * weight for value in run.values]
        return _Table(run.starts, values, [self._numbers[run.log]] * len(values), run.rows)

    def _ordered(self, tables: Sequence[_Table], seconds: int) -> _Table:
        if len(tables) == 1:
            table = tables[0]
        else:
            table = _Table(*(list(chain.from_iterable(each[n] for each in tables)) for n in range(4)))
        if rising(table.starts):
            return table
        table = table.picked(sorted(range(len(table.starts)), key=table.starts.__getitem__))
        return table if rising(table.starts) else self._once(table, seconds)

    def _once(self, table: _Table, seconds: int) -> _Table:
        """An exact repeat counts once; two different values are a problem."""
        starts, values, files, rows = table
        kept = [0]
        repeats = defaultdict[tuple[int, int], list[int]](list)
        for at in range(1, len(starts)):
            if starts[at] != starts[first := kept[-1]]:
                kept.append(at)
            elif values[at] == values[first]:
                repeats[files[at], files[first]].append(starts[at] // HOUR)
            else:
                one, other = (number(unscaled(values[n] // (1 if seconds == HOUR else HOUR))) for n in (at, first))
                place = "" if files[at] == files[first] else f"{self.logs[files[first]].name}, "
                when = f"{'' if seconds == HOUR else 'part of '}the hour beginning {hour_name(starts[at] // HOUR)}"
                message = f"{self.label} for {when} is {one} here, and {other} in {place}row {rows[first]}"
                self.logs[files[at]].problem("a conflict", rows[at], message, "Remove or correct the wrong one.")
        for (file, original), hours in repeats.items():
            place = "other rows" if file == original else self.logs[original].name
            said = f"{self.label}: {counted(len(hours), 'value')} in {in_words(hours[0], hours[-1])}"
            self.logs[file].overlaps.append(f"{said}, the same as in {place} and counted once")
        return table.picked(kept)

    def _hourly(self, table: _Table, seconds: int) -> _Table:
        parts = defaultdict[Hour, list[int]](list)
        for at, start in enumerate(table.starts):
            parts[start // HOUR].append(at)
        short = {hour: ats for hour, ats in parts.items() if len(ats) * seconds != HOUR}
        for hour, ats in islice(short.items(), _LISTED):
            effect = "the rest counts as zero" if self.sparse else "it is unknown"
            said = f"{self.label}: {in_words(hour, hour)} has {len(ats)} of its {HOUR // seconds} parts, so {effect}"
            self.logs[table.files[ats[0]]].gaps.append(said)
        whole = {hour: ats for hour, ats in parts.items() if self.sparse or hour not in short}
        _, _, files, rows = table.picked([ats[0] for ats in whole.values()])
        values = [divided(sum(table.values[ats[0] : ats[-1] + 1]), HOUR) for ats in whole.values()]
        return _Table([hour * HOUR for hour in whole], values, files, rows)

    def describe(self, series: Series, *, mean: bool = False) -> None:
        """Tells each file's log its total and its gaps."""
        values: dict[int, Sequence[int]] = {0: series.values} if series else {}
        if len(self.logs) > 1:
            spread = defaultdict[int, list[int]](list)
            for file, value in zip(series.file_numbers, series.values, strict=True):
                spread[file].append(value)
            values = dict(spread)
        for run in self.runs:
            # One run that is the whole series is in order already.
            ends = (run.starts[0], run.starts[-1]) if run.values is series.values else run.starts
            run.log.holds(min(ends) // HOUR, max(ends) // HOUR)
        for file, each in values.items():
            figure = divided(sum(each), len(each) * 10**4) * 10**4 if mean else sum(each)
            label = f"{'mean ' * mean}{self.label}"
            self.logs[file].totals.append((label, f"{number(unscaled(figure))} in {counted(len(each), 'hour')}"))
        hours = series.hours
        if self.sparse or not hours or hours[-1] - hours[0] + 1 == len(hours):
            return
        after_gaps = [at for at in range(1, len(hours)) if hours[at] - hours[at - 1] > 1]
        for at in after_gaps[:_LISTED]:
            self.logs[series.file_numbers[at]].gaps.append(
                f"{self.label}: {in_words(hours[at - 1] + 1, hours[at] - 1)}"
            )
        if rest := after_gaps[_LISTED:]:
            self.logs[series.file_numbers[rest[0]]].gaps.append(f"{self.label}: {counted(len(rest), 'later gap')}")


def joined(label: str, runs: Iterable[Run], *, sparse: bool = False, mean: bool = False) -> Series:
    joiner = Joiner(label, runs, sparse=sparse)
    series = joiner.series()
    joiner.describe(series, mean=mean)
    return series.compacted() if len(series) > _LONG else series
