"""Gathers invoice lines from all files, and says what charge, month and point each one's wording means."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from auditor.case import limits
from auditor.case.inputs import DataNote
from auditor.case.invoices import InvoiceLine, PrintedTotal
from auditor.case.questions import Choice, Question
from auditor.case.readers.codes import UNKNOWN_CODE
from auditor.case.readers.invoices.named_points import BY_POINT, NamedPoints
from auditor.case.readers.invoices.set_aside import SetAside
from auditor.case.readers.invoices.standing import Standing
from auditor.case.readers.invoices.totals import Mark, reconciled
from auditor.case.readers.layout.names import Points, spelling
from auditor.case.readers.log import FileLog, Journal, quoted
from auditor.case.readers.spellings.bill_facts import schedule_in
from auditor.case.readers.spellings.dates import MONTH_NAMES, dates_in, months_in
from auditor.case.readers.spellings.headings import squashed
from auditor.case.readers.spellings.wording import (
    CORRECTING,
    charge_of,
    charges_in,
    is_bare_capacity,
    is_outside_schedules,
    mapped_by_user,
    words_of,
)
from auditor.core.charges import CHARGES, charge_name
from auditor.core.clock import Month
from auditor.core.errors import suggest
from auditor.core.money import dollars
from auditor.core.source import Source
from auditor.core.text import counted, listed

_EVERY_POINT = ("all", "all points", "system", "various")


class Bills:
    """`others` are the names that a line may give in place of a point, such as an integrated load's."""

    def __init__(self, journal: Journal, points: Points, others: Collection[str], *, only_transmission: bool) -> None:
        self.journal = journal
        self.points = points
        self.only_transmission = only_transmission
        self._others = {squashed(name): name for name in others}
        self.lines: list[InvoiceLine] = []
        self.totals: list[PrintedTotal] = []
        self.account_lines: list[InvoiceLine] = []
        self.named = NamedPoints(points)
        self.set_aside = SetAside()
        self.standing = Standing(journal)
        self._first_copy: dict[object, str] = {}

    def charge(self, *texts: str) -> str | None:
        """The charge that a line's texts name: a cell for the charge, then any that describe it."""
        texts = tuple(text for text in texts if text)
        if len(texts) == 1 and texts[0] in CHARGES and not self.journal.settings.wording:
            return texts[0]
        whole = " ".join(texts)
        for text in (whole, *texts):
            if own := mapped_by_user(text, self.journal.settings.wording):
                return own
        if texts and texts[0].lower() in CHARGES and (texts[0] in CHARGES or len(texts) == 1):
            return texts[0].lower()
        found = {charge_of(text) or charge_of(self.without_names(text)) for text in texts} - {None}
        return charge_of(self.without_names(whole)) or (found.pop() if len(found) == 1 else None)

    def without_names(self, text: str) -> str:
        if found := self.named.in_wording(text):
            return found[1]
        text = text.casefold()
        for name in (*self.points.mentioned(text), *self._others.values()):
            text = re.sub(spelling(name), " ", text)
        return text

    def completed(self, log: FileLog, line: InvoiceLine) -> InvoiceLine:
        """With its point as the contract spells it, and with what only its wording says."""
        point = self._point(log, line) if line.point else None
        if line.wording in CHARGES:
            return line if point == line.point else replace(line, point=point)
        bare = self.only_transmission and line.wording.lower() not in CHARGES and is_bare_capacity(line.wording)
        if bare and not mapped_by_user(line.wording, self.journal.settings.wording):
            # Each transmission service has a capacity charge, and this customer buys no hydro peaking power.
            line = replace(line, charge=None)
        if not point and line.charge and not charge_of(line.wording):
            others = (other for other in self._others.values() if re.search(spelling(other), line.wording.casefold()))
            point = next(others, None) or self.named.within(line.wording)
        month = _corrected_month(line)
        if month != line.month:
            log.remark(f"{quoted(line.wording)} is read as a correction of {month}.")
            line = replace(line, month=month, billed_in=line.billed_in or line.month)
        return replace(line, point=point, schedule=line.schedule or schedule_in(line.wording))

    def _point(self, log: FileLog, line: InvoiceLine) -> str | None:
        name = line.point or ""
        within = self.points.only_one_in([name])
        if (
            found := self._others.get(squashed(name))
            or (name.lower() not in _EVERY_POINT and self.named.named(name))
            or (within and self.points.named(within))
        ):
            return found
        if name.lower() in _EVERY_POINT:
            return None
        if line.charge in BY_POINT or suggest(name[:100], self.points.ids or ()).startswith("Did"):
            self.points.report_unknown(log, line.source.where, name)
        return name

    def add(self, log: FileLog, rows: Sequence[InvoiceLine | Mark]) -> None:
        """One file's rows, in its order."""
        if account := list(_account_lines(rows)):
            log.remark("Its earlier balances and payments are no charges, and are not audited.")
        lines = [row for row in rows if isinstance(row, InvoiceLine)]
        self.add_whole(log, lines, [total for total, _ in reconciled(rows)], account)

    def add_whole(
        self, log: FileLog, lines: list[InvoiceLine], totals: list[PrintedTotal], account: Sequence[InvoiceLine] = ()
    ) -> None:
        """One file's charges, with the totals that have been set beside them, and its balances and payments."""
        if log.settings.paid:
            lines = [line if line.paid else replace(line, paid=log.settings.paid) for line in lines]
        _describe(log, lines, totals)
        copies = self._copies(log, lines, totals)
        self.lines += [line for line in lines if line.invoice not in copies]
        self.account_lines += [line for line in account if line.invoice not in copies]
        faults = {(total.invoice, total.printed) for total in self.totals} if copies else ()
        self.totals += [total for total in totals if (total.invoice, total.printed) not in faults]
        self.journal.invoiced |= log.months

    def _copies(self, log: FileLog, lines: Sequence[InvoiceLine], totals: Sequence[PrintedTotal]) -> set[str | None]:
        """A bill that is held twice, as a PDF and as a sheet, was still sent once.

        One line is a whole bill only with a total of its own.
        """
        totalled = {total.invoice for total in totals}
        content = defaultdict[str, Counter[tuple[Month, Decimal]]](Counter)
        for line in lines:
            if line.invoice:
                content[line.invoice][line.month, line.amount] += 1
        copies: set[str | None] = set()
        for invoice, counts in content.items():
            first = self._first_copy.setdefault((invoice, frozenset(counts.items())), log.name)
            if first != log.name and (counts.total() > 1 or invoice in totalled):
                copies.add(invoice)
                said = f"Invoice {invoice} is in both {first} and {log.name}, with the same amounts, and counts once"
                log.overlaps.append(said)
                message = f"{said}. Check that it was paid once."
                self.journal.notes.append(DataNote("invoice-held-twice", max(counts)[0], message, (Source(log.name),)))
        return copies


