"""Where power factor is determined, and the hours in which it is low."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from auditor.case.terms.contract import Point
from auditor.case.terms.needs import POINTS, contract_term
from auditor.core.clock import hours_in_words
from auditor.core.exhibits import LowHour
from auditor.core.money import number
from auditor.core.needs import Need
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Eligible, Expected, NotOwed
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.measures.places import Place, physical_points, places
from auditor.measures.power_factor import low_hours
from auditor.measures.records.values import Presumption

from ..common.contract import by_contract
from ..common.facts import Assessed, Available
from ..common.pricing import undetermined

CHARGE = "power_factor"
REQUIRED = term("power_factor_percent", "%", "The lowest lagging power factor that bears no penalty.")
SPARES_INTEGRATION = term("power_factor_spares_integration", "flag", "Whether points of system integration are spared.")

_RADIAL = contract_term(
    "points.radial",
    "Word of whether {point} is connected radially.",
    "The contract does not say whether {point} is radial.",
)


@dataclass(eq=False)
class Tested(Fact):
    """With `or_alone`, Southwestern could as lawfully have tested each of the place's points by itself."""

    place: Place
    or_alone: bool = False

    def describe(self) -> str:
        together = f", on {' and '.join(self.place.points)} together" if len(self.place.members) > 1 else ""
        return f"Power factor is determined at {self.place.id}{together}."


@dataclass(eq=False)
class LowPowerFactor(Fact):
    place: Place
    required: Decimal
    hours: list[LowHour]
    needs: tuple[Need, ...]
    presumption: Presumption
    alone: tuple["LowPowerFactor", ...] = ()

    def describe(self) -> str:
        when = hours_in_words([low.hour for low in self.hours]) if self.hours else "no hour that is known"
        return f"The power factor at {self.place.id} lagged below {number(self.required * 100)}% in {when}."


@rule(Stage.AVAILABILITY)
def power_factor_required(given: Given, _: Eligible) -> Available:
    """The schedule requires a power factor and penalises a lower one."""
    return Available(CHARGE)


def _never_low(given: Given, place: Place) -> bool:
    if given.meters.load(place.points, given.month).needs or given.meters.reactive(place.points, given.month).needs:
        return False
    low = _low(given, place)
    return not (low.hours or low.presumption.hours)


@rule(Stage.DETERMINANTS, terms=[REQUIRED], sets=["power factor points"])
def power_factor_at_radial_points(
    given: Given, _: Annotated[Assessed, CHARGE]
) -> Iterator[Contingent | Expected | NotOwed | Tested]:
    """The penalty reaches radial points only: each alone, or together where Southwestern has so decided."""
    for place in tested_places(given, given.contract.points):
        kinds = {point.radial for point in place.members}
        provenance = by_contract(given, "points", f"point {place.id}")
        if True in kinds or (None in kinds and _never_low(given, place)):
            yield Tested(place, **provenance)
        elif None in kinds:
            needs = [_RADIAL.need(point=place.id), *given.meters.load(place.points, given.month).needs]
            yield undetermined(CHARGE, needs, point=place.id, covers=place.points, sources=provenance["sources"])
        else:
            for name in dict.fromkeys((place.id, *place.points)):
                yield NotOwed(CHARGE, "it is not a radial interconnection", point=name, **provenance)
    if not given.contract.points:
        yield Contingent(CHARGE, POINTS.need())


@rule(Stage.DETERMINANTS, optional=[SPARES_INTEGRATION], sets=["power factor points"])
def power_factor_at_all_points(given: Given, _: Annotated[Assessed, CHARGE]) -> Iterator[Contingent | NotOwed | Tested]:
    """The penalty reaches every point, radial or not, unless the schedule spares points of system integration.

    A schedule that spares them tests each electrically integrated load as one, through all its other points. Unless
    its decision is on file, Southwestern could also have tested each point alone.
    """
    points = physical_points(given.case, given.contract)
    spared = [point for point in points if point.system_integration and given.flag(SPARES_INTEGRATION)]
    for point in spared:
        provenance = by_contract(given, "points", f"point {point.id}")
        yield NotOwed(CHARGE, "it is a point of system integration for mutual support", point=point.id, **provenance)
    tested = tested_places(given, [point for point in points if point not in spared])
    decided = [place for place in tested if place.points != (place.id,)]
    if given.flag(SPARES_INTEGRATION):
        tested = [*decided, *places((place.members[0] for place in tested if place not in decided), given.contract)]
    for place in tested:
        or_alone = len(place.members) > 1 and place not in decided
        yield Tested(place, or_alone, **by_contract(given, "points", f"point {place.id}"))
    if not points:
        yield Contingent(CHARGE, POINTS.need())


def tested_places(given: Given, points: Iterable[Point]) -> list[Place]:
    """The points, with those that Southwestern has combined for this month as one."""
    single = {point.id: point for point in points}
    found = []
    month = given.month
    for group in sorted(given.events.power_factor_groups, key=lambda group: group.id):
        if (group.start or month) <= month <= (group.until or month) and set(group.points) & set(single):
            found.append(
                Place(group.id, tuple(single.pop(name) for name in sorted(set(group.points)) if name in single))
            )
    return [*found, *(Place(name, (point,)) for name, point in sorted(single.items()))]


@rule(Stage.DETERMINANTS, terms=[REQUIRED], sets=["low power factor hours"])
def low_power_factor_hours(given: Given, tested: Tested) -> LowPowerFactor:
    """An hour is low when kWh ÷ √(kWh² + kVARh²) is under the requirement and lagging. Leading is never low."""
    low = _low(given, tested.place)
    if tested.or_alone:
        low.alone = tuple(_low(given, Place(point.id, (point,))) for point in tested.place.members)
    return low


def _low(given: Given, place: Place) -> LowPowerFactor:
    required = given.number(REQUIRED) / 100
    kwh = given.meters.load(place.points, given.month)
    kvarh = given.meters.reactive(place.points, given.month)
    hours = low_hours(kwh, kvarh, required)
    return LowPowerFactor(place, required, hours, kwh.needs or kvarh.needs, kwh.presumption, sources=kwh.sources)
