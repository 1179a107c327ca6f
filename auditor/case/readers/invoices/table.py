"""Tables of invoice lines, whether typed or exported."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from auditor.case import limits
from auditor.case.invoices import InvoiceLine
from auditor.case.readers.invoices.bill_months import BillMonths
from auditor.case.readers.invoices.bills import Bills
from auditor.case.readers.invoices.columns import (
    DOLLARS_ONLY,
    OPTIONAL,
    ROLES,
    WORDING,
    columns_of,
    is_number,
    wordings,
)
from auditor.case.readers.invoices.crosstab import uncross
from auditor.case.readers.invoices.ledger import Ledger
from auditor.case.readers.invoices.line_figures import detail_in, figure, in_kilowatts
from auditor.case.readers.invoices.sections import Section, as_credits, is_credit_note
from auditor.case.readers.invoices.totals import Kind, Mark, closes_a_run, kind_of, reconciled
from auditor.case.readers.layout.contents import recognise
from auditor.case.readers.layout.date_order import is_day_first
from auditor.case.readers.layout.grid import Grid
from auditor.case.readers.layout.numbers import DASHES, decimal_mark, is_blank, parse_number
from auditor.case.readers.log import Unreadable, quoted
from auditor.case.readers.spellings.bill_facts import labelled_facts, schedule_in
from auditor.case.readers.spellings.dates import dates_in, month_or_none, stamp_or_none
from auditor.case.readers.spellings.statuses import FALSE, TRUE
from auditor.core.clock import Month
from auditor.core.money import CENT
from auditor.core.source import Source
from auditor.system.collector import collector_paused

_NO_CELLS = dict.fromkeys(ROLES, "")
_UNDATED = TRUE | FALSE | {"unpaid", "open", "paid"}
_LESS = re.compile(r"less\b", re.IGNORECASE)
# A form prints these on every bill, with a zero.
_NONE_DUE = re.compile(r"\b(?:tax(?:es)?|shipping|freight|discounts?|late|interest)\b", re.IGNORECASE)


@collector_paused()
def read_invoices(grid: Grid, bills: Bills) -> None:
    grid.log.within(len(grid.rows), limits.INVOICE_LINES, "invoice lines")
    for column in grid.columns:
        # Lines are read row by row, for which lists are the quickest.
        column.cells = list(column.cells)
    recognise(grid)
    uncross(grid, bills)
    table = _Table(grid, bills)
    for at in range(len(grid.rows)):
        table.read(at)
    table.end_credit_note()
    table.account_for_rows()
    bills.add(grid.log, table.ledger.without_own_totals(table.settled()))


class _Table:
    def __init__(self, grid: Grid, bills: Bills) -> None:
        self.grid = grid
        self.log = grid.log
        self.bills = bills
        self.columns = columns_of(grid)
        self.rows: list[InvoiceLine | Mark] = []
        figures = [self._cells(role) for role in ("amount", "credit", "quantity", "rate")]
        self.mark = decimal_mark(grid, figures)
        self.ledger = Ledger(grid, self.columns, self.mark, bills.charge)
        self.ledger.account_for_columns(self.columns.values(), OPTIONAL)
        if self.log.failed:
            raise Unreadable
        self.labels = grid.having("side", "party")
        # The rows that gave a line, its figures or a total.
        self.used: set[int] = set()
        periods = [title for title in grid.titles if re.search("period|month|service", title, re.IGNORECASE)]
        dates = [date for text in {*self._cells("month"), *periods} for date in dates_in(text)]
        self.day_first = is_day_first(self.log, [*dates, *self._cells("paid")], lambda order: self._sense(dates, order))
        self.facts = labelled_facts(grid.titles, self.day_first)
        if len(set(map(schedule_in, grid.titles)) - {None}) > 1:
            self.facts = self.facts._replace(schedule=None)
        self.doubtful: dict[int, tuple[dict[str, str], str, str, Decimal]] = {}
        self.marks = 0
        self.schedules: set[str] = set()
        self.months = BillMonths(grid, self.facts, self.columns, self.day_first)
        self.section = Section(bills)
        # Where among the rows a credit note begins.
        self.credited = 0 if any(map(is_credit_note, grid.titles)) else None
        # A clerk writes the month and the number once for each bill.
        self.sparse = [role for role in ("month", "invoice") if self._cells(role).count("") * 3 > len(grid.rows) * 2]

    def _cells(self, role: str) -> Sequence[str]:
        return self.columns[role].cells if role in self.columns else ()

    def _heading(self, role: str) -> str:
        return self.columns[role].heading.name if role in self.columns else ""

    def _sense(self, dates: Sequence[str], day_first: bool) -> int:
        """A month's date is its first day, and a bill is paid soon after its month."""
        firsts = sum(stamp.date.day == 1 for date in dates if (stamp := stamp_or_none(date, day_first)))
        soon = 0
        for month, paid in set(zip(self._cells("month"), self._cells("paid"), strict=False)):
            served = month_or_none(month, day_first)
            stamp = stamp_or_none(paid, day_first)
            soon += bool(served and stamp and served < Month.of(stamp.date) <= served.shift(3))
        return firsts + soon

    def read(self, at: int) -> None:
        row = self.grid.rows[at]
        if row in self.ledger.left_out and row not in self.ledger.payments:
            return
        cells = _NO_CELLS | {role: column.cells[at].strip() for role, column in self.columns.items()}
        where = self.grid.place(at)
        everything = list(filter(None, self.grid.cells(at)))
        texts = wordings(cells)
        if cells["amount"] == self.columns["amount"].heading.name:
            self.months.header_again()
            return
        if not "".join(everything).strip("-=_ "):
            return
        charge = self.bills.charge(*texts)
        kind = None if charge else next(filter(None, map(kind_of, texts or everything)), None)
        if not cells["amount"] and not cells["credit"]:
            if self._without_amount(cells, where, everything, kind, charge):
                self.used.add(row)
        elif (amount := self._amount(cells, where)) is not None:
            self.used.add(row)
            amount = self.ledger.signed(at, amount)
            if not kind and texts and _LESS.match(texts[0]):
                amount = -abs(amount)
            if row in self.ledger.payments:
                kind = "account"
                texts = ["Payment", *texts]
            if not kind and not charge:
                kind = next(filter(None, (kind_of(column.cells[at]) for column in self.labels)), None)
            if not amount and not charge and _NONE_DUE.search(" ".join(texts)):
                return
            if kind == "subtotal" and (named := self.bills.charge(re.sub("(?i)total", "", " ".join(texts)))):
                # 'Total peaking energy' is a line of its own unless lines of that charge lead up to it.
                last = next((row for row in reversed(self.rows) if isinstance(row, InvoiceLine)), None)
                if not closes_a_run(amount, self.rows) and not (last and last.charge == named):
                    kind = None
                    charge = named
            if not texts and not kind and not cells["quantity"] and len(self.rows) > 1:
                kind = "total" if closes_a_run(amount, self.rows) else None
            if kind == "subtotal" and not closes_a_run(amount, self.rows):
                self.log.remark(f"{quoted(' '.join(texts))}, {where}, is not the sum of the lines above it.")
                if texts and not re.search("(?i)sub.?total|forward|over|continued", texts[0]):
                    self.doubtful[len(self.rows)] = (cells, where, " - ".join(texts), amount)
            if kind:
                self.marks += 1
                self.months.total(kind == "total")
                self.section.end()
                self.log.within(self.marks, limits.INVOICE_TOTALS, "rows of totals")
                invoice = None if kind_of(cells["invoice"]) else cells["invoice"] or None
                month = month_or_none(cells["month"], self.day_first)
                self.rows.append(Mark(kind, amount, Source(self.log.name, where), month, invoice, " - ".join(texts)))
            else:
                self._line(at, cells, " - ".join(dict.fromkeys(texts)), charge, amount)

    def account_for_rows(self) -> None:
        self.log.account.rows("set aside", "blank, a heading or text", set(self.grid.rows) - self.used)

    def end_credit_note(self) -> None:
        if self.credited is not None:
            self.rows[self.credited :] = as_credits(self.log, self.rows[self.credited :])
            self.credited = None

    def settled(self) -> list[InvoiceLine | Mark]:
        """A row such as 'Total meter fees' that sums nothing is a line, if the bill then adds up or has no total."""
        self.doubtful.pop(len(self.rows) - 1, None)
        rows = list(self.rows)
        for at, (cells, where, wording, amount) in self.doubtful.items():
            near = next((row for row in (*self.rows[at::-1], *self.rows) if isinstance(row, InvoiceLine)), None)
            if near:
                month = month_or_none(cells["month"], self.day_first) or near.month
                source = Source(self.log.name, where)
                rows[at] = InvoiceLine(month, None, wording, amount, source, cells["invoice"] or near.invoice)
        adds_up = self.doubtful and all(total.printed == total.sum_of_lines for total, _ in reconciled(rows))
        return rows if adds_up else self.rows

    def _without_amount(
        self, cells: dict[str, str], where: str, everything: list[str], kind: Kind | None, charge: str | None
    ) -> bool:
        """True for the figures of the line above. Any other row is a heading, or a line whose amount is missing."""
        text = " ".join(everything)
        figures = any(is_number(cells[role]) for role in ("quantity", "rate")) or bool(detail_in(text))
        dated = month_or_none(cells["month"], self.day_first) and any(cells[role] for role in WORDING)
        if figures and not any(cells[role] for role in WORDING) and self._is_detail(cells, where):
            return True
        if not kind and (dated or (figures and not detail_in(text))):
            self.log.problem("no amount", where, "has no amount", "Fill it in, with 0 if nothing was billed.")
            return False
        facts = labelled_facts([text], self.day_first)
        another = facts.invoice not in (None, self.facts.invoice) and self.rows[self.credited or 0 :]
        self.facts = facts.over(self.facts)
        if facts.schedule:
            self.schedules.add(facts.schedule)
            # Of two that head the same lines, neither is known to be theirs.
            self.facts = self.facts._replace(schedule=facts.schedule if len(self.schedules) == 1 else None)
        self.months.heading(text, facts)
        if is_credit_note(text):
            self.credited = len(self.rows) if self.credited is None else self.credited
        elif another:
            self.end_credit_note()
        if not kind and not facts.invoice and not facts.month:
            self.section.begin(text)
        if charge:
            self.log.remark(f"{quoted(text)} has no amount, and is read as a heading.")
        return False

    def _is_detail(self, cells: dict[str, str], where: str) -> bool:
        """A quantity and a rate alone in their row are those of the line above, if it has none."""
        last = self.rows[-1] if self.rows else None
        if not isinstance(last, InvoiceLine) or (last.quantity, last.rate) != (None, None) or not cells["rate"]:
            return False
        quantity, rate = self._figures(cells, where, last.amount)
        self.rows[-1] = replace(last, quantity=quantity, rate=rate)
        return True

    def _figures(self, cells: dict[str, str], where: str, amount: Decimal) -> tuple[Decimal | None, Decimal | None]:
        figures: dict[str, tuple[Decimal | None, str]] = {}
        for role in ("quantity", "rate"):
            try:
                figures[role] = figure(cells[role], self.mark) if cells[role] else (None, "")
            except ValueError as error:
                message = f"{role} {quoted(cells[role])} {error}"
                self.log.problem("a faulty number", where, message, "Write it as 1234.5.")
                figures[role] = None, ""
        (quantity, its_unit) = figures["quantity"]
        (rate, per) = figures["rate"]
        of_quantity = [its_unit, cells["unit"], self.log.settings.unit or "", self._heading("quantity")]
        return in_kilowatts(quantity, rate, amount, of_quantity, [per, self._heading("rate")])

    def _amount(self, cells: dict[str, str], where: str) -> Decimal | None:
        if cells["currency"].upper() not in ("", "USD", "$", "US$"):
            self.log.refuse(
                f"is in {quoted(cells['currency'])}, and only US dollars can be audited", DOLLARS_ONLY, where
            )
        try:
            debit = self._money(cells["amount"])
            credit = self._money(cells["credit"])
        except ValueError as error:
            cure = DOLLARS_ONLY if "dollars" in str(error) else "Write it as 1234.56."
            self.log.problem(
                "a faulty amount", where, f"amount {quoted(cells['amount'] or cells['credit'])} {error}", cure
            )
            return None
        amount = debit - abs(credit)
        return amount.quantize(CENT) if amount == amount.quantize(CENT) else amount

    def _money(self, cell: str) -> Decimal:
        bare = cell.strip("$ ")
        return parse_number(cell, self.mark) if bare and bare not in DASHES else Decimal(0)

    def _line(self, at: int, cells: dict[str, str], wording: str, charge: str | None, amount: Decimal) -> None:
        log = self.log
        where = self.grid.place(at)
        if not wording:
            log.problem("no charge", where, "has an amount but no charge", "Name the charge, or write Total.")
        quantity, rate = self._figures(cells, where, amount)
        unpaid = is_blank(cells["paid"]) or cells["paid"].lower() in _UNDATED
        paid = None if unpaid else stamp_or_none(cells["paid"], self.day_first)
        if paid is None and not unpaid:
            log.problem(
                "a faulty date", where, f"paid {quoted(cells['paid'])} is not a date", "Write it as 2025-07-25."
            )
        dated = self.months.of_line(cells["month"], cells["billing_month"], where, lasting="month" in self.sparse)
        if dated is None:
            return
        if "invoice" in self.sparse and cells["invoice"]:
            self.facts = self.facts._replace(invoice=cells["invoice"])
        if cells["category"]:
            self.section.begin(cells["category"])
        line = InvoiceLine(
            dated.month,
            charge,
            wording,
            amount,
            Source(log.name, where),
            invoice=cells["invoice"] or log.settings.invoice or self.facts.invoice,
            schedule=_schedule(cells["schedule"]) or self.facts.schedule,
            point=None if is_blank(cells["point"]) else cells["point"],
            quantity=quantity,
            rate=rate,
            paid=paid.date if paid else None,
            doubts=dated.doubts + self.ledger.doubts_on(at, dated.month) if self.ledger.doubts else dated.doubts,
            billed_in=dated.billed_in,
        )
        self.rows.append(self.bills.completed(log, self.section.completed(log, line)))
        self.schedules.clear()


def _schedule(cell: str) -> str | None:
    return None if is_blank(cell) else re.sub(r"(?i)^(?:rate )?schedule ", "", cell) if " " in cell else cell
