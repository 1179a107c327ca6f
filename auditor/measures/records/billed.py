"""What the bills of a case say of a charge in any month, whatever the schedules say of it."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Sequence
from decimal import Decimal

from auditor.case.invoices import InvoiceLine, PrintedTotal
from auditor.case.model import Case
from auditor.case.readers.spellings.wording import (
    TRANSMISSION_CHARGES,
    charges_in,
    is_correction,
    is_outside_schedules,
)
from auditor.core.cached import cached_property
from auditor.core.clock import Month


def line_order(line: InvoiceLine) -> tuple[object, ...]:
    """By content, so that the order of rows and files never decides a match."""
    figures = (line.amount, line.quantity is None, line.quantity or 0, line.rate is None, line.rate or 0)
    return (line.invoice or "", line.schedule or "", line.point or "", *figures, line.wording, line.source)


class BilledLines:
    """A case's invoice lines by month. Build one for an audit, since it indexes them all."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self._standing: dict[Month, dict[str | None, list[InvoiceLine]]] = {}
        self._in_parts: set[tuple[Month, str | None]] = set()

    @cached_property
    def by_month(self) -> dict[Month, list[InvoiceLine]]:
        months = defaultdict[Month, list[InvoiceLine]](list)
        for line in self.case.invoices:
            months[line.month].append(line)
        return dict(months)

    @cached_property
    def months(self) -> list[Month]:
        """Those that have a bill, even one that was set aside."""
        return sorted({*self.by_month, *(month for bill in self.case.set_aside for month in bill.months)})

    def of(self, month: Month) -> Sequence[InvoiceLine]:
        return self.by_month.get(month, ())

    @cached_property
    def replaced(self) -> dict[str, str]:
        """Each invoice that a rebill in the case replaces, with its replacement."""
        rebills = (rebill for rebill in self.case.events.rebills if rebill.invoice != rebill.replaces)
        on_file = {line.invoice for line in self.case.invoices}
        return {rebill.replaces: rebill.invoice for rebill in rebills if rebill.invoice in on_file}

    @cached_property
    def misadded(self) -> list[PrintedTotal]:
        """The printed totals that are not the sum of their lines."""
        return [total for total in self.case.printed_totals if total.printed != total.sum_of_lines]

    @cached_property
    def _point_names(self) -> re.Pattern[str]:
        names = sorted(self.case.contract.point_ids, key=len, reverse=True)
        return re.compile(rf"\b(?:{'|'.join(map(re.escape, names))})\b", re.IGNORECASE)

    def charges_of(self, line: InvoiceLine) -> tuple[str, ...]:
        """The charges that a line may hold: one, several for a collective wording, or none."""
        if line.charge:
            return (line.charge,)
        charges = charges_in(line.wording) or charges_in(self._point_names.sub("", line.wording))
        # The reader leaves a bare 'Capacity' open only for a customer that buys no peaking power.
        return TRANSMISSION_CHARGES if charges == ("capacity",) else charges

    def is_outside(self, line: InvoiceLine) -> bool:
        """Whether it is a fee, interest, a payment or a balance."""
        return not self.charges_of(line) and is_outside_schedules(line.wording)

    @cached_property
    def _charged(self) -> list[InvoiceLine]:
        return [line for line in self.case.invoices if not self.is_outside(line)]

    @cached_property
    def _with_cents(self) -> set[str | Month]:
        return {_bill_of(line) for line in self._charged if line.amount % 1}

    def in_whole_dollars(self, line: InvoiceLine) -> bool:
        """Whether the bill that carries a line is in whole dollars throughout."""
        return _bill_of(line) not in self._with_cents

    @cached_property
    def _own_months(self) -> dict[tuple[str | Month, Month], Month]:
        """For each bill and each month on it, the month whose bill it is.

        One that holds at least twice as many lines for its last month is that month's, and only corrects the others.
        """
        counts = Counter((_bill_of(line), line.month) for line in self._charged)
        last = dict(sorted(counts, key=lambda key: key[1]))
        return {key: last[key[0]] if counts[key[0], last[key[0]]] >= 2 * counts[key] else key[1] for key in counts}

    @cached_property
    def _first_billed(self) -> dict[Month, Month]:
        return dict(sorted({(line.month, line.billed_in or line.month) for line in self._charged}, reverse=True))

    def months_late(self, line: InvoiceLine) -> int:
        """How long after its month's own bill a line came. Every line of that bill may name a later billing month."""
        own = self._own_months.get((_bill_of(line), line.month), line.month)
        if own != line.month:
            return len(line.month.through(own)) - 1
        first = self._first_billed.get(line.month, line.month)
        return len(first.through(line.billed_in)) - 1 if line.billed_in and line.billed_in > first else 0

    def standing(self, month: Month, charge: str | None) -> Sequence[InvoiceLine]:
        """The lines that name just this charge, less replaced invoices, reversed lines and repeats."""
        if month not in self._standing:
            charges = defaultdict[str | None, list[InvoiceLine]](list)
            for line in sorted(self.by_month.get(month, ()), key=line_order):
                if line.invoice not in self.replaced and line.amount:
                    charges[line.charge].append(line)
            whole = {name: _unreversed(lines) for name, lines in charges.items()}
            single = {name: _without_repeats(lines) for name, lines in whole.items()}
            repeating = [name for name, lines in single.items() if len(lines) < len(whole[name])]
            others = {printed_quantity(lines) for name, lines in single.items() if repeating and name not in repeating}
            parts = {name for name in repeating if _are_parts(whole[name], others - {None})}
            self._in_parts.update((month, name) for name in parts)
            self._standing[month] = {name: whole[name] if name in parts else single[name] for name in whole}
        return self._standing[month].get(charge, ())

    def is_in_equal_parts(self, month: Month, charge: str) -> bool:
        """Whether the equal lines of a charge look like its parts, and not like repeats."""
        amounts = [line.amount for line in self.of(month) if line.charge == charge]
        if len(set(amounts)) == len(amounts):
            return False
        return bool(self.standing(month, charge)) and (month, charge) in self._in_parts

    def may_hold_unseen(self, month: Month, charge: str) -> bool:
        """Whether a collective or unidentified line, or a bill that was set aside, could hold some of the charge."""
        unnamed = (self.charges_of(line) for line in self.standing(month, None) if not self.is_outside(line))
        if any(not charges or charge in charges for charges in unnamed):
            return True
        return any(month in bill.months for bill in self.case.set_aside)


