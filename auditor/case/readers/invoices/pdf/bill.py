"""Finds the table of charges in a PDF bill: by its header where it has one, or else by the figures that end a line."""

import re

from auditor.case.readers.formats.documents import Document
from auditor.case.readers.formats.pdf_text import Line, joined, pdf_lines
from auditor.case.readers.invoices.bills import Bills
from auditor.case.readers.invoices.columns import DOLLARS_ONLY
from auditor.case.readers.invoices.pdf.columns import Header, cells_of, header_at, heads_another_table, overlap
from auditor.case.readers.invoices.pdf.details import mended, with_details, without_detail
from auditor.case.readers.invoices.pdf.rows import MONEY, Row, has_amount, is_line, unwrapped
from auditor.case.readers.invoices.sections import is_credit_note
from auditor.case.readers.invoices.totals import kind_of
from auditor.case.readers.layout.grid import Column, Grid
from auditor.case.readers.layout.numbers import foreign_currency
from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.spellings.bill_facts import Facts, heading_month, labelled_facts
from auditor.case.readers.spellings.headings import Heading
from auditor.core.text import counted

_UNIT = r"(?: ?(?:/|per )? ?(?:[kKM][wW]h?|mills?|¢)\S*)*"
_LONGEST = 300
_LATE = re.compile(r"late\b|interest\b|finance charge", re.IGNORECASE)
# A summary of the account stands outside the table of charges, and explains the amount due.
_OUTSIDE = ("total", "account")
_FREE_LINE = re.compile(
    rf"(?P<description>.*?[^\W\d].*?)[ .:]+(?:(?P<quantity>-?[0-9][0-9,.]*{_UNIT}) (?:[@x×] ?|at )?"
    rf"(?P<rate>\$? ?[0-9]*\.[0-9]+{_UNIT})[ .=]+)?(?P<amount>{MONEY.replace(',. ]', ',]')})"
)


def read_pdf_bill(document: Document, bills: Bills) -> Grid:
    log, lines = document.log, mended(pdf_lines(document))
    log.layout = f"PDF, {counted(lines[-1].page, 'page')}"
    for line in lines:
        if (currency := foreign_currency(line.text)) and re.search(r"[0-9]|(?i:amount|currency|total)", line.text):
            log.refuse(f"is in {currency}, and only US dollars can be audited", DOLLARS_ONLY, f"page {line.page}")
    rows = _by_header(log, lines, bills) or _by_figures(lines, bills)
    rows = _without_trailer(log, unwrapped(with_details(rows), bills), bills)
    titles = [text for row in rows if not row.in_table for text in _texts(row.line, lines)]
    names = {role: name for row in rows for role, name in row.names.items()}
    # Only where no label gives the month does a title such as 'Power bill, June 2025' part one bill from the next.
    titled = set() if labelled_facts(titles).month else set(map(heading_month, titles)) - {None}
    kept = [row for row in rows if row.in_table or _restate(row, lines, by_title=len(titled) > 1)]
    roles = dict.fromkeys(("description", "amount", *(role for row in kept for role in row.cells)))
    columns = [Column(Heading(names.get(r, r), r), [row.cells.get(r, "") for row in kept]) for r in roles]
    places = [f"page {row.line.page}, line {row.line.number}" for row in kept]
    return Grid(log, titles, columns, range(len(kept)), places=places)


def _texts(line: Line, lines: list[Line]) -> list[str]:
    """The line; and each of its labels with what stands beneath it, as in a box."""
    below = next((each for each in lines if (each.page, each.number) == (line.page, line.number + 1)), None)
    labels = [
        label for label in map(joined, line.phrases) if re.fullmatch(r"\D+[ #:]\D*|(?i:month|period)", label.text)
    ]
    values = [joined(phrase) for phrase in below.phrases] if below else []
    return [
        *(f"{a.text} {b.text}" for a in labels for b in values if overlap(a, b) > 0 and len(a.text) < 25),
        line.text,
    ]


def _restate(row: Row, lines: list[Line], *, by_title: bool) -> bool:
    """Text outside the table is kept only as the facts that it gives, so that one file can hold several bills."""
    facts = labelled_facts(_texts(row.line, lines))
    if facts.straddles or (by_title and heading_month(row.line.text)):
        row.cells = {"description": row.line.text}
        return True
    phrases = [joined(phrase).text for phrase in row.line.phrases]
    credited = any(map(is_credit_note, phrases)) and not any(re.fullmatch(MONEY, text) for text in phrases)
    said = (
        "Credit note" * credited,
        facts.invoice and f"Invoice {facts.invoice}",
        facts.month and f"month {facts.month}",
        facts.schedule and f"schedule {facts.schedule}",
    )
    row.cells = {"description": " ; ".join(filter(None, said))}
    return credited or facts != Facts()


