"""The sheets of hours that a penalty prices one by one, and of the energy beyond a limit."""

from collections.abc import Sequence
from decimal import Decimal

from auditor.audit.result import added
from auditor.core import exhibits
from auditor.core.clock import Month, hour_name
from auditor.core.money import cents, unscaled
from auditor.measures.power_factor import power_factor
from auditor.reports.workbook.layouts import Link, links, sheet_of
from auditor.reports.workbook.spreadsheet import Book, Cell, Formula, Sheet

_KW_PER_MW = 1000


def _cost(text: str, value: Decimal, rounded: bool) -> Formula:
    return Formula(f"ROUND(ROUND({text},8),2)", cents(value)) if rounded else Formula(text, value)


def _sum_of_last(sheet: Sheet, heading: str, unit: str, parts: Sequence[Formula]) -> list[Link]:
    """`parts` are the cells of the rows that were last written."""
    if not parts:
        return []
    rows = range(sheet.next_row - len(parts), sheet.next_row)
    return links(unit, sheet.sum_of(heading, rows), added(Decimal(part.value) for part in parts))


def low_power_factor(book: Book, month: Month, low: exhibits.PowerFactorHours) -> list[Link]:
    sheet = sheet_of(book, "PowerFactor")
    costs = []
    shortfall: list[Link] = []
    for each in low.hours:
        factor = power_factor(each)
        short = unscaled(each.kwh) * (low.required - factor)
        priced: list[Cell] = []
        if low.rate is not None:
            costs.append(_cost("[kW short]*[Rate]", short * low.rate, low.each_hour_rounded))
            priced = [low.rate, costs[-1]]
        row = sheet.add(
            *(str(month), low.point, hour_name(each.hour), unscaled(each.kwh), unscaled(each.kvarh)),
            Formula("[kWh]/SQRT([kWh]^2+[kVARh]^2)", factor),
            low.required,
            Formula("[kWh]*MAX([Required]-[Power factor],0)", short),
            *priced,
        )
        if low.monthly and low.monthly.hour == each.hour:
            percent = f"ROUND(MAX({sheet.cell('Required', row)}-{sheet.cell('Power factor', row)},0)*100,0)"
            shortfall = links("", percent, cents(low.required - factor) * 100)
    return shortfall or _sum_of_last(sheet, "Cost", "$", costs)


def tiered_overrun(book: Book, month: Month, overrun: exhibits.TieredHours) -> list[Link]:
    sheet = sheet_of(book, "TieredOverrun")
    top = overrun.first_kw
    within = f"IF([Overrun kW]>[First tier kW],{0 if overrun.whole_hour else '[First tier kW]'},[Overrun kW])"
    priced = "[In first tier]*[First rate]+([Overrun kW]-[In first tier])*[Second rate]"
    costs = []
    for hour, millionths in overrun.hours:
        kw = unscaled(millionths)
        low = kw if kw <= top else Decimal(0) if overrun.whole_hour else top
        cost = low * overrun.first_rate + (kw - low) * overrun.second_rate
        costs.append(_cost(priced, cost, overrun.each_hour_rounded))
        sheet.add(
            *(str(month), overrun.point, hour_name(hour), kw, top, Formula(within, low)),
            *(overrun.first_rate, overrun.second_rate, costs[-1]),
        )
    return _sum_of_last(sheet, "Cost", "$", costs)


def capacity_overrun(book: Book, month: Month, overrun: exhibits.OverrunHours) -> list[Link]:
    sheet = sheet_of(book, "Overrun")
    costs = []
    kws = []
    for each in overrun.hours:
        kw = unscaled(each.kw)
        kws.append(Formula("[Load]-[Resources]-[Entitlement]", kw))
        priced: list[Cell] = [None, None, None]
        if not overrun.market_linked:
            costs.append(_cost("[Overrun kW]*[Rate]", kw * overrun.floor, overrun.each_hour_rounded))
            priced = ["", Formula("[Floor]", overrun.floor), costs[-1]]
        elif each.lmp is not None:
            rate = max(overrun.floor, unscaled(each.lmp) / _KW_PER_MW)
            costs.append(_cost("[Overrun kW]*[Rate]", kw * rate, overrun.each_hour_rounded))
            priced = [unscaled(each.lmp), Formula(f"MAX([Floor],[Price]/{_KW_PER_MW})", rate), costs[-1]]
        loads = map(unscaled, (each.load, each.resources, each.entitlement))
        sheet.add(str(month), hour_name(each.hour), *loads, kws[-1], overrun.floor, *priced)
    all_priced = costs if len(costs) == len(kws) else []
    return _sum_of_last(sheet, "Overrun kW", "kWh", kws) + _sum_of_last(sheet, "Cost", "$", all_priced)


def energy_overrun(book: Book, month: Month, overrun: exhibits.EnergyOverrun) -> list[Link]:
    sheet = sheet_of(book, "EnergyLimits")
    whole = overrun.kwh == overrun.scheduled_kwh - overrun.limit_kwh
    penalised = Formula("MAX([Scheduled kWh]-[Limit kWh],0)", overrun.kwh) if whole else overrun.kwh
    row = sheet.add(str(month), overrun.period, overrun.scheduled_kwh, overrun.limit_kwh, penalised)
    found = links("kWh", sheet.cell("Penalised kWh", row), overrun.kwh)
    if overrun.prices:
        prices = sheet_of(book, "Prices")
        rows = prices.add_all((str(month), overrun.period, hour_name(h), unscaled(lmp)) for h, lmp in overrun.prices)
        mean = unscaled(sum(lmp for _, lmp in overrun.prices)) / len(rows)
        found += links("$/MWh", f"AVERAGE({prices.span('Price', rows)})", mean)
    return found