def _account_lines(rows: Sequence[InvoiceLine | Mark]) -> Iterator[InvoiceLine]:
    """A balance or a payment that names no month is listed under that of the line above it, or of the first."""
    near = next((row for row in rows if isinstance(row, InvoiceLine)), None)
    for row in rows:
        if isinstance(row, InvoiceLine):
            near = row
        elif near and row.kind == "account":
            yield InvoiceLine(
                row.month or near.month, None, row.wording, row.amount, row.source, row.invoice or near.invoice
            )


def _corrected_month(line: InvoiceLine) -> Month:
    """'Capacity, correction for May' on July's bill is May's."""
    words = words_of(line.wording)
    if not line.charge or words.isdisjoint(CORRECTING) or dates_in(line.wording):
        return line.month
    months = {month for month, _ in months_in(line.wording)}
    if not months:
        numbers = {MONTH_NAMES[word] for word in words & MONTH_NAMES.keys()}
        months = {line.month.shift(-((line.month.number - number) % 12)) for number in numbers}
    return min(months) if len(months) == 1 and min(months) <= line.month else line.month


def _describe(log: FileLog, lines: Sequence[InvoiceLine], totals: Sequence[PrintedTotal]) -> None:
    log.lines = lines
    log.rows = len(lines)
    log.months = {line.month for line in lines}
    if not lines:
        return
    first = min(log.months)
    last = max(log.months)
    if last.year - first.year > limits.SPAN_YEARS:
        message = f"runs from {first} to {last}, more than the limit of {limits.SPAN_YEARS} years"
        log.refuse(message, "Correct the year that is wrong.")
    log.span = str(first) if first == last else f"{first} to {last}"
    unknown_status = [line for line in lines if any(doubt.need.kind == UNKNOWN_CODE for doubt in line.doubts)]
    apart = set(map(id, unknown_status))
    for some, which in (([line for line in lines if id(line) not in apart], ""), (unknown_status, " in doubt")):
        if some:
            log.totals.append((counted(len(some), "line") + which, dollars(sum((x.amount for x in some), Decimal(0)))))
    log.totals += [(f"printed for {total.invoice or total.month}", dollars(total.printed)) for total in totals]
    if absent := [month for month in first.through(last) if month not in log.months]:
        log.gaps.append(f"no line for {listed(absent)}")
    _ask_about_wording(log, {line.wording for line in lines if line.charge is None})


def _ask_about_wording(log: FileLog, wordings: set[str]) -> None:
    """A fee, and a line for several charges, are understood as they stand."""
    unknown = sorted(text for text in wordings if not is_outside_schedules(text) and not charges_in(text))
    if unknown:
        log.remark(f"No charge matches {listed(map(quoted, unknown))}.")
    for text in unknown[: limits.REPEATS_LISTED]:
        choices = tuple(Choice(charge_name(charge), {text: charge}, section="wording") for charge in CHARGES)
        log.ask(Question(f"Which charge is {quoted(text)}?", choices))
