"""What the billed peaking energy proves of the adder and of the energy limits."""

from decimal import Decimal
from typing import Annotated

from auditor.core.clock import Month
from auditor.core.figures import Figure, total
from auditor.core.money import number, price
from auditor.core.text import listed
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Expected, Yardstick
from auditor.engine.given import Given
from auditor.measures.hourly import Hourly
from auditor.measures.memo import remembered
from auditor.measures.records.billed import printed_quantity

from ..energy import adder
from ..energy.determinants import contract_demands
from ..penalties.energy_limits import CHARGE, Counting, Overruns, excesses, scheduled_kwh
from ..penalties.energy_overrun import RATE, energy_rate_included
from .evidence import Printed, allows, is_reworded, is_settled, printed, text_is_sure

_PEAKING = "peaking_energy"
# A penalty may be billed this many months in arrears without a word of its month.
_ARREARS = 3


@rule(Stage.CORROBORATION, corroborates=True)
def adder_on_billed_energy(given: Given, item: Annotated[Expected, adder.CHARGE]) -> Yardstick | None:
    """Where the schedules of energy are not on file, the adder is owed on the peaking kWh of the same bill."""
    if item.quantity is None or is_settled(item.quantity) or is_reworded(given, item.charge):
        return None
    return adder_yardstick(given, item, is_owed="owed" not in item.in_doubt)


def adder_yardstick(given: Given, item: Expected, *, is_owed: bool) -> Yardstick | None:
    peaking = _billed_peaking(given.hourly, given.month)
    lines = given.billed.standing(given.month, item.charge)
    if peaking is None or not (lines or is_owed) or (item.quantity and not allows(item.quantity, peaking.quantity)):
        return None
    kwh = Figure.exactly(peaking.quantity)
    basis = f"The same bill has {number(peaking.quantity)} kWh of peaking energy, which is taken as the yardstick."
    supplemental = printed(given.billed, given.month, "supplemental_energy")
    if supplemental and printed_quantity(lines) == peaking.quantity + supplemental.quantity:
        title = "The adder is billed on supplemental energy"
        basis += f" The adder's kWh also hold its {number(supplemental.quantity)} kWh of supplemental energy."
        evidence = (*peaking.lines, *supplemental.lines)
        return Yardstick(item.charge, "adder-on-supplemental", title, basis, kwh, "kWh", evidence)
    title = "The adder is not on the peaking energy billed"
    return Yardstick(item.charge, "adder-kwh-differs", title, basis, kwh, "kWh", peaking.lines)


@rule(Stage.CORROBORATION, terms=[RATE], corroborates=True)
def limits_on_billed_energy(given: Given, overruns: Overruns) -> Yardstick | None:
    """Where the schedules of energy are not on file, the peaking kWh billed count toward the contract's limits.

    What passes a limit costs at least the schedule's stated rate, and no more than that may be penalised.
    """
    if is_settled(overruns.kwh) or not text_is_sure(given, overruns, CHARGE):
        return None
    counting = overruns.counting._replace(energy=_billed_kwh)
    passed = [each for each in excesses(given.hourly, given.month, counting) if each.kwh.widest.low]
    kwh = total(each.kwh for each in passed).widest.low
    if beyond := _beyond_billed_energy(given, overruns, counting):
        return beyond
    if not kwh or kwh <= (overruns.kwh.widest.low or 0) or _may_be_billed_later(given, counting):
        return None
    months = sorted({month for each in passed for month in each.limit.months or [given.month]})
    limits = listed(
        f"{each.scheduled.in_words('kWh')} in the {each.limit.period} against a limit of {number(each.limit.kwh)} kWh"
        for each in passed
    )
    rate = None if given.schedule.terms[RATE].unconfirmed else given.number(RATE) - energy_rate_included(given)
    priced = "" if rate is None else f", at no less than {price(rate)} a kWh"
    return Yardstick(
        CHARGE,
        "billed-energy-over-limit",
        "The peaking energy billed passes a limit of the contract",
        f"The peaking energy billed is taken as the yardstick: {limits}. That is {number(kwh)} kWh of overrun{priced}.",
        Figure(kwh, None),
        "kWh",
        tuple(line for month in months for line in given.billed.standing(month, _PEAKING)),
        rate=rate,
    )


def _beyond_billed_energy(given: Given, overruns: Overruns, counting: Counting) -> Yardstick | None:
    """For a penalty on more kWh than the energy billed puts past the limits, in all the months it could be for."""
    lines = given.billed.standing(given.month, CHARGE)
    if not lines or overruns.could_rise or given.case.contract.amended or all(x.implied for x in overruns.limits):
        return None
    months = given.month.shift(-_ARREARS).through(given.month)
    most = total(each.kwh for month in months for each in excesses(given.hourly, month, counting)).widest.high
    penalised = printed_quantity(lines)
    if most is None or (most and (penalised is None or penalised <= most)):
        return None
    passed = f"no more than {number(most)} kWh" if most else "nothing"
    return Yardstick(
        CHARGE,
        "overrun-beyond-billed-energy",
        "An energy overrun is billed that the peaking energy does not show",
        f"The peaking energy billed is taken as the yardstick, and it puts {passed} past the contract's limits.",
        Figure(Decimal(0), most),
        "kWh" if most else "$",
        tuple(given.billed.standing(given.month, _PEAKING)),
    )


def _billed_peaking(hourly: Hourly, month: Month) -> Printed | None:
    """None where the line seems to hold other energy too, or holds more than the contract demand can carry."""
    stated = printed(hourly.billed, month, _PEAKING)
    if stated is None or _holds_supplemental_energy(hourly):
        return None
    contract = hourly.case.contract.on(month.first_day)
    demand = None if contract.is_unconfirmed("peaking.contract_demand_kw") else contract_demands(hourly, month)
    return None if demand and stated.quantity > max(demand) * len(month.hours) else stated


@remembered
def _holds_supplemental_energy(hourly: Hourly) -> bool:
    """That is the bills' style if none has a line for it, and most have the adder on fewer kWh than the energy."""
    billed = hourly.billed
    if any(line.charge == "supplemental_energy" for line in hourly.case.invoices):
        return False
    pairs = [(printed(billed, month, _PEAKING), printed(billed, month, adder.CHARGE)) for month in billed.months]
    fewer = [own.quantity < energy.quantity for energy, own in pairs if energy and own]
    return sum(fewer) > max(len(fewer) / 2, 1)


def _billed_kwh(hourly: Hourly, month: Month) -> Figure:
    scheduled = scheduled_kwh(hourly, month)
    stated = None if is_settled(scheduled) else _billed_peaking(hourly, month)
    return Figure.exactly(stated.quantity) if stated and allows(scheduled, stated.quantity) else scheduled


def _may_be_billed_later(given: Given, counting: Counting) -> bool:
    """Whether a later bill has a penalty that its own month's energy does not account for."""
    for month in given.month.shift(1).through(given.month.shift(_ARREARS)):
        if lines := given.billed.standing(month, CHARGE):
            own = total(each.kwh for each in excesses(given.hourly, month, counting))
            if printed_quantity(lines) != own.low:
                return True
    return False
