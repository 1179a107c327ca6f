"""The capacity overrun penalty on hydro peaking power."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from auditor.case.records import FEDERAL, NON_FEDERAL
from auditor.case.terms.files import EVENTS
from auditor.case.terms.needs import event
from auditor.core.clock import Hour, hours_in_words
from auditor.core.exhibits import OverrunHour, OverrunHours
from auditor.core.figures import total
from auditor.core.money import KW_PER_MW, unscaled
from auditor.core.needs import Need, merged
from auditor.core.source import Source
from auditor.core.workings import Column, Quantity, greater
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Contingent, Eligible, Expected, NotOwed
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.measures.peaks import gross_peak
from auditor.measures.places import Place, physical_points
from auditor.measures.records.prices import day_ahead_prices
from auditor.measures.records.values import CERTAIN, Presumption

from ..common.contract import by_contract
from ..common.pricing import added_up, billed_as, owed, rounds_each_hour, seasonal_rate, seasonal_terms, sum_over
from ..energy.determinants import demand_needed, hourly_contract_demand

CHARGE = "capacity_overrun"
RATES = seasonal_terms("overrun", "$/kW", "capacity overrun rate")

_DETERMINATION = event(
    "overrun_determinations",
    "Southwestern's investigation of the apparent overrun in {months}.",
    "No determination that resources were insufficient in {months} is on file.",
)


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
    needs: tuple[Need, ...] = ()
    presumption: Presumption = CERTAIN

    @property
    def when(self) -> list[Hour]:
        return [each.hour for each in self.hours]

    @property
    def kwh(self) -> Quantity:
        each = [unscaled(hour.kw) for hour in self.hours]
        return Quantity("overrun", added_up(self.when, each, self.needs, self.presumption), "kWh")

    def describe(self) -> str:
        when = f" in {hours_in_words(self.when)}" if self.hours else ""
        return f"Load beyond non-Federal resources and the peaking entitlement was {self.kwh.in_words()}{when}."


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
    provenance = by_contract(given, "load_in_balancing_area")
    if not given.contract.load_in_balancing_area:
        yield NotOwed(CHARGE, "the penalty reaches only load inside the balancing area", **provenance)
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
    if needs := demand_needed(given):
        yield Contingent(CHARGE, needs[0])
        return
    overrun = measure(given)
    overrun.sources += decision
    overrun.doubts = provenance["doubts"]
    if decided or given.interpretation("overrun_determination") == "presumed":
        yield overrun
        return
    need = _DETERMINATION.need(given.month)
    yield Contingent(CHARGE, need)
    if overrun.hours:
        yield Observation(
            "apparent-overrun",
            "note",
            "Load passed the peaking entitlement, with no determination on file",
            f"{overrun.describe()} No penalty is expected until an investigation finds the resources insufficient.",
            charge=CHARGE,
            hours=tuple(overrun.when),
            needs=(need,),
            sources=overrun.sources,
            presumes=overrun.presumes,
        )


def apparent_overrun(given: Given) -> PeakingOverrun:
    month = given.month
    points = physical_points(given.case, given.contract)
    load = given.meters.load(tuple(point.id for point in points), month)
    own = given.schedules.energy(NON_FEDERAL, month)
    entitled = hourly_contract_demand(given)
    needs = merged((load.needs, own.needs))
    presumption = load.presumption.less(own.presumption)
    if given.interpretation("peaking_entitlement") == "scheduled":
        federal = given.schedules.energy(FEDERAL, month)
        entitled = [kwh or 0 for kwh in federal.each]
        if federal.needs:
            return PeakingOverrun([], merged((needs, federal.needs)))
        presumption = presumption.less(federal.presumption)
    elif needs and points:
        # Monthly peaks that together stay within contract demand leave no room for an overrun.
        peaks = [gross_peak(given.hourly, Place(point.id, (point,), point), month) for point in points]
        highest = total(peak.kw for peak in peaks).widest.high
        if highest is not None and highest <= unscaled(min(entitled)):
            return PeakingOverrun([], sources=tuple(peak.source for peak in peaks if peak.source))
    hours = [
        OverrunHour(hour, kwh, resources, limit)
        for hour, kwh, resources, limit in zip(month.hours, load.each, own.each, entitled, strict=True)
        if kwh is not None and resources is not None and kwh - resources > limit
    ]
    return PeakingOverrun(hours, needs, presumption, sources=(*load.sources, *own.sources), presumes=own.presumes)


@rule(Stage.PENALTIES, terms=RATES, sets=[CHARGE])
def capacity_overrun_at_market(given: Given, overrun: PeakingOverrun) -> Iterator[Expected | Observation]:
    """Each kW of overrun costs the greater of the season's rate and the hour's day-ahead price."""
    prices = day_ahead_prices(given.case, given.contract.market, overrun.when)
    hours = [each._replace(lmp=lmp) for each, lmp in zip(overrun.hours, prices.each, strict=True)]
    rate = seasonal_rate(given, RATES)
    day_ahead = Column("day-ahead price", hours, lambda each: unscaled(each.lmp or 0))
    hourly_rate = greater(rate, day_ahead / KW_PER_MW)
    needs = merged((overrun.needs, prices.needs))
    penalty = sum_over(given, overrun.when, _kw(hours) * hourly_rate, needs, overrun.presumption)
    one_rate = not prices.needs and set(hourly_rate.by_hour(len(hours))) <= {rate.value}
    item = owed(given, CHARGE, penalty, sources=prices.sources, exhibits=_exhibit(given, rate, hours, market=True))
    item.rate_term = rate.term
    return with_note(billed_as(item, overrun.kwh, rate if one_rate else None), overrun)


@rule(Stage.PENALTIES, terms=RATES, sets=[CHARGE])
def capacity_overrun_by_season(given: Given, overrun: PeakingOverrun) -> Iterator[Expected | Observation]:
    """Each kW of overrun costs the season's rate."""
    rate = seasonal_rate(given, RATES)
    penalty = sum_over(given, overrun.when, _kw(overrun.hours) * rate, overrun.needs, overrun.presumption)
    item = owed(given, CHARGE, penalty, exhibits=_exhibit(given, rate, overrun.hours, market=False))
    return with_note(billed_as(item, overrun.kwh, rate), overrun)


def _kw(hours: Sequence[OverrunHour]) -> Column:
    return Column("kW of overrun", hours, lambda each: unscaled(each.kw))


def _exhibit(given: Given, rate: Quantity, hours: Sequence[OverrunHour], *, market: bool) -> tuple[OverrunHours, ...]:
    assert rate.value is not None
    return (OverrunHours(rate.value, market, hours, rounds_each_hour(given)),) if hours else ()


def with_note(item: Expected, overrun: PeakingOverrun) -> Iterator[Expected | Observation]:
    yield item
    if overrun.hours:
        yield Observation(
            "capacity-overrun",
            "note",
            "Peaking capacity was overrun",
            overrun.describe(),
            effect=item.describe(),
            charge=CHARGE,
            hours=tuple(overrun.when),
            because=(item,),
        )
