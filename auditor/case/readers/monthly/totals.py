"""Gathers monthly figures from all files: kWh by product, and each point's peak kW and kWh."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from auditor.case.readers.log import FileLog
from auditor.case.records import Meter, MonthlyFigure
from auditor.case.series import Series
from auditor.core.clock import Month, month_runs
from auditor.core.money import number
from auditor.core.text import counted

PEAK = "peak"
USAGE = "usage"


class Entry(NamedTuple):
    """`measure` is a product, PEAK or USAGE. `meter` is one of a point's meters, if inputs.toml lists it."""

    measure: str
    month: Month
    point: str | None
    meter: str = ""

    @property
    def label(self) -> str:
        if self.measure in (PEAK, USAGE):
            whose = f"{self.point} meter {self.meter}" if self.meter else self.point
            return f"{whose} {'highest monthly peak kW' if self.measure == PEAK else 'monthly kWh'}"
        return f"{self.measure}{f' at {self.point}' if self.point else ''} monthly kWh"


class Totals:
    def __init__(self) -> None:
        self._figures: dict[Entry, tuple[FileLog, MonthlyFigure]] = {}

    def add(self, log: FileLog, entry: Entry, figure: MonthlyFigure) -> None:
        """An exact repeat counts once; two different figures are a problem."""
        log.months.add(entry.month)
        log.span = month_runs(log.months)
        _, first = self._figures.setdefault(entry, (log, figure))
        if first.value != figure.value:
            _conflict(log, entry, figure, first)
        elif first is not figure:
            log.overlaps.append(f"{entry.label} for {entry.month}: the same as in {first.source}, and counted once")

    def describe(self) -> None:
        values = defaultdict[tuple[FileLog, str, str], list[Decimal]](list)
        for entry, (log, figure) in self._figures.items():
            values[log, entry.label, entry.measure].append(figure.value)
        for (log, label, measure), each in values.items():
            shown = max(each) if measure == PEAK else sum(each, Decimal(0))
            log.totals.append((label, f"{number(shown)} in {counted(len(each), 'month')}"))

    def by_product(self) -> dict[tuple[str, Month], MonthlyFigure]:
        """A product's figures for several points add up."""
        parts = defaultdict[tuple[str, Month], list[Entry]](list)
        for entry in self._figures:
            if entry.measure not in (PEAK, USAGE):
                parts[entry.measure, entry.month].append(entry)
        return {key: self._summed(Entry(*key, None), entries) for key, entries in parts.items()}

    def with_meters(self, hourly: Mapping[str, Meter]) -> dict[str, Meter]:
        """The kWh of a point's meters add up. Their peaks do not, since they need not fall in one hour."""
        parts = defaultdict[Entry, list[Entry]](list)
        for entry in self._figures:
            if entry.measure in (PEAK, USAGE):
                parts[entry._replace(meter="")].append(entry)
        found = defaultdict[tuple[str, str], dict[Month, MonthlyFigure]](dict)
        for whole, entries in parts.items():
            if whole.measure == USAGE or len(entries) == 1:
                found[whole.point or "", whole.measure][whole.month] = self._summed(whole, entries)
            elif whole in entries:
                found[whole.point or "", PEAK][whole.month] = self._figures[whole][1]
            else:
                said = f"The peaks of the meters at {whole.point} need not fall in one hour, so the point's is unknown."
                self._figures[entries[0]][0].assume(said, whole.month)
        meters = dict(hourly)
        for point in sorted({point for point, _ in found}):
            meter = meters.get(point) or Meter(Series(), Series())
            meters[point] = replace(meter, monthly_peak_kw=found[point, PEAK], monthly_kwh=found[point, USAGE])
        return meters

    def _summed(self, whole: Entry, entries: list[Entry]) -> MonthlyFigure:
        """Where the whole is given beside its parts, they may not exceed it."""
        figures = [self._figures[entry][1] for entry in entries if entry != whole]
        if not figures:
            return self._figures[whole][1]
        added = MonthlyFigure(sum((figure.value for figure in figures), Decimal(0)), figures[0].source)
        log, stated = self._figures.get(whole, (None, added))
        if log and added.value > stated.value + len(figures):
            _conflict(log, whole, stated, added)
        return stated


def _conflict(log: FileLog, entry: Entry, here: MonthlyFigure, other: MonthlyFigure) -> None:
    name = entry.label.replace("highest ", "")
    message = f"{name} for {entry.month} is {number(here.value)} here, and {number(other.value)} from {other.source}"
    log.problem("a conflict", here.source.where, message, "Remove the wrong one; if both count, give their sum.")
