"""Meter reads that look wrong. They are still used; the report says that they stand out."""

import re
from collections.abc import Iterator, Sequence
from operator import eq

from auditor.case.inputs import DataNote
from auditor.case.readers.hourly.runs import in_words
from auditor.case.series import Series
from auditor.core.clock import Hour, month_of
from auditor.core.money import number, unscaled
from auditor.core.text import counted, listed

FLAT_HOURS = 12
# A spike is this many times the read that nine in ten of the month's stay under.
SPIKE_TIMES = 3
_ENOUGH_HOURS = 24


def oddities(point: str, kwh: Series) -> Iterator[DataNote]:
    if not kwh:
        return
    for month in month_of(kwh.hours[0]).through(month_of(kwh.hours[-1])):
        hours, values = kwh.present(month)
        for name, message, odd in (*_flat(hours, values), *_spikes(hours, values)):
            sources = tuple(dict.fromkeys(filter(None, map(kwh.source, (odd[0], odd[-1])))))
            yield DataNote(name, month, f"{point} {message}", sources, point, tuple(odd))


Oddity = tuple[str, str, Sequence[Hour]]


def _flat(hours: Sequence[Hour], values: Sequence[int]) -> Iterator[Oddity]:
    # Any flat run holds two neighbours of this sample, so most months end here.
    sample = values[:: FLAT_HOURS // 2]
    if not any(map(eq, sample, sample[1:])):
        return
    same = bytes(map(eq, values, values[1:]))
    runs = [(run.start(), run.end()) for run in re.finditer(b"\x01{%d,}" % (FLAT_HOURS - 1), same)]
    if runs:
        each = (
            f"{number(unscaled(values[first]))} kWh in {in_words(hours[first], hours[last])}" for first, last in runs
        )
        odd = [hour for first, last in runs for hour in hours[first : last + 1]]
        yield "flat-lined-meter", f"is flat-lined for {counted(len(odd), 'hour')}: it reads {listed(each, 3)}.", odd


def _spikes(hours: Sequence[Hour], values: Sequence[int]) -> Iterator[Oddity]:
    if len(values) < _ENOUGH_HOURS or (peak := max(values)) * len(values) <= 2 * sum(values):
        return
    usual = sorted(values)[len(values) * 9 // 10]
    if usual > 0 and peak > usual * SPIKE_TIMES:
        odd = [hour for hour, value in zip(hours, values, strict=True) if value > usual * SPIKE_TIMES]
        top = hours[values.index(peak)]
        said = f"spikes in {counted(len(odd), 'hour')}, up to {number(unscaled(peak))} kWh in {in_words(top, top)}"
        yield "spiking-meter", f"{said}; nine hours in ten read {number(unscaled(usual))} kWh or less.", odd