def _by_header(log: FileLog, lines: list[Line], bills: Bills) -> list[Row]:
    rows: list[Row] = []
    header: Header = []
    at, page, aside = 0, 0, False
    while at < len(lines):
        line = lines[at]
        if found := header_at(log, lines, at):
            header, page, at, aside = found[0], line.page, at + found[1], False
            continue
        at += 1
        if (
            header
            and heads_another_table(line)
            and any(kind_of(row.wording) == "total" for row in rows[::-1] if has_amount(row))
        ):
            header, aside = [], True
        line, detail = without_detail(line) if header else (line, {})
        cells = cells_of(line, header) | detail if header else {}
        if "description" not in cells and "point" in cells and not bills.points.mentioned(cells["point"]):
            # Short wording can stand nearer to the heading beside its own.
            cells["description"] = cells.pop("point")
        if any(re.fullmatch(MONEY, cells.get(role, "")) for role in ("amount", "credit")):
            page = line.page
            if kind_of(label := " ".join(text for role, text in cells.items() if role not in ("amount", "credit"))):
                cells = {"description": label, "amount": cells.get("amount") or f"-{cells['credit']}"}
            rows.append(Row(line, cells, names={h.role: h.name for _, h in header if h.role}))
        elif not aside and (summary := _in_summary(log, line, rows)):
            rows.append(summary)
        else:
            rows.append(Row(line, cells, in_table=page == line.page and bool(cells) and not _is_furniture(line)))
    return rows if any(row.names for row in rows) else []


def _in_summary(log: FileLog, line: Line, rows: list[Row]) -> Row | None:
    """A total, a balance or a payment outside the table; or a charge for lateness that stands among them."""
    if not (free := _FREE_LINE.fullmatch(line.text[:_LONGEST])):
        return None
    label = free["description"]
    if _LATE.match(label) and rows and has_amount(rows[-1]) and kind_of(rows[-1].wording) == "account":
        log.assume(f"{quoted(line.text)} stands in the summary of the account, and is not audited.")
        label = "Past due"
    return Row(line, {"description": label, "amount": free["amount"]}) if kind_of(label) in _OUTSIDE else None


def _is_furniture(line: Line) -> bool:
    paged = re.search(r"(?i)\bpage [0-9]|continued", line.text)
    return bool(paged) or is_credit_note(line.text) or labelled_facts([line.text])[:2] != (None, None)


def _by_figures(lines: list[Line], bills: Bills) -> list[Row]:
    """With no header, the table begins at the first line that names a charge."""
    rows: list[Row] = []
    begun = False
    for line, detail in map(without_detail, lines):
        found = _FREE_LINE.fullmatch(line.text[:_LONGEST])
        cells = {role: text for role, text in found.groupdict().items() if text} if found else {}
        if not found and re.fullmatch(MONEY, line.text):
            cells = {"amount": line.text}
        wording = cells.get("description", "")
        if cells and not begun and (first := _first_wording(rows, wording, bills)) is not None:
            begun = True
            for row in first:
                row.in_table = True
        if cells and (begun or kind_of(wording) in _OUTSIDE):
            rows.append(Row(line, cells | detail))
        else:
            rows.append(Row(line, {"description": line.text} | detail, in_table=begun and not _is_furniture(line)))
    return rows


def _first_wording(rows: list[Row], wording: str, bills: Bills) -> list[Row] | None:
    """The lines just above the first amount that help to name its charge; None if it has none."""
    above = [row for row in rows[-2:] if not has_amount(row) and not _is_furniture(row.line)]
    for first in (above[n:] for n in range(len(above) + 1)):
        if bills.charge(" ".join((*(row.wording for row in first), wording)).strip()):
            return first
    return None


def _without_trailer(log: FileLog, rows: list[Row], bills: Bills) -> list[Row]:
    """After the last total come terms and a slip to send back, whose figures are not charges."""
    last = max((at for at, row in enumerate(rows) if has_amount(row) and kind_of(row.wording) == "total"), default=0)
    if any(map(is_line, rows[:last])):
        for row in rows[last + 1 :]:
            if is_line(row) and not bills.charge(row.wording):
                log.remark(f"{quoted(row.line.text)} stands after the total, and is not read as a charge.")
                row.in_table = False
            row.in_table = has_amount(row)
    return rows
