"""The power factor penalty."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from typing import Annotated

from auditor.case.contract import Point
from auditor.case.events import PowerFactorWaiver
from auditor.case.terms import CONTRACT, EVENTS
from auditor.core.clock import hour_name, hours_in_words
from auditor.core.exhibits import LowHour, MonthlyPenalty, PowerFactorHours
from auditor.core.figures import NOTHING, Figure, greatest
from auditor.core.money import cents, dollars, number, price, unscaled
from auditor.core.needs import Need, worded
from auditor.core.source import Source
from auditor.core.text import counted
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Eligible, Expected, NotOwed
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.measures.places import Place, physical_points, places
from auditor.measures.power_factor import low_hours, power_factor, shortfall_kw

from ..common.facts import NO_POINTS, Assessed, Available
from ..common.pricing import equals, hourly_sum, rounded, undetermined

CHARGE = "power_factor"
REQUIRED = term("power_factor_percent", "%", "The lowest lagging power factor that bears no penalty.")
RATE = term("power_factor_rate", "$/kW", "The rate in the power factor penalty's formula.")
MONTHLY_RATE = term("monthly_power_factor_rate", "$/kW", "The rate in the monthly power factor penalty's formula.")
SPARES_INTEGRATION = term("power_factor_spares_integration", "flag", "Whether points of system integration are spared.")
GRACE = term("power_factor_grace", "flag", "Whether Southwestern may waive the penalty merely to let customers adapt.")


@dataclass(eq=False)
class Tested(Fact):
    place: Place

    def describe(self) -> str:
        together = f", on {' and '.join(self.place.points)} together" if len(self.place.members) > 1 else ""
        return f"Power factor is determined at {self.place.id}{together}."


@dataclass(eq=False)
class LowPowerFactor(Fact):
    place: Place
    required: Decimal
    hours: list[LowHour]
    needs: tuple[Need, ...]

    def describe(self) -> str:
        when = hours_in_words([low.hour for low in self.hours]) if self.hours else "no hour that is known"
        return f"The power factor at {self.place.id} lagged below {number(self.required * 100)}% in {when}."


@rule(Stage.AVAILABILITY)
def power_factor_required(given: Given, _: Eligible) -> Available:
    """The schedule requires a power factor and penalises a lower one."""
    return Available(CHARGE)


def _never_low(given: Given, place: Place) -> bool:
    kwh, kvarh = given.hourly.load(place.points, given.month), given.hourly.reactive(place.points, given.month)
    return not (kwh.needs or kvarh.needs or low_hours(kwh, kvarh, given.number(REQUIRED) / 100))


@rule(Stage.DETERMINANTS, terms=[REQUIRED], sets=["power factor points"])
def power_factor_at_radial_points(
    given: Given, _: Annotated[Assessed, CHARGE]
) -> Iterator[Contingent | Expected | NotOwed | Tested]:
    """The penalty reaches radial points only: each alone, or together where Southwestern has so decided."""
    for place in tested_places(given, given.contract.points):
        kinds, source = {point.radial for point in place.members}, (Source(CONTRACT, f"point {place.id}"),)
        if True in kinds or (None in kinds and _never_low(given, place)):
            yield Tested(place, sources=source)
        elif None in kinds:
            obtain = f"How {place.id} is connected, as radial in contract.toml."
            need = worded(f"The contract does not say whether {place.id} is radial.", obtain)
            yield undetermined(CHARGE, [need], point=place.id, covers=place.points, sources=source)
        else:
            for name in dict.fromkeys((place.id, *place.points)):
                yield NotOwed(CHARGE, "it is not a radial interconnection", point=name, sources=source)
    if not given.contract.points:
        yield Contingent(CHARGE, NO_POINTS)


@rule(Stage.DETERMINANTS, optional=[SPARES_INTEGRATION], sets=["power factor points"])
def power_factor_at_all_points(given: Given, _: Annotated[Assessed, CHARGE]) -> Iterator[Contingent | NotOwed | Tested]:
    """The penalty reaches every point, radial or not, unless the schedule spares points of system integration.

    A schedule that spares them tests each electrically integrated load as one, through all its other points.
    """
    points = physical_points(given.case, given.contract)
    spared = [point for point in points if point.system_integration and given.flag(SPARES_INTEGRATION)]
    for point in spared:
        source = (Source(CONTRACT, f"point {point.id}"),)
        yield NotOwed(CHARGE, "it is a point of system integration for mutual support", point=point.id, sources=source)
    tested = tested_places(given, [point for point in points if point not in spared])
    if given.flag(SPARES_INTEGRATION):
        single = [place.members[0] for place in tested if place.points == (place.id,)]
        tested = [*(place for place in tested if place.points != (place.id,)), *places(single, given.contract)]
    for place in tested:
        yield Tested(place, sources=(Source(CONTRACT, f"point {place.id}"),))
    if not points:
        yield Contingent(CHARGE, NO_POINTS)


def tested_places(given: Given, points: Iterable[Point]) -> list[Place]:
    """The points, with those that Southwestern has combined for this month as one."""
    single = {point.id: point for point in points}
    found, month = [], given.month
    for group in sorted(given.events.power_factor_groups, key=lambda group: group.id):
        if (group.start or month) <= month <= (group.until or month) and set(group.points) & set(single):
            found.append(
                Place(group.id, tuple(single.pop(name) for name in sorted(set(group.points)) if name in single))
            )
    return [*found, *(Place(name, (point,)) for name, point in sorted(single.items()))]


@rule(Stage.DETERMINANTS, terms=[REQUIRED], sets=["low power factor hours"])
def low_power_factor_hours(given: Given, tested: Tested) -> LowPowerFactor:
    """An hour is low when kWh ÷ √(kWh² + kVARh²) is under the requirement and lagging. Leading is never low."""
    points, required = tested.place.points, given.number(REQUIRED) / 100
    kwh, kvarh = given.hourly.load(points, given.month), given.hourly.reactive(points, given.month)
    needs = kwh.needs or kvarh.needs
    return LowPowerFactor(tested.place, required, low_hours(kwh, kvarh, required), needs, sources=kwh.sources)


@rule(Stage.PENALTIES, terms=[RATE], sets=[CHARGE])
def hourly_power_factor_penalty(given: Given, low: LowPowerFactor) -> Iterator[Expected | Observation]:
    """Each low hour costs demand × (required − power factor) × the rate. Southwestern may reduce or waive the sum."""
    rate, each_hour = given.number(RATE), given.interpretation("rounding") == "each_hour"
    shortfall = shortfall_kw(low.hours, low.required)
    cost = shortfall * rate
    if each_hour:
        cost = hourly_sum(given, (shortfall_kw([hour], low.required) * rate for hour in low.hours))
    workings = (
        f"{number(cents(shortfall))} kW (demand × ({number(low.required)} − power factor),"
        f" summed over {counted(len(low.hours), 'hour')}) × {price(rate)}"
    )
    exhibit = PowerFactorHours(low.place.id, low.required, rate, low.hours, each_hour)
    return penalty_after_waiver(given, low, Figure.at_least(cost, low.needs), workings, exhibit)


@rule(Stage.PENALTIES, terms=[MONTHLY_RATE], sets=[CHARGE])
def monthly_power_factor_penalty(given: Given, low: LowPowerFactor) -> Iterator[Expected | Observation]:
    """A month with a low hour costs its peak demand × the shortfall, to the nearest whole percent, × the rate."""
    rate, cost, workings = given.number(MONTHLY_RATE), Figure.at_least(0, low.needs), "no hour is known to be low"
    monthly = None
    if low.hours:
        worst = given.interpretation("power_factor_hour") == "lowest"
        hour = min(low.hours, key=power_factor) if worst else max(low.hours, key=lambda each: each.kwh)
        percent = ((low.required - power_factor(hour)) * 100).to_integral_value(ROUND_HALF_UP)
        per_percent = Decimal("0.01") if given.interpretation("power_factor_shortfall") == "fraction" else Decimal(1)
        peak = unscaled(max(filter(None, given.hourly.load(low.place.points, given.month).each)))
        factor, monthly = percent * per_percent, MonthlyPenalty(hour.hour, peak, per_percent, rate)
        cost = Figure.at_least(peak * factor * rate if worst or not low.needs else 0, low.needs)
        workings = (
            f"a shortfall of {number(percent)}% in the hour beginning {hour_name(hour.hour)}:"
            f" the month's peak of {number(peak)} kW × {number(factor)} × {price(rate)}"
        )
    return penalty_after_waiver(
        given, low, cost, workings, PowerFactorHours(low.place.id, low.required, None, low.hours, monthly=monthly)
    )


@rule(Stage.PENALTIES, terms=[GRACE])
def power_factor_grace_period(given: Given, low: LowPowerFactor) -> Observation | None:
    """In the first months of a new penalty, Southwestern may waive it whether or not its system was harmed."""
    if not low.hours or not given.flag(GRACE):
        return None
    return Observation(
        "power-factor-grace-period",
        "note",
        "The power factor penalty could be waived freely",
        f"{given.month} lies in the period in which Southwestern could waive the penalty at {low.place.id}"
        " to give time to assess it.",
        action="Ask whether it did, and record any waiver under [[power_factor_waivers]] in events.toml.",
        charge=CHARGE,
        point=low.place.id,
    )


def penalty_after_waiver(
    given: Given, low: LowPowerFactor, cost: Figure, workings: str, exhibit: PowerFactorHours
) -> Iterator[Expected | Observation]:
    """The penalty less any waiver on file, and the note that lists its hours."""
    place, sources = low.place, []
    if waiver := _waiver(given, place):
        sources.append(Source(EVENTS, f"power_factor_waivers for {given.month}"))
        if waiver.amount is None:
            cost, cut = cost.times(1 - waiver.percent / 100), f"{number(waiver.percent)}%"
        else:
            cost, cut = greatest([cost - Figure.exactly(waiver.amount), NOTHING]), dollars(waiver.amount)
        workings += f", less a waiver of {cut}"
    amount = rounded(given, cost)
    item = Expected(
        CHARGE,
        amount,
        workings + equals(amount),
        point=place.id,
        covers=place.points,
        waivable=True,
        exhibits=(exhibit,) if low.hours else (),
        sources=tuple(sources),
    )
    yield item
    if low.hours:
        yield Observation(
            "low-power-factor",
            "note",
            "Power factor was low",
            low.describe(),
            effect=item.describe(),
            charge=CHARGE,
            point=place.id,
            hours=tuple([hour.hour for hour in low.hours]),
            because=(item,),
        )


def _waiver(given: Given, place: Place) -> PowerFactorWaiver | None:
    """A waiver for the place, or else one for all points."""
    month = [waiver for waiver in given.events.power_factor_waivers if waiver.month == given.month]
    return next((w for name in (place.id, *place.points, None) for w in month if w.point == name), None)
