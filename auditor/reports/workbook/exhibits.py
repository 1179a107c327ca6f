"""The workbook's sheets of hours, peaks and balances, on which its amounts rest."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple, assert_never

from auditor.audit.result import added
from auditor.core import exhibits
from auditor.core.clock import Hour, Month, day_of, hour_name, local_time
from auditor.core.exhibits import Exhibit
from auditor.core.money import cents, unscaled
from auditor.core.source import Source
from auditor.measures.holidays import is_weekend_or_holiday
from auditor.measures.power_factor import power_factor, shortfall_kw
from auditor.reports.workbook.layouts import SHEETS
from auditor.reports.workbook.spreadsheet import Book, Cell, Formula, Sheet
from auditor.summary.ledgers import known_sum, loss_shortfall

# Well inside the million rows that a sheet can hold, and still quick to open.
MOST_HOURS = 200_000
_KW_PER_MW = 1000


class Result(NamedTuple):
    """What an exhibit's rows come to, as formulas that another sheet can use. `cost` is not yet rounded."""

    quantity: Formula | None = None
    cost: Formula | None = None


def _known(millionths: int | None) -> Decimal | None:
    return None if millionths is None else unscaled(millionths)


def _live(text: str, value: Decimal | None) -> Formula | None:
    return None if value is None else Formula(text, value)


def _cost(text: str, value: Decimal, rounded: bool) -> Formula:
    return Formula(f"ROUND(ROUND({text},8),2)", cents(value)) if rounded else Formula(text, value)


def _days(hour: Hour) -> str:
    return "weekend" if is_weekend_or_holiday(day_of(hour)) else "weekday"


