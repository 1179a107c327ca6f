"""The differences that are left to explain. It holds no rule."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Literal

from auditor.core.cached import cached_property
from auditor.core.charges import charge_name
from auditor.core.money import dollars, number, price
from auditor.core.needs import Need
from auditor.core.text import counted, listed
from auditor.engine.expectations import Expected, Yardstick
from auditor.engine.fact import Fact

from ..group.accounts import Account, Statement
from ..group.comparison import Comparison
from ..group.entries import Entry
from ..group.matched import Reconciled, Row

Cause = Literal[
    "rate",
    "arithmetic",
    "quantity",
    "amount",
    "correction",
    "unbilled",
    "repeated",
    "not-owed",
    "extra",
    "bounds",
    "bills",
]
# A line shows these by itself, whatever the records say.
ON_ITS_FACE: tuple[Cause, ...] = ("rate", "arithmetic", "repeated")


@dataclass(eq=False)
class Discrepancy(Fact):
    """An entry whose lines are not known to agree with what is owed. Its findings stand under `charge` and `row`."""

    statement: Statement
    entry: Entry
    compared: Comparison
    charge: str
    row: Row

    @property
    def account(self) -> Account:
        return self.statement.account(self.charge)

    @property
    def item(self) -> Expected | None:
        """An amount of the charge under which its findings stand."""
        return next((item for item in self.entry.items if item.charge == self.charge), None)

    @property
    def label(self) -> str:
        items = self.entry.concerns
        if len(items) == 1:
            return items[0].label
        first, *others = map(charge_name, self.entry.charges)
        together = f", with {listed(name.lower() for name in others)}," if others else ""
        return f"{first}{f' at {self.row[1]}' if self.row[1] else ''}{together}"

    @cached_property
    def as_billed(self) -> str:
        """What the invoice says, as a sentence with no stop."""
        lines = self.entry.lines
        verb = "are" if charge_name(self.entry.charges[0]).endswith("s") else "is"
        if not lines:
            return f"{self.label} {verb} not on the invoice"
        invoices = sorted({line.invoice for line in lines if line.invoice})
        where = f" on {'invoice' if len(invoices) == 1 else 'invoices'} {listed(invoices)}" if invoices else ""
        how = f" ({counted(len(lines), 'line')})" if len(lines) > 1 else ""
        if len(lines) == 1 and lines[0].quantity is not None and lines[0].rate is not None:
            how = f" ({number(lines[0].quantity)} × {price(lines[0].rate)})"
        return f"{self.label} {verb} billed at {dollars(self.entry.amount)}{how}{where}"

    def describe(self) -> str:
        owed = self.entry.owed.value
        right = "the right amount is not known" if owed is None else f"{dollars(owed)} is owed"
        return f"{self.as_billed}, and {right}."


@dataclass(eq=False)
class Part(Fact):
    """The dollars of a difference that have one cause. With `floor`, they are only the least that it can be."""

    cause: Cause
    amount: Decimal
    found: Discrepancy
    floor: bool = False
    yardstick: Yardstick | None = None

    @property
    def falls_short(self) -> bool:
        """Whether a further line of the charge would bring the bill nearer."""
        entry = self.found.entry
        return self.amount * (entry.owed.value or entry.amount or -self.amount) < 0

    def describe(self) -> str:
        return f"{'At least ' if self.floor else ''}{dollars(self.amount)} of the difference is to be explained."


@dataclass(eq=False)
class Differences(Fact):
    """All that is left to explain in one statement."""

    common = True
    joins_on = "state"
    reconciled: Reconciled
    discrepancies: Sequence[Discrepancy]
    parts: Sequence[Part]

    @property
    def statement(self) -> Statement:
        return self.reconciled.statement

    @property
    def state(self) -> Literal["differing", "only unknown"]:
        return "differing" if self.parts else "only unknown"

    @property
    def resting_on_records(self) -> list[Part]:
        return [part for part in self.parts if part.cause not in ON_ITS_FACE]

    def describe(self) -> str:
        return "Each difference is split by its cause."


Differing = Annotated[Differences, "differing"]


@dataclass(eq=False)
class Doubted(Fact):
    """The records in `needs` could explain a part, or only `share` of it. `name` and `title` are its finding's."""

    part: Part
    needs: tuple[Need, ...]
    share: Decimal | None = None
    name: str = "difference-unproven"
    title: str = "A difference that a missing record could explain"
    effect: str = ""

    def describe(self) -> str:
        return " ".join(dict.fromkeys(need.missing for need in self.needs))
