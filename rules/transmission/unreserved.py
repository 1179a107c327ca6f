"""Non-Federal energy that no reservation or agreement covers."""

from typing import Annotated

from auditor.core.clock import Hour, hours_in_words
from auditor.core.money import number, unscaled
from auditor.core.text import counted
from auditor.engine.declare import Stage, rule
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.measures.records.coverage import COMPLETE_RESERVATIONS, reservations_needed
from auditor.measures.records.values import Values
from auditor.measures.reservations import reserved_by_hour

from ..common.eligibility import InForce
from ..common.facts import Agreement

_NON_FEDERAL = ("non_federal",)


def _beyond_reservations(given: Given, scheduled: Values) -> dict[Hour, tuple[int, int]]:
    """For each hour in which more was scheduled than reserved, the two figures."""
    reserved = reserved_by_hour(given.case.reservations or (), given.month)
    hours = zip(given.month.hours, scheduled.each, reserved, strict=True)
    return {hour: (kwh, kw) for hour, kwh, kw in hours if kwh and kwh > kw}


@rule(Stage.PENALTIES)
def energy_without_reservation(given: Given, _: Annotated[Agreement, "reservations"]) -> Observation | None:
    """A customer with no long-term agreement may schedule energy only within what it has reserved for the hour."""
    scheduled = given.schedules.energy(_NON_FEDERAL, given.month)
    if given.case.reservations is None or not (over := _beyond_reservations(given, scheduled)):
        return None
    needs = (*reservations_needed(given.case, given.month), *scheduled.presumption.may_fall)
    beyond = unscaled(sum(kwh - kw for kwh, kw in over.values()))
    bare = sum(not kw for _, kw in over.values())
    return Observation(
        "energy-without-reservation",
        "undetermined" if needs else "violation",
        "Energy was scheduled that no reservation covers",
        f"{number(beyond)} kWh of non-Federal energy was scheduled beyond any reservation in"
        f" {hours_in_words(list(over))}; in {counted(bare, 'hour')} nothing was reserved at all.",
        effect="The schedule sets no price for unreserved use.",
        action="Obtain any reservation that the table lacks, or ask on what terms the energy was carried.",
        hours=tuple(over),
        needs=needs,
        sources=scheduled.sources,
        presumes=() if needs else (COMPLETE_RESERVATIONS.need(given.month),),
    )


@rule(Stage.PENALTIES)
def energy_without_agreement(given: Given, _: InForce) -> Observation | None:
    """Non-Federal energy is noted where the customer has neither an agreement to transmit it nor a reservation."""
    terms = given.contract.transmission
    if (terms and terms.service != "interconnection") or not given.schedules.ever(_NON_FEDERAL):
        return None
    scheduled = given.schedules.energy(_NON_FEDERAL, given.month)
    if not (hours := list(_beyond_reservations(given, scheduled))):
        return None
    return Observation(
        "energy-without-agreement",
        "note",
        "Energy was scheduled that no transmission agreement covers",
        f"Non-Federal energy was scheduled in {hours_in_words(hours)}, and no agreement to transmit it is on file.",
        action="Add the agreement to contract.toml, or name the product secondary if it used peaking capacity.",
        hours=tuple(hours),
        sources=scheduled.sources,
    )
