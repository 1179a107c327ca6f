"""The facts that a month starts from, and what the schedules then say of each charge."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from auditor.case.invoices import InvoiceLine
from auditor.core.cached import cached_property
from auditor.core.charges import charge_name
from auditor.core.checks import Check
from auditor.core.clock import Month
from auditor.core.figures import Figure
from auditor.core.money import dollars
from auditor.core.needs import Need
from auditor.core.notation import in_figures, steps
from auditor.core.workings import Expression, Quantity
from auditor.engine.fact import Fact
from auditor.rulebook.schedule import Family, Gap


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


@dataclass(eq=False)
class Expected(Fact):
    """An amount that the bill should hold: the value of `formula`, rounded to the cent.

    Where `quantity` and `rate` are both set, the amount is their product. `part` tells it from the charge's other
    amounts, `rate_term` names the term that gave the rate, and `covers` lists the points that a line for it may name.
    `rate_bounds` holds all the rates that could be lawful, where the rate is only presumed.
    """

    joins_on = "charge"
    charge: str
    formula: Expression
    amount: Figure
    quantity: Figure | None = None
    unit: str = ""
    rate: Decimal | None = None
    rate_term: str | None = None
    rate_bounds: Figure | None = None
    point: str | None = None
    covers: tuple[str, ...] = ()
    part: str = ""
    remark: str = ""
    waivable: bool = False
    # The contract or the records give the quantity, whatever the schedule's text says.
    plain_quantity: bool = False
    # The checks that can neither pass nor fail, because what they would rest on is unconfirmed.
    in_doubt: frozenset[Check] = frozenset()

    @cached_property
    def workings(self) -> str:
        """The formula in figures, and how its quantities came about."""
        formula = in_figures(self.formula)
        if self.amount.value is not None and (amount := dollars(self.amount.value)) != formula:
            formula = f"{formula} = {amount}"
        return "; ".join(filter(None, (formula, self.remark, *steps(self.formula))))

    def as_quantity(self, name: str) -> Quantity:
        """The amount, for the formula of another charge."""
        return Quantity(name, self.amount, "$", stands_for=self)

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
    `lawful_rates` are all those that the schedule has for the charge, where it has few.
    """

    charge: str
    need: Need
    rates: tuple[Decimal, ...] = ()
    only_at_rates: bool = False
    lawful_rates: tuple[Decimal, ...] = ()

    def explains(self, line: InvoiceLine) -> bool:
        return not self.rates or line.rate in self.rates or (line.rate is None and not self.only_at_rates)

    def describe(self) -> str:
        return f"{charge_name(self.charge)} rests on a record that the case lacks. {self.need.missing}"


@dataclass(eq=False)
class Yardstick(Fact):
    """What other `lines` of the bills prove of a charge's quantity, where the records cannot.

    A billed quantity outside the bounds is wrong, and one within them is not thereby right. With no `point`, it
    measures all the charge's lines together. `rate` is the least that applies, where the expected amount has none.
    Where several rates apply, the `unit` is "$" and the `quantity` is the amount itself.
    """

    charge: str
    name: str
    title: str
    basis: str
    quantity: Figure
    unit: str
    lines: tuple[InvoiceLine, ...]
    point: str | None = None
    rate: Decimal | None = None

    def describe(self) -> str:
        return self.basis
