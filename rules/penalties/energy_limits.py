"""The monthly, four-month and contract-year limits on peaking energy, and the kWh that pass them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from auditor.case.terms.files import CONTRACT
from auditor.case.terms.needs import contract_term
from auditor.core.clock import Month
from auditor.core.figures import NOTHING, Figure, greatest, least, total
from auditor.core.money import number
from auditor.core.needs import Need, RecordKind
from auditor.core.source import Source
from auditor.core.text import listed
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Eligible
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.measures.hourly import Hourly
from auditor.measures.memo import remembered

from ..energy.determinants import contract_demands, demand_needed

CHARGE = "energy_overrun"
YEAR_LIMIT = term(
    "peaking_kwh_per_kw_year", "kWh/kW", "Where stated, the yearly limit on peaking energy that the schedule sets."
)
CONTRACT_YEAR = "contract year"

_FOUR_MONTHS = 4
_YEAR = 12

_LIMITS = contract_term(
    "peaking.max_kwh_per_kw_month",
    "The contract's limits on peaking energy.",
    "The contract gives no {which}limit on peaking energy.",
    also="max_kwh_per_kw_year",
)
_YEAR_START = contract_term(
    "peaking.contract_year_start_month",
    "The first month of the contract year.",
    "The contract does not say when its year begins.",
)
_CHANGED_DEMAND = RecordKind(
    "limit-after-amendment",
    "The contract's energy limit for a period in which its demand changes.",
    "Contract demand changed within a limit's period, and the limit is taken on the highest.",
    holder="customer",
)


class Limit(NamedTuple):
    """`months` is None where the contract year's start is not known. An `implied` limit is the schedule's alone."""

    period: str
    months: list[Month] | None
    kwh: Decimal
    implied: bool = False


class Excess(NamedTuple):
    """A month's kWh that are penalised under a limit, and all that was scheduled in its period."""

    limit: Limit
    scheduled: Figure
    kwh: Figure


class Counting(NamedTuple):
    """How energy is counted against the limits: where a month's kWh come from, and how the limits combine.

    `yearly` is the schedule's own limit per kW. With `lowest`, a period's lowest contract demand sets its limit.
    """

    energy: Callable[[Hourly, Month], Figure]
    option: str = "once"
    yearly: Decimal | None = None
    lowest: bool = False


@dataclass(eq=False)
class Overruns(Fact):
    """One entry for each limit that is, or may have been, passed. Until `could_rise` is met, more may have been."""

    each: list[Excess]
    limits: list[Limit]
    counting: Counting
    could_rise: tuple[Need, ...] = ()

    @property
    def kwh(self) -> Figure:
        return total(excess.kwh for excess in self.each).could_rise(self.could_rise)

    def describe(self) -> str:
        if not self.each:
            limits = listed(f"{number(limit.kwh)} kWh for the {limit.period}" for limit in self.limits)
            return f"Peaking energy stayed within {limits}." if limits else "No record shows that a limit was passed."
        return " ".join(
            f"Peaking energy of {excess.scheduled.in_words('kWh')} in the {excess.limit.period} stands against"
            f" a limit of {number(excess.limit.kwh)} kWh; the overrun under it this month is"
            f" {excess.kwh.in_words('kWh')}."
            for excess in self.each
        )


@rule(Stage.DETERMINANTS, optional=[YEAR_LIMIT], sets=["energy limits"])
def energy_limits(given: Given, _: Eligible) -> Iterator[Contingent | Observation | Overruns]:
    """A kWh is overrun under the shortest limit that it passes, in the month in which it passes it.

    The limits come from the contract, and one left out is not checked. A yearly limit that only the schedule sets is
    checked as far as the records go: where they cannot show that it was passed, a penalty under it is undetermined.
    """
    if needs := demand_needed(given):
        yield Contingent(CHARGE, needs[0])
        return
    counting = Counting(scheduled_kwh, yearly=given.number(YEAR_LIMIT) if given.has(YEAR_LIMIT) else None)
    limits = _limits(given.hourly, given.month, counting)
    if all(limit.implied for limit in limits):
        yield Contingent(CHARGE, _LIMITS.need(which="monthly " if limits else ""))
    if not limits:
        return
    if len(limits) > 1:
        counting = counting._replace(option=given.interpretation("energy_overrun_limits"))
    found = excesses(given.hourly, given.month, counting)
    each = [excess for excess in found if excess.kwh.high != 0 or _reprices_year(given, excess, counting)]
    could_rise = [need for excess in found if excess.kwh.high == 0 for need in excess.kwh.widest.needs]
    if given.case.contract.amended:
        most = excesses(given.hourly, given.month, counting._replace(lowest=True))
        if total(excess.kwh for excess in most).low != total(excess.kwh for excess in found).low:
            could_rise.append(_CHANGED_DEMAND.need())
    if each and _cannot_be_checked(given, each[-1]):
        unchecked = each.pop()
        limits = limits[:-1]
        could_rise += unchecked.kwh.needs
        yield _unchecked(unchecked)
    scheduled = given.schedules.energy(("peaking",), given.month)
    sources = (Source(CONTRACT, "[peaking]"), *scheduled.sources)
    yield Overruns(each, limits, counting, tuple(could_rise), sources=sources, presumes=scheduled.presumes)


