"""The facts that a month's result is read from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import ClassVar, Literal

from auditor.case.invoices import InvoiceLine
from auditor.core.charges import charge_name
from auditor.core.checks import CHECKS, Check, CheckResult
from auditor.core.clock import Hour
from auditor.core.money import dollars
from auditor.core.needs import Need
from auditor.engine.expectations import Expected
from auditor.engine.fact import Fact
from auditor.rulebook.book import Citation

Status = Literal["verified", "overcharge", "undercharge", "undetermined"]
Kind = Literal["overcharge", "undercharge", "violation", "undetermined", "note"]


@dataclass(eq=False)
class Settled(Fact):
    """One row of billed against expected. `billed` is None where there is no invoice to check.

    A row is `in_question` where it differs from what is expected, and a missing record could explain that.
    """

    charge: str
    schedule: str | None
    point: str | None
    billed: Decimal | None
    expected: Decimal | None
    status: Status
    items: tuple[Expected, ...] = ()
    lines: tuple[InvoiceLine, ...] = ()
    checks: Mapping[Check, CheckResult] = field(default_factory=lambda: dict.fromkeys(CHECKS, "not_checked"))
    in_question: bool = False

    def describe(self) -> str:
        expected = "cannot be determined" if self.expected is None else f"should be {dollars(self.expected)}"
        billed = "" if self.billed is None else f"; {dollars(self.billed)} was billed ({self.status})"
        return f"{charge_name(self.charge)}{f' at {self.point}' if self.point else ''} {expected}{billed}."


@dataclass(eq=False)
class Observation(Fact):
    """A finding, with the elements of an audit finding: its citations are the criteria.

    The `title` names no month or point, so that like findings share it. `action` leaves out the records in `needs`.

    `name` is its cause in a word or two, and `subject` tells it from others of that cause in the same row.
    `amount` is billed less expected. `at_least` is what the known data proves of an amount that is not known.
    `credited` is what later corrections have already put right, with the sign of the error that they undid, and
    `corrections` holds the lines that did so.
    """

    # A provisional finding is not reported; a later rule settles it.
    provisional: ClassVar[bool] = False

    name: str
    kind: Kind
    title: str
    condition: str
    cause: str = ""
    effect: str = ""
    action: str = ""
    charge: str | None = None
    schedule: str | None = None
    point: str | None = None
    subject: str = ""
    amount: Decimal | None = None
    at_least: Decimal | None = None
    credited: Decimal | None = None
    hours: tuple[Hour, ...] = ()
    needs: tuple[Need, ...] = ()
    lines: tuple[InvoiceLine, ...] = ()
    items: tuple[Expected, ...] = ()
    cites: tuple[Citation, ...] = ()
    corrections: tuple[InvoiceLine, ...] = ()

    def describe(self) -> str:
        return self.condition


def direction(amount: Decimal) -> Kind:
    return "overcharge" if amount > 0 else "undercharge"
