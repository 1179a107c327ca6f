"""Findings gathered by cause, and what they come to."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from functools import cached_property

from auditor.audit.result import Finding, added
from auditor.core.clock import Month
from auditor.core.figures import Figure, total
from auditor.core.money import EXACT, ZERO
from auditor.engine.outcomes import Kind

MISBILLINGS: tuple[Kind, ...] = ("overcharge", "undercharge")
# In order of weight.
RANK: dict[Kind, int] = {"overcharge": 0, "undercharge": 0, "violation": 1, "undetermined": 2, "note": 3}


def size(finding: Finding) -> Decimal:
    """The dollars that a finding proves, without their sign."""
    return (finding.amount or finding.at_least or ZERO).copy_abs()


def net_of(findings: Iterable[Finding]) -> Figure | None:
    """Billed less expected, over the misbillings among these findings alone. None if there is no misbilling.

    An error of unknown size leaves the sum open on its side.
    """
    amounts = [_amount(finding) for finding in findings if finding.kind in MISBILLINGS]
    with localcontext(EXACT):
        return total(amounts) if amounts else None


def _amount(finding: Finding) -> Figure:
    if finding.amount is not None:
        return Figure.exactly(finding.amount)
    return Figure(size(finding), None) if finding.kind == "overcharge" else Figure(None, -size(finding))


def billed_in(findings: Iterable[Finding]) -> Decimal:
    """What the invoice lines behind these findings come to, each line once."""
    return added({id(line): line.amount for finding in findings for line in finding.lines}.values())


def is_minor(finding: Finding, materiality: Decimal | None) -> bool:
    """An error of unknown size may be large, so it is never minor."""
    if materiality is None or finding.kind not in MISBILLINGS or finding.amount is None:
        return False
    return finding.amount.copy_abs() < materiality


@dataclass(frozen=True)
class Cause:
    """Findings of one cause on one charge, under whichever schedules, oldest first."""

    findings: Sequence[Finding]

    @cached_property
    def lead(self) -> Finding:
        """The one that a report gives in full: the largest, or else the first."""
        return max(self.findings, key=size)

    @property
    def others(self) -> list[Finding]:
        return [finding for finding in self.findings if finding is not self.lead]

    @property
    def kind(self) -> Kind:
        return self.findings[0].kind

    @property
    def months(self) -> list[Month]:
        return sorted({finding.month for finding in self.findings})

    @property
    def billed(self) -> Decimal:
        return billed_in(self.findings)

    @property
    def weight(self) -> Decimal:
        """The dollars at stake."""
        return self.billed.copy_abs() if self.kind == "undetermined" else added(map(size, self.findings))


def by_cause(findings: Iterable[Finding]) -> list[Cause]:
    """Misbillings first, the largest at the top; then violations, what is undetermined, and notes."""
    alike: dict[tuple[object, ...], list[Finding]] = defaultdict(list)
    for f in findings:
        alike[f.kind, f.rule, f.title, f.charge, f.credited is not None].append(f)
    return sorted(map(Cause, alike.values()), key=lambda cause: (RANK[cause.kind], cause.weight.copy_negate()))


def members(causes: Iterable[Cause]) -> list[Finding]:
    return [finding for cause in causes for finding in cause.findings]
