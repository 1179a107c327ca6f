"""What hydro peaking power is billed on: the contract's demand, and the Federal energy delivered."""

from dataclasses import replace
from decimal import Decimal

from auditor.case.records import FEDERAL
from auditor.case.terms.contract import Peaking
from auditor.case.terms.needs import interpretation
from auditor.core.clock import Month, days_of
from auditor.core.figures import Figure
from auditor.core.money import number, scaled
from auditor.core.needs import Need, merged
from auditor.core.workings import Quantity
from auditor.engine.given import Given
from auditor.measures.hourly import Hourly
from auditor.measures.memo import remembered
from auditor.measures.places import physical_points
from auditor.measures.records.values import Values

from ..common.contract import peaking_terms, unconfirmed

PART_MONTH = interpretation(
    "part_month",
    "The contract's rule for a part month.",
    "Demand changed within {months}, and the schedule does not say how such a month is billed.",
)


@remembered
def daily_contracts(hourly: Hourly, month: Month) -> list[Peaking | None]:
    """The Power Sales Contract on each day of a month; None before service begins."""
    history = hourly.case.contract
    start = history.original.service_start
    if not history.amended and not (start and month.first_day < start):
        return [history.original.peaking] * len(days_of(month))
    return [None if start and day < start else history.on(day).peaking for day, _ in days_of(month)]


@remembered
def contract_demands(hourly: Hourly, month: Month) -> frozenset[Decimal]:
    return frozenset(terms.contract_demand_kw for terms in daily_contracts(hourly, month) if terms)


def demand_needed(given: Given) -> tuple[Need, ...]:
    """Empty unless the contract demand was drafted from the bills."""
    return unconfirmed(given, "peaking.contract_demand_kw")


def contract_demand(given: Given) -> Quantity:
    """The month's highest."""
    needs = demand_needed(given)
    kw = 0 if needs else max(contract_demands(given.hourly, given.month), default=0)
    return Quantity("contract demand", Figure.at_least(kw, needs), "kW")


def hourly_contract_demand(given: Given) -> list[int]:
    """Contract demand in each hour of the month, in millionths of a kW."""
    daily = daily_contracts(given.hourly, given.month)
    if daily[0] and daily[0] is daily[-1]:
        return [scaled(daily[0].contract_demand_kw)] * len(given.month.hours)
    each: list[int] = []
    for terms, (_, hours) in zip(daily, days_of(given.month), strict=True):
        each += [scaled(terms.contract_demand_kw) if terms else 0] * len(hours)
    return each


def billing_demand(given: Given) -> Quantity:
    name = "peaking billing demand"
    if needs := demand_needed(given):
        return Quantity(name, Figure.at_least(0, needs), "kW")
    daily = [_billing_demand(terms) for terms in daily_contracts(given.hourly, given.month)]
    lowest = min(daily)
    highest = max(daily)
    if lowest == highest:
        own = peaking_terms(given).billing_demand_kw is not None
        basis = "the billing demand that the contract sets" if own else "the contract demand"
        return Quantity(name, highest, "kW", basis=basis)
    option = given.interpretation("part_month")
    if option == "by_days":
        mean = sum(daily, Decimal(0)) / len(daily)
        return Quantity(name, mean, "kW", basis="the month's demands, weighted by their days")
    basis = f"demand was from {number(lowest)} to {number(highest)} kW within the month, and the highest is taken"
    demand = Quantity(name, highest, "kW", basis=basis)
    return demand.could_fall(PART_MONTH.need(given.month), to=lowest) if option == "open" else demand


def _billing_demand(terms: Peaking | None) -> Decimal:
    if terms is None:
        return Decimal(0)
    return terms.contract_demand_kw if terms.billing_demand_kw is None else terms.billing_demand_kw


def delivered_energy(given: Given, product: str) -> Values:
    scheduled = given.schedules.energy((product,), given.month)
    if given.interpretation("delivered_energy") == "metered":
        return _within_load(given, scheduled, FEDERAL[: FEDERAL.index(product)])
    return scheduled


def _within_load(given: Given, scheduled: Values, first: tuple[str, ...]) -> Values:
    """No more in any hour than the load that is left after the products that count `first`."""
    points = tuple(point.id for point in physical_points(given.case, given.contract))
    load = given.meters.load(points, given.month)
    earlier = given.schedules.energy(first, given.month)
    each = [
        kwh if not kwh else None if metered is None else max(min(kwh, metered - (before or 0)), 0)
        for kwh, metered, before in zip(scheduled.each, load.each, earlier.each, strict=True)
    ]
    return replace(
        scheduled,
        each=each,
        needs=merged((scheduled.needs, load.needs)) if None in each else (),
        sources=(*scheduled.sources, *load.sources),
        presumption=scheduled.presumption.joined(load.presumption),
        monthly=None,
    )
