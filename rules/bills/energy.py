"""What the billed peaking energy proves of the adder and of the energy limits."""

from typing import Annotated

from auditor.core.clock import Month
from auditor.core.figures import Figure, total
from auditor.core.money import number
from auditor.core.text import listed
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Expected, Yardstick
from auditor.engine.given import Given
from auditor.measures.billed import printed_quantity
from auditor.measures.hourly import Hourly

from ..energy import adder
from ..penalties.energy_limits import CHARGE, Counting, Overruns, excesses, scheduled_kwh
from ..penalties.energy_overrun import RATE, energy_rate_included
from .evidence import allows, is_settled, printed, text_is_sure

_PEAKING = "peaking_energy"
# A penalty may be billed this many months in arrears without a word of its month.
_ARREARS = 3


@rule(Stage.CORROBORATION, corroborates=True)
def adder_on_billed_energy(given: Given, item: Annotated[Expected, adder.CHARGE]) -> Yardstick | None:
    """Where the schedules of energy are not on file, the adder is owed on the peaking kWh of the same bill."""
    if item.quantity is None or is_settled(item.quantity) or not text_is_sure(given, item, item.charge):
        return None
    peaking = printed(given.billed, given.month, _PEAKING)
    lines = given.billed.standing(given.month, item.charge)
    if peaking is None or not allows(item.quantity, peaking.quantity) or (not lines and "owed" in item.in_doubt):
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

    What passes a limit costs at least the schedule's stated rate.
    """
    if is_settled(overruns.kwh) or not text_is_sure(given, overruns, CHARGE):
        return None
    counting = overruns.counting._replace(energy=_billed_kwh)
    passed = [each for each in excesses(given.hourly, given.month, counting) if each.kwh.widest.low]
    kwh = total(each.kwh for each in passed).widest.low
    if not kwh or kwh <= (overruns.kwh.widest.low or 0) or _may_be_billed_later(given, counting):
        return None
    months = sorted({month for each in passed for month in each.limit.months or [given.month]})
    limits = listed(
        f"{each.scheduled.in_words('kWh')} in the {each.limit.period} against a limit of {number(each.limit.kwh)} kWh"
        for each in passed
    )
    return Yardstick(
        CHARGE,
        "billed-energy-over-limit",
        "The peaking energy billed passes a limit of the contract",
        f"The peaking energy billed is taken as the yardstick: {limits}. That is {number(kwh)} kWh of overrun.",
        Figure(kwh, None),
        "kWh",
        tuple(line for month in months for line in given.billed.standing(month, _PEAKING)),
        rate=None if given.schedule.terms[RATE].unconfirmed else given.number(RATE) - energy_rate_included(given),
    )


def _billed_kwh(hourly: Hourly, month: Month) -> Figure:
    scheduled = scheduled_kwh(hourly, month)
    stated = None if is_settled(scheduled) else printed(hourly.billed, month, _PEAKING)
    return Figure.exactly(stated.quantity) if stated and allows(scheduled, stated.quantity) else scheduled


def _may_be_billed_later(given: Given, counting: Counting) -> bool:
    """Whether a later bill has a penalty that its own month's energy does not account for."""
    for month in given.month.shift(1).through(given.month.shift(_ARREARS)):
        if lines := given.billed.standing(month, CHARGE):
            own = total(each.kwh for each in excesses(given.hourly, month, counting))
            if printed_quantity(lines) != own.low:
                return True
    return False
