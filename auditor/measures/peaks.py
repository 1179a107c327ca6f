"""A month's peak demand at a place, gross or net of Federal energy."""

from decimal import Decimal

from auditor.case.records import FEDERAL
from auditor.case.terms.contract import Load
from auditor.case.terms.files import CONTRACT
from auditor.core.clock import Hour, Month
from auditor.core.exhibits import Peak
from auditor.core.figures import NOTHING, Figure, greatest, total
from auditor.core.money import unscaled
from auditor.core.needs import RecordKind, merged
from auditor.core.source import Source
from auditor.measures.hourly import Hourly
from auditor.measures.memo import remembered
from auditor.measures.places import Place
from auditor.measures.records.values import Values

SCHEDULED_POINTS = RecordKind(
    "scheduled-points",
    "The point of delivery of each schedule for {months}.",
    "Energy in {months} is scheduled to no point, and it has to be counted at each point.",
    "If the points are one load, list them under [[integrated_loads]] in contract.toml.",
    ("scheduling", "contract.integrated_loads"),
)


@remembered
def gross_peak(hourly: Hourly, place: Place, month: Month) -> Peak:
    """From the hourly reads where they are whole, or else from a monthly figure."""
    if hourly.service.begins_after(month):
        return Peak(month, NOTHING)
    load = hourly.meters.load(place.points, month)
    metered = _highest(hourly, place, load)
    if not load.needs:
        return metered._replace(kw=load.presumption.on(metered.kw))
    if len(place.points) == 1 and (monthly := hourly.meters.stated_peak(place.points[0], month)):
        return Peak(month, load.presumption.on(Figure.exactly(monthly.value)), None, monthly.source)
    if stated := _stated(place.history, metered, "prior_peaks_kw"):
        return stated
    bounds = Figure.at_least(metered.kw.low or 0, load.needs)
    if len(place.members) > 1:
        # A set's coincident peak lies between its largest member's and the sum of them all.
        parts = [gross_peak(hourly, Place(point.id, (point,), point), month).kw for point in place.members]
        bounds = Figure.between(greatest([bounds, *parts]).low, total(parts).high, load.needs)
    return metered._replace(kw=load.presumption.on(bounds))


@remembered
def net_peak(hourly: Hourly, place: Place, month: Month, among: int) -> Peak:
    """The highest hour less that hour's Federal energy. `among` places share the customer's schedules."""
    gross = gross_peak(hourly, place, month)
    if hourly.service.begins_after(month):
        return gross
    load = hourly.meters.load(place.points, month)
    terms = hourly.case.contract.on(month.first_day)
    if not (terms.peaking or terms.excess_energy):
        return (load.needs and _stated(place.history, Peak(month, NOTHING), "prior_network_peaks_kw")) or gross
    own = hourly.schedules.energy(FEDERAL, month, place.points if among > 1 else ())
    highest = lowest = _highest(hourly, place, _less(load, own))
    needs = merged((load.needs, own.needs))
    if among > 1 and (unplaced := hourly.schedules.energy(FEDERAL, month, (None,))).any_above_zero():
        lowest = _highest(hourly, place, _less(_less(load, own), unplaced))
        needs = (*needs, SCHEDULED_POINTS.need(month))
    if needs and (stated := _stated(place.history, lowest, "prior_network_peaks_kw")):
        return stated
    if load.needs and hourly.schedules.energy(FEDERAL, month).total().value == 0:
        return gross._replace(kw=gross.kw.could_fall(own.presumption.may_rise))
    top = gross.kw.high if load.needs or own.needs else highest.kw.low
    presumption = load.presumption.less(own.presumption)
    least = Decimal(0) if lowest.hour in presumption.hours else lowest.kw.low or Decimal(0)
    return lowest._replace(kw=presumption.on(Figure.between(lowest.kw.low, top, needs), least))


def stated_if_unknown(hourly: Hourly, place: Place, net: Peak) -> Peak:
    """The gross peak that the contract states, in place of a net one for which there are no reads."""
    if net.kw.value is not None or not hourly.meters.load(place.points, net.month).needs:
        return net
    return _stated(place.history, gross_peak(hourly, place, net.month), "prior_peaks_kw") or net


def _less(load: Values, scheduled: Values) -> Values:
    pairs = zip(load.each, scheduled.each, strict=True)
    return Values(load.month, [a if b == 0 else None if a is None or b is None else a - b for a, b in pairs])


def _highest(hourly: Hourly, place: Place, values: Values) -> Peak:
    """The highest known hour."""
    top = max(filter(None, values.each), default=0)
    if top <= 0:
        return Peak(values.month, NOTHING)
    hour: Hour = values.month.hours[values.each.index(top)]
    meter = hourly.case.meters.get(place.points[0])
    return Peak(values.month, Figure.exactly(unscaled(top)), hour, meter.kwh.source(hour) if meter else None)


def _stated(history: Load | None, metered: Peak, key: str) -> Peak | None:
    """The contract's figure for a month whose reads are incomplete, unless a read that we do have is higher."""
    kw = getattr(history, key).get(metered.month) if history else None
    if history is None or kw is None or (metered.kw.low or 0) > kw:
        return None
    return Peak(metered.month, Figure.exactly(kw), None, Source(CONTRACT, f"{key} of {history.id}, {metered.month}"))
