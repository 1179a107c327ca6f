"""Turns a bill's lines into rows: by the columns of its header, or else by the figures in each line."""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import accumulate, takewhile
from typing import NamedTuple

from auditor.case.readers.formats.pages import Line, Word, joined, overlap
from auditor.case.readers.invoices.bills import Bills
from auditor.case.readers.invoices.line_figures import detail_in
from auditor.case.readers.invoices.pdf.columns import Header, cells_of, header_at, keys_of
from auditor.case.readers.invoices.pdf.details import with_blocks, with_details, without_detail
from auditor.case.readers.invoices.pdf.labels import printed_kind
from auditor.case.readers.invoices.pdf.rows import OTHER, Row, is_line, unwrapped
from auditor.case.readers.invoices.sections import is_credit_note
from auditor.case.readers.layout.numbers import DASHES, parse_number
from auditor.case.readers.log import FileLog
from auditor.case.readers.spellings.bill_facts import labelled_facts
from auditor.case.readers.spellings.headings import headings
from auditor.case.readers.spellings.wording import charges_in
from auditor.core.money import ZERO

_LONGEST = 300
_UNIT = r"(?: ?(?:/|per )? ?(?:[km]wh?(?:[-/]mo(?:nth)?)?|mills?|cents|¢|hours?|hrs?|days?|weeks?)\b)*"
_FIGURE = re.compile(
    r"(?<![\w./#§,$-])(?<![0-9]:)(?<!sec\. )(?<!section )(?<!§ )"
    r"(?P<number>(?P<open>(?:\$ ?)?[(<] ?(?=[^(<]*[)>]))?[-−–]?(?:(?:US)?\$ ?|USD ?)?[-−–]?"
    r"(?:[0-9]{1,3}(?:,[0-9]{3})+(?:\.[0-9]+)?|[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?(open) ?[)>])"
    rf"(?: ?(?:CR|DR|USD)\b\.?|-(?![\w$]))?)(?P<unit>¢?{_UNIT})(?![\w/%-]|[.,:][0-9]| ?kv\b| ?%)",
    re.IGNORECASE,
)
_CENTS = re.compile(r"[.,][0-9]{2}(?![0-9])|\$[^.]*$")
_MARKS = " .:=@×*†‡|"
_LINKS = re.compile(r"(?:^| )(?:[@x×=]|at|of|is|:)(?= *(?:\0|$))|\(\W*\)", re.IGNORECASE)


class Style(NamedTuple):
    """One way to print a bill. `from_right` counts the columns of figures to the right of the amounts."""

    headed: bool
    whole_dollars: bool = False
    from_right: int = 0
    mark: str = "."

    def amount(self, text: str) -> Decimal | None:
        text = re.sub(r"(?<=[0-9)]) ?(?:[*†‡]+|\([a-z1-9]\))$", "", text).replace("<", "(").replace(">", ")")
        if text and text.strip("$ ") in (*DASHES, "-0-"):
            return ZERO
        if _CENTS.search(text) or (self.whole_dollars and "." not in text):
            with suppress(ValueError):
                return parse_number(text, self.mark)
        return None


def rows_of(log: FileLog, lines: list[Line], bills: Bills, style: Style) -> list[Row]:
    rows: list[Row] = []
    header: Header = []
    headed_page = 0
    at = 0
    while at < len(lines):
        line = lines[at]
        if found := header_at(log, lines, at):
            header = found[0] if style.headed else []
            headed_page = line.page
            rows += [Row(each, {}, in_table=False, is_header=True) for each in lines[at : at + found[1]]]
            at += found[1]
            continue
        at += 1
        beneath_labels = list(takewhile(lambda row: row.amount is None and not row.is_header, rows[:-3:-1]))[::-1]
        if marks := _beside_labels(line, style) or _beneath_labels(line, beneath_labels, style):
            rows += marks
            continue
        row = _in_columns(line, header, bills, style) if header else None
        if row is None or (row.amount is None and "rate" not in row.cells):
            free = _by_figures(line, style)
            row = free if row is None or free.amount is not None else row
        if row.amount is None:
            last = next((each for each in reversed(rows) if each.amount is not None), None)
            within = headed_page == line.page if header else False
            follows = last is not None and last.line.page == line.page and printed_kind(last.wording) != "total"
            row.in_table = (within or follows) and not _is_furniture(line)
        elif _is_bare_sum(row, rows, bills):
            row.cells["description"] = "Subtotal"
        elif is_line(row):
            _take_in_wording_above(rows, row, bills)
        rows.append(row)
    return unwrapped(with_details(with_blocks(rows)), bills)