class ExhibitSheets:
    """Writes each exhibit once. A sheet is added when its first exhibit comes."""

    def __init__(self, book: Book, options: Mapping[str, str], name_source: Callable[[Source], str]) -> None:
        self._book = book
        self._options = options
        self._name_source = name_source
        self._results: dict[int, Result] = {}
        self._deviation_rows: dict[tuple[Month, str], range] = {}
        self._closing: dict[tuple[Month, str, str, int], Formula] = {}
        self.left_out: list[Month] = []

    def result(self, month: Month, exhibit: Exhibit) -> Result:
        if id(exhibit) not in self._results:
            self._results[id(exhibit)] = self._write(month, exhibit)
        return self._results[id(exhibit)]

    def _sheet(self, name: str) -> Sheet:
        return self._book.sheets.get(name) or self._book.sheet(name, *SHEETS[name])

    def _write(self, month: Month, exhibit: Exhibit) -> Result:
        match exhibit:
            case exhibits.Ratchet():
                return self._ratchet(month, exhibit)
            case exhibits.PowerFactorHours():
                return self._power_factor(month, exhibit)
            case exhibits.OverrunHours():
                return self._overrun(month, exhibit)
            case exhibits.TieredHours():
                return self._tiered(month, exhibit)
            case exhibits.EnergyOverrun():
                return self._energy_overrun(month, exhibit)
            case exhibits.Deviations():
                return self._deviations(month, exhibit)
            case exhibits.InadvertentBalances():
                return self._balances(month, exhibit)
            case exhibits.LossLedger():
                return self._losses(month, exhibit)
        assert_never(exhibit)

    def _ratchet(self, month: Month, ratchet: exhibits.Ratchet) -> Result:
        sheet, place = self._sheet("Ratchets"), (str(month), ratchet.point)
        rows = sheet.add_all(
            (
                *place,
                str(p.month),
                p.kw.value,
                "",
                hour_name(p.hour) if p.hour else "",
                self._name_source(p.source) if p.source else "",
            )
            for p in ratchet.peaks
        )
        highest, kw = f"MAX({sheet.span('kW', rows)})", ratchet.demand.value
        demand: Cell = _live(f"ROUNDUP({highest}/[Step kW],0)*[Step kW]" if ratchet.step_kw else highest, kw)
        if ratchet.set_by and ratchet.set_by.kw.value is None:
            # Rounding can settle the demand although the peak is only bounded.
            demand = kw
        remark = "Peaks are net of Federal energy" if ratchet.net_of_federal else ""
        row = sheet.add(*place, "Ratchet", demand, ratchet.step_kw or "", "", remark)
        return Result(_live(sheet.cell("kW", row), kw))

    def _power_factor(self, month: Month, low: exhibits.PowerFactorHours) -> Result:
        sheet, costs = self._sheet("PowerFactor"), []
        first = sheet.next_row
        for each in low.hours:
            short, priced = shortfall_kw([each], low.required), list[Cell]()
            if low.rate is not None:
                costs.append(_cost("[kW short]*[Rate]", short * low.rate, low.each_hour_rounded))
                priced = [low.rate, costs[-1]]
            sheet.add(
                *(str(month), low.point, hour_name(each.hour), unscaled(each.kwh), unscaled(each.kvarh)),
                Formula("[kWh]/SQRT([kWh]^2+[kVARh]^2)", power_factor(each)),
                low.required,
                Formula("[kWh]*MAX([Required]-[Power factor],0)", short),
                *priced,
            )
        if low.monthly:
            return self._monthly_power_factor(month, low, low.monthly, first)
        return Result(cost=_sum(sheet.span("Cost", range(first, sheet.next_row)), costs) if costs else None)

    def _monthly_power_factor(
        self, month: Month, low: exhibits.PowerFactorHours, penalty: exhibits.MonthlyPenalty, first_row: int
    ) -> Result:
        hours, sheet = self._sheet("PowerFactor"), self._sheet("MonthlyPowerFactor")
        row, hour = next((row, each) for row, each in enumerate(low.hours, first_row) if each.hour == penalty.hour)
        percent = cents(low.required - power_factor(hour)) * 100
        short = f"ROUND(MAX({hours.cell('Required', row)}-{hours.cell('Power factor', row)},0)*100,0)"
        cost = percent * penalty.per_percent * penalty.peak_kw * penalty.rate
        row = sheet.add(
            *(str(month), low.point, hour_name(hour.hour), Formula(short, percent)),
            *(penalty.per_percent, penalty.peak_kw, penalty.rate),
            Formula("[Percent short]*[Factor per percent]*[Peak kW]*[Rate]", cost),
        )
        return Result(cost=Formula(sheet.cell("Cost", row), cost))

    def _tiered(self, month: Month, overrun: exhibits.TieredHours) -> Result:
        sheet, top, costs = self._sheet("TieredOverrun"), overrun.first_kw, []
        first, rates = sheet.next_row, (overrun.first_rate, overrun.second_rate)
        within = f"IF([Overrun kW]>[First tier kW],{0 if overrun.whole_hour else '[First tier kW]'},[Overrun kW])"
        priced = "[In first tier]*[First rate]+([Overrun kW]-[In first tier])*[Second rate]"
        for hour, kw in ((hour, unscaled(kw)) for hour, kw in overrun.hours):
            low = kw if kw <= top else Decimal(0) if overrun.whole_hour else top
            costs.append(_cost(priced, low * rates[0] + (kw - low) * rates[1], overrun.each_hour_rounded))
            sheet.add(str(month), overrun.point, hour_name(hour), kw, top, Formula(within, low), *rates, costs[-1])
        rows, total = range(first, sheet.next_row), unscaled(sum(kw for _, kw in overrun.hours))
        return Result(Formula(f"SUM({sheet.span('Overrun kW', rows)})", total), _sum(sheet.span("Cost", rows), costs))

    def _overrun(self, month: Month, overrun: exhibits.OverrunHours) -> Result:
        sheet, costs, kws = self._sheet("Overrun"), [], []
        first, linked = sheet.next_row, overrun.market_linked
        for each in overrun.hours:
            kw, lmp = unscaled(each.kw), _known(each.lmp)
            kws.append(Formula("[Load]-[Resources]-[Entitlement]", kw))
            priced: list[Cell] = [None, None, None]
            if lmp is not None or not linked:
                rate = max(overrun.floor, (lmp or Decimal(0)) / _KW_PER_MW) if linked else overrun.floor
                costs.append(_cost("[Overrun kW]*[Rate]", kw * rate, overrun.each_hour_rounded))
                rule = f"MAX([Floor],[Price]/{_KW_PER_MW})" if linked else "[Floor]"
                priced = [lmp if linked else "", Formula(rule, rate), costs[-1]]
            sheet.add(str(month), hour_name(each.hour), *map(unscaled, each[1:4]), kws[-1], overrun.floor, *priced)
        rows = range(first, sheet.next_row)
        cost = _sum(sheet.span("Cost", rows), costs) if len(costs) == len(kws) else None
        return Result(_sum(sheet.span("Overrun kW", rows), kws), cost)

    def _energy_overrun(self, month: Month, overrun: exhibits.EnergyOverrun) -> Result:
        sheet, rate, rule = self._sheet("EnergyLimits"), overrun.floor, "[Floor]"
        mean: Cell = ""
        if overrun.prices:
            prices, first = self._sheet("Prices"), (str(month), overrun.period)
            rows = prices.add_all((*first, hour_name(hour), unscaled(lmp)) for hour, lmp in overrun.prices)
            average = unscaled(sum(lmp for _, lmp in overrun.prices)) / len(rows)
            mean = Formula(f"AVERAGE({prices.span('Price', rows)})", average)
            rate, rule = max(rate, average / _KW_PER_MW), f"MAX([Floor],[Mean price]/{_KW_PER_MW})"
        whole = overrun.kwh == overrun.scheduled_kwh - overrun.limit_kwh
        cost = overrun.kwh * (rate - overrun.offset)
        row = sheet.add(
            *(str(month), overrun.period, overrun.scheduled_kwh, overrun.limit_kwh),
            Formula("MAX([Scheduled kWh]-[Limit kWh],0)", overrun.kwh) if whole else overrun.kwh,
            *(overrun.floor, mean, overrun.offset),
            Formula(f"{rule}-[Less]", rate - overrun.offset),
            Formula("[Penalised kWh]*[Rate]", cost),
        )
        return Result(Formula(sheet.cell("Penalised kWh", row), overrun.kwh), Formula(sheet.cell("Cost", row), cost))

    def _deviations(self, month: Month, table: exhibits.Deviations) -> Result:
        sheet = self._sheet("Deviations")
        if sheet.next_row + len(table.load) > MOST_HOURS:
            self.left_out.append(month)
            return Result()
        beyond = "SIGN([Deviation])*MAX(ABS([Deviation])-[Band],0)"
        if self._options.get("imbalance_excess") == "whole_deviation":
            beyond = "IF(ROUND(ABS([Deviation])-[Band],6)>0,[Deviation],0)"
        band = f"MAX([Load]*{table.band_percent:f}/100,{table.band_kw:f})"
        texts = "[Load]-[Resources]", band, beyond, "[Deviation]-[Beyond]"
        each = table.load, table.resources, table.deviation, table.band, table.beyond, table.banked
        rows = sheet.add_all(
            (
                *(str(month), table.point, hour_name(hour), _days(hour), local_time(hour).hour),
                *(_known(load), _known(resources), *map(_live, texts, map(_known, derived))),
            )
            for hour, load, resources, *derived in zip(table.month.hours, *each, strict=True)
        )
        self._deviation_rows[month, table.point] = rows
        short = known_sum(_known(kw and max(kw, 0)) for kw in table.beyond)
        return Result(_live(f'SUMIF({sheet.span("Beyond", rows)},">0")', short))

    def _balances(self, month: Month, exhibit: exhibits.InadvertentBalances) -> Result:
        sheet, hours = self._sheet("Balances"), self._deviation_rows.get((month, exhibit.point))
        first, total = sheet.next_row, "[Opening]+[Flow]"
        closing = f"{total}-[Penalised]+[Forfeited]"
        if self._options.get("inadvertent_carry") == "cleared":
            closing = f"IF(ROUND([Penalised]+[Forfeited],6)>0,0,{total})"
        texts = f"MAX({total}-[Limit],0)", f"MAX(-({total})-[Limit],0)", closing
        one_account = any(each.days == "all" for each in exhibit.balances)
        for each in exhibit.balances:
            account = exhibit.point, each.days, each.hour_of_day
            carried = self._closing.get((month.shift(-1), *account))
            opening = carried if carried and carried.value == each.opening else each.opening
            flow: Cell = each.flow
            if hours and (each.days == "all" or not one_account):
                table = self._sheet("Deviations")
                days = "" if one_account else f",{table.span('Days', hours)},[Days]"
                flow = _live(
                    f"SUMIFS({table.span('Inadvertent', hours)},{table.span('Hour', hours)},[Hour]{days})", each.flow
                )
            settled: Sequence[Cell] = each.penalised, each.forfeited, each.closing
            if each.opening is not None and each.flow is not None:
                settled = list(map(_live, texts, each[4:]))
            row = sheet.add(str(month), *account, opening, flow, exhibit.limit_kwh, *settled)
            if each.closing is not None:
                self._closing[month, *account] = Formula(sheet.cell("Closing", row), each.closing)
        penalised = known_sum(each.penalised for each in exhibit.balances)
        return Result(_live(f"SUM({sheet.span('Penalised', range(first, sheet.next_row))})", penalised))

    def _losses(self, month: Month, ledger: exhibits.LossLedger) -> Result:
        sheet = self._sheet("Losses")
        row = sheet.add(
            *(str(month), str(ledger.incurred), ledger.transmitted_then, ledger.due, ledger.returned),
            *(
                _live("[Due]-[Returned]", shortfall := loss_shortfall(ledger)),
                ledger.transmitted_now,
                ledger.owed_later,
            ),
        )
        return Result(_live(sheet.cell("Shortfall", row), shortfall))


def _sum(span: str, parts: Sequence[Formula]) -> Formula:
    return Formula(f"SUM({span})", added(Decimal(part.value) for part in parts))
