"""Describes each amount on a bill by its wording and its figures, for the search for those that add up."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from auditor.case.readers.invoices.bills import Bills
from auditor.case.readers.invoices.pdf.figures import figures_of
from auditor.case.readers.invoices.pdf.labels import is_for_information, is_payment, printed_kind
from auditor.case.readers.invoices.pdf.rows import Row
from auditor.case.readers.invoices.totals import Kind
from auditor.case.readers.spellings.wording import charges_in, is_outside_schedules
from auditor.core.money import CENT, ZERO

_LESS = re.compile(r"less\b", re.IGNORECASE)
_INCLUDED = re.compile(r"\W*(?:includes|including|of which)\b", re.IGNORECASE)
_FACTOR = re.compile(r"(?:\w+ )?(?:power|load) factor[ :(%)]*[0-9.]+", re.IGNORECASE)
_LONGEST_HEADING = 80
_LEAST_CHARGE = 20


@dataclass(frozen=True, eq=False)
class Entry:
    """An amount on a bill. `at` is its row's position, and `named` says that it names one charge or several."""

    at: int
    amount: Decimal
    label: str
    kind: Kind | None = None
    charge: str | None = None
    named: bool = False
    has_figures: bool = False
    confirmed: bool = False
    has_point: bool = False
    for_information: bool = False

    @property
    def is_plain(self) -> bool:
        """Whether it could be a line."""
        return not self.kind and (bool(self.amount) or self.named)

    @property
    def is_a_charge(self) -> bool:
        """Whether it plainly is one. A small figure beside the name of a charge may be a rate or a power factor."""
        return bool(self.amount) and (self.has_figures or (self.named and abs(self.amount) >= _LEAST_CHARGE))


def total_of(entries: Sequence[Entry]) -> Decimal:
    return sum((entry.amount for entry in entries), ZERO)


def entries_of(rows: Sequence[Row], bills: Bills, mark: str) -> list[Entry]:
    """A heading such as 'Year to date' holds until a total, a heading that names charges, or the end of the page."""
    entries = []
    aside = False
    for at, row in enumerate(rows):
        aside = aside and rows[at - 1].line.page == row.line.page
        text = row.line.text
        if row.amount is not None:
            entries.append(_entry(at, row, bills, mark, aside=aside))
            aside = aside and entries[-1].kind != "total"
        elif not row.is_header and len(text) < _LONGEST_HEADING:
            aside = (is_for_information(text) and len(row.line.phrases) < 3) or (aside and not charges_in(text))
    return entries


def _entry(at: int, row: Row, bills: Bills, mark: str, *, aside: bool) -> Entry:
    assert row.amount is not None
    # A column of codes or of line numbers is no part of the wording.
    cells = (" ".join(row.cells.get(role, "").split()) for role in ("charge", "description", "item"))
    texts = list(dict.fromkeys(text for text in cells if re.search(r"[^\W\d]{2}", text)))
    if not bills.charge(*texts) and not printed_kind(" ".join(texts)):
        # The wording may stand under a heading that is not known, or beside a code.
        beside = [text for text in (*texts, *row.other_cells) if bills.charge(text)]
        texts = [*texts, *beside] if len(beside) == 1 and not any(" " in text for text in texts) else texts
    label = " - ".join(dict.fromkeys(texts))
    charge = bills.charge(*texts)
    kind = None if charge else printed_kind(label)
    bare = re.sub(r"(?i)\b(?:sub-?)?total\b", "", label)
    amount = row.amount.quantize(CENT) if row.amount == row.amount.quantize(CENT) else row.amount
    if (kind == "account" and is_payment(label)) or (not kind and _LESS.match(label)):
        amount = -abs(amount)
    figures = figures_of(row, amount, mark)
    return Entry(
        at,
        amount,
        label,
        kind,
        charge=bills.charge(bare) if kind == "subtotal" else charge,
        named=bool(charge or (charges_in(bare) and not is_outside_schedules(bare))),
        has_figures=figures.confirmed or None not in (figures.quantity, figures.rate),
        confirmed=figures.confirmed,
        has_point=bool(row.cells.get("point") or bills.named.in_wording(label) or bills.named.in_heading(label)),
        for_information=aside or is_for_information(label) or _is_no_amount(row, label),
    )


def _is_no_amount(row: Row, label: str) -> bool:
    """A part of the line above, or a percentage with no sign, need not be in the total."""
    is_percentage = _FACTOR.fullmatch(row.line.text) and 0 < (row.amount or 0) <= 100
    return bool(is_percentage or _INCLUDED.match(label))
