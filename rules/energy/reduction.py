"""The credit for a reduction in service."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, get_args

from auditor.case.events import Reduction, ReductionCause
from auditor.case.terms import CONTRACT, EVENTS
from auditor.core.clock import CENTRAL
from auditor.core.figures import Figure, greatest
from auditor.core.money import ZERO, dollars, number
from auditor.core.needs import Need, worded
from auditor.core.source import Source
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Eligible, Expected, NotOwed, Tolerance
from auditor.engine.fact import Fact
from auditor.engine.given import Given

from ..common.pricing import equals, rounded
from .peaking import Delivered, contract_demand, peaking_terms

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


@dataclass(eq=False)
class Reductions(Fact):
    """The kW and the hours, within the month, of each reduction that earns a credit."""

    events: list[tuple[Decimal, Decimal]]
    doubt: Need | None

    @property
    def products(self) -> str:
        return " + ".join(f"{number(kw)} kW × {number(hours)} h" for kw, hours in self.events)

    def describe(self) -> str:
        return f"Southwestern reduced service by {self.products}."


def _span(event: Reduction) -> tuple[Decimal, Decimal]:
    """Its start and end in seconds."""
    start = Decimal(int(event.start.timestamp()))
    return start, start + event.hours * _HOUR


def _hours_within(given: Given, event: Reduction) -> Decimal:
    (start, end), hours = _span(event), given.month.hours
    return max(min(end, Decimal(hours.stop * _HOUR)) - max(start, Decimal(hours.start * _HOUR)), Decimal(0)) / _HOUR


def _unbroken_hours(event: Reduction, events: list[Reduction]) -> Decimal:
    """Reductions that touch or overlap make one period, even where their kW differ."""
    start, end = _span(event)
    spans = sorted(map(_span, events))
    for other in [*spans, *reversed(spans)]:
        if other[0] <= end and other[1] >= start:
            start, end = min(start, other[0]), max(end, other[1])
    return (end - start) / _HOUR


@rule(Stage.DETERMINANTS, terms=[MIN_HOURS, CAUSES], optional=[FIRM_HOURS], sets=["reductions"])
def qualifying_reductions(given: Given, _: Eligible) -> Reductions | NotOwed | Contingent:
    """A reduction earns a credit if it lasts long enough and has a listed cause. A cause left out is taken as one."""
    recorded = sorted((e for e in given.events.reductions if _hours_within(given, e)), key=_span)
    if not recorded:
        obtain = f"Southwestern's record of reductions in service in {given.month}, for events.toml."
        return Contingent(CHARGE, worded(f"No reduction in service is on file for {given.month}.", obtain))
    sources = tuple(Source(EVENTS, f"reductions at {e.start.astimezone(CENTRAL):%Y-%m-%d %H:%M}") for e in recorded)
    terms, doubt = peaking_terms(given), None
    if given.has(FIRM_HOURS):
        duty = f"to supply {number(given.number(FIRM_HOURS))} kWh per kW"
        if terms.firm_energy_obligation is False:
            source = Source(CONTRACT, "peaking.firm_energy_obligation")
            return NotOwed(CHARGE, f"the contract does not oblige Southwestern {duty}", sources=(source,))
        if terms.firm_energy_obligation is None and terms.contract_support:
            missing = f"Under a Contract Support Arrangement, Southwestern may have no duty {duty}."
            doubt = worded(missing, "The contract's term on that duty, as firm_energy_obligation in contract.toml.")
    causes, shortest = given.words(CAUSES), given.number(MIN_HOURS)
    caused = [event for event in given.events.reductions if event.cause is None or event.cause in causes]
    earning = [event for event in recorded if event in caused and _unbroken_hours(event, caused) >= shortest]
    if not earning:
        reason = f"no reduction on file has a listed cause and lasted {number(shortest)} consecutive hours"
        return NotOwed(CHARGE, reason, sources=sources)
    # K is a cut in billing demand, so it cannot be more than the demand.
    most = max(contract_demand(given), terms.billing_demand_kw or ZERO)
    return Reductions([(min(event.kw, most), _hours_within(given, event)) for event in earning], doubt, sources=sources)


@rule(Stage.CREDITS, terms=[FLOOR_HOURS], sets=[CHARGE])
def reduction_credit(
    given: Given, reductions: Reductions, _: Annotated[Delivered, "peaking"], capacity: Annotated[Expected, "capacity"]
) -> Expected:
    """The credit is C × K × H ÷ S over the month's reductions, and never more than the capacity charge C."""
    charge, demand = capacity.amount.low or ZERO, contract_demand(given)
    floor = given.number(FLOOR_HOURS) * demand
    divisor = greatest([_divisor(given, demand), Figure.exactly(floor)])
    lost = sum((kw * hours for kw, hours in reductions.events), Decimal(0))
    # The more that was scheduled, the smaller the credit.
    most = -min(charge, charge * lost / (divisor.low or floor))
    amount = rounded(given, Figure.between(most, most if divisor.value else ZERO, divisor.needs))
    workings = f"−{dollars(charge)} × ({reductions.products}) ÷ {divisor.in_words('kWh')}"
    workings += f"{', held to the capacity charge' if most == -charge else ''}{equals(amount)}"
    doubts = [*filter(None, [reductions.doubt]), *(capacity.tolerance.bounds.needs if capacity.tolerance else ())]
    tolerance = Tolerance(Figure.between(amount.low, ZERO, doubts)) if doubts else None
    return Expected(CHARGE, amount, workings, tolerance=tolerance, scheduled_in=(given.month,))


def _divisor(given: Given, demand: Decimal) -> Figure:
    option, scheduled = given.interpretation("reduction_divisor"), given.hourly.scheduled(("peaking",), given.month)
    if option == "hours_times_demand":
        return Figure.at_least(len(scheduled.above_zero()) * demand, scheduled.needs)
    return Figure.exactly(0) if option == "minimum" else scheduled.total()
