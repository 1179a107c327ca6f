"""What the ratchets of transformation and transmission share."""

from functools import partial

from auditor.case.terms.needs import contract_term
from auditor.core.clock import hour_name
from auditor.core.exhibits import Ratchet
from auditor.core.money import number
from auditor.core.source import Source
from auditor.core.workings import Quantity
from auditor.engine.given import Given
from auditor.measures.places import Place, combined
from auditor.measures.ratchets import rounded_up, stated_before_service

_START = contract_term(
    "service_start",
    "The day on which service began at {point}.",
    "A peak of {kw:number} kW is on file at {point} for a month before service is said to have begun.",
    aside="Or else correct prior_peaks_kw.",
)


def ratchet_places(given: Given, separate: list[Place]) -> list[Place]:
    """Each place, or all as one where ratchets are interpreted so. With no place at all, one whose load is unknown."""
    if len(separate) > 1 and given.interpretation("ratchet") == "per_point":
        return separate
    return [combined(separate)]


def ratcheted_demand(given: Given, place: Place, ratchet: Ratchet) -> Quantity:
    """The demand could be higher where the contract states a higher peak for a month before its own start."""
    demand = Quantity("ratcheted demand", ratchet.demand, "kW", basis=partial(_basis, ratchet))
    stated = stated_before_service(given.hourly, place, given.month, len(ratchet.peaks) - 1)
    if stated <= (ratchet.demand.low or 0):
        return demand
    most = rounded_up(stated, ratchet.step_kw) if ratchet.step_kw else stated
    return demand.could_rise(_START.need(point=place.id, kw=stated), to=most)


def sources_of(ratchet: Ratchet) -> tuple[Source, ...]:
    return (ratchet.set_by.source,) if ratchet.set_by and ratchet.set_by.source else ()


def _basis(ratchet: Ratchet) -> str:
    peak = ratchet.set_by
    if peak is None or peak.kw.low is None:
        return f"no demand is known at {ratchet.point}"
    when = f"in the hour beginning {hour_name(peak.hour)}" if peak.hour else f"of {peak.month}"
    net = " net of Federal energy" if ratchet.net_of_federal else ""
    step = f", rounded up to a multiple of {number(ratchet.step_kw)} kW" if ratchet.step_kw else ""
    which = "set by the peak" if ratchet.demand.value is not None else "the highest known is the peak"
    return f"{which} at {ratchet.point} of {number(peak.kw.low)} kW{net} {when}{step}"