def _cannot_be_checked(given: Given, excess: Excess) -> bool:
    in_doubt = excess.kwh.value is None and not excess.kwh.low
    return excess.limit.implied and in_doubt and bool(scheduled_kwh(given.hourly, given.month).value)


def _unchecked(excess: Excess) -> Observation:
    return Observation(
        "yearly-limit-unchecked",
        "note",
        "The yearly energy limit was not checked",
        f"The records cannot show whether the {excess.limit.period}'s {number(excess.limit.kwh)} kWh were passed.",
        charge=CHARGE,
        needs=excess.kwh.needs,
    )


def _reprices_year(given: Given, excess: Excess, counting: Counting) -> bool:
    """Once a year's limit is passed, each later hour with peaking energy can raise the price of that overrun."""
    limit = excess.limit
    if limit.period != CONTRACT_YEAR or not limit.months or (excess.scheduled.low or 0) <= limit.kwh:
        return False
    earlier = overrun_of_year(given.hourly, limit.months[:-1], counting)
    return bool(earlier.low and counting.energy(given.hourly, given.month).high != 0)


def overrun_of_year(hourly: Hourly, months: list[Month], counting: Counting) -> Figure:
    """The kWh of some months that are penalised under the yearly limit."""
    found = (excess for month in months for excess in excesses(hourly, month, counting))
    return total(excess.kwh for excess in found if excess.limit.period == CONTRACT_YEAR)


@remembered
def scheduled_kwh(hourly: Hourly, month: Month) -> Figure:
    """From the records, or else as the contract states it."""
    history = hourly.case.contract
    terms = history.on(month.first_day).peaking
    if terms is None:
        return NOTHING
    stated = (each.peaking.prior_peaking_kwh.get(month) for each in history.versions if each.peaking)
    if not hourly.schedules.on_file(month) and (kwh := next((k for k in stated if k is not None), None)) is not None:
        return Figure.exactly(kwh)
    return hourly.schedules.energy(("peaking",), month).total()


def _limits(hourly: Hourly, month: Month, counting: Counting) -> list[Limit]:
    """Shortest first. Where contract demand changed within a period, its highest sets the limit."""
    terms = hourly.case.contract.on(month.first_day).peaking
    if terms is None:
        return []
    yearly = min((each for each in (terms.max_kwh_per_kw_year, counting.yearly) if each is not None), default=None)
    start = terms.contract_year_start_month
    year = month.shift(-((month.number - start) % _YEAR)).through(month) if start else None
    stated = [
        ("month", [month], terms.max_kwh_per_kw_month, False),
        ("four months", month.shift(1 - _FOUR_MONTHS).through(month), terms.max_kwh_per_kw_four_months, False),
        (CONTRACT_YEAR, year, yearly, terms.max_kwh_per_kw_year is None),
    ]
    limits = []
    for period, months, per_kw, implied in stated:
        if per_kw is not None:
            demands = (kw for each in months or [month] for kw in contract_demands(hourly, each))
            demand = (min if counting.lowest else max)(demands, default=Decimal(0))
            limits.append(Limit(period, months, per_kw * demand, implied))
    return limits


@remembered
def excesses(hourly: Hourly, month: Month, counting: Counting) -> list[Excess]:
    """One for each limit."""
    now = counting.energy(hourly, month)
    found = []
    taken = NOTHING
    for limit in _limits(hourly, month, counting):
        if limit.months is None:
            # Wherever the year begins, it holds no more than the last twelve months.
            most = total(counting.energy(hourly, each) for each in month.shift(1 - _YEAR).through(month))
            scheduled = Figure.between(now.low, most.high, [*now.needs, _YEAR_START.need()]).presuming(most.widest)
            counted = scheduled
        else:
            scheduled = total(counting.energy(hourly, each) for each in limit.months)
            counted = scheduled
            if counting.option == "net_of_penalised":
                counted -= total(_penalised(hourly, earlier, counting) for earlier in limit.months[:-1])
        passed = greatest([least([counted - Figure.exactly(limit.kwh), now]), NOTHING])
        kwh = passed if counting.option == "each_limit" else greatest([passed - taken, NOTHING])
        found.append(Excess(limit, scheduled, kwh))
        taken = greatest([taken, passed])
    return found


def _penalised(hourly: Hourly, month: Month, counting: Counting) -> Figure:
    """What an earlier month was penalised on, for the interpretation under which that no longer counts."""
    energy = counting.energy(hourly, month)
    if not energy.value:
        return Figure.between(Decimal(0), energy.high, energy.needs)
    return total(excess.kwh for excess in excesses(hourly, month, counting._replace(lowest=False)))
