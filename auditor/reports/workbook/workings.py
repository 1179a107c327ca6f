"""The sheet of expected amounts. Each is its rule's own formula, on cells that reach down to the hours."""

from collections.abc import Callable, Iterator, Sequence
from decimal import ROUND_HALF_EVEN, ROUND_HALF_UP, Decimal

from auditor.audit.result import Audit, added, exhibits_behind
from auditor.core.charges import charge_name
from auditor.core.clock import Month
from auditor.core.money import cents, dollars
from auditor.core.source import Source
from auditor.engine.expectations import Expected
from auditor.engine.fact import Fact
from auditor.reports.workbook.arithmetic import Arithmetic, arithmetic
from auditor.reports.workbook.exhibits import ExhibitSheets, Result
from auditor.reports.workbook.layouts import AGREES, ROW, SHEETS, money
from auditor.reports.workbook.spreadsheet import Book, Cell, Column, Formula

_WAIVERS = "power_factor_waivers"


class WorkingsSheet:
    """`name_source` words where a peak comes from."""

    def __init__(self, book: Book, audit: Audit, name_source: Callable[[Source], str] = str) -> None:
        options = {chosen.interpretation.name: chosen.option for chosen in audit.interpretations}
        self._book = book
        self._rounding = ROUND_HALF_EVEN if options.get("rounding") == "half_even" else ROUND_HALF_UP
        self._rows: dict[Fact, int] = {}
        self.exhibits = ExhibitSheets(book, options, name_source)
        self.sheet = book.sheet(
            "Workings",
            "How each right amount comes about. A figure that is not shaded is taken from the records as it stands.",
            [
                *(*ROW, Column("Quantity", "number"), Column("Unit", width=10), Column("Rate", "number")),
                *(Column("Unrounded", "number"), *money("Waived", "Amount"), *AGREES),
                *(Column("Provisions", width=24), Column("Workings", width=110)),
            ],
        )

    def total(self, month: Month, items: Sequence[Expected]) -> Formula | None:
        """Writes each amount that the sheet lacks. Gives their sum, or None if there is none or one is unknown."""
        rows = [self._row(month, item) for item in items]
        amounts = [item.amount.value for item in items]
        if not rows or None in amounts:
            return None
        return Formula(self.sheet.sum_of("Amount", rows), added(amounts))

    def _row(self, month: Month, item: Expected) -> int:
        if item not in self._rows:
            self._rows[item] = self.sheet.add(*self._working(month, item))
        return self._rows[item]

    def _working(self, month: Month, item: Expected) -> Sequence[Cell]:
        amount, known = item.amount.value, item.quantity.value if item.quantity else None
        behind = [(type(e), self.exhibits.result(month, e)) for e in exhibits_behind([item])]
        linked = (formula for formula in _quantities(behind) if formula.value == known)
        quantity: Cell = next(linked, known) if item.quantity else ""
        ways = [_together([result.cost for _, result in behind])]
        if known is not None and item.rate is not None:
            ways.append(Formula("[Quantity]*[Rate]", known * item.rate))
        elif not ways[0] and (worked := arithmetic(item.workings)) and cents(worked.value, self._rounding) == amount:
            ways.append(self._formula(month, item, worked))
        figures: Sequence[Cell] = "", "", amount
        waiver = any(source.where.startswith(_WAIVERS) for source in item.sources)
        # A formula is written only where it is truly how the amount came about.
        for way in filter(None, ways if amount is not None else ()):
            assert amount is not None
            waived = cents(Decimal(way.value), self._rounding) - amount
            if not waived or waiver:
                less = "-[Waived]" if waived else ""
                figures = way, waived or "", Formula(f"{self._rounded('[Unrounded]')}{less}", amount)
                break
        cited = ", ".join(map(str, item.origin.citations))
        name = f"{charge_name(item.charge)}{f' ({item.part})' if item.part else ''}"
        rate = "" if item.rate is None else item.rate
        place = str(month), name, item.schedule_id or "", item.point or ""
        return *place, quantity, item.unit, rate, *figures, *agreement("Amount", amount), cited, item.workings

    def _formula(self, month: Month, item: Expected, worked: Arithmetic) -> Formula:
        """Each figure gets a cell. One that is another charge, on which this one rests, refers to that."""
        sheet = self._book.sheets.get("Figures") or self._book.sheet("Figures", *SHEETS["Figures"])
        written = [each for each in item.premises if isinstance(each, Expected) and each in self._rows]
        charges = {dollars(Decimal(each.value)): each for each in (self.total(month, [e]) for e in written) if each}
        rows = sheet.add_all(
            (str(month), item.label, written, charges.get(written, value)) for written, value in worked.operands
        )
        return Formula(worked.shape.format(*(sheet.cell("Value", row) for row in rows)), worked.value)

    def _rounded(self, cell: str) -> str:
        """The inner rounding removes a spreadsheet's binary error, which could tip an exact half cent."""
        if self._rounding == ROUND_HALF_UP:
            return f"ROUND(ROUND({cell},8),2)"
        in_cents = f"ROUND({cell}*100,6)"
        return f"IF(MOD({in_cents},1)=0.5,2*ROUND({in_cents}/2,0),ROUND({in_cents},0))/100"


def agreement(heading: str, amount: Decimal | None) -> Sequence[Cell]:
    """The audit's own amount, and whether the formula under `heading` still gives it."""
    if amount is None:
        return None, ""
    return amount, Formula(f'IF(ROUND([{heading}]-[In the audit],2)=0,"yes","NO")', "yes")


def _quantities(behind: Sequence[tuple[type, Result]]) -> Iterator[Formula]:
    """What a quantity could be, nearest exhibit first: all of one kind together, one alone, or every one."""
    for kind, result in behind:
        yield from filter(None, (_together([r.quantity for k, r in behind if k is kind]), result.quantity))
    yield from filter(None, [_together([result.quantity for _, result in behind])])


def _together(formulas: Sequence[Formula | None]) -> Formula | None:
    parts = [formula for formula in formulas if formula]
    return Formula("+".join(p.text for p in parts), added(Decimal(p.value) for p in parts)) if parts else None
