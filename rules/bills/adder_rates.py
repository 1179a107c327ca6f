"""What the adder's rate on earlier bills proves of a change in it."""

from decimal import Decimal
from itertools import pairwise

from auditor.core.clock import Month
from auditor.core.money import price
from auditor.core.text import counted, listed
from auditor.engine.declare import Stage, rule
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from ..energy.adder import CHARGE, AdderRate
from ..energy.adder_notices import CHANGES
from ..energy.adjustments import notice_year
from .evidence import text_is_sure


@rule(Stage.CORROBORATION, terms=[CHANGES], corroborates=True)
def adder_on_earlier_bills(given: Given, adder: AdderRate) -> Observation | None:
    """The adder may change only so often in a year, so bills that change it more often cannot all be right."""
    rate = _billed_rate(given, given.month)
    if rate is None or _billed_rate(given, given.month.shift(-1)) in (None, rate) or None not in adder.daily:
        return None
    year = notice_year(given, given.month.first_day)
    months = [
        month for month in given.month.shift(-12).through(given.month) if given.schedule_in(month) is given.schedule
    ]
    rates = [(month, each) for month in months if (each := _billed_rate(given, month)) is not None]
    changes = [
        f"to {price(new)} in {month}"
        for (before, old), (month, new) in pairwise(rates)
        if new != old and notice_year(given, before.shift(1).first_day) == year
    ]
    most = given.whole(CHANGES)
    if len(changes) <= most or not text_is_sure(given, adder, CHARGE):
        return None
    return Observation(
        "adder-changes-too-often",
        "note",
        "The adder billed changes more often than notices may change it",
        f"The bills change the adder {listed(changes)}. The schedule allows {counted(most, 'change')} a year.",
        effect="These rates cannot all be right, and only the notices can show which is wrong.",
        action="Ask Southwestern for the year's adder notices.",
        charge=CHARGE,
        lines=tuple(given.billed.standing(given.month, CHARGE)),
    )


def _billed_rate(given: Given, month: Month) -> Decimal | None:
    lines = given.billed.standing(month, CHARGE)
    return lines[0].rate if len(lines) == 1 and not lines[0].doubts else None
