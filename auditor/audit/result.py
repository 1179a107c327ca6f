"""The result of an audit. Reports format it and compute nothing."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal, NamedTuple, Protocol

from auditor.case.inputs import InputFile
from auditor.case.invoices import InvoiceLine
from auditor.core.cached import cached_property
from auditor.core.checks import Check, CheckResult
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

VERIFIED = 0
WRONG = 1
UNDETERMINED = 3

_MOST_WORKINGS = 12

Assurance = Literal["proven", "right_so_far", "wrong", "not_checked"]


def added(amounts: Iterable[Decimal | None]) -> Decimal:
    """The sum of the amounts that are known."""
    total = ZERO
    for amount in amounts:
        total = total if amount is None else EXACT.add(total, amount)
    return total


def known_sum(values: Iterable[Decimal | None]) -> Decimal | None:
    """Unknown if any part is."""
    parts = list(values)
    return None if None in parts else added(parts)


def exhibits_behind(facts: Iterable[Fact]) -> list[Exhibit]:
    """The exhibits of these facts and of all that they rest on, each once."""
    return list({id(e): e for fact in facts for link in fact.chain() for e in link.exhibits}.values())


def _sentences(*sentences: str) -> str:
    return " ".join(dict.fromkeys(filter(None, sentences)))


@dataclass(frozen=True)
class Finding:
    """One thing found. Its `id` stays the same when the audit is run again, even after a credit closes it.

    The elements of an audit finding are `citations` (criteria), `condition`, `cause`, `effect` and `remedy`; the
    last three may be empty, and none repeats another. The `title` names no month or point. `needs` are the records
    that would settle it, and `presumes` those that it takes to be complete. `made_by` is the rule that made it.

    `amount` is billed less expected, so an undercharge is negative; it is None where there is no price or the price
    is unknown. `corrections` are the later lines that put `credited` right. Once that is all of it, it is a note.
    """

    id: str
    rule: str
    made_by: str
    kind: Kind
    month: Month
    charge: str | None
    schedule: str | None
    point: str | None
    amount: Decimal | None
    title: str
    condition: str
    cause: str
    effect: str
    remedy: str
    citations: tuple[Citation, ...]
    at_least: Decimal | None
    credited: Decimal | None
    hours: tuple[Hour, ...]
    needs: tuple[Need, ...]
    presumes: tuple[Need, ...]
    sources: tuple[Source, ...]
    interpretations: tuple[str, ...]
    corrections: tuple[InvoiceLine, ...] = field(repr=False)
    lines: tuple[InvoiceLine, ...] = field(repr=False)
    items: tuple[Expected, ...] = field(repr=False, compare=False)
    fact: Fact = field(repr=False, compare=False)

    @property
    def message(self) -> str:
        """The finding in words that can stand alone."""
        missing = (need.missing for need in self.presumes)
        said = [text for text in (self.cause, *missing) if text not in self.condition]
        return _sentences(self.condition, *said)

    @property
    def action(self) -> str:
        """The remedy, and the records to obtain."""
        records = [need.obtain for need in self.needs if need.obtain not in self.remedy]
        return _sentences(self.remedy, "Obtain:" if records else "", *records)

    @property
    def workings(self) -> str:
        """How the right amount comes about."""
        items = self.items
        if len(items) == 1:
            return items[0].workings
        shown = [f"{item.label}: {item.workings}" for item in items[:_MOST_WORKINGS]]
        return "; ".join([*shown, f"and {len(items) - len(shown):,} more"] if len(items) > len(shown) else shown)

    @property
    def readings(self) -> tuple[str, ...]:
        """The earlier name of `interpretations`."""
        return self.interpretations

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
    checks: Mapping[Check, CheckResult] = field(hash=False)
    in_question: bool
    lines: tuple[InvoiceLine, ...] = field(repr=False)
    items: tuple[Expected, ...] = field(repr=False, compare=False)
    fact: Fact = field(repr=False, compare=False)

    @property
    def difference(self) -> Decimal | None:
        return None if self.billed is None or self.expected is None else EXACT.subtract(self.billed, self.expected)

    @property
    def assurance(self) -> Assurance:
        """How far the charge is shown to be right."""
        if self.status in ("overcharge", "undercharge"):
            return "wrong"
        if self.status == "verified":
            return "proven"
        figures_passed = "passed" in (self.checks["rate"], self.checks["arithmetic"], self.checks["quantity"])
        return "right_so_far" if figures_passed and not self.in_question else "not_checked"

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
    interpretation: Interpretation
    option: str

    @property
    def reading(self) -> Interpretation:
        return self.interpretation


@dataclass(frozen=True)
class Practice:
    """An option that the bills bear out: in `months` it gives the billed amounts of `charges`, and another does not.

    `billed` is what those charges came to in those months, and `otherwise` what the option in use gives for them. It
    is None where the bills bear out the option in use.
    """

    interpretation: Interpretation
    option: str
    months: tuple[Month, ...]
    charges: tuple[str, ...]
    billed: Decimal
    otherwise: Decimal | None = None


class BilledSplit(NamedTuple):
    """The dollars billed, by how far each charge is shown to be right. The four add up to all that was billed."""

    proven: Decimal
    right_so_far: Decimal
    wrong: Decimal
    not_checked: Decimal


class Inquiry(Protocol):
    """How an audit was made. Only `auditor.audit.run` looks inside."""

    def confirmed(self) -> tuple[Practice, ...]: ...


@dataclass(frozen=True)
class Audit:
    """`checked` is false for a bill worked out with no invoice.

    `interpretations` and `schedules` are those that were used. `outside` holds the fees, interest, payments and
    balances, which are no part of `billed`. `followed` holds the options that the bills follow in place of ours.
    """

    customer: str
    months: tuple[MonthResult, ...]
    findings: tuple[Finding, ...]
    checked: bool
    interpretations: tuple[ChosenInterpretation, ...] = field(repr=False)
    schedules: tuple[Schedule, ...] = field(repr=False)
    inputs: tuple[InputFile, ...] = field(repr=False)
    note: str = ""
    outside: tuple[InvoiceLine, ...] = field(default=(), repr=False)
    followed: tuple[Practice, ...] = field(default=(), repr=False)
    inquiry: Inquiry | None = field(default=None, repr=False, compare=False)

    @property
    def readings(self) -> tuple[ChosenInterpretation, ...]:
        """The earlier name of `interpretations`."""
        return self.interpretations

    @cached_property
    def confirmed(self) -> tuple[Practice, ...]:
        """The options in use that the bills bear out. They are worked out on first use, by trying the others."""
        return self.inquiry.confirmed() if self.inquiry and self.checked else ()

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

    @cached_property
    def split(self) -> BilledSplit:
        charges = [charge for month in self.months for charge in month.charges]
        return BilledSplit(*(added(c.billed for c in charges if c.assurance == part) for part in BilledSplit._fields))

    @property
    def exit_status(self) -> int:
        if self.of_kind("overcharge", "undercharge", "violation"):
            return WRONG
        return UNDETERMINED if self.of_kind("undetermined") else VERIFIED

    def to_dict(self) -> dict[str, Any]:
        """The content of audit.json."""
        from auditor.audit.document import audit_document

        return audit_document(self)
