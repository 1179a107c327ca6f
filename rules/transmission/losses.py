"""Real power losses returned in kind."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, NamedTuple

from auditor.case.records import TRANSMITTED
from auditor.case.terms.contract import Contract
from auditor.case.terms.files import CONTRACT
from auditor.core.clock import Month
from auditor.core.exhibits import LossLedger
from auditor.core.figures import NOTHING, Figure, total
from auditor.core.money import unscaled
from auditor.core.needs import Need, merged
from auditor.core.source import Source
from auditor.core.workings import Expression, Quantity, nearest
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Eligible, Expected, NotOwed
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.measures.places import physical_points
from auditor.measures.records.values import Values

from ..common.facts import Assessed, Available
from ..common.missing_schedule import text_needed
from ..common.pricing import billed_as, owed, seasonal_rate, seasonal_terms, undetermined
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
    due: Quantity
    returned: Quantity

    def describe(self) -> str:
        due = f"Losses of {self.due.in_words()} were due from {self.incurred}"
        return f"{due}, and {self.returned.in_words()} came back."


class Transmitted(NamedTuple):
    kwh: Quantity
    sources: tuple[Source, ...] = ()
    presumes: tuple[Need, ...] = ()


@rule(Stage.AVAILABILITY)
def losses_owed(given: Given, _: Eligible) -> Available:
    """The schedule makes the customer bear the losses on non-Federal energy."""
    return Available(CHARGE)


@rule(Stage.AVAILABILITY)
def interconnection_losses(given: Given, _: Eligible) -> LossesOnMeteredFlow | None:
    """A customer that pays for an interconnection bears losses on the metered flow, in either direction."""
    return LossesOnMeteredFlow() if _pays_for_interconnection(given.contract) else None


def _pays_for_interconnection(contract: Contract) -> bool:
    terms = contract.transmission
    return bool(terms and terms.service == "interconnection" and not terms.interconnection_at_no_charge)


def transmitted(given: Given, month: Month, *, metered: bool) -> Transmitted:
    """NFE: a month's non-Federal energy, from the records or else as the contract states it."""
    name = "non-Federal energy"
    if given.hourly.service.begins_after(month):
        return Transmitted(Quantity(name, NOTHING, "kWh"))
    if metered:
        points: list[tuple[str, ...]] = [(point.id,) for point in physical_points(given.case, given.contract)]
        records = [given.meters.load(point, month) for point in points or [()]]
        energy = total(map(_either_way, records))
    else:
        records = [given.schedules.energy(TRANSMITTED, month)]
        energy = records[0].total()
    stated = given.contract.prior_non_federal_kwh.get(month)
    if energy.needs and stated is not None:
        return Transmitted(Quantity(name, stated, "kWh"), (Source(CONTRACT, f"prior_non_federal_kwh, {month}"),))
    sources = tuple(source for each in records for source in each.sources)
    return Transmitted(Quantity(name, energy, "kWh"), sources, records[0].presumes)


def _either_way(flow: Values) -> Figure:
    if flow.monthly is not None:
        return flow.monthly
    return flow.presumption.on(Figure.at_least(unscaled(sum(map(abs, filter(None, flow.each)))), flow.needs))


def shows_no_transmission(given: Given) -> bool:
    """Whether nothing in the case suggests that non-Federal energy was ever carried for this customer."""
    for terms in given.case.contract.versions:
        agreement = terms.transmission and not terms.transmission.interconnection_at_no_charge
        if agreement or any(terms.prior_non_federal_kwh.values()):
            return False
    return not given.schedules.ever((*TRANSMITTED, "losses"))


@rule(Stage.DETERMINANTS, terms=[PERCENT, STEP, LAG], optional=[BY_METERING], sets=["loss balance"])
def losses_in_kind(
    given: Given, _: Annotated[Assessed, CHARGE], metered: list[LossesOnMeteredFlow]
) -> LossBalance | NotOwed | Contingent:
    """A share of each month's non-Federal energy, rounded, is due back some months later, even under a successor."""
    percent = given.term(PERCENT)
    step = given.term(STEP, "rounding step")

    def losses(energy: Quantity) -> Expression:
        return nearest(energy * percent / step) * step

    incurred = given.month.shift(-given.whole(LAG))
    # Losses follow the terms under which they were incurred.
    terms = given.case.contract.on(incurred.first_day)
    if terms.losses_in_metering and given.flag(BY_METERING):
        source = Source(CONTRACT, "losses_in_metering")
        return NotOwed(CHARGE, "a metering arrangement accounts for them", sources=(source,))
    then = transmitted(given, incurred, metered=_pays_for_interconnection(terms))
    due = losses(then.kwh).named("losses due", "kWh", basis=f"the energy is that transmitted in {incurred}")
    earlier = given.schedule_in(incurred)
    if earlier and "losses-in-kind" not in earlier.rules:
        due = Quantity("losses due", 0, "kWh", basis=f"{earlier.id} settled the losses of {incurred} in that month")
    scheduled = given.schedules.energy(("losses",), given.month)
    returned = Quantity("losses returned", scheduled.total(), "kWh")
    if shows_no_transmission(given) and (needs := merged((due.figure.needs, returned.figure.needs))):
        return Contingent(CHARGE, needs[0])
    now = transmitted(given, given.month, metered=bool(metered)).kwh
    ledger = LossLedger(given.month, incurred, then.kwh.value, due.value, returned.value, now.value, losses(now).value)
    return LossBalance(
        incurred,
        due,
        returned,
        exhibits=() if due.value == returned.value == now.value == 0 else (ledger,),
        sources=(*then.sources, *scheduled.sources),
        presumes=merged((then.presumes, scheduled.presumes)),
        because=tuple(metered),
    )


@rule(Stage.PENALTIES, terms=[*SHORTFALL_RATES, SURPLUS_BOUGHT], sets=[CHARGE])
def loss_settlement(given: Given, balance: LossBalance) -> Iterator[Expected | Observation]:
    """A shortfall is billed at the season's rate. Southwestern buys a surplus at the supplemental energy rate."""
    shortfall = (balance.due - balance.returned).named("shortfall", "kWh")
    if shortfall.value is None:
        yield billed_as(undetermined(CHARGE, shortfall.figure.needs), shortfall)
    elif shortfall.value < 0:
        yield _surplus(given, shortfall)
    else:
        early = shortfall.value and given.interpretation("loss_shortfall_rate") == "incurred"
        rate = seasonal_rate(given, SHORTFALL_RATES, balance.incurred if early else given.month)
        item = owed(given, CHARGE, shortfall * rate)
        yield item
        if shortfall.value:
            title = "Losses were not all returned"
            found = balance.describe()
            yield Observation(
                "loss-shortfall", "note", title, found, effect=item.describe(), charge=CHARGE, because=(item,)
            )


def _surplus(given: Given, shortfall: Quantity) -> Expected:
    rate = given.borrow("peaking", SUPPLEMENTAL_RATE) if given.flag(SURPLUS_BOUGHT) else Decimal(0)
    if rate is None:
        need = text_needed(given, "peaking", "the peaking schedule whose rate prices a surplus of losses")
        return billed_as(undetermined(CHARGE, [need]), shortfall)
    item = owed(given, CHARGE, shortfall * Quantity("supplemental energy rate", rate, "$/kWh"))
    widest = shortfall.figure.widest
    if widest.high is None or widest.high > 0:
        item.amount = item.amount.could_rise(widest.needs)
    return item
