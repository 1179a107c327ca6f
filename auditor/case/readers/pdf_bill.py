"""Finds the table of charges in a PDF bill: by its header where it has one, or else by the figures that end a line."""

import re

from auditor.case.readers.bill_facts import Facts, labelled_facts
from auditor.case.readers.bills import Bills
from auditor.case.readers.documents import Document
from auditor.case.readers.grid import Column, Grid
from auditor.case.readers.headings import Heading, headings
from auditor.case.readers.invoices import DOLLARS_ONLY
from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.numbers import foreign_currency
from auditor.case.readers.pdf_rows import MONEY, Row, has_amount, is_line, unwrapped
from auditor.case.readers.pdf_text import Line, Word, joined, pdf_lines
from auditor.case.readers.totals import kind_of
from auditor.text import counted

_WORDING = ("description", "charge", "item")
_FIGURES = ("quantity", "rate", "amount", "credit")
_UNIT = r"(?: ?(?:/|per )? ?(?:[kKM][wW]h?|mills?|¢)\S*)*"
_FREE_LINE = re.compile(
    rf"(?P<description>.*?[^\W\d].*?)[ .:]+(?:(?P<quantity>-?[0-9][0-9,.]*{_UNIT}) (?:[@x×] ?|at )?"
    rf"(?P<rate>\$? ?[0-9]*\.[0-9]+{_UNIT})[ .=]+)?(?P<amount>{MONEY.replace(',. ]', ',]')})"
)

Header = list[tuple[Word, Heading]]


