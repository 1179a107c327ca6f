"""The result of an audit. Reports format it and compute nothing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any

from auditor.case.inputs import InputFile
from auditor.case.invoices import InvoiceLine
from auditor.core.clock import Hour, Month
from auditor.core.exhibits import Exhibit
from auditor.core.interpretations import Interpretation
from auditor.core.money import EXACT, ZERO
from auditor.core.needs import Need
from auditor.core.source import Source
from auditor.engine.expectations import Expected
from auditor.engine.fact import Fact
from auditor.engine.outcomes import Kind, Status
from auditor.rulebook.book import Citation
from auditor.rulebook.schedule import Schedule

VERIFIED, WRONG, UNDETERMINED = 0, 1, 3


def added(amounts: Iterable[Decimal | None]) -> Decimal:
    """The sum of the amounts that are known."""
    total = ZERO
    for amount in amounts:
        total = total if amount is None else EXACT.add(total, amount)
    return total


def exhibits_behind(facts: Iterable[Fact]) -> list[Exhibit]:
    """The exhibits of these facts and of all that they rest on, each once."""
    return list({id(e): e for fact in facts for link in fact.chain() for e in link.exhibits}.values())


@dataclass(frozen=True)
class Finding:
    """One thing found. Its `id` stays the same when the audit is run again, even after a credit closes it.

    The elements of an audit finding are `citations` (criteria), `message` (condition), `cause`, `effect` and
    `action`; the last three may be empty. `amount` is billed less expected, so an undercharge is negative; it is
    None where there is no price or the price is unknown. A finding that later corrections undid in full is a note
    with `credited` set.
    """

    id: str
    rule: str
    kind: Kind
    month: Month
    charge: str | None
    schedule: str | None
    point: str | None
    amount: Decimal | None
    title: str
    message: str
    cause: str
    effect: str
    action: str
    citations: tuple[Citation, ...]
    at_least: Decimal | None
    credited: Decimal | None
    hours: tuple[Hour, ...]
    needs: tuple[Need, ...]
    sources: tuple[Source, ...]
    readings: tuple[str, ...]
    lines: tuple[InvoiceLine, ...] = field(repr=False)
    items: tuple[Expected, ...] = field(repr=False, compare=False)
    fact: Fact = field(repr=False, compare=False)

    @property
    def invoices(self) -> list[str]:
        return sorted({line.invoice for line in self.lines if line.invoice})

    @property
    def exhibits(self) -> list[Exhibit]:
        return exhibits_behind([self.fact])


@dataclass(frozen=True)
class ChargeResult:
    """Billed against expected for one charge, schedule and point. `billed` is None in a bill worked out afresh."""

    charge: str
    schedule: str | None
    point: str | None
    billed: Decimal | None
    expected: Decimal | None
    status: Status
    lines: tuple[InvoiceLine, ...] = field(repr=False)
    items: tuple[Expected, ...] = field(repr=False, compare=False)
    fact: Fact = field(repr=False, compare=False)

    @property
    def difference(self) -> Decimal | None:
        return None if self.billed is None or self.expected is None else EXACT.subtract(self.billed, self.expected)

    @property
    def exhibits(self) -> list[Exhibit]:
        return exhibits_behind([self.fact])


@dataclass(frozen=True)
class MonthResult:
    """`schedules` are those that priced the month. `facts` is the whole trace, in the order of derivation."""

    month: Month
    schedules: tuple[str, ...]
    charges: tuple[ChargeResult, ...]
    facts: Sequence[Fact] = field(repr=False, compare=False)

    @property
    def billed(self) -> Decimal:
        return added(charge.billed for charge in self.charges)

    @property
    def expected(self) -> Decimal | None:
        """The month's right total, or None if any charge is unknown."""
        amounts = [charge.expected for charge in self.charges]
        return None if None in amounts else added(amounts)

    @property
    def exhibits(self) -> list[Exhibit]:
        return list({id(exhibit): exhibit for fact in self.facts for exhibit in fact.exhibits}.values())


@dataclass(frozen=True)
class ChosenInterpretation:
    reading: Interpretation
    option: str


@dataclass(frozen=True)
class Audit:
    """`checked` is false for a bill worked out with no invoice. `readings` and `schedules` are those that were used."""

    customer: str
    months: tuple[MonthResult, ...]
    findings: tuple[Finding, ...]
    checked: bool
    readings: tuple[ChosenInterpretation, ...] = field(repr=False)
    schedules: tuple[Schedule, ...] = field(repr=False)
    inputs: tuple[InputFile, ...] = field(repr=False)
    note: str = ""

    def of_kind(self, *kinds: Kind) -> list[Finding]:
        return [finding for finding in self.findings if finding.kind in kinds]

    @cached_property
    def overcharges(self) -> Decimal:
        return added(finding.amount for finding in self.of_kind("overcharge"))

    @cached_property
    def undercharges(self) -> Decimal:
        """A positive sum."""
        return added(finding.amount for finding in self.of_kind("undercharge")).copy_abs()

    @property
    def net(self) -> Decimal:
        """Positive where the customer was billed too much."""
        return EXACT.subtract(self.overcharges, self.undercharges)

    @property
    def billed(self) -> Decimal:
        return added(month.billed for month in self.months)

    @property
    def billed_undetermined(self) -> Decimal:
        """How much of what was billed could not be checked."""
        return added(c.billed for month in self.months for c in month.charges if c.status == "undetermined")

    @property
    def exit_status(self) -> int:
        if self.of_kind("overcharge", "undercharge", "violation"):
            return WRONG
        return UNDETERMINED if self.of_kind("undetermined") else VERIFIED

    def to_dict(self) -> dict[str, Any]:
        """The content of audit.json."""
        from auditor.audit.document import audit_document

        return audit_document(self)
