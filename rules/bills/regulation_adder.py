"""What one month's regulation adder proves of the next."""

from decimal import Decimal

from auditor.core.clock import Month
from auditor.core.money import dollars
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Eligible
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from ..ancillary.regulation_adder import CHARGE, adder_inputs, inputs_needed
from .evidence import text_is_sure


@rule(Stage.CORROBORATION, corroborates=True)
def regulation_adder_on_earlier_bills(given: Given, eligible: Eligible) -> Observation | None:
    """A year's regulation adder is paid in equal parts, so two of its bills that differ cannot both be right."""
    before = given.month.shift(-1)
    if adder_inputs(given) or before.year != given.month.year or given.schedule_in(before) is not given.schedule:
        return None
    now = _payment(given, given.month)
    then = _payment(given, before)
    # The last payment may take up the rounding of the others.
    if now is None or then is None or abs(now - then) <= 1 or not text_is_sure(given, eligible, CHARGE):
        return None
    if given.schedule.family != "peaking" and given.contract.peaking:
        return None
    return Observation(
        "regulation-adder-varies",
        "note",
        "The regulation adder changes within its year",
        f"The regulation adder is {dollars(now)} for {given.month}, and was {dollars(then)} for {before}."
        " The schedule divides a year's adder into equal payments.",
        effect="The bills do not show which of the two is right.",
        charge=CHARGE,
        lines=tuple(given.billed.standing(given.month, CHARGE)),
        needs=(inputs_needed(given),),
    )


def _payment(given: Given, month: Month) -> Decimal | None:
    lines = given.billed.standing(month, CHARGE)
    return lines[0].amount if len(lines) == 1 and not lines[0].doubts else None
