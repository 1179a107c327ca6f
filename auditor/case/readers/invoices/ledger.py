"""What an accounts-payable export holds beside Southwestern's bills: voids, payments, other vendors, its own signs."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise

from auditor.case.invoices import InvoiceLine, LineDoubt
from auditor.case.readers import asking
from auditor.case.readers.invoices.columns import WORDING
from auditor.case.readers.invoices.totals import Mark, reconciled
from auditor.case.readers.layout.contents import codes_of
from auditor.case.readers.layout.grid import Column, Grid
from auditor.case.readers.layout.numbers import is_blank, parse_number
from auditor.case.readers.layout.screen import LEFT_OUT, Screen
from auditor.case.readers.spellings.headings import squashed
from auditor.case.readers.spellings.other_columns import warnings_among
from auditor.case.readers.spellings.wording import CORRECTING, words_of
from auditor.core.clock import Month
from auditor.core.needs import RecordKind

_SIGNS = asking.options(
    "Does it show what is owed to Southwestern as negative, or as a credit?",
    "signs",
    {"reversed": "it does", "as_printed": "negative amounts are credits from Southwestern"},
)
_WHICH_SIGN = RecordKind(
    "signs-of-the-ledger",
    "The bills for {months} as Southwestern printed them.",
    "The ledger shows every charge as negative, which may be its way of showing what is owed.",
    "{cure}",
    ("inputs.files.signs",),
    "customer",
)
_VOID = re.compile(r"\W*void", re.IGNORECASE)
_SIDES = {"dr": 1, "d": 1, "debit": 1, "cr": -1, "c": -1, "credit": -1}


class Ledger(Screen):
    """The screen of a table of invoice lines. For a plain bill it changes nothing."""

    def __init__(
        self, grid: Grid, columns: Mapping[str, Column], mark: str, charge_of: Callable[[str], object]
    ) -> None:
        super().__init__(grid)
        self.columns = columns
        self.mark = mark
        self._charge_of = charge_of
        self._pair_reversals()
        self.left_out = self.having(*LEFT_OUT)
        self.payments = self.having("payment") - self.having(*LEFT_OUT.keys() - {"payment"})
        self._credits = self.having("credit")
        self.reversed = self._is_reversed()
        self.twins = self._twins()
        self._ask_about_marks()

    def signed(self, at: int, amount: Decimal) -> Decimal:
        """A row's amount as the bill would print it."""
        row = self.grid.rows[at]
        if self.reversed and (side := self._side(at)):
            return -side * abs(amount)
        if row in self._credits or row in self.payments:
            return -abs(amount)
        return -amount if self.reversed else amount

    def doubts_on(self, at: int, month: Month) -> tuple[LineDoubt, ...]:
        row = self.grid.rows[at]
        needs = (need for need, rows in self.doubts.items() if row in rows)
        return tuple(LineDoubt(frozenset({"standing"}), need._replace(months=(month,))) for need in needs)

    def without_own_totals(self, rows: list[InvoiceLine | Mark]) -> list[InvoiceLine | Mark]:
        """A ledger's total may take in rows that are no lines of the bill, so one that differs proves nothing."""
        if not (self.left_out or self.doubts or self.reversed):
            return rows
        differing = {total.source for total, _ in reconciled(rows) if total.printed != total.sum_of_lines}
        if differing:
            self.log.remark("Its totals take in rows that are set aside or in doubt, and are not checked.")
        return [row for row in rows if not (isinstance(row, Mark) and row.source in differing)]

    def _cell(self, role: str, at: int) -> str:
        return self.columns[role].cells[at].strip() if role in self.columns else ""

    def _wording(self, at: int) -> str:
        return " ".join(self._cell(role, at) for role in WORDING).strip()

    def _side(self, at: int) -> int:
        """1 for a row marked as a debit, -1 for one marked as a credit, and otherwise 0."""
        return next(filter(None, (_SIDES.get(squashed(column.cells[at])) for column in self.grid.having("side"))), 0)

    def _amount(self, at: int) -> Decimal:
        """Zero for a faulty one, which the table's reader reports."""
        cells = (self._cell(role, at) for role in ("amount", "credit"))
        try:
            debit, credit = (Decimal(0) if is_blank(cell) else parse_number(cell, self.mark) for cell in cells)
        except ValueError:
            return Decimal(0)
        return -abs(debit - abs(credit)) if self._side(at) < 0 else debit - abs(credit)

    def _twins(self) -> list[list[int]]:
        """A payment repeats a line's wording, month and amount. A bill that was entered again may differ a little."""
        alike = defaultdict[tuple[str, ...], list[tuple[Decimal, int]]](list)
        for at, row in enumerate(self.grid.rows):
            if row not in self.left_out and (amount := abs(self._amount(at))):
                alike[self._wording(at), self._cell("month", at), self._cell("point", at)].append((amount, at))
        return [
            [one, other]
            for lines in alike.values()
            for (less, one), (more, other) in pairwise(sorted(lines))
            if less == more or (more < 2 * less and self._cell("invoice", one) != self._cell("invoice", other))
        ]

    def _ask_about_marks(self) -> None:
        """A clerk may write VOID into a bill's number, or before its wording."""
        for role, column in self.columns.items():
            if role in ("invoice", *WORDING) and squashed(column.heading.name) not in self._answered:
                marked = (code for code in codes_of(column) if role == "invoice" or _VOID.match(code))
                self._ask(column, warnings_among("invoices", "", list(marked)), counted=True)

    def _pair_reversals(self) -> None:
        """A void may be posted as two rows, of which only one is marked. The other goes with it."""
        if not (voids := self.having("void")):
            return
        rows = self.grid.rows
        left_out = self.having(*LEFT_OUT)
        alike = defaultdict[tuple[str, str, Decimal], list[int]](list)
        for at in range(len(rows)):
            alike[self._wording(at), self._cell("month", at), self._amount(at)].append(at)
        for (wording, month, amount), ats in alike.items():
            own = [at for at in ats if rows[at] in voids]
            opposite = alike.get((wording, month, -amount), []) if amount else []
            unpaired = own[sum(rows[at] in voids for at in opposite) :]
            numbers = {self._cell("invoice", at) for at in unpaired}
            others = [
                at
                for at in opposite
                if rows[at] not in left_out and (amount > 0 or self._cell("invoice", at) in numbers)
            ]
            for at in others[: len(unpaired)]:
                self.meanings[rows[at]].add("void")
                self.log.account.rows("set aside", "the other half of a void", [rows[at]])

    def _is_reversed(self) -> bool:
        """To the payer's books a bill is a credit. Only rows that are typed as bills can prove it."""
        if self.log.settings.signs:
            return self.log.settings.signs == "reversed"
        both_sides = "credit" in self.columns and "amount" in self.columns
        if not (both_sides or self.grid.having("side", "party")):
            return False
        rows = self.grid.rows
        bills = self.having("bill")
        counted: Sequence[int] = [at for at, row in enumerate(rows) if row not in self.left_out and self._amount(at)]
        if typed := [self._amount(at) for at in counted if rows[at] in bills]:
            if reversed_signs := sum(typed) < 0 and sum(amount < 0 for amount in typed) * 2 > len(typed):
                self.log.assume("It shows bills as negative, so its signs are reversed", question=_SIGNS)
            return reversed_signs
        plain = [at for at in counted if words_of(self._wording(at)).isdisjoint(CORRECTING)]
        charges = [at for at in plain if self._charge_of(self._wording(at)) not in (None, "service_reduction")]
        typed_credits = all(rows[at] in self._credits and not self._side(at) for at in charges)
        if len(charges) > 1 and not typed_credits and all(self._amount(at) < 0 for at in charges):
            self.log.remark("Every charge in it is negative", _SIGNS)
            self.doubts[_WHICH_SIGN.need(cure=self.log.ask(_SIGNS).cure)] |= set(rows)
        return False
