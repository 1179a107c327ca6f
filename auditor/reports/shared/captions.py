"""What a report says and draws for each kind of exhibit."""

from decimal import Decimal
from typing import NamedTuple, assert_never

from markupsafe import Markup

from auditor.core import exhibits
from auditor.core.clock import Month, hour_name, month_of
from auditor.core.exhibits import Exhibit
from auditor.core.text import counted
from auditor.reports.shared import charts
from auditor.reports.shared.formats import number, price
from auditor.summary.ledgers import balances_total, beyond_band


class Caption(NamedTuple):
    title: str
    text: str


def caption(exhibit: Exhibit, month: Month | None = None) -> Caption:
    """`month` dates the kinds of exhibit that do not hold their own."""
    when = f", {month}" if month else ""
    match exhibit:
        case exhibits.Ratchet():
            net = ", net of Federal energy" if exhibit.net_of_federal else ""
            return Caption(f"Ratchet at {exhibit.point}{net}, {exhibit.peaks[-1].month}", _ratchet(exhibit))
        case exhibits.PowerFactorHours():
            month = month_of(exhibit.hours[0].hour)
            return Caption(f"Low power factor at {exhibit.point}, {month}", _power_factor(exhibit))
        case exhibits.OverrunHours():
            market = ", or the hour's day-ahead price if greater" if exhibit.market_linked else ""
            return Caption(
                f"Peaking capacity overrun, {month_of(exhibit.hours[0].hour)}",
                f"Load less non-Federal resources passed the entitlement in {counted(len(exhibit.hours), 'hour')}."
                f" Each kW costs {price(exhibit.floor)}{market}.",
            )
        case exhibits.TieredHours():
            place = f" at {exhibit.point}" if exhibit.point else ""
            return Caption(f"Capacity overrun{place}, {month_of(exhibit.hours[0][0])}", _tiers(exhibit))
        case exhibits.EnergyOverrun():
            return Caption(f"Energy beyond the limit for the {exhibit.period}{when}", _energy_overrun(exhibit))
        case exhibits.Deviations():
            return Caption(f"Deviations against the band at {exhibit.point}, {exhibit.month}", _deviations(exhibit))
        case exhibits.InadvertentBalances():
            return Caption(f"Inadvertent balances at {exhibit.point}{when}", _balances(exhibit))
        case exhibits.LossLedger():
            return Caption(
                f"Losses in kind, {exhibit.month}",
                f"Due from {exhibit.incurred}: {kwh(exhibit.due)}. Returned: {kwh(exhibit.returned)}.",
            )
    assert_never(exhibit)


def chart(exhibit: Exhibit) -> Markup | None:
    """None for a kind that is better read than seen."""
    title = caption(exhibit).title
    match exhibit:
        case exhibits.Ratchet():
            return charts.ratchet_chart(title, exhibit)
        case exhibits.PowerFactorHours():
            return charts.power_factor_chart(title, exhibit)
        case exhibits.OverrunHours():
            hours = [(each.hour, each.kw) for each in exhibit.hours]
            return charts.overrun_chart(title, hours, "Load beyond resources and entitlement")
        case exhibits.TieredHours():
            return charts.overrun_chart(title, exhibit.hours, "Overrun beyond the band")
        case exhibits.Deviations():
            return charts.deviations_chart(title, exhibit)
        case exhibits.InadvertentBalances():
            return charts.balances_chart(title, exhibit)
    return None


def kwh(value: Decimal | None) -> str:
    return number(value) if value is None else f"{number(value)} kWh"


def _ratchet(ratchet: exhibits.Ratchet) -> str:
    peak = ratchet.set_by
    known = ratchet.demand.value is not None
    text = f"The ratchet is {ratchet.demand.in_words('kW')}"
    if peak is None:
        return f"{text}."
    when = f"in the hour beginning {hour_name(peak.hour)}" if peak.hour else f"stated for {peak.month}"
    step = f", rounded up to a multiple of {number(ratchet.step_kw)} kW" if ratchet.step_kw and known else ""
    which = ", set by the peak of" if known else ". The highest known peak is"
    return f"{text}{which} {number(peak.kw.low)} kW {when}{step}.{f' Source: {peak.source}.' if peak.source else ''}"


def _power_factor(low: exhibits.PowerFactorHours) -> str:
    required = number(low.required)
    text = f"The power factor lagged below {required} in {counted(len(low.hours), 'hour')}."
    if low.monthly:
        return f"{text} The month's penalty rests on the hour beginning {hour_name(low.monthly.hour)}."
    return text if low.rate is None else f"{text} Each costs kWh × ({required} − power factor) × {price(low.rate)}."


def _tiers(overrun: exhibits.TieredHours) -> str:
    beyond = "every kW of an hour that passes that" if overrun.whole_hour else "each further kW"
    return (
        f"The band was passed in {counted(len(overrun.hours), 'hour')}. Up to {number(overrun.first_kw)} kW an hour"
        f" cost {price(overrun.first_rate)} each, and {beyond} costs {price(overrun.second_rate)}."
    )


def _energy_overrun(overrun: exhibits.EnergyOverrun) -> str:
    market = f", or the mean of the {counted(len(overrun.prices), 'highest day-ahead price')} if greater"
    offset = f", less {price(overrun.offset)}" if overrun.offset else ""
    return (
        f"{kwh(overrun.scheduled_kwh)} were scheduled against a limit of {kwh(overrun.limit_kwh)}, and"
        f" {kwh(overrun.kwh)} are penalised under it this month."
        f" Each costs {price(overrun.floor)}{market if overrun.prices else ''}{offset}."
    )


def _deviations(table: exhibits.Deviations) -> str:
    def side(sign: int) -> str:
        beyond = beyond_band(table, sign)
        return f"{kwh(beyond.kwh)} in {counted(beyond.hours, 'hour')}" if beyond.hours else "none"

    band = f"The band is the greater of {number(table.band_percent)}% of load and {number(table.band_kw)} kW."
    unknown = sum(kw is None for kw in table.deviation)
    if unknown == len(table.deviation):
        return f"{band} No hour's deviation is known."
    gap = f" The deviation is unknown in {counted(unknown, 'hour')}, left out of these sums." if unknown else ""
    return f"{band} Shortfall beyond it: {side(1)}. Surplus beyond it: {side(-1)}.{gap}"


def _balances(exhibit: exhibits.InadvertentBalances) -> str:
    penalised = balances_total(exhibit, "penalised")
    forfeited = balances_total(exhibit, "forfeited")
    return (
        f"Each hour of the day has its own account; a positive balance is owed by the customer. Beyond the limit of"
        f" {kwh(exhibit.limit_kwh)} at the month's end, penalised: {kwh(penalised)}; forfeited: {kwh(forfeited)}."
    )
