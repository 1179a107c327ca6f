"""Which of a month's lines stand once reversals, credits and rebills are counted. It holds no rule."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from auditor.case.invoices import InvoiceLine
from auditor.core.clock import Month
from auditor.core.needs import Need, worded
from auditor.engine.given import Given
from auditor.rulebook.schedule import Family

_CREDITS = ("service_reduction", "customer_credit")
# Surpluses, notices and market prices can make these negative on a first bill.
_MAY_BE_NEGATIVE = (*_CREDITS, "losses", "purchased_power_adder", "regulation_adder", "excess_energy")


class Billed(NamedTuple):
    """A line, with the families that its schedule could be of, and its point if the case knows that name.

    A `credit` runs against the other lines of its charge. A `later` line came on the invoice of a later month.
    """

    line: InvoiceLine
    families: tuple[Family, ...]
    point: str | None
    credit: bool = False
    later: bool = False

    @property
    def corrects(self) -> bool:
        return self.credit or self.later

    def alike(self, other: "Billed") -> bool:
        """Neither names a point or a schedule that the other contradicts."""
        same_place = None in (self.point, other.point) or self.point == other.point
        return same_place and (not self.families or not other.families or self.families == other.families)


def line_order(line: InvoiceLine) -> tuple[object, ...]:
    """By content, so that the order of rows and files never decides a match."""
    figures = [(figure is None, figure or 0) for figure in (line.amount, line.quantity, line.rate)]
    names = line.invoice or "", line.schedule or "", line.point or ""
    return (*names, *figures, line.wording, str(line.paid), line.source)


def replaced_invoices(given: Given) -> dict[str, str]:
    """Each invoice that a rebill in the case replaces, with its replacement."""
    rebills = (rebill for rebill in given.events.rebills if rebill.invoice != rebill.replaces)
    return {rebill.replaces: rebill.invoice for rebill in rebills if rebill.invoice in _lines_by_month(given)}


def _lines_by_month(given: Given) -> Mapping[str | None, Counter[Month]]:
    """How many lines each invoice holds for each month."""

    def count() -> dict[str | None, Counter[Month]]:
        found = defaultdict[str | None, Counter[Month]](Counter)
        for line in given.case.invoices:
            found[line.invoice][line.month] += 1
        return dict(found)

    return given.hourly.kept("lines by invoice", count)


def later_invoices(given: Given, lines: Sequence[InvoiceLine]) -> set[str]:
    """Invoices that hold at least twice as many lines for their last month as for this one, so only correct it."""
    counts = {line.invoice: _lines_by_month(given)[line.invoice] for line in lines if line.invoice}
    return {name for name, count in counts.items() if count[max(count)] >= 2 * count[given.month]}


def first_bill_lacking(given: Given, lines: Sequence[InvoiceLine], later: set[str]) -> Need | None:
    """A case often begins with an invoice that corrects a month whose own invoice it does not hold."""
    if lines and all(line.invoice in later or _only_a_credit(line) for line in lines):
        missing = f"The case holds only corrections for {given.month}, and not the invoice that they correct."
        return worded(missing, f"The first invoice for {given.month}.")
    return None


def _only_a_credit(line: InvoiceLine) -> bool:
    return line.amount < 0 and line.charge not in _MAY_BE_NEGATIVE


def after_corrections(
    billed: Sequence[Billed], owed: Sequence[Decimal], replaced: Mapping[str, str]
) -> tuple[list[Billed], list[Billed]]:
    """One charge's lines that stand, and its lines as they were first billed. `owed` holds its known amounts."""
    withdrawn = [each for each in billed if each.line.invoice in replaced]
    standing = _with_credits_marked(
        [each for each in billed if each.line.invoice not in replaced], sum(owed, Decimal(0))
    )
    rebills: set[str | None] = set(replaced.values())
    for credit in [each for each in standing if each.credit]:
        if original := _reversed_by(credit, standing, owed):
            standing = [each for each in standing if each is not credit and each is not original]
            withdrawn.append(original)
            rebills.add(credit.line.invoice)
    unchanged = [each for each in standing if not each.corrects and each.line.invoice not in rebills]
    return standing, sorted([*withdrawn, *unchanged], key=lambda each: line_order(each.line))


def _with_credits_marked(billed: list[Billed], owed: Decimal) -> list[Billed]:
    if len(billed) < 2:
        return billed
    sign = -1 if owed < 0 or (not owed and billed[0].line.charge in _CREDITS) else 1
    if not any(each.line.amount * sign > 0 for each in billed):
        return billed
    return [each._replace(credit=each.line.amount * sign < 0) for each in billed]


def _reversed_by(credit: Billed, standing: Sequence[Billed], owed: Sequence[Decimal]) -> Billed | None:
    """The line that a credit cancels. One that is owed as it stands may equal the credit only by chance."""
    equal = [each for each in reversed(standing) if each.line.amount == -credit.line.amount and credit.alike(each)]
    if len(equal) <= owed.count(-credit.line.amount):
        return None
    # A line of the credit's own invoice is more likely the rebill than the original.
    return min(equal, key=lambda each: (each.line.invoice == credit.line.invoice, each.later), default=None)
