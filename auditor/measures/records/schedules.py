"""Scheduled energy, a month at a time, from hourly rows or monthly totals."""

from dataclasses import replace
from functools import lru_cache
from operator import add

from auditor.case.model import Case
from auditor.case.records import PRODUCTS, RecordDoubt
from auditor.core.clock import Hour, Month, days_of
from auditor.core.figures import Figure
from auditor.core.needs import Need, RecordKind
from auditor.core.source import Source
from auditor.measures.memo import Memo, remembered
from auditor.measures.records import coverage
from auditor.measures.records.service import ServicePeriod
from auditor.measures.records.values import CERTAIN, Presumption, Values, agree, doubts_on, summed, zeros

Points = tuple[str | None, ...]

_BY_HOUR = RecordKind(
    "hourly-schedules",
    "The energy schedules for {months}, hour by hour.",
    "Only the monthly totals of the energy scheduled in {months} are on file.",
    keys=("scheduling",),
)
_AGREEING = RecordKind(
    "scheduling-totals-that-agree",
    "Word of which is right for the {subject} of {months}: the monthly total or the hourly schedules.",
    "The monthly total of {subject} for {months} is {stated:number} kWh, and the hourly schedules give {hourly}.",
    "Correct or remove the file that is wrong.",
    ("scheduling",),
)
_CONTRACT_FOR = {"peaking": "peaking", "supplemental": "peaking", "excess": "excess_energy"}


class Schedules:
    def __init__(self, case: Case, service: ServicePeriod) -> None:
        self.case = case
        self.service = service
        self.memo: Memo = {}
        self._table = case.scheduling
        self._series = sorted(self._table.energy.items(), key=lambda entry: str(entry[0]))
        self._with_rows = {product for product, _ in (*self._table.energy, *self._table.monthly_kwh)}
        self._months_with_totals = {month for _, month in self._table.monthly_kwh}
        self._ever = {product for (product, _), series in self._series if any(series.values)}
        self._ever |= {product for (product, _), stated in self._table.monthly_kwh.items() if stated.value}

    def ever(self, products: tuple[str, ...]) -> bool:
        """Whether any energy of these products is scheduled anywhere in the case."""
        return not self._ever.isdisjoint(products)

    def on_file(self, month: Month) -> bool:
        """Whether any record speaks for the month. One with no row at all is unknown."""
        return self._by_hour(month) or month in self._months_with_totals

    @remembered
    def energy(self, products: tuple[str, ...], month: Month, points: Points = ()) -> Values:
        """Scheduled kWh of some products: all of it, or only in rows that name one of `points` (None for no point)."""
        if not self.on_file(month):
            return Values.unknown(month, coverage.SCHEDULES.need(month))
        if len(products) != 1:
            return summed(month, [self.energy((product,), month, points) for product in sorted(products)])
        [product] = products
        doubts = doubts_on(self.case.doubts, "scheduling", month)
        for need in self.disagreements(product, month):
            doubts.append(RecordDoubt("scheduling", need, usable=False))
        return self._best_record(product, month, points).under(doubts)

    def disagreements(self, product: str, month: Month) -> tuple[Need, ...]:
        """Where the monthly total and the hourly rows cannot both be right."""
        stated = self._table.monthly_kwh.get((product, month))
        if stated is None or not self._by_hour(month):
            return ()
        hourly = self._hourly(product, month, ()).total()
        if agree(stated.value, hourly):
            return ()
        name = coverage.product_name(product)
        return (_AGREEING.need(month, subject=name, stated=stated.value, hourly=hourly.in_words("kWh")),)

    def all_disagreements(self, month: Month) -> list[Need]:
        products = PRODUCTS if month in self._months_with_totals else ()
        return [need for product in products for need in self.disagreements(product, month)]

    def _best_record(self, product: str, month: Month, points: Points) -> Values:
        """The hours where they are whole, and otherwise the monthly total if there is one."""
        hourly = self._hourly(product, month, points)
        stated = self._table.monthly_kwh.get((product, month))
        if stated is None or (self._by_hour(month) and not hourly.presumption.hours):
            return hourly
        if self._hourly(product, month, ()).total().value == stated.value:
            return replace(hourly, presumption=CERTAIN, sources=(*hourly.sources, stated.source), presumes=())
        unknown = replace(Values.unknown(month, _BY_HOUR.need(month)), sources=(stated.source,))
        return unknown if points else replace(unknown, monthly=Figure.exactly(stated.value))

    @remembered
    def _by_hour(self, month: Month) -> bool:
        if self.service.begins_after(month) or any(series.count(month) for _, series in self._series):
            return True
        declared = [cover for cover in self._table.covers if cover.declared]
        by_word = len(coverage.uncovered_days(declared, month)) < month.last_day.day
        return by_word and month not in self._months_with_totals

    def _hourly(self, product: str, month: Month, points: Points) -> Values:
        hours = month.hours
        idle = self.service.idle_hours(month)
        each = zeros(month)
        if idle == len(hours):
            return Values(month, each)
        sources: list[Source] = []
        for (its_product, point), series in self._series:
            if its_product == product and (not points or point in points) and (rows := series.sources(month)):
                values = series.month_or_zero(month)
                each = list(map(add, each, values)) if sources else values
                sources += rows
        if idle:
            each = [0] * idle + list(each[idle:])
        presumes = (coverage.COMPLETE_SCHEDULES.need(month),)
        return Values(month, each, (), tuple(sources), self._uncovered(product, month), presumes=presumes)

    @remembered
    def _uncovered(self, product: str, month: Month) -> Presumption:
        """The hours in which more of a product could have been scheduled than the rows show."""
        if not self._allowed(product, month):
            return CERTAIN
        has_rows = not self._with_rows.isdisjoint(coverage.product_group(product))
        if has_rows and self._totals_speak_for(product, month):
            return CERTAIN
        group = set(coverage.product_group(product))
        covers = [c for c in self._table.covers if (c.declared or has_rows) and group & (c.products or group)]
        days = coverage.uncovered_days(covers, month)
        if start := self.case.contract.original.service_start:
            days = [day for day in days if day >= start]
        if not days:
            return CERTAIN
        if has_rows and len(days) < month.last_day.day:
            need = coverage.UNCOVERED_DAYS.need(month, days=coverage.day_runs(days))
        else:
            need = coverage.UNCOVERED_PRODUCT.need(month, subject=coverage.product_name(product))
        return Presumption((need,), (), _hours_of(month, frozenset(day.day for day in days)))

    def _totals_speak_for(self, product: str, month: Month) -> bool:
        """A statement that gives a product for other months and not for this one says that there was none."""
        if month not in self._months_with_totals or (product, month) in self._table.monthly_kwh:
            return False
        return any(other in coverage.product_group(product) for other, _ in self._table.monthly_kwh)

    def _allowed(self, product: str, month: Month) -> bool:
        contract = self.case.contract.on(month.first_day)
        return product not in _CONTRACT_FOR or getattr(contract, _CONTRACT_FOR[product]) is not None


@lru_cache(maxsize=64)
def _hours_of(month: Month, days: frozenset[int]) -> frozenset[Hour]:
    return frozenset(hour for day, hours in days_of(month) if day.day in days for hour in hours)
