"""Secondary transmission service and its conditions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from auditor.case.records import FEDERAL
from auditor.case.terms.files import EVENTS
from auditor.core.clock import Hour, hour_of, hours_in_words
from auditor.core.figures import NOTHING
from auditor.core.money import number, scaled, unscaled
from auditor.core.needs import Need, merged
from auditor.core.source import Source
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Eligible, ServiceMonth
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.measures.records.coverage import reservations_needed
from auditor.measures.reservations import reserved_by_hour

from ..common.facts import Agreement, Capacity, Unpriced
from ..energy.determinants import demand_needed, hourly_contract_demand

SPARES_NETWORK = term("secondary_limit_spares_network", "flag", "Whether network secondary service has no limit.")

_SECONDARY = ("secondary",)


@dataclass(eq=False)
class SecondaryRoom(Fact):
    """What one schedule leaves for secondary service in each hour. With `needs`, it is only the least that is left."""

    each: Sequence[int]
    basis: str
    needs: tuple[Need, ...] = ()

    def describe(self) -> str:
        return f"{self.schedule_id} allows secondary service up to {self.basis}."


def _secondary_hours(given: Given, points: tuple[str, ...] = ()) -> list[tuple[Hour, int]]:
    if not given.schedules.ever(_SECONDARY):
        return []
    return given.schedules.energy(_SECONDARY, given.month, points).above_zero()


def _any_secondary(given: Given) -> bool:
    return given.schedules.ever(_SECONDARY) and given.schedules.energy(_SECONDARY, given.month).any_above_zero()


@rule(Stage.CHARGES, sets=["secondary room"])
def secondary_within_contract_demand(given: Given, _: Eligible) -> Iterator[Observation | SecondaryRoom]:
    """In no hour may peaking, supplemental and secondary energy together pass contract demand."""
    if needs := demand_needed(given):
        if _any_secondary(given):
            yield SecondaryRoom([0] * len(given.month.hours), "contract demand", needs)
        return
    federal = given.schedules.energy(FEDERAL[:2], given.month)
    limits = hourly_contract_demand(given)
    if not given.schedules.ever(_SECONDARY) and max(filter(None, federal.each), default=0) <= min(limits):
        return
    left = [limit - kwh if kwh else limit for limit, kwh in zip(limits, federal.each, strict=True)]
    if _any_secondary(given):
        basis = "contract demand, less the peaking and supplemental energy scheduled"
        room = [kwh if kwh > 0 else 0 for kwh in left]
        yield SecondaryRoom(room, basis, federal.presumption.may_fall, sources=federal.sources)
    if min(left) < 0:
        hours = [hour for hour, kwh in zip(given.month.hours, left, strict=True) if kwh < 0]
        yield Observation(
            "scheduled-above-contract-demand",
            "note",
            "Federal energy was scheduled above contract demand",
            f"Peaking and supplemental energy alone passed contract demand in {hours_in_words(hours)}.",
            action="Check that the scheduling table is hourly and in the right unit.",
            hours=tuple(hours),
            sources=federal.sources,
        )


@rule(Stage.CHARGES, optional=[SPARES_NETWORK], sets=["secondary room"])
def secondary_within_billed_demand(
    given: Given, agreement: Agreement, capacities: list[Capacity]
) -> SecondaryRoom | None:
    """Secondary service is limited to the billing demand of firm or network service, and any firm reservation."""
    if not _any_secondary(given):
        return None
    if agreement.service == "network" and given.flag(SPARES_NETWORK):
        scheduled = given.schedules.energy(_SECONDARY, given.month)
        return SecondaryRoom([max(kwh or 0, 0) for kwh in scheduled.each], "whatever serves the network load")
    own = [c for c in capacities if c.service == agreement.service != "interconnection" and not c.reservation]
    billed = own[0].quantity.figure if own else NOTHING
    firm = [reservation for reservation in given.case.reservations or () if reservation.service == "firm"]
    each = [kw + scaled(billed.low) if billed.low else kw for kw in reserved_by_hour(firm, given.month)]
    needs = billed.needs if billed.widest.high == billed.high else billed.widest.needs
    if agreement.service == "reservations":
        needs = reservations_needed(given.case, given.month)
    basis = f"the billing demand of {billed.in_words('kW')}{' and the firm reservations' if firm else ''}"
    return SecondaryRoom(each, basis, needs, because=tuple(own))


@rule(Stage.PENALTIES, common=True)
def secondary_limit(
    given: Given, _: ServiceMonth, rooms: list[SecondaryRoom], unpriced: list[Unpriced]
) -> Observation | None:
    """Secondary service may use what each of the customer's schedules leaves for it, and no more."""
    if not rooms or any(missing.family != "excess_energy" for missing in unpriced):
        return None
    scheduled = given.schedules.energy(_SECONDARY, given.month)
    allowed = rooms[0].each if len(rooms) == 1 else map(sum, zip(*(room.each for room in rooms), strict=True))
    by_hour = zip(given.month.hours, scheduled.each, allowed, strict=True)
    over = {hour: kwh - left for hour, kwh, left in by_hour if kwh and kwh > left}
    if not over:
        return None
    needs = merged([*(room.needs for room in rooms), scheduled.presumption.may_fall])
    size = f"by up to {number(unscaled(max(over.values())))} kW in {hours_in_words(list(over))}"
    return Observation(
        "secondary-over-limit",
        "undetermined" if needs else "violation",
        f"Secondary service {'may have ' if needs else ''}passed its limit",
        f"Secondary service passed {'what is known of ' if needs else ''}its limit {size}.",
        cause=" ".join(room.describe() for room in rooms),
        effect="The schedules set no price for the excess.",
        action="" if needs else "Ask on what terms the excess was carried.",
        hours=tuple(over),
        needs=needs,
        sources=scheduled.sources,
        because=tuple(rooms),
    )


@rule(Stage.PENALTIES)
def secondary_delivery_point(given: Given, _: Eligible) -> Iterator[Observation]:
    """Secondary energy carried on peaking capacity must go to a point where peaking power is delivered."""
    terms = given.contract.transmission
    if terms and terms.service != "interconnection":
        return
    for point in given.contract.points:
        if not point.peaking_delivery and (hours := [hour for hour, _ in _secondary_hours(given, (point.id,))]):
            yield Observation(
                "secondary-to-other-point",
                "violation",
                "Secondary energy went to a point with no peaking delivery",
                f"Secondary energy was scheduled to {point.id} in {hours_in_words(hours)}.",
                cause=f"The contract gives no delivery of peaking power at {point.id}.",
                action="Ask under what transmission service the energy was carried.",
                point=point.id,
                hours=tuple(hours),
                sources=given.schedules.energy(_SECONDARY, given.month, (point.id,)).sources,
            )


@rule(Stage.PENALTIES)
def secondary_transfer_capability(given: Given, _: Eligible) -> Observation | None:
    """Secondary service is not available in hours for which Southwestern found too little transfer capability."""
    refused = [range(hour_of(each.start), hour_of(each.start) + each.hours) for each in given.events.secondary_refusals]
    hours = [hour for hour, _ in _secondary_hours(given) if any(hour in span for span in refused)] if refused else []
    if not hours:
        return None
    return Observation(
        "secondary-when-refused",
        "violation",
        "Secondary energy was scheduled when the service was refused",
        f"Secondary energy was scheduled in {hours_in_words(hours)}, for which a refusal is on file.",
        action="Ask whether the refusal was lifted, or the schedule cut.",
        hours=tuple(hours),
        sources=(Source(EVENTS, "secondary_refusals"), *given.schedules.energy(_SECONDARY, given.month).sources),
    )
