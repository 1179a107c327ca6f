"""Metered load, a month at a time, from hourly reads or monthly figures."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from auditor.case.model import Case
from auditor.case.records import Meter, MonthlyFigure, RecordDoubt
from auditor.case.series import Series
from auditor.case.terms.needs import POINTS
from auditor.core.clock import Month
from auditor.core.figures import Figure
from auditor.core.money import unscaled
from auditor.core.needs import Need, RecordKind
from auditor.measures.memo import Memo, remembered
from auditor.measures.records.service import ServicePeriod
from auditor.measures.records.values import Values, agree, doubts_on, summed

READS = RecordKind(
    "meter-reads",
    "Hourly {subject} reads at {point} for {months}.",
    "{point} has no {subject} read for any hour of {months}.",
    keys=("meters",),
)
_SOME_READS = READS.because("{point} has no {subject} read for {hours:hours}.")
_AGREEING = RecordKind(
    "meter-totals-that-agree",
    "Word of which is right at {point} for {months}: the monthly figure or the hourly reads.",
    "The monthly figure at {point} for {months} is {stated:number} {unit}, and the hourly reads give {hourly}.",
    "Correct or remove the file that is wrong.",
    ("meters",),
)
_NO_METER = Meter(Series(), Series())


class Meters:
    def __init__(self, case: Case, service: ServicePeriod) -> None:
        self.case = case
        self.service = service
        self.memo: Memo = {}

    @remembered
    def load(self, points: tuple[str, ...], month: Month) -> Values:
        """Metered kWh, added over points."""
        if len(points) != 1:
            return _together(month, [self.load((point,), month) for point in points])
        [point] = points
        meter = self._meter(point)
        values = self._hourly(point, month, meter.kwh, "kWh")
        if values.needs and (stated := meter.monthly_kwh.get(month)):
            values = replace(values, monthly=Figure.exactly(stated.value), sources=(*values.sources, stated.source))
        return values.under(self._doubts(point, month))

    def reactive(self, points: tuple[str, ...], month: Month) -> Values:
        each = [self._hourly(p, month, self._meter(p).kvarh, "kVARh").under(self._doubts(p, month)) for p in points]
        return _together(month, each)

    def stated_peak(self, point: str, month: Month) -> MonthlyFigure | None:
        """The month's peak as a statement gives it, unless the records at the point cannot be used."""
        usable = all(doubt.usable for doubt in self._doubts(point, month))
        return self._meter(point).monthly_peak_kw.get(month) if usable else None

    @remembered
    def disagreements(self, point: str, month: Month) -> tuple[Need, ...]:
        """Where the monthly figures and the hourly reads cannot both be right."""
        meter = self._meter(point)
        peak = meter.monthly_peak_kw.get(month)
        kwh = meter.monthly_kwh.get(month)
        if not (peak or kwh) or not meter.kwh.count(month):
            return ()
        hours = self._hourly(point, month, meter.kwh, "kWh")
        highest = Figure.at_least(unscaled(max(filter(None, hours.each), default=0)), hours.needs)
        return tuple(
            _AGREEING.need(month, point=point, stated=stated.value, unit=unit, hourly=hourly.in_words(unit))
            for stated, hourly, unit in ((peak, highest, "kW"), (kwh, hours.total(), "kWh"))
            if stated and not agree(Decimal(stated.value), hourly)
        )

    def _meter(self, point: str) -> Meter:
        return self.case.meters.get(point, _NO_METER)

    def _doubts(self, point: str, month: Month) -> list[RecordDoubt]:
        disputed = [RecordDoubt("meters", need, usable=False) for need in self.disagreements(point, month)]
        return [*doubts_on(self.case.doubts, "meters", month, point), *disputed]

    def _hourly(self, point: str, month: Month, series: Series, unit: str) -> Values:
        idle = self.service.idle_hours(month, point)
        if not idle and series.count(month) == len(month.hours):
            return Values(month, series.present(month)[1], (), series.sources(month))
        each = series.month(month)
        each[:idle] = [0] * idle
        if None not in each:
            return Values(month, each, (), series.sources(month))
        missing = tuple(hour for hour, value in zip(month.hours, each, strict=True) if value is None)
        if len(missing) == len(each):
            return Values.unknown(month, READS.need(month, point=point, subject=unit))
        need = _SOME_READS.need(month, point=point, subject=unit, hours=missing)
        return Values(month, each, (need,), series.sources(month))


def _together(month: Month, parts: Sequence[Values]) -> Values:
    return summed(month, parts) if parts else Values.unknown(month, POINTS.need())