def _is_furniture(line: Line) -> bool:
    facts = labelled_facts([line.text])
    paged = re.search(r"(?i)\bpage [0-9]|continued", line.text)
    return bool(paged or is_credit_note(line.text) or facts.invoice or facts.month)


def _is_bare_sum(row: Row, above: list[Row], bills: Bills) -> bool:
    """An amount alone in its line is the sum of those above, or else belongs to a wording that runs over."""
    if row.wording or len(row.line.phrases) > 1:
        return False
    amounts = [each.amount for each in above[:-50:-1] if each.amount is not None and is_line(each)]
    between = [each.wording for each in takewhile(lambda each: each.amount is None, above[:-5:-1])][::-1]
    named = any(bills.charge(" ".join(between[n:]).strip()) for n in range(len(between)))
    return row.amount in list(accumulate(amounts))[named:]


def _take_in_wording_above(rows: list[Row], row: Row, bills: Bills) -> None:
    """With no header, a table begins with the lines that help to name its first charge."""
    above = [each for each in rows[-3:] if each.amount is None and not each.is_header and not _is_furniture(each.line)]
    for first in (above[n:] for n in range(len(above)) if above[n:] == rows[n - len(above) :]):
        if bills.charge(" ".join(each.wording for each in (*first, row)).strip()):
            for each in first:
                each.in_table = True
            return


def _in_columns(line: Line, header: Header, bills: Bills, style: Style) -> Row:
    rest, detail = without_detail(line)
    cells = cells_of(rest, header) | detail
    if "description" not in cells and "point" in cells and not bills.points.mentioned(cells["point"]):
        # Short wording can stand nearer to the heading beside its own.
        cells["description"] = cells.pop("point")
    debit, credit, outer = (style.amount(cells.get(role, "")) for role in ("amount", "credit", "total"))
    amount = debit if credit is None else (debit or ZERO) - abs(credit)
    if amount is None and "amount" not in cells:
        # An accountant carries each group's sum, and any lone line, to an outer column.
        amount = outer
    label = " ".join(text for role, text in cells.items() if role not in ("amount", "credit", "total"))
    if amount is not None and printed_kind(label) in ("total", "account"):
        cells = {"description": label}
    return Row(
        line,
        cells,
        amount,
        names={key: heading.name for key, (_, heading) in zip(keys_of(header), header, strict=True)},
    )


def _figures(phrase: list[Word]) -> Iterator[re.Match[str]]:
    """Within a wording, a bare whole number is part of it, as in 'Schedule 1'."""
    text = joined(phrase).text[:_LONGEST]
    found = list(_FIGURE.finditer(text))
    alone = not re.search(r"[^\W\dx]", _FIGURE.sub("", text))
    return (each for each in found if alone or each["unit"] or re.search(r"[$,.]", each["number"]))


