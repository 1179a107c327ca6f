"""Each hour's deviation of load from scheduled resources, set against a band."""

from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from auditor.case.records import FEDERAL, NON_FEDERAL
from auditor.core.clock import Month
from auditor.core.exhibits import Deviations
from auditor.core.money import scaled
from auditor.core.needs import Need, merged
from auditor.core.source import Source
from auditor.measures.hourly import Hourly
from auditor.measures.memo import remembered
from auditor.measures.peaks import SCHEDULED_POINTS
from auditor.measures.places import Place
from auditor.measures.records.values import Presumption, Values, summed

_RESOURCES = (*FEDERAL, *NON_FEDERAL)


class Band(NamedTuple):
    """The greater of `percent` of load and `kw`. With `whole`, a deviation that leaves it counts in full."""

    percent: Decimal
    kw: Decimal
    whole: bool = False


class Measured(NamedTuple):
    """`presumption` says why a shortfall could be greater or less than it seems."""

    deviations: Deviations
    needs: tuple[Need, ...]
    sources: tuple[Source, ...]
    presumption: Presumption
    presumes: tuple[Need, ...]


@remembered
def deviations(hourly: Hourly, place: Place, month: Month, band: Band, among: int) -> Measured:
    """`among` is the number of places that share the customer's schedules."""
    load = _adjusted_load(hourly, place, month)
    resources = _resources(hourly, place, month, among)
    top, bottom = (band.percent / 100).as_integer_ratio()
    floor = scaled(band.kw)
    # Below this load, the band in kW is the greater.
    small = floor * bottom // top if top else 0
    widths = [
        None if kwh is None else floor if kwh <= small else max(kwh * top // bottom, floor)
        for kwh in hourly.meters.load(place.points, month).each
    ]
    each = [None if a is None or b is None else a - b for a, b in zip(load.each, resources.each, strict=True)]
    beyond: list[int | None] = [0] * len(each)
    banked = list(each)
    for at, deviation in enumerate(each):
        if deviation is None:
            beyond[at] = None
        elif (width := widths[at]) is not None and abs(deviation) > width:
            within = 0 if band.whole else width if deviation > 0 else -width
            beyond[at] = deviation - within
            banked[at] = within
    return Measured(
        Deviations(place.id, month, band.percent, band.kw, load.each, resources.each, widths, each, beyond, banked),
        merged((load.needs, resources.needs)),
        (*load.sources, *resources.sources),
        load.presumption.less(resources.presumption),
        resources.presumes,
    )


def _adjusted_load(hourly: Hourly, place: Place, month: Month) -> Values:
    """Metered load, raised by each point's transformer losses."""
    if not any(point.transformer_loss_percent for point in place.members):
        return hourly.meters.load(place.points, month)
    parts = []
    for point in place.members:
        metered = hourly.meters.load((point.id,), month)
        top, bottom = (1 + point.transformer_loss_percent / 100).as_integer_ratio()
        parts.append(replace(metered, each=[None if kwh is None else kwh * top // bottom for kwh in metered.each]))
    return summed(month, parts)


def _resources(hourly: Hourly, place: Place, month: Month, among: int) -> Values:
    if among == 1:
        return hourly.schedules.energy(_RESOURCES, month)
    own = hourly.schedules.energy(_RESOURCES, month, place.points)
    unplaced = hourly.schedules.energy(_RESOURCES, month, (None,))
    if not unplaced.any_above_zero():
        return own
    each = [None if loose else kwh for kwh, loose in zip(own.each, unplaced.each, strict=True)]
    return replace(own, each=each, needs=(*own.needs, SCHEDULED_POINTS.need(month)))
