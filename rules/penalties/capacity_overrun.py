"""The capacity overrun penalty on hydro peaking power."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from auditor.case.records import FEDERAL, NON_FEDERAL
from auditor.case.terms import CONTRACT, EVENTS
from auditor.core.clock import hours_in_words
from auditor.core.exhibits import OverrunHour, OverrunHours
from auditor.core.figures import Figure
from auditor.core.money import number, price, unscaled
from auditor.core.needs import Need, merged, worded
from auditor.core.source import Source
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Contingent, Eligible, Expected, NotOwed
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.measures.places import physical_points

from ..common.caveats import scheduling_caveat
from ..common.pricing import equals, hourly_sum, rounded, seasonal_term, seasonal_terms
from ..energy.peaking import hourly_contract_demand

CHARGE = "capacity_overrun"
RATES = seasonal_terms("overrun", "$/kW", "capacity overrun rate")

KW_PER_MW = 1000


@dataclass(eq=False)
class BandApplies(Fact):
    """The customer's deviations fall under the energy imbalance provisions.

    An `exempt` customer has no band, so all of a shortfall is penalised. With `doubt`, that may be so.
    """

    exempt: bool = False
    doubt: Need | None = None

    def describe(self) -> str:
        if self.exempt:
            return "The load is inside the balancing area, under an agreement too old to have the band."
        return "The load is inside the balancing area and takes energy imbalance service, so the band applies."


@dataclass(eq=False)
class PeakingOverrun(Fact):
    """Hours in which more peaking power was taken than the customer was entitled to, and for which it must pay."""

    hours: list[OverrunHour]
    needs: tuple[Need, ...]

    @property
    def kw(self) -> Figure:
        return Figure.at_least(unscaled(sum(hour.kw for hour in self.hours)), self.needs)

    def describe(self) -> str:
        when = f" in {hours_in_words([each.hour for each in self.hours])}" if self.hours else ""
        return f"Load beyond non-Federal resources and the peaking entitlement was {self.kw.in_words('kWh')}{when}."


@rule(Stage.DETERMINANTS, sets=["overrun hours"])
def peaking_overrun_hours(
    given: Given, _: Eligible, bands: list[BandApplies]
) -> Iterator[Contingent | NotOwed | Observation | PeakingOverrun]:
    """Overrun is load less non-Federal resources above contract demand.

    It is owed only for load in the balancing area, where an investigation found the resources insufficient, and where
    the energy imbalance provisions do not already account for the same shortfall.
    """
    return owed_overrun(given, bands, apparent_overrun)


def owed_overrun(
    given: Given, bands: list[BandApplies], measure: Callable[[Given], PeakingOverrun]
) -> Iterator[Contingent | NotOwed | Observation | PeakingOverrun]:
    if not given.contract.load_in_balancing_area:
        source = Source(CONTRACT, "load_in_balancing_area")
        yield NotOwed(CHARGE, "the penalty reaches only load inside the balancing area", sources=(source,))
        return
    if bands and given.interpretation("shared_shortfall") == "transmission":
        reason = f"{bands[0].schedule_id} already prices the shortfall that {given.schedule.id} would penalise"
        yield NotOwed(CHARGE, reason, "charged-twice", because=(bands[0],))
        return
    decided = next((d for d in given.events.overrun_determinations if d.month == given.month), None)
    decision = (Source(EVENTS, f"overrun_determinations for {given.month}"),) if decided else ()
    if decided and not decided.resources_insufficient:
        yield NotOwed(CHARGE, "the investigation found the customer's resources sufficient", sources=decision)
        return
    overrun = measure(given)
    overrun.sources += decision
    if decided or given.interpretation("overrun_determination") == "presumed":
        yield overrun
        return
    need = worded(
        f"No determination that resources were insufficient in {given.month} is on file.",
        f"Southwestern's investigation of the apparent overrun in {given.month}, for events.toml.",
    )
    yield Contingent(CHARGE, need)
    if overrun.hours:
        yield Observation(
            "apparent-overrun",
            "note",
            "Load passed the peaking entitlement, with no determination on file",
            f"{overrun.describe()} No penalty is expected until an investigation finds the resources insufficient."
            f" {scheduling_caveat(given, [given.month])}",
            action=f"Obtain: {need.obtain}",
            charge=CHARGE,
            hours=tuple(each.hour for each in overrun.hours),
            sources=overrun.sources,
        )


def apparent_overrun(given: Given) -> PeakingOverrun:
    month, hourly = given.month, given.hourly
    load = hourly.load(tuple(point.id for point in physical_points(given.case, given.contract)), month)
    own, entitled = hourly.scheduled(NON_FEDERAL, month), hourly_contract_demand(given)
    if given.interpretation("peaking_entitlement") == "scheduled":
        entitled = [kwh or 0 for kwh in hourly.scheduled(FEDERAL, month).each]
    hours = [
        OverrunHour(hour, kwh, resources, limit)
        for hour, kwh, resources, limit in zip(month.hours, load.each, own.each, entitled, strict=True)
        if kwh is not None and resources is not None and kwh - resources > limit
    ]
    return PeakingOverrun(hours, merged((load.needs, own.needs)), sources=(*load.sources, *own.sources))


@rule(Stage.PENALTIES, terms=RATES, sets=[CHARGE])
def capacity_overrun_at_market(given: Given, overrun: PeakingOverrun) -> Iterator[Expected | Observation]:
    """Each kW of overrun costs the greater of the season's rate and the hour's day-ahead price."""
    market, when = given.contract.market, [each.hour for each in overrun.hours]
    prices, needs = given.hourly.prices(market, when)
    hours = [each._replace(lmp=lmp) for each, lmp in zip(overrun.hours, prices, strict=True)]
    item = _penalty(given, overrun, hours, needs, market_linked=True)
    item.sources = given.hourly.price_sources(market, when)
    return with_note(given, item, overrun)


@rule(Stage.PENALTIES, terms=RATES, sets=[CHARGE])
def capacity_overrun_by_season(given: Given, overrun: PeakingOverrun) -> Iterator[Expected | Observation]:
    """Each kW of overrun costs the season's rate."""
    return with_note(given, _penalty(given, overrun, overrun.hours, (), market_linked=False), overrun)


