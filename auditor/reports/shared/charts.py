"""Charts, as inline SVG that the PDF and the HTML report both show. An unknown value gets no bar."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from math import ceil
from typing import NamedTuple

from markupsafe import Markup

from auditor.audit.result import BilledSplit
from auditor.core.clock import Hour, Month, days_of, month_of
from auditor.core.exhibits import Deviations, InadvertentBalances, PowerFactorHours, Ratchet
from auditor.core.money import SCALE
from auditor.measures.power_factor import power_factor
from auditor.reports.shared.formats import UNKNOWN, clipped, dollars, number
from auditor.reports.shared.svg import (
    AMBER,
    BAND,
    BLUE,
    GREEN,
    GREY,
    INK,
    MUTED,
    PALE,
    PALE_GREEN,
    RED,
    STRIPE,
    WIDTH,
    Box,
    Picture,
    Plot,
)

_LABELS = 200
_ROW = 17


class Pair(NamedTuple):
    """Two amounts to set side by side. `remark` stands at the row's right edge."""

    label: str
    first: Decimal | None
    second: Decimal | None
    remark: str = ""


def paired_bars(title: str, rows: Sequence[Pair], names: tuple[str, str] = ("Billed", "Expected")) -> Markup:
    """Two horizontal bars of dollars for each row, such as billed and expected, or old and new."""
    picture = Picture(title, 20 + len(rows) * 23)
    step = 23
    picture.legend(_LABELS, zip(names, (BLUE, PALE), strict=True))
    picture.boxes([(0, WIDTH, 18 + index * step, 18 + (index + 1) * step) for index in range(0, len(rows), 2)], STRIPE)
    zero, scale = _across((value for row in rows for value in (row.first, row.second)), WIDTH - 200)
    for index, row in enumerate(rows):
        top = 20 + index * step
        picture.text(_LABELS - 8, top + 13, clipped(row.label, 32), "end", INK)
        for y, value, colour in ((top, row.first, BLUE), (top + 10, row.second, PALE)):
            end = zero + float(value or 0) * scale
            picture.boxes([(min(zero, end), max(zero + 0.6, end), y, y + 9)] if value else [], colour)
            picture.text(max(zero, end) + 4, y + 8, dollars(value), small=True)
        if row.remark:
            picture.text(WIDTH - 2, top + 13, row.remark, "end", INK)
    picture.line((zero, zero, 18, picture.height - 2), MUTED)
    return picture.markup()


def _across(values: Iterable[Decimal | None], right: float) -> tuple[float, float]:
    """Where zero stands, and the width of a dollar."""
    known = [0.0, *(float(value) for value in values if value)]
    scale = (right - _LABELS) / ((max(known) - min(known)) or 1)
    return _LABELS - min(known) * scale, scale


def split_bar(title: str, split: BilledSplit) -> Markup | None:
    """One bar of the dollars billed, from those proven right to those not checked. None if nothing was billed."""
    parts = [max(float(part), 0) for part in split]
    if not any(parts):
        return None
    picture = Picture(title, 13)
    left = 0.0
    for part, colour in zip(parts, (GREEN, PALE_GREEN, RED, GREY), strict=True):
        right = left + WIDTH * part / sum(parts)
        # Even the smallest is drawn large enough to see.
        picture.boxes([(min(left, right - 1.5), right, 0, 13)] if part else [], colour)
        left = right
    return picture.markup()


def monthly_chart(title: str, rows: Sequence[tuple[Month, Decimal, Decimal]]) -> Markup:
    """Each month's overcharges above the line and its undercharges, given as positive sums, below it."""
    months = rows[0][0].through(rows[-1][0])
    slot = {month: index for index, month in enumerate(months)}
    over = [(slot[month], 0.0, float(amount)) for month, amount, _ in rows]
    under = [(slot[month], 0.0, -float(amount)) for month, _, amount in rows]
    plot = Plot(title, len(months), [0, *(value for _, _, value in over + under)], "$", 130)
    plot.legend(plot.LEFT + 8, [("Overcharged", RED), ("Undercharged", AMBER)])
    fill = min(0.7, 40 / plot.slot)
    plot.columns(over, RED, fill)
    plot.columns(under, AMBER, fill)
    plot.level(0, MUTED)
    _name_months(plot, months)
    return plot.markup()


