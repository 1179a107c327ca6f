"""The daily reserve charges on non-Federal generation inside the balancing area."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from auditor.case.terms.files import EVENTS
from auditor.case.terms.needs import contract_term, event
from auditor.core.charges import RESERVES
from auditor.core.clock import days_of
from auditor.core.figures import Figure, total
from auditor.core.money import cents, unscaled
from auditor.core.source import Source
from auditor.core.workings import Quantity, greater
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Contingent, Eligible, Expected
from auditor.engine.fact import Fact
from auditor.engine.given import Given

from ..common.contract import unconfirmed
from ..common.facts import Capacity, Provided
from ..common.pricing import owed, rounding_mode
from .services import RATES, on_capacity, southwesterns_share

_TERMS = [RATES[service, increment] for service in RESERVES for increment in ("daily", "monthly")]
_PART = "internal generation"

_LOCATION = contract_term(
    "generation_in_balancing_area",
    "Word of where the customer's generation lies.",
    "The contract does not say whether the customer's generation is inside the balancing area.",
)
_ESTIMATES = event(
    "generation_estimates",
    "Southwestern's day-before estimates of the generation peaks for {months}.",
    "No estimate of the generation peak is on file for {days:count day} of {months}.",
)
_ESTIMATES_ALONE = _ESTIMATES.because(
    "No generation is scheduled in {months}, but an estimate of it would be billed all the same."
)
_OFFSET = event(
    "reserve_offsets",
    "Southwestern's offset against the daily reserve charges for {months}.",
    "What transmission customers paid for reserves on this generation in {months} is not on file.",
)


@dataclass(eq=False)
class GenerationPeaks(Fact):
    """The month's daily peaks of internal non-Federal generation, added up."""

    kw_days: Quantity

    def describe(self) -> str:
        return f"The daily peaks of non-Federal generation inside the area add up to {self.kw_days.in_words()}."


@dataclass(eq=False)
class ReserveOnGeneration(Fact):
    item: Expected

    def describe(self) -> str:
        return f"{self.item.label} is charged under {self.schedule_id} on power from generation inside the area."


@rule(Stage.DETERMINANTS, sets=["generation peaks"])
def internal_generation_peaks(given: Given, _: Eligible) -> GenerationPeaks | None:
    """Each day counts the greater of Southwestern's estimate and the actual peak of internal non-Federal generation."""
    drafted = unconfirmed(given, "generation_in_balancing_area")
    inside = None if drafted else given.contract.generation_in_balancing_area
    estimates = {estimate.day: estimate.kw for estimate in given.events.generation_estimates}
    if inside is False:
        return None
    if inside is None and not estimates and not given.schedules.ever(("generation",)):
        return GenerationPeaks(Quantity("daily generation peaks", 0, "kW-days")) if drafted else None
    generation = given.schedules.energy(("generation",), given.month)
    first = given.month.hours.start
    actual = {
        day: unscaled(max(filter(None, generation.each[hours.start - first : hours.stop - first]), default=0))
        for day, hours in days_of(given.month)
    }
    kw_days = Figure.at_least(sum(max(kw, estimates.get(day, kw)) for day, kw in actual.items()), generation.needs)
    if generation.needs and generation.total().value == 0:
        kw_days = Figure.at_least(kw_days.low or 0, ())
    if inside is None:
        kw_days = Figure.between(Decimal(0), kw_days.high, [*kw_days.needs, *(drafted or [_LOCATION.need()])])
    if unestimated := sum(bool(kw) and day not in estimates for day, kw in actual.items()):
        kw_days = kw_days.could_rise([_ESTIMATES.need(given.month, days=unestimated)])
    estimated = (Source(EVENTS, "generation_estimates"),) if any(day in estimates for day in actual) else ()
    peaks = Quantity("daily generation peaks", generation.presumption.on(kw_days), "kW-days")
    return GenerationPeaks(peaks, sources=(*generation.sources, *estimated), presumes=generation.presumes)


@rule(Stage.CHARGES, terms=_TERMS, sets=["daily reserves"])
def daily_reserve_charge(
    given: Given, peaks: GenerationPeaks, provided: Provided, demand: Annotated[Capacity, "peaking"]
) -> Expected | Contingent | None:
    """Both reserves are billed daily on non-Federal generation inside the balancing area."""
    if provided.charge not in RESERVES or not (provided.share or provided.doubt):
        return None
    rate = given.term(RATES[provided.charge, "daily"], "daily rate")
    if peaks.kw_days.value == 0:
        need = _ESTIMATES_ALONE.need(given.month)
        return Contingent(provided.charge, need, (rate.value or Decimal(0),), only_at_rates=True)
    item = owed(given, provided.charge, southwesterns_share(provided, peaks.kw_days) * rate, part=_PART)
    return _rounded_with(given, item, on_capacity(given, provided, demand))


def _rounded_with(given: Given, daily: Expected, monthly: Expected | None) -> Expected:
    """The charge is rounded once, so the daily part takes up what rounding the monthly part left over."""
    if monthly is None or daily.formula.value is None or monthly.formula.value is None:
        return daily
    mode = rounding_mode(given)
    amount = cents(daily.formula.value + monthly.formula.value, mode) - cents(monthly.formula.value, mode)
    if amount != daily.amount.value:
        daily.amount = Figure.exactly(amount).presuming(daily.amount.widest)
        daily.remark = "it is rounded together with the monthly part"
    return daily


@rule(Stage.CHARGES)
def reserves_on_internal_generation(given: Given, provided: Provided, item: Expected) -> ReserveOnGeneration | None:
    """Reserves charged on transmission from generation inside the area count toward the peaking schedule's offset."""
    return ReserveOnGeneration(item) if item.charge in RESERVES and provided.ancillary.follows == "generation" else None


@rule(Stage.CREDITS, terms=_TERMS, sets=["daily reserves"])
def daily_reserve_charge_less_offset(
    given: Given,
    peaks: GenerationPeaks,
    provided: Provided,
    demand: Annotated[Capacity, "peaking"],
    charged: list[ReserveOnGeneration],
) -> Expected | Contingent | None:
    """Reserves are billed daily on internal generation, less what transmission customers paid for reserves on it.

    Without that figure, the customer's own such charges are presumed to be all, and another offset is undetermined.
    """
    item = daily_reserve_charge(given, peaks, provided, demand)
    if not isinstance(item, Expected):
        return item
    name = "reserves charged on transmission"
    basis = "the offset is what was charged on transmission from that generation"
    if stated := next((each for each in given.events.reserve_offsets if each.month == given.month), None):
        offset = Quantity(name, getattr(stated, item.charge), "$", basis=basis)
        item.sources = (Source(EVENTS, f"reserve_offsets for {given.month}"),)
    else:
        own = tuple(each for each in charged if each.item.charge == item.charge)
        offset = Quantity(name, total(each.item.amount for each in own), "$", basis=basis)
        offset = offset.could_rise(_OFFSET.need(given.month))
        item.because = own
    formula = greater(item.formula.named("daily charge", "$").with_figure(item.amount) - offset, 0)
    net = owed(given, item.charge, formula, part=_PART, sources=item.sources, because=item.because)
    if offset.value != 0:
        return net
    item.amount = net.amount
    return item
