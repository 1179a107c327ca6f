"""Sets each total that a bill prints beside the lines that it covers."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate, pairwise
from typing import Literal

from auditor.case.invoices import InvoiceLine, PrintedTotal
from auditor.core.clock import Month
from auditor.core.source import Source

# An `account` row, such as a balance brought forward or a payment, is no charge, but an amount due may include it.
Kind = Literal["total", "subtotal", "account"]
Covered = tuple[PrintedTotal, Sequence[InvoiceLine]]

_WHOLE = "grand|invoice|bill|net|current|new|this|month(?:ly)?|period|for|the|of|all|amount|charges?|due|now|billed|usd"
_PAID_BY = "check|ach|eft|wire|transfer|electronic"
_KINDS: dict[Kind, str] = {
    "total": rf"(?:(?:{_WHOLE}) )*(?:totals?|sum)(?: (?:{_WHOLE}|payable))*"
    r"|(?:net |total |new |invoice )?(?:amount|balance) (?:now )?(?:due|payable)"
    r"(?: (?:to )?(?:southwestern|swpa)| this \w+)?"
    r"|(?:please )?pay(?: this amount)?|(?:current|new) charges|new balance|invoice amount|net due",
    "account": r"(?:less )?(?:(?:previous|prior|opening|past due|outstanding|unpaid) (?:balance|amount(?: due)?|bill)"
    r"|balance (?:brought )?forward|amount paid|past due|prepaid|thank you for your payment"
    rf"|(?:(?:total|last|your|{_PAID_BY}) )*payments?(?: (?:received|applied|made|thank you|by|via|no|{_PAID_BY}))*)",
    "subtotal": r".*\bsub ?totals?\b.*|totals? .*|.* totals?|.*(?:carried|brought) (?:forward|over).*|continued.*",
}


@dataclass(frozen=True)
class Mark:
    """A row that is not a charge. Its month and invoice are those that the row itself gives."""

    kind: Kind
    amount: Decimal
    source: Source
    month: Month | None = None
    invoice: str | None = None
    wording: str = ""


def kind_of(text: str) -> Kind | None:
    """Figures and months in a label, as in 'Total for June 2025', make no difference."""
    bare = re.sub(r"\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b|\S*[0-9]\S*", " ", text[:200].lower())
    words = " ".join(re.findall(r"[a-z]+", bare)).removesuffix(" by").removesuffix(" on")
    return next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, words)), None)


def _sum(rows: Sequence[InvoiceLine | Mark]) -> Decimal:
    return sum((row.amount for row in rows), Decimal(0))


def closes_a_run(amount: Decimal, rows: Sequence[InvoiceLine | Mark]) -> bool:
    """Whether an amount is the sum of the last lines."""
    return amount in accumulate(row.amount for row in reversed(rows) if isinstance(row, InvoiceLine))


def reconciled(rows: Sequence[InvoiceLine | Mark]) -> Iterator[Covered]:
    """Each total, with its lines. No difference is told twice, so a total of totals may repeat their faults."""
    lines = [row for row in rows if isinstance(row, InvoiceLine)]
    marks = [row for row in rows if isinstance(row, Mark)]
    closing = "total" if any(mark.kind == "total" for mark in marks) else "subtotal"
    # Whatever it is called, one sum at the foot of a bill is its total.
    certain = closing == "total" or (len(marks) == 1 and marks[0] is rows[-1])
    account = [mark.amount for mark in marks if mark.kind == "account"]
    carried = {
        Decimal(0),
        sum(account, Decimal(0)),
        *account[-1:],
        *(a - abs(b) for a, b in pairwise(account)),
    }
    told: list[tuple[Decimal, set[int]]] = []
    seen = start = 0
    for row in rows if lines else ():
        if isinstance(row, InvoiceLine):
            seen += 1
        if not isinstance(row, Mark) or row.kind != closing:
            continue
        scopes = _scopes(row, lines, start, seen)
        start = seen
        for scope in scopes:
            ids = set(map(id, scope))
            faults = sum(fault for fault, covered in told if covered <= ids)
            if (rest := row.amount - _sum(scope)) in carried or rest - faults in carried:
                if not any(covered == ids for _, covered in told):
                    told.append((Decimal(0), ids))
                    yield _printed(row, _sum(scope), scope), scope
                break
        else:
            # A subtotal may be of anything, so one that matches nothing proves nothing.
            if certain and not closes_a_run(row.amount, lines[:seen]):
                scope = min(scopes, key=lambda scope: abs(row.amount - _sum(scope)))
                ids = set(map(id, scope))
                faults = sum(fault for fault, covered in told if covered <= ids)
                fault = min((row.amount - _sum(scope) - faults - each for each in carried), key=abs)
                told.append((fault, ids))
                yield _printed(row, _sum(scope) + fault, scope), scope


def _scopes(mark: Mark, lines: list[InvoiceLine], start: int, seen: int) -> list[list[InvoiceLine]]:
    """What a total could cover, the likeliest first."""
    near = lines[max(seen - 1, 0)]
    invoice = mark.invoice or near.invoice
    month = mark.month or near.month
    of_invoice = [line for line in lines if line.invoice == invoice]
    of_month = [line for line in of_invoice if line.month == month]
    scopes = [of_invoice, of_month] if mark.invoice else [of_month, of_invoice] if mark.month else []
    # What a row says of itself holds wherever it stands, so that sorting a sheet changes nothing.
    if not any(scopes) or not mark.invoice:
        scopes += [lines[start:seen], of_invoice, lines[:seen], lines, of_month]
    return [scope for scope in scopes if scope]


def _printed(mark: Mark, printed: Decimal, lines: Sequence[InvoiceLine]) -> PrintedTotal:
    invoices = {line.invoice for line in lines}
    invoice = invoices.pop() if len(invoices) == 1 else None
    return PrintedTotal(max(line.month for line in lines), invoice, printed, _sum(lines), mark.source)
