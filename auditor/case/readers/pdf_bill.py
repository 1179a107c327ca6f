"""Finds the table of charges in a PDF bill: by its header where it has one, or else by the figures that end a line."""

import re

from auditor.case.readers.bill_facts import Facts, labelled_facts
from auditor.case.readers.bills import Bills
from auditor.case.readers.documents import Document
from auditor.case.readers.grid import Column, Grid
from auditor.case.readers.headings import Heading
from auditor.case.readers.invoices import DOLLARS_ONLY
from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.numbers import foreign_currency
from auditor.case.readers.pdf_columns import Header, cells_of, header_at, overlap
from auditor.case.readers.pdf_rows import MONEY, Row, has_amount, is_line, unwrapped
from auditor.case.readers.pdf_text import Line, joined, pdf_lines
from auditor.case.readers.totals import kind_of
from auditor.text import counted

_UNIT = r"(?: ?(?:/|per )? ?(?:[kKM][wW]h?|mills?|¢)\S*)*"
_LONGEST = 300
_FREE_LINE = re.compile(
    rf"(?P<description>.*?[^\W\d].*?)[ .:]+(?:(?P<quantity>-?[0-9][0-9,.]*{_UNIT}) (?:[@x×] ?|at )?"
    rf"(?P<rate>\$? ?[0-9]*\.[0-9]+{_UNIT})[ .=]+)?(?P<amount>{MONEY.replace(',. ]', ',]')})"
)


def read_pdf_bill(document: Document, bills: Bills) -> Grid:
    log, lines = document.log, pdf_lines(document)
    log.layout = f"PDF, {counted(lines[-1].page, 'page')}"
    for line in lines:
        if (currency := foreign_currency(line.text)) and re.search(r"[0-9]|(?i:amount|currency|total)", line.text):
            log.refuse(f"is in {currency}, and only US dollars can be audited", DOLLARS_ONLY, f"page {line.page}")
    rows = _by_header(log, lines, bills) or _by_figures(lines, bills)
    rows = _without_trailer(log, unwrapped(rows, bills), bills)
    titles = [text for row in rows if not row.in_table for text in _texts(row.line, lines)]
    names = {role: name for row in rows for role, name in row.names.items()}
    kept = [row for row in rows if row.in_table or _restate(row, lines)]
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


def _restate(row: Row, lines: list[Line]) -> bool:
    """Text outside the table is kept only as the facts that it gives, so that one file can hold several bills."""
    facts = labelled_facts(_texts(row.line, lines))
    said = (
        facts.invoice and f"Invoice {facts.invoice}",
        facts.month and f"month {facts.month}",
        facts.schedule and f"schedule {facts.schedule}",
    )
    row.cells = {"description": " ; ".join(filter(None, said))}
    return facts != Facts()


def _by_header(log: FileLog, lines: list[Line], bills: Bills) -> list[Row]:
    rows: list[Row] = []
    header: Header = []
    at, page = 0, 0
    while at < len(lines):
        line = lines[at]
        if found := header_at(log, lines, at):
            header, page, at = found[0], line.page, at + found[1]
            continue
        at += 1
        cells = cells_of(line, header) if header else {}
        if "description" not in cells and "point" in cells and not bills.points.mentioned(cells["point"]):
            # Short wording can stand nearer to the heading beside its own.
            cells["description"] = cells.pop("point")
        if any(re.fullmatch(MONEY, cells.get(role, "")) for role in ("amount", "credit")):
            page = line.page
            if kind_of(label := " ".join(text for role, text in cells.items() if role not in ("amount", "credit"))):
                cells = {"description": label, "amount": cells.get("amount") or f"-{cells['credit']}"}
            rows.append(Row(line, cells, names={h.role: h.name for _, h in header if h.role}))
        elif (free := _FREE_LINE.fullmatch(line.text[:_LONGEST])) and kind_of(free["description"]) == "total":
            rows.append(Row(line, {"description": free["description"], "amount": free["amount"]}))
        else:
            rows.append(Row(line, cells, in_table=page == line.page and bool(cells) and not _is_furniture(line)))
    return rows if any(row.names for row in rows) else []


def _is_furniture(line: Line) -> bool:
    return bool(re.search(r"(?i)\bpage [0-9]|continued", line.text)) or labelled_facts([line.text])[:2] != (None, None)


def _by_figures(lines: list[Line], bills: Bills) -> list[Row]:
    """With no header, the table begins at the first line that names a charge."""
    rows, begun = [], False
    for line in lines:
        found = _FREE_LINE.fullmatch(line.text[:_LONGEST])
        begun = begun or bool(found and bills.charge(found["description"]))
        if found and (begun or kind_of(found["description"]) == "total"):
            rows.append(Row(line, {role: text for role, text in found.groupdict().items() if text}))
        else:
            rows.append(Row(line, {"description": line.text}, in_table=begun and not _is_furniture(line)))
    return rows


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