def _penalty(
    given: Given, overrun: PeakingOverrun, hours: list[OverrunHour], needs: tuple[Need, ...], *, market_linked: bool
) -> Expected:
    name = seasonal_term(given, RATES)
    floor = given.number(name)
    rates = [max(floor, unscaled(each.lmp or 0) / KW_PER_MW) for each in hours]
    cost = hourly_sum(given, (unscaled(each.kw) * rate for each, rate in zip(hours, rates, strict=True)))
    amount = rounded(given, Figure.at_least(cost, merged((overrun.needs, needs))))
    above = sum(rate > floor for rate in rates)
    workings = f"{overrun.kw.in_words('kWh')} in {number(len(hours))} h at {price(floor)}"
    if market_linked:
        workings += f" or the day-ahead price if greater, as it was in {number(above)} h"
    flat: Decimal | None = None if above or needs else floor
    exhibit = OverrunHours(floor, market_linked, hours, given.interpretation("rounding") == "each_hour")
    return Expected(
        CHARGE,
        amount,
        workings + equals(amount),
        overrun.kw,
        "kWh",
        flat,
        name,
        scheduled_in=(given.month,),
        exhibits=(exhibit,) if hours else (),
    )


def with_note(given: Given, item: Expected, overrun: PeakingOverrun) -> Iterator[Expected | Observation]:
    yield item
    if overrun.hours:
        hours = tuple(each.hour for each in overrun.hours)
        title = "Peaking capacity was overrun"
        yield Observation(
            "capacity-overrun",
            "note",
            title,
            f"{overrun.describe()} {scheduling_caveat(given, [given.month])}".strip(),
            effect=item.describe(),
            charge=CHARGE,
            hours=hours,
            because=(item,),
        )
