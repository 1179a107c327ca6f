"""audit.xlsx: billed against expected, in live formulas that reach down to the hours.

Each amount stands beside the audit's own, so a reader can check the one against the other without this program.
"""

from collections.abc import Callable, Iterator, Sequence
from decimal import ROUND_HALF_EVEN, ROUND_HALF_UP, Decimal, localcontext

from auditor.audit.result import Audit, ChargeResult, added, exhibits_behind
from auditor.core.charges import charge_name
from auditor.core.clock import Month, month_runs
from auditor.core.money import EXACT, cents, dollars
from auditor.core.version import VERSION
from auditor.engine.expectations import Expected
from auditor.engine.fact import Fact
from auditor.reports.shared.formats import how_read
from auditor.reports.workbook.arithmetic import Arithmetic, arithmetic
from auditor.reports.workbook.exhibits import ExhibitSheets, Result
from auditor.reports.workbook.layouts import SHEETS
from auditor.reports.workbook.spreadsheet import Book, Cell, Column, Formula

_MONTH, _CHARGE = Column("Month", width=9), Column("Charge", width=30)
_ROW = (_MONTH, _CHARGE, Column("Schedule", width=10), Column("Point"))
_AGREES = (Column("In the audit", "money"), Column("Agrees", width=8))
_MOST_REMARKS = 10
_WAIVERS = "power_factor_waivers"


def _money(*headings: str) -> list[Column]:
    return [Column(heading, "money") for heading in headings]


def audit_workbook(audit: Audit, extra: Callable[[Book], None] | None = None, *, advice: bool = True) -> bytes:
    """`extra` may add sheets of its own with `book.sheet`; they come last, and can refer to `book.sheets`.

    A workbook for the other party goes without the `advice` on what to do.
    """
    with localcontext(EXACT):
        book = Book(f"Audit of {audit.customer}")
        sheets = _AuditSheets(book, audit, advice)
        for month in audit.months:
            for exhibit in month.exhibits:
                sheets.exhibits.result(month.month, exhibit)
            for charge in month.charges:
                sheets.add_charge(month.month, charge)
        sheets.add_findings()
        if extra:
            extra(book)
        sheets.add_summary()
        return book.close()


