"""Transformation service: the voltage test, the ratchet, and a contract's override."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from auditor.case.contract import Point
from auditor.case.terms import CONTRACT
from auditor.core.figures import Figure
from auditor.core.money import number
from auditor.core.needs import Need, worded
from auditor.core.source import Source
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Eligible, Expected, NotOwed
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.measures.peaks import ratchet
from auditor.measures.places import Place, places

from ..common.facts import NO_POINTS, Assessed, Available
from ..common.pricing import priced, undetermined, with_tolerance
from ..common.ratchets import basis_of, ratchet_places, sources_of, tolerance_of

CHARGE = "transformation"
RATE = term("transformation_rate", "$/kW-month", "The capacity charge for transformation.")
MAX_KV = term("transformation_max_kv", "kV", "The highest delivery voltage that bears the charge.")
LOOKBACK = term(
    "transformation_ratchet_months", "months", "Earlier months in the transformation ratchet.", whole=range(121)
)
OVERRIDE = term("transformation_by_contract", "flag", "Whether a contract may replace the ratchet.")


@dataclass(eq=False)
class Transformed(Fact):
    place: Place

    def describe(self) -> str:
        return f"Southwestern steps the voltage down at {self.place.id}, to a level that bears the charge."


@dataclass(eq=False)
class TransformationDemand(Fact):
    place: Place
    kw: Figure
    basis: str
    tolerance: Figure | None = None

    def describe(self) -> str:
        return f"Transformation demand at {self.place.id} is {self.kw.in_words('kW')}: {self.basis}."


@rule(Stage.AVAILABILITY)
def transformation_offered(given: Given, _: Eligible) -> Available:
    """The schedule carries a transformation charge."""
    return Available(CHARGE)


@rule(Stage.DETERMINANTS, terms=[MAX_KV], sets=["transformed points"])
def transformation_voltage(
    given: Given, _: Annotated[Assessed, CHARGE]
) -> Iterator[Contingent | Expected | NotOwed | Transformed]:
    """Transformation is owed where Southwestern steps the voltage down to the limit or below."""
    limit = given.number(MAX_KV)
    if not given.contract.points:
        yield Contingent(CHARGE, NO_POINTS)
    served: list[Point] = []
    unknown: dict[str, Need] = {}
    for point in given.contract.points:
        source = (Source(CONTRACT, f"point {point.id}"),)
        if point.transformation is False:
            yield NotOwed(CHARGE, "Southwestern does not step the voltage down there", point=point.id, sources=source)
        elif point.delivery_kv is not None and point.delivery_kv > limit:
            reason = f"delivery is at {number(point.delivery_kv)} kV, above {number(limit)} kV"
            yield NotOwed(CHARGE, reason, point=point.id, sources=source)
        elif point.transformation is None or point.delivery_kv is None:
            missing = f"The contract does not say whether, or to what voltage, {point.id} is transformed."
            obtain = f"The voltages at {point.id}, as transformation and delivery_kv in contract.toml."
            unknown[point.id] = worded(missing, obtain)
            served.append(point)
        else:
            served.append(point)
    own_terms = [p for p in served if p.transformation_kw is not None or p.transformation_ratchet_months is not None]
    usual = places((point for point in served if point not in own_terms), given.contract)
    for place in [*(ratchet_places(given, usual) if usual else ()), *(Place(p.id, (p,), p) for p in own_terms)]:
        sources = tuple(Source(CONTRACT, f"point {name}") for name in place.points)
        if needs := [unknown[name] for name in place.points if name in unknown]:
            yield undetermined(CHARGE, needs, point=place.id, covers=place.points, sources=sources)
        else:
            yield Transformed(place, sources=sources)


@rule(Stage.DETERMINANTS, terms=[LOOKBACK], optional=[OVERRIDE], sets=["transformation demand"])
def transformation_ratchet(given: Given, transformed: Transformed) -> TransformationDemand:
    """Transformation is billed on the highest demand, Federal or not, of this month and those before it.

    Where the schedule allows, a contract may fix the kW or the number of months instead.
    """
    place, lookback = transformed.place, given.whole(LOOKBACK)
    if given.flag(OVERRIDE):
        point = place.members[0]
        if point.transformation_kw is not None:
            return TransformationDemand(place, Figure.exactly(point.transformation_kw), "as the contract fixes it")
        if point.transformation_ratchet_months is not None:
            lookback = point.transformation_ratchet_months
    found = ratchet(given.hourly, place, given.month, lookback)
    tolerance = tolerance_of(given, place, found)
    return TransformationDemand(
        place, found.demand, basis_of(found), tolerance, exhibits=(found,), sources=sources_of(found)
    )


@rule(Stage.CHARGES, terms=[RATE], sets=[CHARGE])
def transformation_charge(given: Given, demand: TransformationDemand) -> Expected:
    """Transformation is billed monthly on each point's billing demand."""
    place = demand.place
    item = priced(given, CHARGE, demand.kw, "kW", RATE, basis=demand.basis, point=place.id, covers=place.points)
    return with_tolerance(given, item, demand.tolerance)
