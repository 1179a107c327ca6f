"""The sheet of expected amounts. Each is its rule's own formula, on cells that reach down to the hours."""

from collections.abc import Callable, Iterator, Sequence
from decimal import ROUND_HALF_EVEN, ROUND_HALF_UP, Decimal
from typing import NamedTuple

from auditor.audit.result import Audit, added, exhibits_behind
from auditor.core.charges import charge_name
from auditor.core.clock import Month
from auditor.core.money import cents
from auditor.core.notation import for_spreadsheet
from auditor.core.source import Source
from auditor.core.workings import Expression, Quantity
from auditor.engine.expectations import Expected
from auditor.reports.workbook.exhibits import ExhibitSheets
from auditor.reports.workbook.layouts import AGREES, Link, sheet_of
from auditor.reports.workbook.spreadsheet import Book, Cell, Formula

# An exhibit's rows and a rule may work a square root or a mean out to different places.
_SAME_FIGURE = Decimal("1e-9")


class _Subject(NamedTuple):
    """The amount that is being written, and the cells of its exhibits that its quantities may stand for."""

    month: Month
    item: Expected
    links: Sequence[Link]


class WorkingsSheet:
    """`name_source` words where a peak comes from."""

    def __init__(self, book: Book, audit: Audit, name_source: Callable[[Source], str] = str) -> None:
        options = {chosen.interpretation.name: chosen.option for chosen in audit.interpretations}
        self._book = book
        self._rounding = ROUND_HALF_EVEN if options.get("rounding") == "half_even" else ROUND_HALF_UP
        self._rows: dict[Expected, int] = {}
        self._figures: dict[tuple[Expected, Quantity], str] = {}
        self.exhibits = ExhibitSheets(book, options, name_source)
        self.sheet = sheet_of(book, "Workings")

    def total(self, month: Month, items: Sequence[Expected]) -> Formula | None:
        """Writes each amount that the sheet lacks. Gives their sum, or None if there is none or one is unknown."""
        rows = [self._row(month, item) for item in items]
        amounts = [item.amount.value for item in items]
        if not rows or None in amounts:
            return None
        return Formula(self.sheet.sum_of("Amount", rows), added(amounts))

    def _row(self, month: Month, item: Expected) -> int:
        if item not in self._rows:
            behind = [(type(each), self.exhibits.links(month, each)) for each in exhibits_behind([item])]
            subject = _Subject(month, item, list(_alone_and_together(behind)))
            self._rows[item] = self.sheet.add(*self._cells(subject))
        return self._rows[item]

    def _cells(self, subject: _Subject) -> list[Cell]:
        item = subject.item
        amount = item.amount.value
        shown: dict[str, Cell] = {
            "Quantity": item.quantity.value if item.quantity else "",
            "Rate": "" if item.rate is None else item.rate,
        }

        def cell_of(quantity: Quantity) -> str:
            """The line's own quantity and rate stand in its row, and every other figure on the sheet of figures."""
            if item.quantity and (quantity.unit, quantity.value) == (item.unit, item.quantity.value):
                heading = "Quantity"
            elif quantity.unit.startswith("$/") and quantity.value == item.rate:
                heading = "Rate"
            else:
                return self._figure(subject, quantity)
            shown[heading] = self._content(subject, quantity)
            return f"[{heading}]"

        worked: list[Cell] = ["", amount]
        unrounded = _value_if_plain(item.formula)
        if amount is not None and unrounded is not None and cents(unrounded, self._rounding) == amount:
            worked = [Formula(for_spreadsheet(item.formula, cell_of), unrounded), Formula(self._rounded(), amount)]
        return [
            str(subject.month),
            f"{charge_name(item.charge)}{f' ({item.part})' if item.part else ''}",
            *(item.schedule_id or "", item.point or "", shown["Quantity"], item.unit, shown["Rate"], *worked),
            *agreement("Amount", amount),
            *(", ".join(map(str, item.origin.citations)), item.workings),
        ]

    def _figure(self, subject: _Subject, quantity: Quantity) -> str:
        """The cell that holds it, on the sheet of figures."""
        key = subject.item, quantity
        if key not in self._figures:
            content = self._content(subject, quantity)
            sheet = sheet_of(self._book, "Figures")
            unit = "share" if quantity.unit == "%" else quantity.unit
            row = sheet.add(str(subject.month), subject.item.label, quantity.name, content, unit)
            self._figures[key] = sheet.cell("Value", row)
        return self._figures[key]

    def _content(self, subject: _Subject, quantity: Quantity) -> Cell:
        """Another amount, its own derivation, or what an exhibit's rows come to. Failing those, the bare figure."""
        value = quantity.value
        assert value is not None
        if isinstance(quantity.stands_for, Expected):
            return self.total(subject.month, [quantity.stands_for])
        if quantity.derivation and _value_if_plain(quantity.derivation) == value:
            return Formula(for_spreadsheet(quantity.derivation, lambda each: self._figure(subject, each)), value)
        if quantity.term is None:
            for unit, formula in subject.links:
                if unit == quantity.unit and abs(Decimal(formula.value) - value) < _SAME_FIGURE:
                    return formula
        return value

    def _rounded(self) -> str:
        """The inner rounding removes a spreadsheet's binary error, which could tip an exact half cent."""
        if self._rounding == ROUND_HALF_UP:
            return "ROUND(ROUND([Unrounded],8),2)"
        in_cents = "ROUND([Unrounded]*100,6)"
        return f"IF(MOD({in_cents},1)=0.5,2*ROUND({in_cents}/2,0),ROUND({in_cents},0))/100"


def agreement(heading: str, amount: Decimal | None) -> Sequence[Cell]:
    """The audit's own amount, and whether the formula under `heading` still gives it."""
    if amount is None:
        return None, ""
    return amount, Formula(f'IF(ROUND([{heading}]-[{AGREES[0].heading}],2)=0,"yes","NO")', "yes")


def _value_if_plain(expression: Expression) -> Decimal | None:
    """None also where bounds alone settle it, since a cell cannot hold a figure that is only bounded."""
    return None if any(each.value is None for each in expression.quantities()) else expression.value


def _alone_and_together(behind: Sequence[tuple[type, Sequence[Link]]]) -> Iterator[Link]:
    """What a quantity could be, nearest exhibit first: all of one kind together, one alone, or every one."""
    for kind, links in behind:
        for link in links:
            yield _together(link.unit, [each for other, group in behind if other is kind for each in group])
            yield link
    every = [link for _, links in behind for link in links]
    yield from (_together(unit, every) for unit in dict.fromkeys(link.unit for link in every))


def _together(unit: str, links: Sequence[Link]) -> Link:
    parts = [link.formula for link in links if link.unit == unit]
    return Link(unit, Formula("+".join(part.text for part in parts), added(Decimal(part.value) for part in parts)))
