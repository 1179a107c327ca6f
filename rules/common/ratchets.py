"""What the ratchets of transformation and transmission share."""

from decimal import Decimal

from auditor.core.clock import hour_name
from auditor.core.exhibits import Ratchet
from auditor.core.figures import Figure
from auditor.core.money import number
from auditor.core.needs import worded
from auditor.core.source import Source
from auditor.engine.given import Given
from auditor.measures.peaks import rounded_up, stated_before_service
from auditor.measures.places import Place, combined


def ratchet_places(given: Given, separate: list[Place]) -> list[Place]:
    """Each place, or all as one where the case reads ratchets so. With no place at all, one whose load is unknown."""
    if len(separate) > 1 and given.interpretation("ratchet") == "per_point":
        return separate
    return [combined(separate)]


def basis_of(ratchet: Ratchet) -> str:
    """Which peak set the billing demand."""
    peak = ratchet.set_by
    if peak is None or peak.kw.low is None:
        return f"no demand is known at {ratchet.point}"
    when = f"in the hour beginning {hour_name(peak.hour)}" if peak.hour else f"of {peak.month}"
    net = " net of Federal energy" if ratchet.net_of_federal else ""
    step = f", rounded up to a multiple of {number(ratchet.step_kw)} kW" if ratchet.step_kw else ""
    which = "set by the peak" if ratchet.demand.value is not None else "the highest known is the peak"
    return f"{which} at {ratchet.point} of {number(peak.kw.low)} kW{net} {when}{step}"


def sources_of(ratchet: Ratchet) -> tuple[Source, ...]:
    return (ratchet.set_by.source,) if ratchet.set_by and ratchet.set_by.source else ()


def tolerance_of(given: Given, place: Place, ratchet: Ratchet) -> Figure:
    """The billing demand, opened up where the contract states a higher peak for a month before its own start."""
    stated = stated_before_service(given.hourly, place, given.month, len(ratchet.peaks) - 1)
    if stated <= (ratchet.demand.low or Decimal(0)):
        return ratchet.demand
    need = worded(
        f"contract.toml states a peak of {number(stated)} kW at {place.id} for a month before service_start.",
        "Whether service had begun by then; correct service_start or prior_peaks_kw.",
    )
    return Figure.between(
        ratchet.demand.low, rounded_up(stated, ratchet.step_kw) if ratchet.step_kw else stated, [need]
    )
