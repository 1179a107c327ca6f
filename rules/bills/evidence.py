"""When the lines of a bill can measure another line."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from auditor.case.invoices import InvoiceLine
from auditor.core.clock import Month
from auditor.core.figures import Figure
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.measures.records.billed import BilledLines, printed_quantity

# The charge whose line states each service's billing demand.
DEMAND_CHARGES = {
    "peaking": "capacity",
    "firm": "firm_transmission",
    "network": "network_transmission",
    "interconnection": "interconnection",
}


class Printed(NamedTuple):
    """A quantity that the bills state, and the lines that state it."""

    quantity: Decimal
    lines: tuple[InvoiceLine, ...]


def printed(
    billed: BilledLines, month: Month, charge: str, lines: Sequence[InvoiceLine] | None = None
) -> Printed | None:
    """The whole quantity of a charge in a month, or of some of its `lines`. None where the bills do not show it."""
    chosen = billed.standing(month, charge) if lines is None else lines
    quantity = printed_quantity(chosen)
    if quantity is not None and quantity % 1 and charge == "capacity":
        # No contract is for a fraction of a kW, so the line is in MW, or is net of a credit.
        return None
    return None if quantity is None or billed.may_hold_unseen(month, charge) else Printed(quantity, tuple(chosen))


def is_settled(quantity: Figure | None) -> bool:
    """Whether the records give it, so that the bills need not."""
    return quantity is not None and quantity.widest.value is not None


def allows(records: Figure, stated: Decimal) -> bool:
    """A line that the records already contradict measures nothing."""
    bounds = records.widest
    return (bounds.low or 0) <= stated and (bounds.high is None or stated <= bounds.high)


def text_is_sure(given: Given, fact: Fact, charge: str) -> bool:
    return not is_reworded(given, charge) and all(doubt.reach != "text" for doubt in fact.doubts)


def is_reworded(given: Given, charge: str) -> bool:
    return any(charge in section.governs for section in given.schedule.unconfirmed_sections.values())


def is_part_month(given: Given) -> bool:
    """A bill may prorate the quantities of such a month."""
    return given.hourly.service.idle_hours(given.month) > 0