def _name_months(plot: Plot, months: Sequence[Month]) -> None:
    every = ceil(len(months) / 12)
    for index in range(every // 2, len(months) - every // 3, every):
        plot.label(index + 0.5, str(months[index]))


def ratchet_chart(title: str, ratchet: Ratchet) -> Markup:
    """Each month's peak, with the one that set the bill picked out."""
    peaks = ratchet.peaks
    demand = float(ratchet.demand.low or 0)
    heights = [float(peak.kw.low or 0) for peak in peaks]
    plot = Plot(title, len(peaks), [0, *(kw * 1.02 for kw in (demand, *heights))], "kW")
    colours = [BLUE if peak is ratchet.set_by else PALE for peak in peaks]
    for colour in (PALE, BLUE):
        spans = [(index, 0.0, kw) for index, kw in enumerate(heights) if colours[index] == colour]
        plot.columns(spans, colour, min(0.9, 48 / plot.slot))
    if ratchet.demand.value:
        plot.level(demand, dashed=True)
    for index, peak in enumerate(peaks if len(peaks) <= 13 else ()):
        low = f"{peak.kw.low or 0:,.0f}"
        words = low if peak.kw.value is not None else f"≥{low}" if peak.kw.low else UNKNOWN
        inside = plot.y(0) - plot.y(heights[index]) > 16
        y = plot.y(heights[index]) + (13 if inside else -3)
        ink = "#fff" if inside and colours[index] == BLUE else INK if inside else MUTED
        plot.text(plot.x(index + 0.5), y, words, "middle", ink, small=True)
    known = ratchet.demand.value is not None
    plot.legend(plot.LEFT + 8, [("Monthly peak", PALE), ("Sets the ratchet" if known else "Highest known", BLUE)])
    if ratchet.demand.value:
        plot.text(plot.RIGHT, 11, f"Dashed: the ratchet, {number(ratchet.demand.value)} kW", "end")
    _name_months(plot, [peak.month for peak in peaks])
    return plot.markup()


def _hourly_plot(title: str, month: Month, values: Sequence[float], unit: str, height: float = 130) -> Plot:
    plot = Plot(title, len(month.hours), values, unit, height)
    for day, hours in days_of(month)[:-1:4]:
        slot = hours.start - month.hours.start
        plot.line((plot.x(slot), plot.x(slot), plot.bottom, plot.bottom + 4), MUTED)
        plot.label(slot + 2, day.strftime("%m-%d"), "start")
    return plot


def power_factor_chart(title: str, low: PowerFactorHours) -> Markup:
    """Each low hour hangs from the required power factor down to its own."""
    month = month_of(low.hours[0].hour)
    required = float(low.required)
    spans = [(each.hour - month.hours.start, float(power_factor(each)), required) for each in low.hours]
    plot = _hourly_plot(title, month, [required, *(factor for _, factor, _ in spans)], "PF")
    plot.columns(spans, RED, 1.5)
    plot.level(required, dashed=True)
    plot.legend(plot.LEFT + 8, [(f"Power factor below the required {number(low.required)} (dashed)", RED)])
    return plot.markup()


def overrun_chart(title: str, hours: Sequence[tuple[Hour, int]], legend: str) -> Markup:
    month = month_of(hours[0][0])
    spans = [(hour - month.hours.start, 0.0, kw / SCALE) for hour, kw in hours]
    plot = _hourly_plot(title, month, [0, *(kw for _, _, kw in spans)], "kW")
    plot.columns(spans, RED, 1.5)
    plot.legend(plot.LEFT + 8, [(legend, RED)])
    return plot.markup()


def deviations_chart(title: str, table: Deviations) -> Markup:
    """Each hour's load less resources, over the band. What leaves the band is picked out."""
    band = [(slot, -width / SCALE, width / SCALE) for slot, width in enumerate(table.band) if width]
    hours = [
        (slot, banked / SCALE, deviation / SCALE)
        for slot, (banked, deviation) in enumerate(zip(table.banked, table.deviation, strict=True))
        if banked is not None and deviation is not None
    ]
    plot = _hourly_plot(title, table.month, [0, *(v for span in band + hours for v in span[1:])], "kW", 160)
    plot.boxes(_band_boxes(plot, table.band), BAND)
    plot.columns([(slot, 0, banked) for slot, banked, _ in hours], BLUE)
    plot.columns([span for span in hours if span[2] > span[1]], RED, 1.5)
    plot.columns([span for span in hours if span[2] < span[1]], AMBER, 1.5)
    names = [("Band", BAND), ("Inadvertent", BLUE), ("Short, beyond the band", RED), ("Surplus, forfeited", AMBER)]
    if unknown := [slot for slot, deviation in enumerate(table.deviation) if deviation is None]:
        plot.boxes([(plot.x(slot), plot.x(slot + 1.1), plot.bottom - 4, plot.bottom) for slot in unknown], MUTED)
        names.append(("Unknown", MUTED))
    plot.legend(plot.LEFT + 8, names)
    return plot.markup()


def _band_boxes(plot: Plot, widths: Sequence[int | None]) -> Iterator[Box]:
    """One box for each run of hours in which the band looks the same."""
    slot = 0
    for top, run in groupby(round(plot.y(width / SCALE) * 2) / 2 if width else None for width in widths):
        first = slot
        slot = slot + len(list(run))
        if top is not None:
            yield plot.x(first), plot.x(slot + 0.1), top, 2 * plot.y(0) - top


def balances_chart(title: str, exhibit: InadvertentBalances) -> Markup:
    """Each account at the month's end: what is carried forward, and what passed the limit."""
    balances = exhibit.balances
    limit = float(exhibit.limit_kwh)
    carried = [(slot, 0.0, float(each.closing or 0)) for slot, each in enumerate(balances)]
    over = [(slot, kwh, kwh + float(balances[slot].penalised or 0)) for slot, _, kwh in carried]
    under = [(slot, kwh, kwh - float(balances[slot].forfeited or 0)) for slot, _, kwh in carried]
    plot = Plot(title, len(balances), [limit, -limit, *(span[2] for span in over + under)], "kWh", 160)
    for spans, colour in ((carried, BLUE), (over, RED), (under, AMBER)):
        plot.columns(spans, colour, 0.8)
    for level in (limit, -limit):
        plot.level(level, dashed=True)
    for slot, each in enumerate(balances):
        if each.closing is None:
            plot.text(plot.x(slot + 0.5), plot.y(0) + 3, "?", "middle", INK)
        if each.hour_of_day == 0:
            plot.line((plot.x(slot), plot.x(slot), plot.TOP, plot.bottom + 4), MUTED)
            plot.label(slot + 0.2, f"{'all days' if each.days == 'all' else each.days} 00:00", "start")
        elif each.hour_of_day in (8, 12, 16, 20):
            plot.label(slot + 0.5, f"{each.hour_of_day:02d}:00")
    plot.legend(plot.LEFT + 8, [("Carried forward", BLUE), ("Penalised", RED), ("Forfeited", AMBER)])
    plot.text(plot.RIGHT, 11, f"Dashed: the limit, {number(exhibit.limit_kwh)} kWh", "end")
    return plot.markup()
