"""Lines whose wording is not that of what they bill."""

from typing import Annotated

from auditor.engine.declare import Stage, rule
from auditor.engine.given import Given

from .entries import joined
from .matched import Grouping, Matched


@rule(Stage.ACCOUNTS, common=True)
def overrun_called_imbalance(given: Given, matched: Annotated[Matched, "open"]) -> Grouping | None:
    """A line for energy imbalance is the penalty on energy outside the band, if its amount or its rate is that one."""
    lines = [entry for entry in matched.entries.get("energy_imbalance", ()) if entry.amount and not entry.items]
    penalties = [entry for entry in matched.unbilled if entry.charges == ("capacity_overrun",)]
    if not lines or not penalties:
        return None
    both = joined([*penalties, *lines])
    rates = {each.rate for each in both.billed}
    unknown = both.owed.value is None and rates == {None}
    fits = both.agrees or unknown or rates <= {item.rate for item in both.items} - {None}
    return Grouping(matched.statement, [*penalties, *lines], both, rank=0) if fits else None


@rule(Stage.ACCOUNTS, common=True)
def correction_of_several_charges(given: Given, matched: Annotated[Matched, "open"]) -> Grouping | None:
    """A later line that names no charge puts a month right, if it is just what its charges differ by together."""
    lines = [entry for entry in matched.unnamed if not entry.billed[0].charges and entry.billed[0].months_late]
    wrong = [entry for entry in (*matched.unsettled, *matched.unbilled) if entry.difference]
    amount = joined(lines).amount
    against = [entry for entry in wrong if (entry.difference or 0) * amount < 0]
    for some in (wrong, against) if lines else ():
        if some and (both := joined([*some, *lines])).agrees:
            return Grouping(matched.statement, [*some, *lines], both, rank=0)
    return None
