"""The sheets of peaks, hours and balances on which a workbook's amounts rest."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import assert_never

from auditor.audit.result import known_sum
from auditor.core import exhibits
from auditor.core.clock import Hour, Month, day_of, hour_name, local_time
from auditor.core.exhibits import Exhibit
from auditor.core.money import unscaled
from auditor.core.source import Source
from auditor.measures.holidays import is_weekend_or_holiday
from auditor.reports.workbook import penalties
from auditor.reports.workbook.layouts import Link, links, sheet_of
from auditor.reports.workbook.spreadsheet import Book, Cell, Formula
from auditor.summary.ledgers import loss_shortfall

# Well inside the million rows that a sheet can hold, and still quick to open.
MOST_HOURS = 200_000


def _known(millionths: int | None) -> Decimal | None:
    return None if millionths is None else unscaled(millionths)


def _live(text: str, value: Decimal | None) -> Formula | None:
    return None if value is None else Formula(text, value)


def _days(hour: Hour) -> str:
    return "weekend" if is_weekend_or_holiday(day_of(hour)) else "weekday"


class ExhibitSheets:
    """Writes each exhibit once. `left_out` are the months whose hourly deviations no longer fitted."""

    def __init__(self, book: Book, options: Mapping[str, str], name_source: Callable[[Source], str]) -> None:
        self._book = book
        self._options = options
        self._name_source = name_source
        self._written: dict[int, list[Link]] = {}
        self._deviation_rows: dict[tuple[Month, str], range] = {}
        self._closing: dict[tuple[Month, str, str, int], Formula] = {}
        self.left_out: list[Month] = []

    def links(self, month: Month, exhibit: Exhibit) -> list[Link]:
        if id(exhibit) not in self._written:
            self._written[id(exhibit)] = self._write(month, exhibit)
        return self._written[id(exhibit)]

    def _write(self, month: Month, exhibit: Exhibit) -> list[Link]:
        match exhibit:
            case exhibits.Ratchet():
                return self._ratchet(month, exhibit)
            case exhibits.PowerFactorHours():
                return penalties.low_power_factor(self._book, month, exhibit)
            case exhibits.OverrunHours():
                return penalties.capacity_overrun(self._book, month, exhibit)
            case exhibits.TieredHours():
                return penalties.tiered_overrun(self._book, month, exhibit)
            case exhibits.EnergyOverrun():
                return penalties.energy_overrun(self._book, month, exhibit)
            case exhibits.Deviations():
                return self._deviations(month, exhibit)
            case exhibits.InadvertentBalances():
                return self._balances(month, exhibit)
            case exhibits.LossLedger():
                return self._losses(month, exhibit)
        assert_never(exhibit)

    def _ratchet(self, month: Month, ratchet: exhibits.Ratchet) -> list[Link]:
        sheet = sheet_of(self._book, "Ratchets")
        rows = sheet.add_all(
            (
                *(str(month), ratchet.point, str(peak.month), peak.kw.value, ""),
                hour_name(peak.hour) if peak.hour else "",
                self._name_source(peak.source) if peak.source else "",
            )
            for peak in ratchet.peaks
        )
        highest = f"MAX({sheet.span('kW', rows)})"
        kw = ratchet.demand.value
        demand: Cell = _live(f"ROUNDUP({highest}/[Step kW],0)*[Step kW]" if ratchet.step_kw else highest, kw)
        if ratchet.set_by and ratchet.set_by.kw.value is None:
            # Rounding can settle the demand although the peak is only bounded.
            demand = kw
        remark = "Peaks are net of Federal energy" if ratchet.net_of_federal else ""
        row = sheet.add(str(month), ratchet.point, "Ratchet", demand, ratchet.step_kw or "", "", remark)
        return links("kW", sheet.cell("kW", row), kw)

    def _deviations(self, month: Month, table: exhibits.Deviations) -> list[Link]:
        sheet = sheet_of(self._book, "Deviations")
        if sheet.next_row + len(table.load) > MOST_HOURS:
            self.left_out.append(month)
            return []
        beyond = "SIGN([Deviation])*MAX(ABS([Deviation])-[Band],0)"
        if self._options.get("imbalance_excess") == "whole_deviation":
            beyond = "IF(ROUND(ABS([Deviation])-[Band],6)>0,[Deviation],0)"
        band = f"MAX([Load]*{table.band_percent:f}/100,{table.band_kw:f})"
        texts = "[Load]-[Resources]", band, beyond, "[Deviation]-[Beyond]"
        columns = table.load, table.resources, table.deviation, table.band, table.beyond, table.banked
        rows = sheet.add_all(
            (
                *(str(month), table.point, hour_name(hour), _days(hour), local_time(hour).hour),
                *(_known(load), _known(resources), *map(_live, texts, map(_known, derived))),
            )
            for hour, load, resources, *derived in zip(table.month.hours, *columns, strict=True)
        )
        self._deviation_rows[month, table.point] = rows
        short = known_sum(_known(kw and max(kw, 0)) for kw in table.beyond)
        return links("kWh", f'SUMIF({sheet.span("Beyond", rows)},">0")', short)

    def _balances(self, month: Month, exhibit: exhibits.InadvertentBalances) -> list[Link]:
        sheet = sheet_of(self._book, "Balances")
        hours = self._deviation_rows.get((month, exhibit.point))
        first = sheet.next_row
        total = "[Opening]+[Flow]"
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
                flow = _live(self._flow(hours, by_days=not one_account), each.flow)
            figures = each.penalised, each.forfeited, each.closing
            known = each.opening is not None and each.flow is not None
            settled: Sequence[Cell] = list(map(_live, texts, figures)) if known else figures
            row = sheet.add(str(month), *account, opening, flow, exhibit.limit_kwh, *settled)
            if each.closing is not None:
                self._closing[month, *account] = Formula(sheet.cell("Closing", row), each.closing)
        penalised = known_sum(each.penalised for each in exhibit.balances)
        return links("kWh", f"SUM({sheet.span('Penalised', range(first, sheet.next_row))})", penalised)

    def _flow(self, hours: range, *, by_days: bool) -> str:
        table = sheet_of(self._book, "Deviations")
        days = f",{table.span('Days', hours)},[Days]" if by_days else ""
        return f"SUMIFS({table.span('Inadvertent', hours)},{table.span('Hour', hours)},[Hour]{days})"

    def _losses(self, month: Month, ledger: exhibits.LossLedger) -> list[Link]:
        sheet = sheet_of(self._book, "Losses")
        shortfall = loss_shortfall(ledger)
        row = sheet.add(
            *(str(month), str(ledger.incurred), ledger.transmitted_then, ledger.due, ledger.returned),
            *(_live("[Due]-[Returned]", shortfall), ledger.transmitted_now, ledger.owed_later),
        )
        return links("kWh", sheet.cell("Shortfall", row), shortfall)
