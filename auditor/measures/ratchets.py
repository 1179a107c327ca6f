"""A ratchet: the greatest of a month's peak and those of the months before it."""

from dataclasses import replace
from decimal import ROUND_CEILING, Decimal

from auditor.core.clock import Month
from auditor.core.exhibits import Peak, Ratchet
from auditor.core.figures import greatest
from auditor.core.needs import Need, RecordKind
from auditor.measures.hourly import Hourly
from auditor.measures.peaks import gross_peak, net_peak, stated_if_unknown
from auditor.measures.places import Place

_LOOKS_BACK = "The ratchet at {point} looks back to {months}, for which the peak is not known."
_LATER = "If service began later, give service_start."
_PEAKS = RecordKind(
    "earlier-peaks",
    "The monthly peak demands at {point} for {months}, or the hourly reads.",
    _LOOKS_BACK,
    f"Add them as a meter file, or as prior_peaks_kw in contract.toml. {_LATER}",
    ("meters", "contract.points.prior_peaks_kw", "contract.service_start"),
)
_NET_PEAKS = RecordKind(
    "earlier-network-peaks",
    "The monthly peaks net of Federal energy at {point} for {months}, or the hourly reads and Federal schedules.",
    _LOOKS_BACK,
    f"Add the hourly files, or enter the peaks as prior_network_peaks_kw in contract.toml. {_LATER}",
    ("meters", "scheduling", "contract.points.prior_network_peaks_kw", "contract.service_start"),
)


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
    peaks = [
        net_peak(hourly, place, each, net_among) if net_among else gross_peak(hourly, place, each)
        for each in month.shift(-lookback).through(month)
    ]
    if stated_as_net:
        peaks[:-1] = [stated_if_unknown(hourly, place, peak) for peak in peaks[:-1]]
    demand = greatest([peak.kw for peak in peaks])
    if step_kw:
        demand = demand.through(lambda kw: rounded_up(kw, step_kw))
    if demand.needs:
        demand = replace(demand, needs=_folded(demand.needs, place, peaks, _NET_PEAKS if net_among else _PEAKS))
    # Of equal peaks the latest is named, since it holds the longest.
    highest = max(reversed(peaks), key=lambda peak: peak.kw.low or 0)
    return Ratchet(place.id, peaks, highest if highest.kw.low else None, step_kw, demand, bool(net_among))


def rounded_up(kw: Decimal, step_kw: Decimal) -> Decimal:
    return (kw / step_kw).to_integral_value(ROUND_CEILING) * step_kw


def stated_before_service(hourly: Hourly, place: Place, month: Month, lookback: int) -> Decimal:
    """The highest peak that the contract states for a month in which it also says that service had not begun."""
    stated = place.history.prior_peaks_kw if place.history else {}
    point = place.points[0] if len(place.points) == 1 else None
    recent = {each: kw for each, kw in stated.items() if month.shift(-lookback) <= each < month}
    return max((kw for each, kw in recent.items() if hourly.service.begins_after(each, point)), default=Decimal(0))


def _folded(needs: tuple[Need, ...], place: Place, peaks: list[Peak], kind: RecordKind) -> tuple[Need, ...]:
    """Earlier months whose peak is missing are asked for together."""
    wanted = set(needs)
    earlier = [peak.month for peak in peaks[:-1] if not wanted.isdisjoint(peak.kw.needs)]
    if not earlier or not place.members:
        return needs
    return (*(need for need in needs if need in peaks[-1].kw.needs), kind.need(*earlier, point=place.id))