def _by_figures(line: Line, style: Style) -> Row:
    rest, detail = without_detail(line)
    figures: list[re.Match[str]] = []
    texts: list[str] = []
    for phrase in _with_units(rest.phrases):
        text = joined(phrase).text[:_LONGEST]
        own = list(_figures(phrase))
        for each in reversed(own):
            text = f"{text[: each.start()]}\0{text[each.end() :]}"
        # A whole number before the wording numbers the line, or is an account's code.
        figures += [each for each in own if any(texts) or not each[0].isdigit() or len(rest.phrases) == 1]
        texts.append(" ".join(_LINKS.sub("", text).replace("\0", " ").split()).strip(_MARKS))
    amounts = [each for each in figures if not each["unit"] and style.amount(each[0]) is not None]
    dashed = bool(texts[1:]) and texts[-1].strip("$ ") in DASHES
    if not dashed and (not amounts or _is_prose(rest, amounts[-1], texts)):
        return Row(line, {"description": rest.text} | detail)
    own_amount = None if dashed else amounts[max(len(amounts) - 1 - style.from_right, 0)]
    cells = {"description": " ".join(filter(None, texts[: len(texts) - dashed]))}
    for n, each in enumerate(each for each in figures if each is not own_amount):
        cells[f"{OTHER}{n}"] = each[0]
    return Row(line, cells | detail, style.amount(own_amount[0]) if own_amount else ZERO)


def _with_units(phrases: list[list[Word]]) -> list[list[Word]]:
    """A unit in a column of its own belongs to the figure before it."""
    whole: list[list[Word]] = []
    for phrase in phrases:
        is_unit = re.fullmatch(_UNIT, joined(phrase).text.removeprefix("$"), re.IGNORECASE)
        if is_unit and whole and whole[-1][-1].text[-1].isdigit():
            whole[-1] = [*whole[-1], *(word._replace(text=word.text.removeprefix("$")) for word in phrase)]
        else:
            whole.append(phrase)
    return whole


def _is_prose(line: Line, amount: re.Match[str], texts: list[str]) -> bool:
    """An amount in the midst of a sentence is no line, though the sentence may ask for the total."""
    after = amount.string[amount.end() :]
    return len(after.split()) > 1 and printed_kind(" ".join(texts)) not in ("total", "account")


def _beside_labels(line: Line, style: Style) -> list[Row]:
    """Amounts may stand side by side, each after its label, and a total beside other text such as an address."""
    rows: list[Row] = []
    label = ""
    for phrase in line.phrases:
        text = joined(phrase).text[:_LONGEST]
        start = 0
        for each in _figures(phrase):
            if not each["unit"] and (amount := style.amount(each[0])) is not None:
                label = text[start : each.start()].strip(_MARKS) or label
                rows.append(Row(line, {"description": label}, amount))
                label = ""
                start = each.end()
        label = text[start:].strip(_MARKS)
    marked = any(printed_kind(row.wording) in ("total", "account") for row in rows)
    alone = all(row.wording for row in rows) and not charges_in(joined(line.phrases[0]).text)
    two_tables = len(rows) > 1 and all(charges_in(row.wording) or printed_kind(row.wording) for row in rows)
    return rows if two_tables or (marked and alone and len(line.phrases) > 2) else []


def _beneath_labels(line: Line, above: list[Row], style: Style) -> list[Row]:
    """In a row of boxes, each amount stands beneath its label."""
    values = list(map(joined, line.phrases))
    wordings = (re.sub(r"[(0-9].*", "", value.text) for value in values)
    if not above or detail_in(line.text) or any(charges_in(text) or printed_kind(text) for text in wordings):
        return []
    near = [row.line for row in above if row.line.page == line.page and line.top - row.line.top < 4 * line.height]
    if not near or charges_in(near[-1].text) or detail_in(near[-1].text):
        return []
    roles = {each.role for each in headings("invoices", [joined(phrase).text for phrase in near[-1].phrases], {})}
    if not roles.isdisjoint(("description", "quantity", "rate")):
        # It is a header that was not made out, and its 'Total' heads a column.
        return []
    rows = []
    for value in values:
        beneath = any(overlap(joined(phrase), value) > 0 for phrase in near[-1].phrases)
        if beneath and (amount := style.amount(value.text)) is not None:
            labels = [word.text for each in near for word in map(joined, each.phrases) if overlap(word, value) > 0]
            whole = " ".join(labels)
            rows.append(Row(line, {"description": whole if printed_kind(whole) else "".join(labels[-1:])}, amount))
    return rows if any(printed_kind(row.wording) in ("total", "account") for row in rows) else []
