"""Which findings are closed, and by what."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from auditor.audit.result import Audit, Finding, added
from auditor.case.invoices import InvoiceLine
from auditor.case.model import Case
from auditor.core.money import dollars
from auditor.core.text import listed
from auditor.dispute.record import Tracked


@dataclass(frozen=True)
class Closed:
    """An error that has been put right. `amount` has the error's sign.

    `credit` is the finding that a credit entered under a later month gave rise to; it is no undercharge.
    """

    finding: Finding
    amount: Decimal
    how: str
    tracked: Tracked | None
    on_invoice: bool = True
    credit: Finding | None = None


def closed_findings(case: Case, audit: Audit, tracked: Mapping[str, Tracked]) -> list[Closed]:
    """Those that a later invoice put right, and those that the user records as credited."""
    closed = {each.finding.id: each for each in _credited_under_a_later_month(audit, tracked)}
    spent = {each.credit.id for each in closed.values() if each.credit}
    for finding in audit.findings:
        entry = tracked.get(finding.id)
        if finding.kind == "note" and finding.credited:
            closed[finding.id] = Closed(finding, finding.credited, _corrected_by(case, finding), entry)
        elif entry and entry.status == "credited" and is_priced(finding) and finding.id not in {*closed, *spent}:
            how = "Recorded as settled; the invoices at hand show no correction."
            closed[finding.id] = Closed(finding, added([finding.amount]), how, entry, on_invoice=False)
    return sorted(closed.values(), key=lambda each: (each.finding.month, each.finding.id))


def is_priced(finding: Finding) -> bool:
    """Whether it is a misbilling of known size. Nothing else is ever claimed."""
    return finding.kind in ("overcharge", "undercharge") and finding.amount is not None


def _corrected_by(case: Case, finding: Finding) -> str:
    same = [line for line in case.invoices if (line.month, line.charge) == (finding.month, finding.charge)]
    undoing = [line for line in same if line.amount * (finding.credited or 0) < 0 and line not in finding.lines]
    later = undoing or [line for line in same if line.invoice not in finding.invoices]
    return f"Corrected on {_place(later)}." if later else "Corrected by a later invoice."


def _place(lines: Sequence[InvoiceLine]) -> str:
    return listed(dict.fromkeys(f"invoice {line.invoice}" if line.invoice else str(line.source) for line in lines), 3)


def _credited_under_a_later_month(audit: Audit, tracked: Mapping[str, Tracked]) -> Iterator[Closed]:
    """A credit line that its own month does not call for, and that equals earlier overcharges of its charge."""
    unpaid = [finding for finding in audit.of_kind("overcharge") if finding.amount]
    # Where several fit, the user's record says which was meant.
    unpaid.sort(key=lambda f: (f.id not in tracked or tracked[f.id].status != "credited", f.month))
    for credit in audit.of_kind("undercharge"):
        line = next((line for line in credit.lines if line.amount == credit.amount), None)
        if line is None:
            continue
        earlier = [
            f for f in unpaid if f.charge == credit.charge and f.month < credit.month and line.point in (None, f.point)
        ]
        ways = [*([each] for each in earlier), *(earlier[:count] for count in range(2, len(earlier) + 1))]
        for finding in next((way for way in ways if not added([line.amount, *(f.amount for f in way)])), []):
            unpaid.remove(finding)
            how = f"A credit of {dollars(line.amount.copy_abs())} on {_place([line])}, entered under {credit.month}."
            yield Closed(finding, added([finding.amount]), how, tracked.get(finding.id), credit=credit)
