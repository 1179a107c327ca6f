"""The power factor penalty."""

from collections.abc import Iterator
from decimal import ROUND_HALF_UP, Decimal

from auditor.case.terms.events import PowerFactorWaiver
from auditor.case.terms.files import EVENTS
from auditor.case.terms.needs import event
from auditor.core.clock import hour_name
from auditor.core.exhibits import MonthlyPenalty, PowerFactorHours
from auditor.core.figures import Figure, total
from auditor.core.money import unscaled
from auditor.core.source import Source
from auditor.core.workings import Column, Expression, Quantity, greater, percent
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Expected
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.measures.places import Place
from auditor.measures.power_factor import power_factor

from ..common.pricing import owed, rounds_each_hour, sum_over
from .power_factor_hours import CHARGE, LowPowerFactor

RATE = term("power_factor_rate", "$/kW", "The rate in the power factor penalty's formula.")
MONTHLY_RATE = term("monthly_power_factor_rate", "$/kW", "The rate in the monthly power factor penalty's formula.")
GRACE = term("power_factor_grace", "flag", "Whether Southwestern may waive the penalty merely to let customers adapt.")

_GROUPING = event(
    "power_factor_groups",
    "Southwestern's decision on whether power factor at {point} is figured on its points together.",
    "Southwestern may figure power factor at {point} on its points together or apart, and no decision is on file.",
)


@rule(Stage.PENALTIES, terms=[RATE], sets=[CHARGE])
def hourly_power_factor_penalty(given: Given, low: LowPowerFactor) -> Iterator[Expected | Observation]:
    """Each low hour costs demand × (required − power factor) × the rate. Southwestern may reduce or waive the sum."""
    rate = given.term(RATE)

    def penalty(each: LowPowerFactor) -> Quantity:
        demand = Column("demand", each.hours, lambda hour: unscaled(hour.kwh))
        factor = Column("power factor", each.hours, power_factor)
        cost = demand * (Quantity("required power factor", each.required) - factor) * rate
        return sum_over(given, [hour.hour for hour in each.hours], cost, each.needs, each.presumption)

    exhibit = PowerFactorHours(low.place.id, low.required, rate.value, low.hours, rounds_each_hour(given))
    return _after_waiver(given, low, penalty(low), [penalty(each) for each in low.alone], exhibit)


@rule(Stage.PENALTIES, terms=[MONTHLY_RATE], sets=[CHARGE])
def monthly_power_factor_penalty(given: Given, low: LowPowerFactor) -> Iterator[Expected | Observation]:
    """A month with a low hour costs its peak demand × the shortfall, to the nearest whole percent, × the rate."""
    penalty, monthly = _monthly(given, low)
    exhibit = PowerFactorHours(low.place.id, low.required, None, low.hours, monthly=monthly)
    return _after_waiver(given, low, penalty, [_monthly(given, each)[0] for each in low.alone], exhibit)


def _monthly(given: Given, low: LowPowerFactor) -> tuple[Expression, MonthlyPenalty | None]:
    rate = given.term(MONTHLY_RATE, "rate")
    if not low.hours:
        nothing = low.presumption.on(Figure.at_least(0, low.needs))
        return Quantity("penalty", nothing, "$", basis="no hour is known to be low"), None
    worst = given.interpretation("power_factor_hour") == "lowest"
    hour = min(low.hours, key=power_factor) if worst else max(low.hours, key=lambda each: each.kwh)
    per_point = Decimal("0.01") if given.interpretation("power_factor_shortfall") == "fraction" else Decimal(1)
    kw = unscaled(max(filter(None, given.meters.load(low.place.points, given.month).each)))
    peak = Quantity("peak demand", low.presumption.on(Figure.at_least(kw, low.needs)), "kW")
    points = ((low.required - power_factor(hour)) * 100).to_integral_value(ROUND_HALF_UP)
    # An hour that is missing could have the highest demand, and a smaller shortfall.
    known = Figure.at_least(points if worst or not low.needs else 0, low.needs)
    basis = f"the shortfall is that of the hour beginning {hour_name(hour.hour)}"
    shortfall = Quantity("shortfall in whole percent", known, basis=basis)
    monthly = MonthlyPenalty(hour.hour, kw, per_point, given.number(MONTHLY_RATE))
    return peak * shortfall * per_point * rate, monthly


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


def _after_waiver(
    given: Given, low: LowPowerFactor, penalty: Expression, alone: list[Expression], exhibit: PowerFactorHours
) -> Iterator[Expected | Observation]:
    """The penalty less any waiver on file, and the note that lists its hours. `alone` is what each point would bear."""
    place = low.place
    if alone:
        apart = total(each.figure for each in alone).widest
        either = Figure(apart.low, apart.high, (_GROUPING.need(point=place.id), *apart.needs))
        penalty = penalty.named("penalty", "$").with_figure(penalty.figure.presuming(either))
    waiver = _waiver(given, place)
    if waiver and waiver.amount is not None:
        penalty = greater(penalty - Quantity("waiver", waiver.amount, "$"), 0)
    elif waiver:
        penalty = penalty * (1 - percent("share waived", waiver.percent))
    item = owed(
        given,
        CHARGE,
        penalty,
        point=place.id,
        covers=place.points,
        remark="a waiver is on file" if waiver else "",
        waivable=True,
        exhibits=(exhibit,) if low.hours else (),
        sources=(Source(EVENTS, f"power_factor_waivers for {given.month}"),) if waiver else (),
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