class _AuditSheets:
    def __init__(self, book: Book, audit: Audit, advice: bool) -> None:
        self.book, self.audit, self.advice = book, audit, advice
        self.amounts: dict[Fact, Formula] = {}
        readings = {chosen.reading.name: chosen.option for chosen in audit.readings}
        self.rounding = ROUND_HALF_EVEN if readings.get("rounding") == "half_even" else ROUND_HALF_UP
        self.exhibits = ExhibitSheets(book, readings)
        self.summary = book.sheet(
            "Summary",
            "Shaded cells are formulas: change a read, a price or a rate, and what rests on it follows.",
            [Column("Item", "prose", 46), Column("Dollars", "money", 17), Column("Remark", "prose", 95)],
        )
        self.charges = book.sheet(
            "Charges",
            "Billed against expected. A positive difference was billed too much. Status is the audit's.",
            [*_ROW, *_money("Billed", "Expected", "Difference"), Column("Status"), *_AGREES],
        )
        self.findings = book.sheet(
            "Findings",
            "As the audit found them. An amount is billed less expected.",
            [
                *(Column("Id", width=16), *_ROW, Column("Kind"), *_money("Amount")),
                *(
                    Column(heading, "prose", 55)
                    for heading in ("Condition", "Cause", "Effect", *["What to do"] * advice)
                ),
                Column("Provisions", "prose", 30),
            ],
        )
        self.invoices = book.sheet(
            "Invoices",
            "The invoice lines, as they were read.",
            [
                *(*_ROW, Column("Invoice", width=18), Column("Wording", width=34)),
                *(
                    Column("Quantity", "number"),
                    Column("Rate", "number"),
                    *_money("Amount"),
                    Column("Source", width=30),
                ),
            ],
        )
        self.workings = book.sheet(
            "Workings",
            "Each expected amount. A quantity or amount that is not shaded is taken from the audit as it stands.",
            [
                *(*_ROW, Column("Quantity", "number"), Column("Unit", width=10), Column("Rate", "number")),
                *(Column("Unrounded", "number"), *_money("Waived", "Amount"), *_AGREES),
                *(Column("Provisions", width=24), Column("Workings", width=110)),
            ],
        )

    def add_charge(self, month: Month, charge: ChargeResult) -> None:
        row = str(month), charge_name(charge.charge), charge.schedule or "", charge.point or ""
        lines = self.invoices.add_all(
            (
                *(*row[:2], line.schedule or "", line.point or "", line.invoice or "", line.wording),
                *("" if figure is None else figure for figure in (line.quantity, line.rate)),
                *(line.amount, str(line.source)),
            )
            for line in charge.lines
        )
        items = self.workings.add_all(self._working(month, item) for item in charge.items)
        billed: Cell = "" if charge.billed is None else charge.billed
        if lines and charge.billed == added(line.amount for line in charge.lines):
            billed = Formula(f"SUM({self.invoices.span('Amount', lines)})", charge.billed)
        expected: Cell = charge.expected
        if items and charge.expected == added(item.amount.value for item in charge.items):
            expected = Formula(f"SUM({self.workings.span('Amount', items)})", charge.expected)
        difference = None if charge.difference is None else Formula("ROUND([Billed]-[Expected],2)", charge.difference)
        self.charges.add(*row, billed, expected, difference, charge.status, *_agreement("Expected", charge.expected))

    def _working(self, month: Month, item: Expected) -> Sequence[Cell]:
        amount, known = item.amount.value, item.quantity.value if item.quantity else None
        behind = [(type(e), self.exhibits.result(month, e)) for e in exhibits_behind([item])]
        linked = (formula for formula in _quantities(behind) if formula.value == known)
        quantity: Cell = next(linked, known) if item.quantity else ""
        ways = [_together([result.cost for _, result in behind])]
        if known is not None and item.rate is not None:
            ways.append(Formula("[Quantity]*[Rate]", known * item.rate))
        elif not ways[0] and (worked := arithmetic(item.workings)) and cents(worked.value, self.rounding) == amount:
            ways.append(self._formula(month, item, worked))
        figures: Sequence[Cell] = "", "", amount
        waiver = any(source.where.startswith(_WAIVERS) for source in item.sources)
        # A formula is written only where it is truly how the amount came about.
        for way in filter(None, ways if amount is not None else ()):
            assert amount is not None
            waived = cents(Decimal(way.value), self.rounding) - amount
            if not waived or waiver:
                less = "-[Waived]" if waived else ""
                figures = way, waived or "", Formula(f"{self._rounded('[Unrounded]')}{less}", amount)
                break
        if amount is not None:
            self.amounts[item] = Formula(self.workings.cell("Amount", self.workings.next_row), amount)
        cited = ", ".join(map(str, item.origin.citations))
        name = f"{charge_name(item.charge)}{f' ({item.part})' if item.part else ''}"
        rate = "" if item.rate is None else item.rate
        place = str(month), name, item.schedule_id or "", item.point or ""
        return *place, quantity, item.unit, rate, *figures, *_agreement("Amount", amount), cited, item.workings

    def _formula(self, month: Month, item: Expected, worked: Arithmetic) -> Formula:
        """Each figure gets a cell. One that is another charge, on which this one rests, refers to that."""
        sheet = self.book.sheets.get("Figures") or self.book.sheet("Figures", *SHEETS["Figures"])
        charges = {dollars(Decimal(each.value)): each for each in map(self.amounts.get, item.premises) if each}
        rows = sheet.add_all(
            (str(month), item.label, written, charges.get(written, value)) for written, value in worked.operands
        )
        return Formula(worked.shape.format(*(sheet.cell("Value", row) for row in rows)), worked.value)

    def _rounded(self, cell: str) -> str:
        """The inner rounding removes a spreadsheet's binary error, which could tip an exact half cent."""
        if self.rounding == ROUND_HALF_UP:
            return f"ROUND(ROUND({cell},8),2)"
        in_cents = f"ROUND({cell}*100,6)"
        return f"IF(MOD({in_cents},1)=0.5,2*ROUND({in_cents}/2,0),ROUND({in_cents},0))/100"

    def add_findings(self) -> None:
        self.findings.add_all(
            (
                *(
                    f.id,
                    str(f.month),
                    charge_name(f.charge) if f.charge else "",
                    f.schedule or "",
                    f.point or "",
                    f.kind,
                ),
                "" if f.amount is None and f.kind in ("violation", "note") else f.amount,
                *(
                    f"{f.title}. {f.condition}",
                    f.cause,
                    f.effect,
                    *[f.action] * self.advice,
                    ", ".join(map(str, f.citations)),
                ),
            )
            for f in self.audit.findings
        )

    def add_summary(self) -> None:
        audit, add, span = self.audit, self.summary.add, self.charges.span
        rows = [charge for month in audit.months for charge in month.charges]
        add("Customer", "", audit.customer)
        add("Months", "", month_runs((month.month for month in audit.months), most=99))
        if audit.note:
            add("Note", "", audit.note)
        add("Billed", Formula(f"SUM({span('Billed')})", audit.billed))
        unchecked = f'SUMIF({span("Status")},"undetermined",{span("Billed")})'
        add("Billed but not checked", Formula(unchecked, audit.billed_undetermined))
        known = "Of the charges whose expected amount is known."
        for heading, amounts in (
            ("Expected", (c.expected for c in rows)),
            ("Difference", (c.difference for c in rows)),
        ):
            add(heading, Formula(f"SUM({span(heading)})", added(amounts)), known)
        for kind, sign, total in (("overcharge", "", audit.overcharges), ("undercharge", "-", audit.undercharges)):
            text = f'{sign}SUMIF({self.findings.span("Kind")},"{kind}",{self.findings.span("Amount")})'
            unpriced = sum(finding.amount is None for finding in audit.findings if finding.kind == kind)
            remark = f" The amount is unknown, and left out, for {unpriced} of them." if unpriced else ""
            add(f"{kind.capitalize()}s", Formula(text, total), f"The sum of the findings.{remark}")
        differing = "+".join(f'COUNTIF({sheet.span("Agrees")},"NO")' for sheet in (self.charges, self.workings))
        add("Every formula gives the audit's amount", Formula(f'IF({differing}=0,"yes","NO")', "yes"))
        add()
        self.summary.add_all(
            (f"Sheet {s.name}", "", s.about) for s in self.book.sheets.values() if s is not self.summary
        )
        if months := self.exhibits.left_out:
            add("Left out for size", "", f"The hourly deviations of {month_runs(months)}. Ask for fewer with --month.")
        add()
        self.summary.add_all(
            (f"Reading {chosen.reading.name}", "", f"{chosen.reading.question} {chosen.reading.options[chosen.option]}")
            for chosen in audit.readings
        )
        for s in audit.schedules:
            add(f"Schedule {s.id}{', from the user' if s.from_user else ''}", "", f"{s.file}, SHA-256 {s.sha256}")
        for file in audit.inputs:
            add(f"Input {file.name}", "", " ".join([*how_read(file, _MOST_REMARKS), f"SHA-256 {file.sha256}"]))
        add("Made by", "", f"swpa-audit {VERSION}")


def _agreement(heading: str, amount: Decimal | None) -> Sequence[Cell]:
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
