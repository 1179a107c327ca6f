"""What the invoices say of a finding: the amounts on both sides, and the day on which it was paid."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from auditor.audit.result import Finding, added
from auditor.case.invoices import InvoiceLine
from auditor.case.model import Case
from auditor.core.clock import Month
from auditor.core.money import ZERO, cents
from auditor.core.source import Source


class Billing(NamedTuple):
    """`right` is None where the error is proven but the right amount is not known.

    `paid` is None unless every invoice concerned has a payment date. `sources` has a repeated line's twin too.
    """

    invoices: tuple[str, ...]
    billed: Decimal
    right: Decimal | None
    paid: date | None
    sources: tuple[Source, ...]


class Payments:
    def __init__(self, case: Case) -> None:
        invoices = {line.invoice for line in case.invoices}
        self._totals = {total.source: total for total in case.printed_totals}
        self._replaced = {rebill.replaces for rebill in case.events.rebills if rebill.invoice in invoices}
        self._lines: dict[Month, list[InvoiceLine]] = defaultdict(list)
        self._dates: dict[object, set[date]] = defaultdict(set)
        for line in case.invoices:
            self._lines[line.month].append(line)
            if line.paid:
                self._dates[line.invoice or line.month].add(line.paid)

    def billing(self, finding: Finding) -> Billing:
        total = next((self._totals[source] for source in finding.sources if source in self._totals), None)
        if total and not finding.lines:
            lines = [line for line in self._lines[finding.month] if line.invoice == total.invoice]
            return Billing(
                _names(lines), cents(total.printed), cents(total.sum_of_lines), self._paid(lines), finding.sources
            )
        billed = cents(added(line.amount for line in finding.lines))
        lines = list(finding.lines) or self._main_invoice(finding.month)
        # A credit is not a payment. Of two like lines, it is the later payment that was too much.
        charged = [line for line in lines if line.amount > 0] or lines
        twins = self._twins(finding) if finding.lines and not finding.items else []
        sources = dict.fromkeys((*(line.source for line in (*finding.lines, *twins)), *finding.sources))
        return Billing(_names(lines), billed, _right(finding, billed), self._paid([*charged, *twins]), tuple(sources))

    def _standing(self, month: Month) -> list[InvoiceLine]:
        return [line for line in self._lines[month] if line.invoice not in self._replaced]

    def _main_invoice(self, month: Month) -> list[InvoiceLine]:
        """The invoice from which a line was left off: the month's largest."""
        invoices: dict[str, list[InvoiceLine]] = defaultdict(list)
        for line in self._standing(month):
            invoices[line.invoice or ""].append(line)
        sizes = {name: added(line.amount for line in lines) for name, lines in sorted(invoices.items())}
        return invoices[max(sizes, key=sizes.__getitem__)] if sizes else []

    def _twins(self, finding: Finding) -> list[InvoiceLine]:
        own = {(line.charge, line.point, line.amount) for line in finding.lines}
        return [line for line in self._standing(finding.month) if (line.charge, line.point, line.amount) in own]

    def _paid(self, lines: Sequence[InvoiceLine]) -> date | None:
        """The latest date, so that interest is never overstated. A line with none takes its invoice's."""
        days = []
        for line in lines:
            known = {line.paid} if line.paid else self._dates[line.invoice or line.month]
            if not known:
                return None
            days.append(max(known))
        return max(days, default=None)


def _right(finding: Finding, billed: Decimal) -> Decimal | None:
    """With no expected amount, it is known only where the whole of the lines is wrong."""
    amounts = [item.amount.value for item in finding.items]
    if amounts and None not in amounts:
        return cents(added(amounts))
    return ZERO if not amounts and billed == finding.amount else None


def _names(lines: Sequence[InvoiceLine]) -> tuple[str, ...]:
    return tuple(sorted({line.invoice for line in lines if line.invoice}))