def read_pdf_bill(document: Document, bills: Bills) -> Grid:
    log, lines = document.log, pdf_lines(document)
    log.layout = f"PDF, {counted(lines[-1].page, 'page')}"
    for line in lines:
        if (currency := foreign_currency(line.text)) and re.search(r"[0-9]|(?i:amount|currency|total)", line.text):
            log.refuse(f"is in {currency}, and only US dollars can be audited", DOLLARS_ONLY, f"page {line.page}")
    rows = _by_header(log, lines) or _by_figures(lines, bills)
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
    labels = [label for label in map(joined, line.phrases) if not re.search("[0-9]", label.text)]
    values = [joined(phrase) for phrase in below.phrases] if below else []
    return [
        *(f"{a.text} {b.text}" for a in labels for b in values if _overlap(a, b) > 0 and len(a.text) < 25),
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


def _overlap(one: Word, other: Word) -> float:
    return min(one.right, other.right) - max(one.left, other.left)


def _header(log: FileLog, lines: list[Line]) -> Header | None:
    """Lines as one header, if they name a column of wording and one of amounts and hold no figures."""
    if any(re.search(r"[0-9]{2}", line.text) for line in lines) or lines[-1].top - lines[0].top > 2.7 * lines[0].height:
        return None
    stacks: list[list[Word]] = []
    for phrase in (word for line in lines for each in line.phrases for word in _parted(each)):
        stack = next((stack for stack in stacks if _overlap(joined(stack), phrase) > 0), None)
        stacks.append([phrase]) if stack is None else stack.append(phrase)
    cells = sorted(map(joined, stacks), key=lambda cell: cell.left)
    found = headings("invoices", [cell.text for cell in cells], log.settings.columns)
    roles = [heading.role for heading in found]
    if "amount" not in roles and (last := max((n for n, r in enumerate(roles) if r in ("total", "charge")), default=0)):
        roles[last] = "amount"
    wordings = [roles.index(role) for role in _WORDING if role in roles]
    if "amount" not in roles or not wordings:
        return None
    roles[wordings[0]] = "description"
    if "unit" in roles and "quantity" not in roles:
        roles[roles.index("unit")] = "quantity"
    return [(cell, heading._replace(role=role)) for cell, heading, role in zip(cells, found, roles, strict=True)]


def _parted(phrase: list[Word]) -> list[Word]:
    """Narrow columns can stand as close as words, as in 'Quantity Unit'."""
    whole, *each = headings("invoices", [joined(phrase).text, *(word.text for word in phrase)], {})
    return phrase if whole.role is None and all(heading.role for heading in each) else [joined(phrase)]


def _best_header(log: FileLog, lines: list[Line], at: int) -> tuple[Header, int] | None:
    """The header that starts at a line, and its count of lines. Each line must add to it."""
    best: tuple[int, Header, int] | None = None
    for count in (1, 2, 3):
        part = lines[at : at + count]
        if len(part) == count and part[-1].page == part[0].page and (header := _header(log, part)):
            score = sum(1 + bool(heading.unit) for _, heading in header if heading.role)
            if best is None or score > best[0]:
                best = score, header, count
    return best[1:] if best else None


def _by_header(log: FileLog, lines: list[Line]) -> list[Row]:
    rows: list[Row] = []
    header: Header = []
    at, page = 0, 0
    while at < len(lines):
        line = lines[at]
        found = _best_header(log, lines, at)
        if found and not (
            found[1] > 1 and (later := _best_header(log, lines, at + 1)) and _known(later[0]) >= _known(found[0])
        ):
            header, page, at = found[0], line.page, at + found[1]
            continue
        at += 1
        cells = _cells(line, header) if header else {}
        if any(re.fullmatch(MONEY, cells.get(role, "")) for role in ("amount", "credit")):
            page = line.page
            if kind_of(label := " ".join(text for role, text in cells.items() if role not in ("amount", "credit"))):
                cells = {"description": label, "amount": cells.get("amount") or f"-{cells['credit']}"}
            rows.append(Row(line, cells, names={h.role: h.name for _, h in header if h.role}))
        elif (free := _FREE_LINE.fullmatch(line.text)) and kind_of(free["description"]) == "total":
            rows.append(Row(line, {"description": free["description"], "amount": free["amount"]}))
        else:
            rows.append(Row(line, cells, in_table=page == line.page and bool(cells) and not _is_furniture(line)))
    return rows if any(row.names for row in rows) else []


def _known(header: Header) -> int:
    return sum(bool(heading.role) for _, heading in header)


def _is_furniture(line: Line) -> bool:
    return bool(re.search(r"(?i)\bpage [0-9]|continued", line.text)) or labelled_facts([line.text])[:2] != (None, None)


def _cells(line: Line, header: Header) -> dict[str, str]:
    cells: dict[str, str] = {}
    for phrase in line.phrases:
        while phrase:
            # Figures that crowd each other, or the wording, are parted where their own column begins.
            role = _role(joined(phrase), header)
            starts = [n for n, word in enumerate(phrase) if n and _starts_figure(phrase[n - 1], word, header)]
            part, phrase = (phrase[: starts[0]], phrase[starts[0] :]) if starts else (phrase, [])
            if starts:
                role = _role(joined(part), header)
            if role:
                cells[role] = f"{cells.get(role, '')} {joined(part).text}".strip()
    return cells


def _starts_figure(before: Word, word: Word, header: Header) -> bool:
    if not re.match(r"[-($]*[0-9$]", word.text) or before.text in ("$", "($", "-$"):
        return False
    own = next((heading.role for cell, heading in header if _overlap(cell, word) > 0), None)
    return own in _FIGURES and own != _role(before, header)


def _role(text: Word, header: Header) -> str | None:
    """Words begin under their heading or to its left; figures may stand to either side."""
    if len(re.findall(r"[^\W\d]", text.text)) > 8 and not re.search(r"^[$0-9]", text.text):
        worded = [(cell, heading) for cell, heading in header if heading.role not in _FIGURES]
        under = [heading.role for cell, heading in worded if _overlap(cell, text) > 0]
        return under[0] if under else max(worded, key=lambda each: _overlap(each[0], text))[1].role
    if re.fullmatch(r"\$ [0-9(].*", text.text):
        text = text._replace(left=text.right - 1)
    return max(header, key=lambda each: _overlap(each[0], text))[1].role


def _by_figures(lines: list[Line], bills: Bills) -> list[Row]:
    """With no header, the table begins at the first line that names a charge."""
    rows, begun = [], False
    for line in lines:
        found = _FREE_LINE.fullmatch(line.text[:300])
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
