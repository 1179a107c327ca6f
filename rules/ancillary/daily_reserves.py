"""The daily reserve charges on non-Federal generation inside the balancing area."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from auditor.case.terms import EVENTS
from auditor.core.clock import days_of
from auditor.core.figures import NOTHING, Figure, greatest, total
from auditor.core.money import ZERO, cents, dollars, unscaled
from auditor.core.needs import worded
from auditor.core.source import Source
from auditor.core.text import counted
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Contingent, Eligible, Expected, Tolerance
from auditor.engine.fact import Fact
from auditor.engine.given import Given

from ..common.facts import Capacity, Provided
from ..common.pricing import equals, rounded, rounding_mode
from .services import RATES, RESERVES, ancillary_item, on_service

_TERMS = [RATES[service, increment] for service in RESERVES for increment in ("daily", "monthly")]


@dataclass(eq=False)
class GenerationPeaks(Fact):
    """The month's daily peaks of internal non-Federal generation, added up."""

    kw_days: Figure
    tolerance: Figure

    def describe(self) -> str:
        return (
            f"The daily peaks of non-Federal generation inside the area add up to {self.kw_days.in_words('kW-days')}."
        )


@dataclass(eq=False)
class ReserveOnGeneration(Fact):
    item: Expected

    def describe(self) -> str:
        return f"{self.item.label} is charged under {self.schedule_id} on power from generation inside the area."


@rule(Stage.DETERMINANTS, sets=["generation peaks"])
def internal_generation_peaks(given: Given, _: Eligible) -> GenerationPeaks | None:
    """Each day counts the greater of Southwestern's estimate and the actual peak of internal non-Federal generation."""
    inside = given.contract.generation_in_balancing_area
    estimates = {estimate.day: estimate.kw for estimate in given.events.generation_estimates}
    if inside is False or (inside is None and not estimates and not given.hourly.ever_scheduled(("generation",))):
        return None
    generation, first = given.hourly.scheduled(("generation",), given.month), given.month.hours.start
    kw_days, unestimated, sources = Decimal(0), 0, generation.sources
    for day, hours in days_of(given.month):
        actual = unscaled(max(filter(None, generation.each[hours.start - first : hours.stop - first]), default=0))
        kw_days += max(actual, estimates.get(day, actual))
        unestimated += bool(actual) and day not in estimates
    if any(day in estimates for day, _ in days_of(given.month)):
        sources = (*sources, Source(EVENTS, "generation_estimates"))
    known = Figure.at_least(kw_days, generation.needs)
    if inside is None:
        missing = "The contract does not say whether the customer's generation is inside the balancing area."
        need = worded(missing, "Where the generation lies, as generation_in_balancing_area in contract.toml.")
        known = Figure.between(Decimal(0), known.high, [*known.needs, need])
    estimate = worded(
        f"No estimate of the generation peak is on file for {counted(unestimated, 'day')} of {given.month}.",
        f"Southwestern's day-before estimates for {given.month}, as generation_estimates in events.toml.",
    )
    return GenerationPeaks(known, Figure.at_least(kw_days, [estimate]) if unestimated else known, sources=sources)


@rule(Stage.CHARGES, terms=_TERMS, sets=["daily reserves"])
def daily_reserve_charge(
    given: Given, peaks: GenerationPeaks, provided: Provided, demand: Annotated[Capacity, "peaking"]
) -> Expected | Contingent | None:
    """Both reserves are billed daily on non-Federal generation inside the balancing area."""
    if provided.charge not in RESERVES:
        return None
    if peaks.kw_days == NOTHING:
        missing = f"No generation is scheduled in {given.month}, but an estimate of it would be billed all the same."
        need = worded(missing, f"Southwestern's day-before estimates for {given.month}, as generation_estimates.")
        rates = (given.number(RATES[provided.charge, "daily"]),)
        return Contingent(provided.charge, need, rates, only_at_rates=True) if provided.share else None
    rate, details = RATES[provided.charge, "daily"], {"part": "internal generation", "scheduled_in": (given.month,)}
    item = ancillary_item(given, provided, peaks.kw_days, "kW-days", rate, peaks.tolerance, **details)
    monthly = on_service(given, provided, demand)
    if item and monthly and (daily := _unrounded(item)) is not None and (rest := _unrounded(monthly)) is not None:
        # The charge is rounded once, so the daily part takes up what rounding the monthly part left over.
        mode = rounding_mode(given)
        amount = cents(daily + rest, mode) - cents(rest, mode)
        if amount != item.amount.value:
            item.amount = Figure.exactly(amount)
            item.workings += f", or {dollars(amount)} when rounded together with the monthly part"
    return item


def _unrounded(item: Expected) -> Decimal | None:
    return item.quantity.times(item.rate).value if item.quantity and item.rate is not None else None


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
    stated = next((each for each in given.events.reserve_offsets if each.month == given.month), None)
    own = [each for each in charged if each.item.charge == item.charge]
    offset = Figure.exactly(getattr(stated, item.charge)) if stated else total(each.item.amount for each in own)

    def less_offset(amount: Figure) -> Figure:
        return rounded(given, greatest([amount - offset, NOTHING]))

    bounds = item.tolerance.bounds if item.tolerance else item.amount
    if stated:
        item.sources += (Source(EVENTS, f"reserve_offsets for {given.month}"),)
        bounds = less_offset(bounds)
    else:
        need = worded(
            f"What transmission customers paid for reserves on this generation in {given.month} is not on file.",
            f"Southwestern's offset for {given.month}, as [[reserve_offsets]] in events.toml.",
        )
        item.because, bounds = tuple(own), bounds.down_to(ZERO, need)
    item.tolerance = Tolerance(bounds) if bounds.needs else None
    if offset != NOTHING:
        item.amount, item.quantity, item.rate = less_offset(item.amount), None, None
        told = "an unknown amount" if offset.value is None else dollars(offset.value)
        item.workings += f", less {told} charged on transmission from that generation{equals(item.amount)}"
    return item
