"""The facts that a month starts from, and those that its result is read from."""

from dataclasses import dataclass
from decimal import Decimal
from typing import ClassVar, Literal, NamedTuple

from auditor.case.model import InvoiceLine
from auditor.core.charges import charge_name
from auditor.core.clock import Hour, Month
from auditor.core.figures import Figure, Need
from auditor.core.money import dollars
from auditor.engine.fact import Fact
from auditor.rulebook.book import Citation
from auditor.rulebook.schedule import Family, Gap

Status = Literal["verified", "overcharge", "undercharge", "undetermined"]
Kind = Literal["overcharge", "undercharge", "violation", "undetermined", "note"]


@dataclass(eq=False)
class ServiceMonth(Fact):
    """The month under audit. `lines` is None where a bill is being worked out and not checked."""

    common = True
    month: Month
    lines: tuple[InvoiceLine, ...] | None

    def describe(self) -> str:
        return f"The month of service is {self.month}."


@dataclass(eq=False)
class MissingSchedule(Fact):
    """The book has no text for a family's schedule. `named` is true where only the invoice tells of it."""

    common = True
    family: Family
    names: tuple[str, ...]
    gap: Gap | None = None
    named: bool = False

    def describe(self) -> str:
        return f"The rule book lacks {' or '.join(self.names) or 'the schedule for this month'}."


@dataclass(eq=False)
class Eligible(Fact):
    """The customer has a contract for the schedule's service."""

    def describe(self) -> str:
        return f"The customer has a contract for service under {self.schedule_id}."


@dataclass(eq=False)
class Ineligible(Fact):
    """The customer may not be served under the schedule, so none of its `charges` is owed under it."""

    charges: tuple[str, ...]
    reason: str

    def describe(self) -> str:
        return f"{self.schedule_id} does not apply: {self.reason}."


class Tolerance(NamedTuple):
    """An expected amount is only presumed: a bill that differs from it within these bounds is undetermined."""

    bounds: Figure
    of: Literal["amount", "rate"] = "amount"


@dataclass(eq=False)
class Expected(Fact):
    """An amount that the bill should hold, rounded to the cent.

    Where `quantity` and `rate` are both set, the amount is their product. `part` tells it from the charge's other
    amounts, `rate_term` names the term that gave the rate, and `covers` lists the points that a line for it may name.
    `scheduled_in` lists the months for which the amount takes the scheduling table to be complete.
    """

    joins_on = "charge"
    charge: str
    amount: Figure
    workings: str
    quantity: Figure | None = None
    unit: str = ""
    rate: Decimal | None = None
    rate_term: str | None = None
    point: str | None = None
    covers: tuple[str, ...] = ()
    part: str = ""
    tolerance: Tolerance | None = None
    waivable: bool = False
    scheduled_in: tuple[Month, ...] = ()

    @property
    def family(self) -> Family | None:
        return self.origin.schedule.family if self.origin.schedule else None

    @property
    def label(self) -> str:
        place = f" at {self.point}" if self.point else ""
        return f"{charge_name(self.charge)}{place}{f' ({self.part})' if self.part else ''}"

    def describe(self) -> str:
        amount = "cannot be determined" if self.amount.value is None else f"should be {dollars(self.amount.value)}"
        return f"{self.label} {amount}: {self.workings}."


@dataclass(eq=False)
class NotOwed(Fact):
    """Why a charge is not owed. `cause` names the finding if it is billed all the same."""

    charge: str
    reason: str
    cause: Literal["not-applicable", "not-available", "already-included", "charged-twice"] = "not-applicable"
    point: str | None = None

    def describe(self) -> str:
        return f"{charge_name(self.charge)} is not owed{f' at {self.point}' if self.point else ''}: {self.reason}."


@dataclass(eq=False)
class Contingent(Fact):
    """Nothing on file makes a charge owed, but a record that the case lacks could. If billed, it is undetermined.

    With `rates`, it speaks for lines at one of those rates, and unless `only_at_rates` for lines that print none.
    """

    charge: str
    need: Need
    rates: tuple[Decimal, ...] = ()
    only_at_rates: bool = False

    def explains(self, line: InvoiceLine) -> bool:
        return not self.rates or line.rate in self.rates or (line.rate is None and not self.only_at_rates)

    def describe(self) -> str:
        return f"{charge_name(self.charge)} rests on a record that the case lacks. {self.need.missing}"


@dataclass(eq=False)
class Settled(Fact):
    """One row of billed against expected. `billed` is None where there is no invoice to check."""

    charge: str
    schedule: str | None
    point: str | None
    billed: Decimal | None
    expected: Decimal | None
    status: Status
    items: tuple[Expected, ...] = ()
    lines: tuple[InvoiceLine, ...] = ()

    def describe(self) -> str:
        expected = "cannot be determined" if self.expected is None else f"should be {dollars(self.expected)}"
        billed = "" if self.billed is None else f"; {dollars(self.billed)} was billed ({self.status})"
        return f"{charge_name(self.charge)}{f' at {self.point}' if self.point else ''} {expected}{billed}."


@dataclass(eq=False)
class Observation(Fact):
    """A finding, with the elements of an audit finding: `message` is the condition, its citations the criteria.

    `name` is its cause in a word or two, and `subject` tells it from others of that cause in the same row.
    `amount` is billed less expected. `at_least` is what the known data proves of an amount that is not known.
    `credited` is what later corrections have already put right, with the sign of the error that they undid.
    """

    # A provisional finding is not reported; a later rule settles it.
    provisional: ClassVar[bool] = False

    name: str
    kind: Kind
    title: str
    message: str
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

    def describe(self) -> str:
        return self.message
