"""A case's hourly data, a month at a time, worked out on request and kept.

A month is at most 745 values, so these are lists of whole millionths: a data frame costs more per call than the
arithmetic does, and Python's integers cannot overflow.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import compress
from operator import add
from typing import Any, TypeVar

from auditor.case.model import Case
from auditor.case.records import MARKETS
from auditor.case.series import Series
from auditor.core.clock import Hour, Month, first_hour, hours_in_words, month_of, month_runs
from auditor.core.figures import Figure
from auditor.core.money import unscaled
from auditor.core.needs import Need, merged, worded
from auditor.core.source import Source

Kept = TypeVar("Kept")
_EMPTY = Series()
_ABSENT: Any = object()


@dataclass(frozen=True)
class Values:
    """One entry for each hour of a month. An entry is None, and `needs` says why, where it is unknown."""

    month: Month
    each: Sequence[int | None]
    needs: tuple[Need, ...] = ()
    sources: tuple[Source, ...] = ()

    def total(self) -> Figure:
        return Figure.at_least(unscaled(sum(filter(None, self.each))), self.needs)

    def above_zero(self) -> list[tuple[Hour, int]]:
        pairs = zip(compress(self.month.hours, self.each), filter(None, self.each), strict=True)
        return [pair for pair in pairs if pair[1] > 0]


def summed(month: Month, parts: Sequence[Values]) -> Values:
    """Hour by hour; an hour that is unknown in any part is unknown."""
    if len(parts) == 1:
        return parts[0]
    needs = merged(part.needs for part in parts)
    each: Sequence[Any] = parts[0].each if parts else [0] * len(month.hours)
    for part in parts[1:]:
        if needs:
            each = [None if a is None or b is None else a + b for a, b in zip(each, part.each, strict=True)]
        else:
            each = list(map(add, each, part.each))
    return Values(month, each, needs, _spanning(source for part in parts for source in part.sources))


def _spanning(sources: Iterable[Source]) -> tuple[Source, ...]:
    return tuple(dict.fromkeys(sources))


class Hourly:
    def __init__(self, case: Case) -> None:
        self.case = case
        self._kept: dict[Hashable, Any] = {}
        self._energy = sorted(case.scheduling.energy.items(), key=lambda entry: str(entry[0]))
        start = case.contract.original.service_start
        self._start = first_hour(start) if start else None
        self._point_starts: dict[str, Hour] = {}
        # A point that an amendment adds has no demand before that.
        for day, terms in [(start, case.contract.original), *case.contract.amended]:
            for point in terms.points:
                begins = point.service_start or day
                self._point_starts.setdefault(point.id, first_hour(begins) if begins else 0)

    def kept(self, key: Hashable, work: Callable[[], Kept]) -> Kept:
        """A result that several rules or months share."""
        found: Kept = self._kept.get(key, _ABSENT)
        if found is _ABSENT:
            found = self._kept[key] = work()
        return found

    def known(self, key: Hashable) -> object:
        """A result that has been kept, or None."""
        return self._kept.get(key)

    def idle_hours(self, month: Month, point: str | None = None) -> int:
        """How many of the month's first hours come before service began."""
        start = max(self._start or 0, self._point_starts.get(point or "", 0))
        return min(max(start - month.hours.start, 0), len(month.hours))

    def before_service(self, month: Month, point: str | None = None) -> bool:
        return self.idle_hours(month, point) == len(month.hours)

    def load(self, points: tuple[str, ...], month: Month) -> Values:
        """Metered kWh, added over points."""
        return self.kept(("load", points, month), lambda: self._metered(points, month, reactive=False))

    def reactive(self, points: tuple[str, ...], month: Month) -> Values:
        return self._metered(points, month, reactive=True)

    def _metered(self, points: tuple[str, ...], month: Month, *, reactive: bool) -> Values:
        if not points:
            need = worded("The case has no point of delivery.", "The points of delivery, and their meter reads.")
            return Values(month, [None] * len(month.hours), (need,))
        if len(points) > 1:
            single = self.reactive if reactive else self.load
            return summed(month, [single((point,), month) for point in points])
        [point] = points
        meter = self.case.meters.get(point)
        series = _EMPTY if meter is None else meter.kvarh if reactive else meter.kwh
        each, idle = series.month(month), self.idle_hours(month, point)
        each[:idle] = [0] * idle
        needs: tuple[Need, ...] = ()
        if series.count(month) < len(each) and None in each:
            missing = [hour for hour, value in zip(month.hours, each, strict=True) if value is None]
            unit = "kVARh" if reactive else "kWh"
            when = f"any hour of {month}" if len(missing) == len(each) else hours_in_words(missing)
            needs = (worded(f"{point} has no {unit} read for {when}.", f"Hourly {unit} reads at {point} for {month}."),)
        return Values(month, each, needs, series.sources(month))

    def has_schedules(self, month: Month) -> bool:
        """A month with no row at all is unknown; in any other, a missing hour is zero."""
        series = self.case.scheduling.energy.values()
        return self.kept(("rows", month), lambda: self.before_service(month) or any(s.count(month) for s in series))

    def scheduled(self, products: tuple[str, ...], month: Month, points: tuple[str | None, ...] = ()) -> Values:
        """Scheduled kWh of some products: all of it, or only in rows that name one of `points` (None for no point)."""
        return self.kept(("scheduled", products, points, month), lambda: self._scheduled(products, month, points))

    def _scheduled(self, products: tuple[str, ...], month: Month, points: tuple[str | None, ...]) -> Values:
        hours = month.hours
        if not self.has_schedules(month):
            missing = f"The scheduling table has no row for {month}."
            obtain = f"The hourly schedules for {month}; if nothing was scheduled, one row of 0 kWh says so."
            return Values(month, [None] * len(hours), (worded(missing, obtain),))
        each, first = [0] * len(hours), hours.start
        sources: list[Source] = []
        for (product, point), series in self._energy:
            if product in products and (not points or point in points):
                present, values = series.present(month)
                if len(present) == len(hours):
                    each = list(map(add, each, values) if sources else values)
                else:
                    for hour, value in zip(present, values, strict=True):
                        each[hour - first] += value
                sources += series.sources(month)
        idle = self.idle_hours(month)
        each[:idle] = [0] * idle
        return Values(month, each, (), _spanning(sources))

    def ever_scheduled(self, products: tuple[str, ...]) -> bool:
        series = (s for (product, _), s in self.case.scheduling.energy.items() if product in products)
        return self.kept(("ever", products), lambda: any(any(s.values) for s in series))

    def scheduled_span(self, month: Month) -> tuple[Hour, Hour] | None:
        """The first and last hour of the month for which the scheduling table has a row."""
        present = [series.present(month)[0] for series in self.case.scheduling.energy.values()]
        ends = [hour for hours in present if hours for hour in (hours[0], hours[-1])]
        return (min(ends), max(ends)) if ends else None

    def prices(self, market: str | None, hours: Sequence[Hour]) -> tuple[list[int | None], tuple[Need, ...]]:
        """Each hour's day-ahead price in a market; for 'none', the greater of the two markets' prices."""
        if market is None:
            obtain = "The market in which Federal power is scheduled, as market in contract.toml."
            need = worded("The contract does not say where Federal power is scheduled.", obtain)
            return [None] * len(hours), (need,) if hours else ()
        columns, needs = [], []
        for name in MARKETS if market == "none" else (market,):
            series = self.case.prices.get(name, _EMPTY)
            columns.append([series.at(hour) for hour in hours])
            if missing := [hour for hour, lmp in zip(hours, columns[-1], strict=True) if lmp is None]:
                months = month_runs(map(month_of, missing))
                obtain = f"{name} day-ahead prices at the SPA location for {months}."
                needs.append(worded(f"There is no {name} price for {hours_in_words(missing)}.", obtain))
        return [None if None in row else max(row) for row in zip(*columns, strict=True)], tuple(needs)

    def price_sources(self, market: str | None, hours: Sequence[Hour]) -> tuple[Source, ...]:
        series = [s for name, s in sorted(self.case.prices.items()) if market in (name, "none")]
        return tuple(
            source for s in series for month in sorted(set(map(month_of, hours))) for source in s.sources(month)
        )
