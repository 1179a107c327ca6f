"""The credit for a reduction in service."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, get_args

from auditor.case.terms.events import Reduction, ReductionCause
from auditor.case.terms.files import CONTRACT, EVENTS
from auditor.case.terms.needs import contract_term, event
from auditor.core.clock import CENTRAL
from auditor.core.figures import Figure
from auditor.core.money import ZERO, number
from auditor.core.needs import Need
from auditor.core.notation import in_figures
from auditor.core.source import Source
from auditor.core.workings import Expression, Quantity, added, greater, lesser
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Eligible, Expected, NotOwed
from auditor.engine.fact import Fact
from auditor.engine.given import Given

from ..common.contract import peaking_terms
from ..common.pricing import owed
from .determinants import contract_demand
from .peaking import Delivered

CHARGE = "service_reduction"
MIN_HOURS = term("reduction_min_hours", "hours", "The shortest reduction that earns a credit.")
FLOOR_HOURS = term(
    "reduction_floor_hours",
    "hours",
    "The reduction credit's S is at least this many times contract demand.",
    positive=True,
)
CAUSES = term("reduction_causes", "list", "The causes that earn a credit.", choices=get_args(ReductionCause))
FIRM_HOURS = term("reduction_firm_hours", "kWh/kW", "Where stated, only contracts for this much energy earn a credit.")

_HOUR = 3600
_REDUCTIONS = event(
    "reductions",
    "Southwestern's record of reductions in service in {months}.",
    "No reduction in service is on file for {months}.",
)
_DUTY = contract_term(
    "peaking.firm_energy_obligation",
    "The contract's term on Southwestern's duty to supply energy.",
    "Under a Contract Support Arrangement, Southwestern may have no duty {duty}.",
)


@dataclass(eq=False)
class Reductions(Fact):
    """The kW and the hours, within the month, of each reduction that earns a credit."""

    events: list[tuple[Decimal, Decimal]]
    doubt: Need | None

    @property
    def kwh(self) -> Expression:
        return added(Quantity("K", kw, "kW") * Quantity("H", hours, "h") for kw, hours in self.events)

    def describe(self) -> str:
        return f"Southwestern reduced service by {in_figures(self.kwh)}."


def _span(cut: Reduction) -> tuple[Decimal, Decimal]:
    """Its start and end in seconds."""
    start = Decimal(int(cut.start.timestamp()))
    return start, start + cut.hours * _HOUR


def _hours_within(given: Given, cut: Reduction) -> Decimal:
    start, end = _span(cut)
    hours = given.month.hours
    return max(min(end, Decimal(hours.stop * _HOUR)) - max(start, Decimal(hours.start * _HOUR)), Decimal(0)) / _HOUR


def _unbroken_hours(cut: Reduction, events: list[Reduction]) -> Decimal:
    """Reductions that touch or overlap make one period, even where their kW differ."""
    start, end = _span(cut)
    spans = sorted(map(_span, events))
    for other in [*spans, *reversed(spans)]:
        if other[0] <= end and other[1] >= start:
            start = min(start, other[0])
            end = max(end, other[1])
    return (end - start) / _HOUR


@rule(Stage.DETERMINANTS, terms=[MIN_HOURS, CAUSES], optional=[FIRM_HOURS], sets=["reductions"])
def qualifying_reductions(given: Given, _: Eligible) -> Reductions | NotOwed | Contingent:
    """A reduction earns a credit if it lasts long enough and has a listed cause. A cause left out is taken as one."""
    recorded = sorted((e for e in given.events.reductions if _hours_within(given, e)), key=_span)
    if not recorded:
        return Contingent(CHARGE, _REDUCTIONS.need(given.month))
    sources = tuple(Source(EVENTS, f"reductions at {e.start.astimezone(CENTRAL):%Y-%m-%d %H:%M}") for e in recorded)
    terms = peaking_terms(given)
    doubt = None
    if given.has(FIRM_HOURS):
        duty = f"to supply {number(given.number(FIRM_HOURS))} kWh per kW"
        if terms.firm_energy_obligation is False:
            source = Source(CONTRACT, "peaking.firm_energy_obligation")
            return NotOwed(CHARGE, f"the contract does not oblige Southwestern {duty}", sources=(source,))
        if terms.firm_energy_obligation is None and terms.contract_support:
            doubt = _DUTY.need(duty=duty)
    causes = given.words(CAUSES)
    shortest = given.number(MIN_HOURS)
    caused = [each for each in given.events.reductions if each.cause is None or each.cause in causes]
    earning = [each for each in recorded if each in caused and _unbroken_hours(each, caused) >= shortest]
    if not earning:
        reason = f"no reduction on file has a listed cause and lasted {number(shortest)} consecutive hours"
        return NotOwed(CHARGE, reason, sources=sources)
    # K is a cut in billing demand, so it cannot be more than the demand.
    most = max(contract_demand(given).value or Decimal("Infinity"), terms.billing_demand_kw or ZERO)
    return Reductions([(min(each.kw, most), _hours_within(given, each)) for each in earning], doubt, sources=sources)


@rule(Stage.CREDITS, terms=[FLOOR_HOURS], sets=[CHARGE])
def reduction_credit(
    given: Given, reductions: Reductions, _: Annotated[Delivered, "peaking"], capacity: Annotated[Expected, "capacity"]
) -> Expected:
    """The credit is C × K × H ÷ S over the month's reductions, and never more than the capacity charge C."""
    demand = contract_demand(given)
    c = capacity.as_quantity("C")
    s = greater(_scheduled(given, demand), given.term(FLOOR_HOURS, "minimum hours") * demand).named("S", "kWh")
    item = owed(given, CHARGE, -lesser(c * reductions.kwh / s, c))
    if reductions.doubt:
        item.amount = item.amount.could_rise([reductions.doubt], ZERO)
    return item


def _scheduled(given: Given, demand: Quantity) -> Expression:
    option = given.interpretation("reduction_divisor")
    energy = given.schedules.energy(("peaking",), given.month)
    if option == "hours_times_demand":
        hours = energy.presumption.on(Figure.at_least(len(energy.above_zero()), energy.needs))
        return Quantity("hours scheduled", hours, "h") * demand
    return Quantity("peaking energy", 0 if option == "minimum" else energy.total(), "kWh")
