"""Sends each file of a table to the reader of its kind."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from auditor.case.readers.formats.delimited import read_delimited
from auditor.case.readers.formats.documents import Document, Opener
from auditor.case.readers.formats.markup import parse_xml
from auditor.case.readers.formats.workbook import read_workbook
from auditor.case.readers.hourly.meters.green_button import read_green_button
from auditor.case.readers.hourly.meters.reads import Reads
from auditor.case.readers.hourly.meters.table import read_meters
from auditor.case.readers.hourly.price_rows import node_of
from auditor.case.readers.hourly.prices import Prices
from auditor.case.readers.hourly.reservations import Reservations
from auditor.case.readers.hourly.scheduling import Schedules
from auditor.case.readers.invoices.bills import Bills
from auditor.case.readers.invoices.table import read_invoices
from auditor.case.readers.layout.blocks import read_blocks
from auditor.case.readers.layout.contents import recognise
from auditor.case.readers.layout.grid import Grid
from auditor.case.readers.layout.names import Points, product_in
from auditor.case.readers.log import Journal, Unreadable
from auditor.case.readers.monthly.months import is_monthly
from auditor.case.readers.monthly.statement import read_statement
from auditor.case.readers.monthly.totals import Totals
from auditor.case.records import Meter, Reservation, Scheduling
from auditor.case.series import Series

_WHOLE_BILLS = (".pdf", ".xml", ".png", ".jpg", ".jpeg", ".tif", ".tiff", ".heic")

Special = Mapping[str, Callable[[Document], None]]


def _count_rows(sheet: Grid) -> None:
    if sheet.rows:
        sheet.log.account.total = sheet.rows[-1]
        sheet.log.account.rows("set aside", "titles and header", range(1, sheet.rows[0]))


class Tables:
    """The tables of one folder. Each method reads one; the problems go to the journal."""

    def __init__(self, journal: Journal, folder: Path, paths: Mapping[str, Sequence[Path]]) -> None:
        self.journal = journal
        self.folder = folder
        self.paths = paths

    def invoices(self, points: Points, others: Collection[str], *, only_transmission: bool) -> Bills:
        bills = Bills(self.journal, points, others, only_transmission=only_transmission)

        def read_whole(document: Document) -> None:
            # These take a while to import, and many cases have only tables.
            from auditor.case.readers.invoices.pdf.bill import read_printed_bills
            from auditor.case.readers.invoices.ubl import read_ubl

            bills.set_aside.may_be(document.log)
            if document.kind == "xml":
                read_ubl(document.log, parse_xml(document), bills)
            else:
                read_printed_bills(document, bills)

        special: Special = dict.fromkeys(("xml", "pdf", "picture"), read_whole)
        self._read("invoices", lambda grid: read_invoices(grid, bills), special)
        for log in self.journal.logs.values():
            # A download that was cut short may be empty, and so of no kind.
            if log.table == "invoices" and log.name.lower().endswith(_WHOLE_BILLS):
                bills.set_aside.may_be(log)
        bills.standing.settle(bills.lines, bills.totals)
        bills.set_aside.settle(bills.lines)
        return bills

    def energy(self, points: Points) -> tuple[dict[str, Meter], Scheduling]:
        """The meters and the schedules. One monthly statement can give figures of both."""
        reads = Reads(self.journal, points)
        schedules = Schedules(self.journal, points)
        totals = Totals()

        def by_period(read_hours: Callable[[Grid], None], names_one: Callable[[str], object]) -> Callable[[Grid], None]:
            def read_block(block: Grid) -> None:
                if block.stacked:
                    recognise(block, points)
                if is_monthly(block):
                    read_statement(block, reads, totals)
                else:
                    read_hours(block)

            def read(grid: Grid) -> None:
                recognise(grid, points)
                # A statement has its own sections, and a row of it with one figure looks like a title.
                read_blocks(grid, read_block, None if is_monthly(grid) else names_one)

            return read

        special: Special = {"xml": lambda document: read_green_button(document.log, parse_xml(document), reads)}
        self._read("meters", by_period(lambda grid: read_meters(grid, reads), points.mentioned), special)
        self._read("scheduling", by_period(schedules.read, lambda text: product_in(text) or points.mentioned(text)), {})
        totals.describe()
        return totals.with_meters(reads.meters()), replace(schedules.scheduling(), monthly_kwh=totals.by_product())

    def reservations(self) -> list[Reservation] | None:
        reservations = Reservations()
        return reservations.all() if self._read("reservations", reservations.read, {}) else None

    def prices(self, market: str | None) -> dict[str, Series]:
        prices = Prices(market)
        self._read("prices", lambda grid: read_blocks(grid, prices.read), {})
        return prices.by_market()

    def _read(self, table: str, read_grid: Callable[[Grid], None], special: Special) -> bool:
        """Says whether there was any file to read."""
        opened = []

        def read(document: Document) -> None:
            log = document.log
            opened.append(log)
            if document.kind in special:
                special[document.kind](document)
            elif document.kind == "text":
                read_grid(read_delimited(document, node_of(log) if table == "prices" else None))
            elif document.kind == "workbook":
                for grid in read_workbook(document):
                    _count_rows(grid)
                    with suppress(Unreadable):
                        read_grid(grid)
            else:
                kind = {"pdf": "a PDF", "picture": "a picture or a scan"}.get(document.kind, "XML or a web page")
                log.refuse(f"is {kind}, and {table} cannot be read from that", "Obtain it as CSV or .xlsx.")

        Opener(self.journal, table, read).open_all(self.folder, self.paths.get(table, ()))
        return bool(opened)
