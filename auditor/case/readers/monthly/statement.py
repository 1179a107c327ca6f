"""Reads a table of monthly figures. Months, products and points may each run down the side or across the top."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cache, partial

from auditor.case import limits
from auditor.case.readers import asking
from auditor.case.readers.codes import product_question, stated_product
from auditor.case.readers.covers import schedule_covers
from auditor.case.readers.hourly.meters.reads import Reads
from auditor.case.readers.hourly.scheduling import product_of_file
from auditor.case.readers.hourly.screening import RecordScreen
from auditor.case.readers.layout.grid import Column, Grid, is_summary
from auditor.case.readers.layout.numbers import DASHES, decimal_mark, is_blank, parse_number
from auditor.case.readers.log import quoted
from auditor.case.readers.monthly import months
from auditor.case.readers.monthly.columns import figure_columns, fill_down, label_columns
from auditor.case.readers.monthly.labels import Label, label_of, unit_of_figure
from auditor.case.readers.monthly.totals import PEAK, USAGE, Entry, Totals
from auditor.case.readers.spellings.headings import month_heading
from auditor.case.readers.spellings.units import Unit, unit_in, without_unit
from auditor.case.records import FEDERAL, MonthlyFigure
from auditor.core.clock import Month
from auditor.core.money import EXACT
from auditor.core.source import Source

_OTHER = "a total, or a figure that is not needed"


def read_statement(grid: Grid, reads: Reads, totals: Totals) -> None:
    grid.log.within(len(grid.rows) * len(grid.columns), limits.MONTHLY_FIGURES, "monthly figures")
    if "monthly" not in grid.log.layout:
        grid.log.layout += ", monthly figures"
    _Statement(grid, reads, totals).read()


class _Statement:
    def __init__(self, grid: Grid, reads: Reads, totals: Totals) -> None:
        self.grid = grid
        self.log = grid.log
        self.reads = reads
        self.totals = totals
        self.label = cache(partial(label_of, points=reads.points))
        self.screen = RecordScreen(grid, strict=grid.log.table == "scheduling")
        self.screen.drop(self.screen.missing)
        self.month_column = months.month_column(grid)
        self.across = [] if self.month_column else months.month_columns(grid)
        self.values = self.across or figure_columns(grid, self.label, self.month_column)
        self.labels = label_columns(grid, self.label, [self.month_column, *self.values], across=bool(self.across))
        texts = {text for column in self.labels for text in column.cells} | {c.heading.name for c in self.values}
        said = list(map(self.label, texts))
        # In a meter file, Losses and Generation are products only beside Federal ones.
        self.has_products = self.log.table == "scheduling" or any(label.product in FEDERAL for label in said)
        self.has_peaks = any(label.peak or (label.unit and label.unit.power and not label.product) for label in said)
        self.names_any = any(label.point or (label.product and self.has_products) for label in said)
        self.scheduled = {label.product for label in said if label.basis == "scheduled"} - {None}
        self.mark = decimal_mark(grid, (column.cells for column in self.values))
        self.used_rows: set[int] = set()
        self.used_columns: set[int] = set()

    def read(self) -> None:
        grid = self.grid
        if not self.values:
            grid.missing("kwh")
            return
        by_column: Sequence[Month | None] = [None] * len(self.values)
        by_row: Sequence[Month | None] = [None] * len(grid.rows)
        if self.month_column:
            by_row = months.months_of_rows(grid, self.month_column)
        elif self.across:
            by_column = months.with_years(grid, [month_heading(column.heading.name) or "" for column in self.across])
        else:
            by_row = [months.month_of_statement(grid)] * len(grid.rows)
        if self.across:
            fill_down(self.labels)
        section = Label()
        for at, row in enumerate(grid.rows):
            filled = [(c, m) for c, m in zip(self.values, by_column, strict=True) if self._has_figure(c, at)]
            if not filled and not (self.month_column and by_row[at] and self.month_column.cells[at].strip()):
                section = self._section(at, section)
            if self.month_column and not any(each.cells[at].strip() for each in (self.month_column, *self.labels)):
                # Figures with no label at all are the sums of those above.
                continue
            for column, month in filled:
                if month := month or by_row[at]:
                    self._figure(at, column, month, section)
                elif (
                    self.month_column
                    and not is_summary(cell := self.month_column.cells[at])
                    and not grid.is_furniture(at)
                ):
                    message = f"month {quoted(cell)} is not one calendar month"
                    self.log.problem("a faulty month", row, message, "Write it as 2025-07.")
        self._account()

    def _section(self, at: int, above: Label) -> Label:
        """A row with no figures may head the rows beneath it with their point, product or unit."""
        text = " ".join(self.grid.cells(at)).strip()
        own = self.label(text)
        if not own.says_something or own.other_figure:
            return Label() if not text or not own.other_figure else above
        measure = own.product or own.unit or own.peak
        return own._replace(point=above.point if measure and not own.point and above.point else own.point, total=False)

    def _has_figure(self, column: Column, at: int) -> bool:
        cell = column.cells[at].strip()
        # A product that is left out of a month counts as none, so a figure that is said to be missing is a fault.
        lacking = self.log.table == "scheduling" and cell.lower() in ("missing", "#n/a", "nan", "null")
        return cell != column.heading.name and (cell in DASHES or lacking or not is_blank(cell))

    def _figure(self, at: int, column: Column, month: Month, section: Label) -> None:
        heading = self.label(column.heading.name)
        if column.heading.name in self.log.settings.columns.values():
            heading = Label(unit=heading.unit, peak=column.heading.role == "peak_kw")
        if stated := stated_product(self.log, "column", column.heading.name):
            heading = Label(stated, heading.point, heading.unit)
        own = [(each, self._row_label(each, at)) for each in self.labels]
        said = [Label(unit=unit_in(column.cells[at])), heading, *(label for _, label in own)]
        # A line that is merely empty heads nothing, so a section yields to a row that says what it measures.
        measured = any(label.product or label.peak or label.metered for label in said)
        said.append(
            Label(point=section.point, unit=None if section.product or section.peak else section.unit)
            if measured
            else section
        )
        if any(label.other_figure for label in said) or any(self._is_sum(each, label) for each, label in own):
            return
        product = next((label.product for label in said if label.product), None)
        point = next((label.point for label in said if label.point), None)
        delivered = product in self.scheduled and any(label.basis == "delivered" for label in said)
        if product and (delivered or not self.has_products):
            return
        if self.names_any and not (product or point) and any(label.total for label in said):
            return
        for each, label in own:
            if label.rest and each.heading.role == "point":
                point = each.cells[at]
            elif label.rest and each.heading.role in ("product", None) and not (product or heading.peak):
                if not self._may_be_a_point(each, point):
                    self._unknown_row(each, at)
                    return
                point = label.rest
        if heading.rest and not product:
            if point or self.log.table == "scheduling":
                *products, _ = product_question("column", column.heading.name).choices
                meanings = products if self.log.table == "scheduling" else ()
                self.screen.report(column, "a product or a point", set(self.grid.rows), meanings)
                return
            point = heading.rest
        unit = unit_of_figure(self.grid, column, said)
        if not (product and unit.power) and (value := self._value(column, at, unit)) is not None:
            measure = product or (PEAK if unit.power else self._energy_of(said, at))
            self._add(at, column, month, measure, point, value)

    def _row_label(self, column: Column, at: int) -> Label:
        cell = "" if is_blank(column.cells[at]) else column.cells[at]
        label = self.label(cell)
        if product := stated_product(self.log, column.heading.name, cell):
            return Label(product, label.point, label.unit)
        if column.heading.role in ("meter", "point") and not label.point and not label.total:
            return Label(rest=cell.strip())
        return label

    def _is_sum(self, column: Column, label: Label) -> bool:
        named = column.heading.role in ("point", "meter") and not label.point
        return label.total and (named or not label.says_something)

    def _may_be_a_point(self, column: Column, point: str | None) -> bool:
        return self.log.table == "meters" and not point and column.heading.role is None

    def _unknown_row(self, column: Column, at: int) -> None:
        cell = column.cells[at].strip()
        if column.heading.role == "product":
            question = product_question(column.heading.name, cell)
            self.log.problem("an unknown product", self.grid.rows[at], f"{quoted(cell)} is not a product", question)
        else:
            self.screen.report_row(column, at, product_question(column.heading.name, cell))

    def _value(self, column: Column, at: int, unit: Unit) -> Decimal | None:
        cell = column.cells[at].strip()
        if cell in DASHES:
            return None if unit.power or self.log.table == "meters" else Decimal(0)
        try:
            value = parse_number(without_unit(cell) if unit_in(cell) else cell, self.mark)
            if value < 0:
                raise ValueError("is negative")
        except ValueError as error:
            message = f"{column.heading.name} {quoted(cell)} {error}"
            self.log.problem("a faulty number", self.grid.rows[at], message, "Write it as 1234.5.")
            return None
        return Decimal(f"{EXACT.multiply(value, self.log.settings.multiplier or 1).scaleb(unit.shift, EXACT):f}")

    def _energy_of(self, said: Sequence[Label], at: int) -> str | None:
        """What energy is, where its own labels name no product."""
        if self.log.table == "meters" or any(label.metered for label in said):
            return USAGE
        product = self.log.settings.product or product_of_file(self.grid)
        if product is None and self.has_peaks:
            return USAGE
        if product is None and self.grid.having("product"):
            self.log.problem("no product", self.grid.rows[at], "has no product", "Fill it in.")
        elif product is None:
            self.grid.missing("product", asking.PRODUCT)
        return product

    def _add(
        self, at: int, column: Column, month: Month, measure: str | None, point: str | None, value: Decimal
    ) -> None:
        row = self.grid.rows[at]
        meter = ""
        if measure in (PEAK, USAGE):
            meters = self.grid.column("meter")
            lone = not meters or len(set(meters.cells)) == 1
            owner = self.reads.owner(
                self.log, row, point or "", meters.cells[at] if meters else "", self.grid.titles, lone=lone
            )
            if owner is None:
                return
            point, meter = owner
        else:
            point = self._scheduled_point(row, point)
        if measure:
            figure = MonthlyFigure(value, Source(self.log.name, f"row {row}"))
            self.totals.add(self.log, Entry(measure, month, point, meter), figure)
            self.used_rows.add(row)
            self.used_columns.add(id(column))

    def _scheduled_point(self, row: int, name: str | None) -> str | None:
        points = self.reads.points
        name = (
            name
            or self.log.settings.point
            or (points.only_one_in(self.grid.titles[-1:]) if self.grid.stacked else None)
        )
        if name and not points.named(name):
            points.report_unknown(self.log, row, name)
        return points.named(name) if name else None

    def _account(self) -> None:
        account = self.log.account
        account.rows("set aside", _OTHER, set(self.grid.rows) - self.used_rows)
        self.log.rows = len(self.used_rows)
        if self.across:
            account.column(f"{self.across[0].heading.name} to {self.across[-1].heading.name}", "used", "months")
        for column in [] if self.across else self.values:
            if id(column) in self.used_columns:
                account.column(column.heading.name, "used", "monthly figures")
            elif not self.screen.has_reported(column):
                account.column(column.heading.name, "set aside", _OTHER)
        self.grid.columns = [c for c in self.grid.columns if not any(c is each for each in self.values)]
        self.screen.account_for_columns([self.month_column, *self.labels])
        self.screen.settle()
        if self.log.table == "scheduling" and self.log.settings.covers:
            product = self.log.settings.product or product_of_file(self.grid)
            self.log.covers = schedule_covers(
                self.log, [], frozenset([product]) if product and not self.names_any else None
            )
