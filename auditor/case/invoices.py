"""The bills of a case, once they have been read."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from auditor.core.clock import Month
from auditor.core.needs import Need
from auditor.core.source import Source

Aspect = Literal["standing", "month", "quantity", "rate", "amount"]


class LineDoubt(NamedTuple):
    """Parts of a line that may be misread. Its `standing` is whether it is a line of Southwestern's bill at all."""

    aspects: frozenset[Aspect]
    need: Need


@dataclass(frozen=True)
class InvoiceLine:
    """One line of a bill. `month` is the month of service, also on a later correction.

    `charge` is None where the wording maps to no charge. Quantity is in kW or kWh, and rate per kW or kWh.
    """

    month: Month
    charge: str | None
    wording: str
    amount: Decimal
    source: Source
    invoice: str | None = None
    schedule: str | None = None
    point: str | None = None
    quantity: Decimal | None = None
    rate: Decimal | None = None
    paid: date | None = None
    doubts: tuple[LineDoubt, ...] = ()
    # The month of the bill that carries the line, where the line names another month as its own.
    billed_in: Month | None = None


@dataclass(frozen=True)
class PrintedTotal:
    """A total that a bill prints, beside the sum of the lines that it covers. `month` is the latest of theirs."""

    month: Month
    invoice: str | None
    printed: Decimal
    sum_of_lines: Decimal
    source: Source


@dataclass(frozen=True)
class SetAsideBill:
    """A bill that could not be relied on, so that its months are undetermined. `months` is empty if none was read."""

    file: str
    months: tuple[Month, ...]
    need: Need
