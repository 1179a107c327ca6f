"""Real power losses returned in kind."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from typing import Annotated

from auditor.case.records import TRANSMITTED
from auditor.case.terms import CONTRACT
from auditor.core.clock import Month
from auditor.core.exhibits import LossLedger
from auditor.core.figures import NOTHING, Figure
from auditor.core.money import number, unscaled
from auditor.core.needs import merged, worded
from auditor.core.source import Source
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Eligible, Expected, NotOwed
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.measures.places import physical_points

from ..common.caveats import scheduling_caveat
from ..common.facts import Assessed, Available
from ..common.pricing import priced, seasonal_term, seasonal_terms, undetermined
from ..energy.peaking import SUPPLEMENTAL_RATE

CHARGE = "losses"
PERCENT = term("loss_percent", "%", "Losses as a share of the non-Federal energy transmitted.")
STEP = term("loss_rounding_kwh", "kWh", "The step to which a month's losses are rounded.", positive=True)
LAG = term("loss_return_months", "months", "How many months later losses are due back.", whole=range(13))
BY_METERING = term("losses_by_metering", "flag", "Whether a metering arrangement may replace the return.")
SURPLUS_BOUGHT = term("loss_surplus_bought", "flag", "Whether Southwestern buys losses returned beyond those due.")
SHORTFALL_RATES = seasonal_terms("loss_shortfall", "$/kWh", "rate for losses not returned")


@dataclass(eq=False)
class LossesOnMeteredFlow(Fact):
    def describe(self) -> str:
        return "Losses at an interconnection are figured on its metered flow."


@dataclass(eq=False)
class LossBalance(Fact):
    """What fell due this month from the month `incurred`, against what came back."""

    incurred: Month
    due: Figure
    returned: Figure
    basis: str

    def describe(self) -> str:
        return f"Losses of {self.due.in_words('kWh')} were due ({self.basis}), and {self.returned.in_words('kWh')} came back."


@rule(Stage.AVAILABILITY)
def losses_owed(given: Given, _: Eligible) -> Available:
    """The schedule makes the customer bear the losses on non-Federal energy."""
    return Available(CHARGE)


@rule(Stage.AVAILABILITY)
def interconnection_losses(given: Given, _: Eligible) -> LossesOnMeteredFlow | None:
    """An interconnection customer bears losses on the metered flow, in either direction."""
    terms = given.contract.transmission
    return LossesOnMeteredFlow() if terms and terms.service == "interconnection" else None


def transmitted(given: Given, month: Month, *, metered: bool) -> tuple[Figure, tuple[Source, ...]]:
    """NFE: a month's non-Federal energy, from the hourly data or else as the contract states it."""
    if given.hourly.before_service(month):
        return NOTHING, ()
    if metered:
        points: list[tuple[str, ...]] = [(point.id,) for point in physical_points(given.case, given.contract)]
        flows = [given.hourly.load(point, month) for point in points or [()]]
        kwh = unscaled(sum(abs(each) for flow in flows for each in flow.each if each))
        energy = Figure.at_least(kwh, merged(flow.needs for flow in flows))
        sources = tuple(source for flow in flows for source in flow.sources)
    else:
        scheduled = given.hourly.scheduled(TRANSMITTED, month)
        energy, sources = scheduled.total(), scheduled.sources
    stated = given.contract.prior_non_federal_kwh.get(month)
    if energy.needs and stated is not None:
        return Figure.exactly(stated), (Source(CONTRACT, f"prior_non_federal_kwh, {month}"),)
    return energy, sources


def shows_no_transmission(given: Given) -> bool:
    """Whether nothing in the case suggests that non-Federal energy was ever carried for this customer."""
    if any(terms.transmission or any(terms.prior_non_federal_kwh.values()) for terms in given.case.contract.versions):
        return False
    return not given.hourly.ever_scheduled((*TRANSMITTED, "losses"))


@rule(Stage.DETERMINANTS, terms=[PERCENT, STEP, LAG], optional=[BY_METERING], sets=["loss balance"])
def losses_in_kind(
    given: Given, _: Annotated[Assessed, CHARGE], metered: list[LossesOnMeteredFlow]
) -> LossBalance | NotOwed | Contingent:
    """A share of each month's non-Federal energy, rounded, is due back some months later, even under a successor."""
    percent, step, month = given.number(PERCENT), given.number(STEP), given.month
    incurred = month.shift(-given.whole(LAG))
    # Losses follow the terms under which they were incurred.
    terms = given.case.contract.on(incurred.first_day)
    if terms.losses_in_metering and given.flag(BY_METERING):
        source = Source(CONTRACT, "losses_in_metering")
        return NotOwed(CHARGE, "a metering arrangement accounts for them", sources=(source,))

    def losses(energy: Figure) -> Figure:
        return energy.through(lambda kwh: (kwh * percent / 100 / step).to_integral_value(ROUND_HALF_UP) * step)

    was_metered = bool(terms.transmission and terms.transmission.service == "interconnection")
    then, sources = transmitted(given, incurred, metered=was_metered)
    due, basis = losses(then), f"{number(percent)}% of {then.in_words('kWh')} transmitted in {incurred}, rounded"
    earlier = given.schedule_in(incurred)
    if earlier and "losses-in-kind" not in earlier.rules:
        due, basis = NOTHING, f"{earlier.id} settled the losses of {incurred} in that month"
    returned = given.hourly.scheduled(("losses",), month)
    if shows_no_transmission(given) and (needs := merged((due.needs, returned.needs))):
        return Contingent(CHARGE, needs[0])
    now, _sources = transmitted(given, month, metered=bool(metered))
    back = returned.total()
    ledger = LossLedger(month, incurred, then.value, due.value, back.value, now.value, losses(now).value)
    return LossBalance(
        incurred,
        due,
        back,
        basis,
        exhibits=() if due == back == now == NOTHING else (ledger,),
        sources=(*sources, *returned.sources),
        because=tuple(metered),
    )


@rule(Stage.PENALTIES, terms=[*SHORTFALL_RATES, SURPLUS_BOUGHT], sets=[CHARGE])
def loss_settlement(given: Given, balance: LossBalance) -> Iterator[Expected | Observation]:
    """A shortfall is billed at the season's rate. Southwestern buys a surplus at the supplemental energy rate."""
    short, months = balance.due - balance.returned, (balance.incurred, given.month)
    if short.value is None:
        yield undetermined(CHARGE, short.needs)
        return
    rate: str | Decimal | None
    if short.value < 0:
        rate = given.borrow("peaking", SUPPLEMENTAL_RATE) if given.flag(SURPLUS_BOUGHT) else Decimal(0)
    else:
        early = short.value and given.interpretation("loss_shortfall_rate") == "incurred"
        rate = seasonal_term(given, SHORTFALL_RATES, balance.incurred if early else given.month)
    if rate is None:
        missing = f"A surplus is bought at the peaking schedule's rate, and the book lacks that for {given.month}."
        yield undetermined(CHARGE, [worded(missing, f"The peaking schedule of {given.month}, added with --rules.")])
        return
    basis = f"{balance.due.in_words('kWh')} due ({balance.basis}), less {balance.returned.in_words('kWh')} returned"
    item = priced(given, CHARGE, short, "kWh", rate, basis=basis, scheduled_in=months)
    yield item
    if short.value > 0:
        title = "Losses were not all returned"
        message = f"{balance.describe()} {scheduling_caveat(given, months)}".strip()
        yield Observation(
            "loss-shortfall", "note", title, message, effect=item.describe(), charge=CHARGE, because=(item,)
        )
