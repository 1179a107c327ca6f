"""Transformation service: the voltage test, the ratchet, and a contract's override."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from auditor.case.terms.contract import Point
from auditor.case.terms.files import CONTRACT
from auditor.case.terms.needs import POINTS, contract_term
from auditor.core.money import number
from auditor.core.needs import Need
from auditor.core.notation import explained
from auditor.core.source import Source
from auditor.core.workings import Quantity
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Eligible, Expected, NotOwed
from auditor.engine.fact import Doubt, Fact
from auditor.engine.given import Given
from auditor.measures.places import Place, places
from auditor.measures.ratchets import ratchet

from ..common.contract import by_contract, unconfirmed
from ..common.facts import Assessed, Available
from ..common.pricing import owed
from ..common.ratchets import ratchet_places, ratcheted_demand, sources_of

CHARGE = "transformation"
RATE = term("transformation_rate", "$/kW-month", "The capacity charge for transformation.")
MAX_KV = term("transformation_max_kv", "kV", "The highest delivery voltage that bears the charge.")
LOOKBACK = term(
    "transformation_ratchet_months", "months", "Earlier months in the transformation ratchet.", whole=range(121)
)
OVERRIDE = term("transformation_by_contract", "flag", "Whether a contract may replace the ratchet.")

_VOLTAGES = contract_term(
    "points.transformation",
    "The voltages at {point}, and whose transformer serves it.",
    "The contract does not say whether, or to what voltage, {point} is transformed.",
    also="delivery_kv",
)


@dataclass(eq=False)
class Transformed(Fact):
    place: Place

    def describe(self) -> str:
        steps = "may step" if self.doubts else "steps"
        return f"Southwestern {steps} the voltage down at {self.place.id}, to a level that bears the charge."


@dataclass(eq=False)
class TransformationDemand(Fact):
    place: Place
    kw: Quantity

    def describe(self) -> str:
        return f"Transformation demand at {self.place.id} is {explained(self.kw)}."


@rule(Stage.AVAILABILITY)
def transformation_offered(given: Given, _: Eligible) -> Available:
    """The schedule carries a transformation charge."""
    return Available(CHARGE)


@rule(Stage.DETERMINANTS, terms=[MAX_KV], optional=[RATE], sets=["transformed points"])
def transformation_voltage(
    given: Given, _: Annotated[Assessed, CHARGE]
) -> Iterator[Contingent | NotOwed | Transformed]:
    """Transformation is owed where Southwestern steps the voltage down to the limit or below."""
    limit = given.number(MAX_KV)
    if not given.contract.points:
        rates = (given.number(RATE, cite=False),) if given.has(RATE) else ()
        yield Contingent(CHARGE, POINTS.need(), lawful_rates=rates)
    served: list[Point] = []
    unknown: dict[str, Need] = {}
    for point in given.contract.points:
        provenance = by_contract(given, "points", f"point {point.id}")
        if point.transformation is False:
            yield NotOwed(CHARGE, "Southwestern does not step the voltage down there", point=point.id, **provenance)
        elif point.delivery_kv is not None and point.delivery_kv > limit:
            reason = f"delivery is at {number(point.delivery_kv)} kV, above {number(limit)} kV"
            yield NotOwed(CHARGE, reason, point=point.id, **provenance)
        elif point.transformation is None or point.delivery_kv is None:
            unknown[point.id] = _VOLTAGES.need(point=point.id)
            served.append(point)
        else:
            served.append(point)
    own_terms = [p for p in served if p.transformation_kw is not None or p.transformation_ratchet_months is not None]
    usual = places((point for point in served if point not in own_terms), given.contract)
    for place in [*(ratchet_places(given, usual) if usual else ()), *(Place(p.id, (p,), p) for p in own_terms)]:
        sources = tuple(Source(CONTRACT, f"point {name}") for name in place.points)
        needs = unconfirmed(given, "points") or [unknown[name] for name in place.points if name in unknown]
        yield Transformed(place, sources=sources, doubts=tuple(Doubt("owed", need) for need in needs))


@rule(Stage.DETERMINANTS, terms=[LOOKBACK], optional=[OVERRIDE], sets=["transformation demand"])
def transformation_ratchet(given: Given, transformed: Transformed) -> TransformationDemand:
    """Transformation is billed on the highest demand, Federal or not, of this month and those before it.

    Where the schedule allows, a contract may fix the kW or the number of months instead.
    """
    place = transformed.place
    lookback = given.whole(LOOKBACK)
    if given.flag(OVERRIDE):
        point = place.members[0]
        if point.transformation_kw is not None:
            fixed = Quantity("fixed demand", point.transformation_kw, "kW", basis="as the contract fixes it")
            return TransformationDemand(place, fixed)
        if point.transformation_ratchet_months is not None:
            lookback = point.transformation_ratchet_months
    found = ratchet(given.hourly, place, given.month, lookback)
    demand = ratcheted_demand(given, place, found).could_rise(*unconfirmed(given, "points"))
    return TransformationDemand(place, demand, exhibits=(found,), sources=sources_of(found))


@rule(Stage.CHARGES, terms=[RATE], sets=[CHARGE])
def transformation_charge(given: Given, demand: TransformationDemand) -> Expected:
    """Transformation is billed monthly on each point's billing demand."""
    place = demand.place
    return owed(given, CHARGE, demand.kw * given.term(RATE), point=place.id, covers=place.points)