def _bill_of(line: InvoiceLine) -> str | Month:
    return line.invoice or line.billed_in or line.month


def printed_quantity(lines: Sequence[InvoiceLine]) -> Decimal | None:
    """The lines' quantities added up. None if there is no line, or one prints none, is in doubt or is a correction.

    It is None too where the lines put several rates on one quantity, since those may be the parts of one rate.
    """
    unclear = (line.quantity is None or line.doubts or line.amount < 0 or is_correction(line.wording) for line in lines)
    stacked = len({line.quantity for line in lines}) == 1 and len({line.rate for line in lines}) > 1
    if not lines or stacked or any(unclear):
        return None
    return sum((line.quantity or Decimal(0) for line in lines), Decimal(0))


def _unreversed(lines: Sequence[InvoiceLine]) -> list[InvoiceLine]:
    """A reversal cancels the earliest line of its amount."""
    if all(line.amount > 0 for line in lines):
        return list(lines)
    counts = Counter(line.amount for line in lines)
    cancelled = {amount: min(count, counts[-amount]) for amount, count in counts.items()}
    standing = []
    for line in lines:
        cancelled[line.amount] -= 1
        if cancelled[line.amount] < 0:
            standing.append(line)
    return standing


def _are_parts(lines: Sequence[InvoiceLine], other_quantities: Container[Decimal | None]) -> bool:
    """A bill by the day has many equal lines. Two are halves if they add up to the quantity of another charge."""
    if len({line.invoice for line in lines}) > 1:
        return False
    return max(Counter(line.amount for line in lines).values()) > 2 or printed_quantity(lines) in other_quantities


def _without_repeats(lines: Iterable[InvoiceLine]) -> list[InvoiceLine]:
    first: dict[object, InvoiceLine] = {}
    for line in lines:
        first.setdefault((line.amount, line.quantity, line.rate, line.point, line.schedule, line.wording), line)
    return list(first.values())
