"""Monthly peaks and the ratchets that run over them."""

from decimal import ROUND_CEILING, Decimal

from auditor.case.contract import Load
from auditor.case.records import FEDERAL
from auditor.case.terms import CONTRACT
from auditor.core.clock import Hour, Month, month_runs
from auditor.core.exhibits import Peak, Ratchet
from auditor.core.figures import NOTHING, Figure, greatest
from auditor.core.money import unscaled
from auditor.core.needs import Need, merged, worded
from auditor.core.source import Source
from auditor.measures.hourly import Hourly, Values
from auditor.measures.places import Place


def ratchet(
    hourly: Hourly,
    place: Place,
    month: Month,
    lookback: int,
    step_kw: Decimal | None = None,
    net_among: int = 0,
    *,
    stated_as_net: bool = False,
) -> Ratchet:
    """The greatest peak of a month and the `lookback` before it, rounded up to `step_kw`.

    With `net_among`, the number of places that share the customer's schedules, each hour is net of Federal energy.
    With `stated_as_net`, an earlier month known only by its stated peak counts at that peak, with nothing taken off.
    """
    peaks = [_kept_peak(hourly, place, earlier, net_among) for earlier in month.shift(-lookback).through(month)]
    if stated_as_net:
        peaks[:-1] = [_stated_if_unknown(hourly, place, peak) for peak in peaks[:-1]]
    demand = greatest(peak.kw for peak in peaks)
    if step_kw:
        demand = demand.through(lambda kw: rounded_up(kw, step_kw))
    # Of equal peaks the latest is named, since it holds the longest.
    highest = max(reversed(peaks), key=lambda peak: peak.kw.low or 0)
    demand = Figure(demand.low, demand.high, _folded(demand.needs, place, peaks, net=bool(net_among)))
    return Ratchet(place.id, peaks, highest if highest.kw.low else None, step_kw, demand, bool(net_among))


def rounded_up(kw: Decimal, step_kw: Decimal) -> Decimal:
    return (kw / step_kw).to_integral_value(ROUND_CEILING) * step_kw


def stated_before_service(hourly: Hourly, place: Place, month: Month, lookback: int) -> Decimal:
    """The highest peak that the contract states for a month in which it also says that service had not begun."""
    stated = place.history.prior_peaks_kw if place.history else {}
    point = place.points[0] if len(place.points) == 1 else None
    recent = {m: kw for m, kw in stated.items() if month.shift(-lookback) <= m < month}
    ignored = (kw for m, kw in recent.items() if hourly.before_service(m, point))
    return max(ignored, default=Decimal(0))


def _kept_peak(hourly: Hourly, place: Place, month: Month, net_among: int) -> Peak:
    def work() -> Peak:
        return _net_peak(hourly, place, month, net_among) if net_among else _peak(hourly, place, month)

    stated = place.history and (
        place.history.prior_peaks_kw.get(month),
        place.history.prior_network_peaks_kw.get(month),
    )
    return hourly.kept(("peak", place.id, place.points, stated, month, net_among), work)


def _stated_if_unknown(hourly: Hourly, place: Place, net: Peak) -> Peak:
    if net.kw.value is not None or not hourly.load(place.points, net.month).needs:
        return net
    return _stated(place.history, net.month, _peak(hourly, place, net.month), "prior_peaks_kw") or net


def _peak(hourly: Hourly, place: Place, month: Month) -> Peak:
    if hourly.before_service(month):
        return Peak(month, NOTHING)
    load = hourly.load(place.points, month)
    metered = _highest(hourly, place, load)
    if not load.needs:
        return metered
    if stated := _stated(place.history, month, metered, "prior_peaks_kw"):
        return stated
    bounds = Figure.at_least(metered.kw.low or 0, load.needs)
    if len(place.members) > 1:
        # A set's coincident peak lies between its largest member's and the sum of them all.
        parts = [_kept_peak(hourly, Place(point.id, (point,), point), month, 0).kw for point in place.members]
        need = worded(f"The coincident peak of {place.id} in {month} is not known.", load.needs[0].obtain)
        bounds = Figure.between(bounds.low, sum(parts, NOTHING).high, [need])
    return metered._replace(kw=bounds)


def _net_peak(hourly: Hourly, place: Place, month: Month, among: int) -> Peak:
    gross = _kept_peak(hourly, place, month, 0)
    terms = hourly.case.contract.on(month.first_day)
    if hourly.before_service(month):
        return gross
    load = hourly.load(place.points, month)
    if not (terms.peaking or terms.excess_energy):
        return (load.needs and _stated(place.history, month, Peak(month, NOTHING), "prior_network_peaks_kw")) or gross
    own = hourly.scheduled(FEDERAL, month, place.points if among > 1 else ())
    high = low = _highest(hourly, place, _less(load, own))
    needs = merged((load.needs, own.needs))
    if among > 1 and (unplaced := hourly.scheduled(FEDERAL, month, (None,))).above_zero():
        low = _highest(hourly, place, _less(_less(load, own), unplaced))
        missing = f"Federal energy in {month} is scheduled to no point, so it cannot be netted at {place.id}."
        obtain = (
            "The point of each Federal schedule, or [[integrated_loads]] in contract.toml if the points are one load."
        )
        needs = (*needs, worded(missing, obtain))
    if needs and (stated := _stated(place.history, month, low, "prior_network_peaks_kw")):
        return stated
    top = gross.kw.high if load.needs or own.needs else high.kw.low
    return low._replace(kw=Figure.between(low.kw.low, top, needs))


def _less(load: Values, scheduled: Values) -> Values:
    pairs = zip(load.each, scheduled.each, strict=True)
    return Values(load.month, [None if a is None or b is None else a - b for a, b in pairs])


def _highest(hourly: Hourly, place: Place, values: Values) -> Peak:
    """The highest known hour."""
    top = max(filter(None, values.each), default=0)
    if top <= 0:
        return Peak(values.month, NOTHING)
    hour: Hour = values.month.hours[values.each.index(top)]
    meter = hourly.case.meters.get(place.points[0])
    return Peak(values.month, Figure.exactly(unscaled(top)), hour, meter.kwh.source(hour) if meter else None)


def _stated(history: Load | None, month: Month, metered: Peak, key: str) -> Peak | None:
    """The contract's figure for a month whose reads are incomplete, unless a read that we do have is higher."""
    kw = getattr(history, key).get(month) if history else None
    if history is None or kw is None:
        return None
    if (metered.kw.low or 0) > kw:
        return None
    return Peak(month, Figure.exactly(kw), None, Source(CONTRACT, f"{key} of {history.id}, {month}"))


def _folded(needs: tuple[Need, ...], place: Place, peaks: list[Peak], *, net: bool) -> tuple[Need, ...]:
    """Earlier months whose peak is missing are asked for together, with the ways to supply them."""
    earlier = [peak for peak in peaks[:-1] if any(need in needs for need in peak.kw.needs)]
    if not earlier:
        return needs
    months = month_runs(peak.month for peak in earlier)
    records, key = ("reads and Federal schedules", "prior_network_peaks_kw") if net else ("reads", "prior_peaks_kw")
    folded = worded(
        f"The ratchet at {place.id} looks back to {months}, for which the peak is not known.",
        f"Complete hourly {records} at {place.id} for {months}, or those peaks as {key} in contract.toml"
        " (or service_start, if service began later).",
    )
    return (*(need for need in needs if need in peaks[-1].kw.needs), folded)
