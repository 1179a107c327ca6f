"""What later lines and the user's own record have put right of each error, and what is still open."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate

from auditor.audit.result import Audit, Finding, added
from auditor.case.invoices import InvoiceLine
from auditor.core.clock import Month
from auditor.core.money import ZERO
from auditor.core.text import listed


def is_priced(finding: Finding) -> bool:
    """Whether it is a misbilling of known size. Nothing else is ever claimed."""
    return finding.kind in ("overcharge", "undercharge") and finding.amount is not None


@dataclass(eq=False)
class Standing:
    """How one error stands. All amounts have the error's sign.

    `credited` is what the `corrections` put right, and `settled` what the user records as settled beyond that. Where
    its own lines look like `correcting` an earlier error, that much of its amount is `applied` to that error.
    """

    finding: Finding
    open: Decimal
    credited: Decimal
    corrections: list[InvoiceLine]
    correcting: Sequence[InvoiceLine]
    settled: Decimal = ZERO
    applied: Decimal = ZERO

    @property
    def put_right(self) -> Decimal:
        return self.credited + self.settled

    @property
    def is_closed(self) -> bool:
        return not self.open and bool(self.put_right)

    @property
    def how(self) -> str:
        """How it was put right, in words for both parties."""
        invoices = dict.fromkeys(map(_invoice_of, self.corrections))
        corrected = f"Corrected on {listed(invoices, 6) or 'a later invoice'}."
        if not self.settled:
            return corrected
        return f"{corrected} The rest is settled." if self.credited else "Settled."


def _invoice_of(line: InvoiceLine) -> str:
    if line.invoice:
        return f"invoice {line.invoice}"
    return f"the invoice for {line.billed_in or line.month}"


def standings(audit: Audit, marked: Collection[str]) -> dict[str, Standing]:
    """By finding id, for each error of known size. `marked` are the ids that the user records as credited.

    A refund or a catch-up under a later month is no new error: it counts against the earlier errors of its charge.
    Lines are applied before the user's marks, so that a refund which both show counts once.
    """
    billed: dict[tuple[Month, str | None], list[InvoiceLine]] = defaultdict(list)
    for month in audit.months:
        for row in month.charges:
            billed[month.month, row.charge] += row.lines
    errors = []
    for f in audit.findings:
        if is_priced(f):
            correcting = _correcting_lines(f, billed[f.month, f.charge])
            errors.append(Standing(f, f.amount or ZERO, f.credited or ZERO, list(f.corrections), correcting))
        elif f.kind == "note" and f.credited:
            errors.append(Standing(f, ZERO, f.credited, list(f.corrections), []))
    by_charge: dict[str | None, list[Standing]] = defaultdict(list)
    for error in errors:
        by_charge[error.finding.charge].append(error)
    for same_charge in by_charge.values():
        _apply_corrections(same_charge, marked)
    for error in errors:
        if error.finding.id in marked and error.open:
            _settle(error, errors, marked)
    return {error.finding.id: error for error in errors}


def _apply_corrections(errors: Sequence[Standing], marked: Collection[str]) -> None:
    # Where several errors fit, the user's record says which was meant. Otherwise the oldest is paid first.
    in_turn = sorted(errors, key=lambda error: (error.finding.id not in marked, error.finding.month))
    for later in errors:
        if not later.open or not later.correcting:
            continue
        earlier = [error for error in in_turn if error.open and _could_correct(later, error)]
        # A charge that is larger than all that was left off may be a plain overcharge.
        if later.open > 0 and later.open + added(error.open for error in earlier) > 0:
            continue
        for error in _adding_up_to(-later.open, earlier) or earlier:
            _apply(later, error)


def _correcting_lines(finding: Finding, others: Sequence[InvoiceLine]) -> list[InvoiceLine]:
    """The lines of a finding that look like the correction of another month: credits, or one extra charge.

    `others` are all the month's lines for the charge. An extra charge that equals another of them is a repeat.
    """
    lines = dict.fromkeys((*finding.lines, *finding.corrections))
    if finding.kind == "undercharge":
        credits = [line for line in lines if line.amount < 0]
        return credits if added(line.amount for line in credits) <= (finding.amount or ZERO) else []
    extra = [line for line in lines if line.amount == finding.amount]
    return extra if extra and others[1:] and sum(line.amount == finding.amount for line in others) == 1 else []


def _could_correct(later: Standing, error: Standing) -> bool:
    points = {later.finding.point, error.finding.point}
    unplaced = None in points or any(line.point is None for line in later.correcting)
    opposite = later.open * error.open < 0
    return opposite and error.finding.month < later.finding.month and (unplaced or len(points) == 1)


def _adding_up_to(amount: Decimal, errors: Sequence[Standing]) -> Sequence[Standing]:
    """One error of just that amount, or else the first few that add up to it, or else none."""
    if alone := [error for error in errors if error.open == amount]:
        return alone[:1]
    sums = list(accumulate(error.open for error in errors))
    return errors[: sums.index(amount) + 1] if amount in sums else []


def _apply(later: Standing, error: Standing) -> None:
    amount = min(abs(later.open), abs(error.open)).copy_sign(error.open)
    if not amount:
        return
    error.open -= amount
    error.credited += amount
    error.corrections += later.correcting or later.finding.lines
    later.open += amount
    later.applied -= amount


def _settle(error: Standing, errors: Iterable[Standing], marked: Collection[str]) -> None:
    """The user says that it was repaid, so a later difference of just its size is the repayment, however printed."""
    later = [each for each in errors if each.finding.id not in marked and _could_correct(each, error)]
    same_charge = [each for each in later if each.finding.charge == error.finding.charge]
    on_own_lines = [each for each in later if each.correcting]
    for each in _adding_up_to(-error.open, same_charge) or _adding_up_to(-error.open, on_own_lines):
        _apply(each, error)
    error.settled = error.open
    error.open = ZERO


def deductions(errors: Mapping[str, Standing]) -> dict[str, Decimal]:
    """By finding id, the part of its amount in the audit that is no longer open. These have no sign."""
    gaps = {
        name: abs((error.finding.amount or ZERO) - error.open)
        for name, error in errors.items()
        if is_priced(error.finding)
    }
    return {name: gap for name, gap in gaps.items() if gap}
