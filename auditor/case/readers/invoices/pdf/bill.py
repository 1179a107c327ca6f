"""Reads the bills in a PDF or a scan. Each is accepted only if its lines add up to a total that it prints."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple, NoReturn

from auditor.case import limits
from auditor.case.invoices import InvoiceLine, PrintedTotal
from auditor.case.questions import Choice, Question
from auditor.case.readers import asking
from auditor.case.readers.codes import stated_meaning, unknown_code
from auditor.case.readers.formats.documents import Document
from auditor.case.readers.formats.pages import Line, joined
from auditor.case.readers.formats.pdf_text import printed_lines
from auditor.case.readers.invoices.bills import Bills
from auditor.case.readers.invoices.columns import DOLLARS_ONLY
from auditor.case.readers.invoices.pdf.across import turned
from auditor.case.readers.invoices.pdf.details import mended
from auditor.case.readers.invoices.pdf.entries import Entry, entries_of, total_of
from auditor.case.readers.invoices.pdf.labels import is_for_information
from auditor.case.readers.invoices.pdf.lines import Lines, month_of_wordings
from auditor.case.readers.invoices.pdf.parts import Part, parts_of
from auditor.case.readers.invoices.pdf.rows import Row
from auditor.case.readers.invoices.pdf.scanned import with_scan_doubts
from auditor.case.readers.invoices.pdf.summaries import Sums
from auditor.case.readers.invoices.pdf.sums import solved
from auditor.case.readers.invoices.pdf.table import Style, rows_of
from auditor.case.readers.invoices.set_aside import Failed
from auditor.case.readers.invoices.standing import in_doubt
from auditor.case.readers.layout.names import places_in_name
from auditor.case.readers.layout.numbers import foreign_currency
from auditor.case.readers.log import FileLog, Unreadable, quoted
from auditor.case.readers.spellings.bill_facts import bare_month
from auditor.core.clock import Month
from auditor.core.money import dollars
from auditor.core.source import Source
from auditor.core.text import counted, listed

_TYPE_IT = Question(
    "Have its lines been typed into another file?",
    (Choice("its lines are in that file", {"skip": True}),),
    advice="Type its lines and its total into a CSV file; a total that is wrong is then a finding.",
)


class _Reading(NamedTuple):
    style: Style
    rows: list[Row]
    entries: list[Entry]
    sums: Sums

    @property
    def merit(self) -> tuple[int, ...]:
        lines = self.sums.lines
        named = sum(entry.named + bool(entry.charge) for entry in lines)
        return sum(entry.confirmed for entry in lines), named, self.style.headed


def read_printed_bills(document: Document, bills: Bills) -> None:
    log = document.log
    lines = turned(mended(printed_lines(document)))
    log.within(len(lines), limits.INVOICE_LINES, "lines of text")
    log.scanned = any(line.scanned for line in lines)
    kind = "picture" if document.kind == "picture" else "PDF"
    log.layout = f"{kind}, {counted(lines[-1].page, 'page')}{', read from a scan' * log.scanned}"
    for line in lines:
        if (currency := foreign_currency(line.text)) and re.search(r"[0-9]|(?i:amount|currency|total)", line.text):
            bills.set_aside.never(log)
            log.refuse(f"is in {currency}, and only US dollars can be audited", DOLLARS_ONLY, f"page {line.page}")
    file = _File(log, bills, lines)
    file.read()
    bills.add_whole(log, file.lines, file.totals, file.account)


class _File:
    def __init__(self, log: FileLog, bills: Bills, lines: list[Line]) -> None:
        self.log = log
        self.bills = bills
        self.printed = lines
        text = "\n".join(line.text for line in lines)
        commas, points = (len(re.findall(rf"[0-9]{mark}[0-9]{{2}}(?![0-9.,/])", text)) for mark in (",", r"\."))
        self.mark = log.settings.decimal or ("," if commas > points else ".")
        self.lines: list[InvoiceLine] = []
        self.totals: list[PrintedTotal] = []
        self.account: list[InvoiceLine] = []

    def read(self) -> None:
        parts = parts_of(self.printed)
        readings = [self._reading(part.lines) for part in parts]
        if parts[1:] and not all(each and any(entry.named for entry in each.sums.lines) for each in readings):
            # One statement may hold several months or numbers under a total of them all.
            whole = self._reading(self.printed)
            if whole and all(_keeps_its_charges(part, whole) for part in parts):
                readings = [whole] * len(parts)
        for part, reading in zip(parts, readings, strict=True):
            try:
                self._read_bill(part, reading or self._refuse(part))
            except Unreadable:
                facts = part.facts()
                month = self.log.settings.month or facts.month or part.titled_month()
                self.bills.set_aside.failed(self.log, Failed(month, facts.invoice))

    def _reading(self, lines: list[Line]) -> _Reading | None:
        for whole_dollars in (False, True):
            styles = [
                Style(True, whole_dollars, 0, self.mark),
                *(Style(False, whole_dollars, n, self.mark) for n in (0, 1)),
            ]
            if found := sorted(self._readings(lines, styles), key=lambda each: each.merit, reverse=True):
                best = found[0]
                headed = next((each for each in found if any(row.names for row in each.rows)), None)
                rivals = [each for each in found if total_of(each.sums.lines) != total_of(best.sums.lines)]
                # Two columns can each add up, as this month's and the year's do. Headings or products must decide.
                if not any(each.merit[0] == best.merit[0] for each in rivals):
                    return best
                return headed
        return None

    def _readings(self, lines: list[Line], styles: Sequence[Style]) -> Iterator[_Reading]:
        tables = {style: rows_of(self.log, lines, self.bills, style) for style in styles}
        described = {style: entries_of(rows, self.bills, self.mark) for style, rows in tables.items()}
        # The amount that a product, or else a heading, shows to be each line's own.
        proven = {
            row.line.place: abs(row.amount) for rows in tables.values() for row in rows if row.names and row.amount
        }
        for style, entries in described.items():
            proven |= {tables[style][entry.at].line.place: abs(entry.amount) for entry in entries if entry.confirmed}
        for style, entries in described.items():
            rows = tables[style]
            if Part(lines).is_credit_note:
                entries = _as_credits(entries)
            totals = sum(bool(entry.kind) for entry in entries)
            if len(entries) > limits.PRINTED_AMOUNTS or totals > limits.PRINTED_TOTALS:
                continue
            rounded = not self.log.scanned and all(entry.amount % 1 == 0 for entry in entries)
            sums = solved(entries) or (solved(entries, rounded=True) if rounded else None)
            if sums and not _is_of_another_column(_Reading(style, rows, entries, sums), proven):
                yield _Reading(style, rows, entries, sums)

    def _refuse(self, part: Part) -> NoReturn:
        rows = rows_of(self.log, part.lines, self.bills, Style(True, mark=self.mark))
        entries = entries_of(rows, self.bills, self.mark)
        plain = [entry for entry in entries if not entry.kind]
        self.log.within(len(entries), limits.PRINTED_AMOUNTS, "amounts in one bill")
        self.log.within(len(entries) - len(plain), limits.PRINTED_TOTALS, "totals in one bill")
        if not plain:
            self.log.refuse("has no table of charges that can be read", _TYPE_IT, f"page {part.lines[0].page}")
        totals = [entry for entry in entries if entry.kind == "total"]
        for total in sorted(totals, key=lambda entry: entry.at < plain[0].at):
            above = [entry for entry in plain if entry.at < total.at] or plain
            if total_of(above) != total.amount:
                found = f"the lines that can be read add up to {dollars(total_of(above))}"
                self.log.refuse(
                    f"prints a total of {dollars(total.amount)}, but {found}", _TYPE_IT, rows[total.at].line.place
                )
        loose = next((entry for entry in plain if totals and entry.at > totals[-1].at), plain[0])
        message = f"prints no total that {quoted(loose.label)} can be added up to, so a line may have been missed"
        self.log.refuse(message, _TYPE_IT, rows[loose.at].line.place)

    def _read_bill(self, part: Part, reading: _Reading) -> None:
        log = self.log
        rows = reading.rows
        places = {line.place for line in part.lines}
        own = replace(reading.sums, lines=[e for e in reading.sums.lines if rows[e.at].line.place in places])
        if part.lacks_pages and not any(total.entry.kind == "total" for total in own.totals):
            log.refuse("lacks a page, and prints no total on the others", "Obtain the whole bill.")
        facts = part.facts()
        invoice = log.settings.invoice or facts.invoice or part.number_above
        if not own.lines:
            return
        month = self._month(part, rows, own)
        maker = Lines(log, self.bills, month, invoice, self.mark)
        made = dict(maker.read(rows, own, facts))
        if any(line.scanned for line in part.lines):
            made = with_scan_doubts(log, made, part, month)
        lines = list(made.values())
        if (payee := part.other_payee) and (meaning := stated_meaning(log, "payee", payee)) != "count":
            if meaning == "omit":
                return
            need = unknown_code(log, "payee", payee)
            lines = [in_doubt(line, need) for line in lines]
        if part.disclaimer:
            lines = self.bills.standing.provisional(log, lines, "title", part.disclaimer)
        elif part.is_revised or part.replaces:
            self.bills.standing.revises(log, lines, part.replaces)
        self.lines += lines
        for total in own.totals:
            if (
                not set(total.lines).isdisjoint(made)
                and rows[max(line.at for line in total.lines)].line.place in places
            ):
                source = Source(log.name, rows[total.entry.at].line.place)
                whole = invoice if set(total.lines) <= made.keys() else None
                self.totals.append(PrintedTotal(month, whole, total.printed, total_of(total.lines), source))
        self._account_for(reading, places, month, invoice)

    def _account_for(self, reading: _Reading, places: set[str], month: Month, invoice: str | None) -> None:
        log = self.log

        def within(entries: Sequence[Entry]) -> list[Entry]:
            return [entry for entry in entries if reading.rows[entry.at].line.place in places]

        account = {entry.amount: entry for entry in within(reading.entries)[::-1] if entry.kind == "account"}
        for entry in reversed([entry for entry in account.values() if entry.amount]):
            source = Source(log.name, reading.rows[entry.at].line.place)
            self.account.append(InvoiceLine(month, None, entry.label, entry.amount, source, invoice))
        sums = [entry for entry in within(reading.entries) if entry.kind in ("total", "subtotal")]
        unread = within(reading.sums.rest())
        log.account.unnumbered("set aside", "balances and payments", len(account))
        log.account.unnumbered("set aside", "totals", sum(entry not in reading.sums.lines for entry in sums))
        log.account.unnumbered("set aside", "summaries, copies and details", len(within(reading.sums.repeats)))
        log.account.unnumbered("set aside", "amounts that are not in its total", len(unread))
        if unread:
            texts = [quoted(reading.rows[entry.at].line.text) for entry in unread]
            log.remark(f"These are not in its total, and are not read as charges: {listed(texts, 3)}.")

    def _month(self, part: Part, rows: list[Row], sums: Sums) -> Month:
        log = self.log
        facts = part.facts()
        if month := log.settings.month or (facts.month if facts.rank else month_of_wordings(rows, sums) or facts.month):
            return month
        if facts.straddles:
            log.refuse("gives a period of service that is not within one calendar month", asking.MONTH)
        if month := month_of_wordings(rows, sums):
            return month
        names = (("name", bare_month([place])) for place in places_in_name(log) if len(part.lines) == len(self.printed))
        for source, month in (("title", part.titled_month()), *names):
            if month:
                log.assume(f"Its month of service is taken from its {source}", month, asking.MONTH)
                return month
        return log.refuse("does not say which one calendar month of service it is for", asking.MONTH)


def _is_of_another_column(reading: _Reading, proven: dict[str, Decimal]) -> bool:
    """The year's figures may add up where the month's do not."""
    rows = reading.rows
    lines = reading.sums.lines
    headings = (row.line.phrases for row in rows[: lines[0].at] if row.amount is None and row.line.phrases[1:])
    last_is_aside = any(is_for_information(joined(phrases[-1]).text) for phrases in headings)
    if (
        last_is_aside
        and not reading.style.from_right
        and all(rows[e.at].other_cells and not rows[e.at].names for e in lines)
    ):
        return not any(entry.confirmed for entry in lines)
    others = [e for e in lines if not e.confirmed and proven.get(rows[e.at].line.place, abs(e.amount)) != abs(e.amount)]
    return len(others) * 2 > len(lines)


def _keeps_its_charges(part: Part, whole: _Reading) -> bool:
    """Two months can be billed alike, and then neither is a copy of the other."""
    places = {line.place for line in part.lines}
    charges = [entry for entry in whole.entries if entry.charge and whole.rows[entry.at].line.place in places]
    return not charges or not set(charges).isdisjoint(whole.sums.lines)


def _as_credits(entries: list[Entry]) -> list[Entry]:
    """A credit note may print what it gives back as positive: its lines, or its total alone."""
    sign = -1 if total_of([entry for entry in entries if not entry.kind]) > 0 else 1
    signed = (-abs(entry.amount) if entry.kind in ("total", "subtotal") else sign * entry.amount for entry in entries)
    return [
        entry if entry.kind == "account" else replace(entry, amount=x) for entry, x in zip(entries, signed, strict=True)
    ]
